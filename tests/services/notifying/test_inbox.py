"""The inbox's page."""

from datetime import UTC, datetime, timedelta

from lxml import html

from ladr_lite.domain import times
from ladr_lite.domain.phrase import Phrase, as_json, from_json
from ladr_lite.services.notifying import subscriptions
from ladr_lite.services.workshop import playback


def entries(ladr, user, language="en"):
    pages = ladr.browser(user)
    page = ladr.request("GET", "/inbox", client=pages.client, headers={"Accept-Language": language})
    return html.fromstring(page.text).findall(".//article")


def said(entry):
    """What shows without a press."""
    return " ".join(part.text_content() for part in entry if part.tag != "details")


def test_a_notification_from_before_the_first_sign_in_is_read_in_the_readers_language(ladr):
    ladr.add("centre", "rcc", subscription={})
    ladr.send()
    for language, words in (("es", "ltima posición conocida"), ("fr", "ernière position connue")):
        [entry] = entries(ladr, "centre", language)
        assert words in said(entry) and "Last known" not in said(entry)
        assert "Last known position" in entry.find("details").text_content()


def test_a_message_is_one_entry_and_counts_once_whatever_its_channels(ladr):
    ladr.add(
        "centre", "rcc", subscription={"channels": ["aftn", "email", "amqp"], "aftn_address": "MUFHYCYX"}
    )
    ladr.send()
    ladr.send(address="D00002")
    user = ladr.environment.directory().user_named("centre")
    assert subscriptions.unread(ladr.environment, user) == 2
    found = entries(ladr, "centre")
    assert [[one.text.strip() for one in entry.iter("h3")] for entry in found] == [
        ["AFTN", "E-mail", "AMQP"]
    ] * 2
    assert "ZCZC" not in said(found[0]) and "ZCZC" in found[0].find("details").text_content()


def test_a_users_words_stay_as_typed(ladr):
    event_id = ladr.send()
    for text in ("Sign out", "{name} <b>"):
        ladr.must("POST", f"/events/{event_id}/messages", "operator", json={"to": "demo-rcc", "text": text})
        assert text in said(entries(ladr, "rcc", "es")[0])


def test_an_exercises_entries_give_its_own_time(ladr, clock):
    exercise = ladr.must("POST", "/exercises", json={"scenario": "caribbean", "speed": 10})
    for _ in range(3):
        clock.shift(1)
        playback.play(ladr.environment)
    ladr.must("POST", f"/exercises/{exercise['id']}/injects", json={"to": "rcc", "text": "Smoke"})
    began = datetime.fromisoformat(exercise["clock"])
    clock.shift(600)
    found = entries(ladr, "rcc")
    assert times.plain(began + timedelta(seconds=30)) in said(found[0]) and "Smoke" in said(found[0])
    assert times.plain(began + timedelta(seconds=10)) in said(found[-1]) and "Position data" in said(
        found[-1]
    )


def test_a_phrase_with_a_value_that_json_lacks_is_kept_as_its_text():
    phrase = Phrase("{a} {b}", a=Phrase("At {time:%H:%M}", time=datetime(2026, 1, 1, 8, 5, tzinfo=UTC)), b=1)
    assert from_json(as_json(phrase)) == "At 08:05 1"
