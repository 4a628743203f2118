"""Whose language a page and a message are in."""

import re

import pytest

from ladr_lite.formats import languages
from ladr_lite.formats.workshop import roster
from tests.support.calls import PASSWORD


def language_of(ladr, pages, path, accepted):
    reply = ladr.request("GET", path, client=pages.client, headers={"Accept-Language": accepted})
    return re.search(r'<html lang="(\w+)"', reply.text)[1]


def test_a_page_follows_the_users_choice_and_then_the_browser(ladr):
    pages = ladr.browser("rcc")
    wishes = ("es-PE,es;q=0.9,en;q=0.5", "pt-BR,fr;q=0.7", "fr-CA", "de", "", "*")
    assert [language_of(ladr, pages, "/", one) for one in wishes] == ["es", "fr", "fr", "en", "en", "en"]
    assert ladr.must("PATCH", "/me", "rcc", json={"language": "fr"})["language"] == "fr"
    assert language_of(ladr, pages, "/", "es") == language_of(ladr, pages, "/events/none", "es") == "fr"
    assert "choose from en, es, fr" in ladr.call("PATCH", "/me", "rcc", json={"language": "de"}).text
    pages.post("/account/language", {"language": ""})
    assert language_of(ladr, pages, "/", "es") == "es"


@pytest.mark.parametrize(
    ("accepted", "language"),
    [
        ("es-419,en;q=0.5", "es"),
        ("en-US,es;q=0.9", "en"),
        ("en;q=0.5,FR-ca", "fr"),
        ("en-US;q=0.5,es", "es"),
        ("es,fr-CA", "es"),
        ("fr;q=0,de", "en"),
    ],
)
def test_the_browsers_first_wish_wins_whatever_its_region(ladr, accepted, language):
    assert language_of(ladr, ladr.browser(), "/login", accepted) == language


def test_the_switch_on_the_sign_in_page_becomes_the_users_choice(ladr):
    pages = ladr.browser()
    assert language_of(ladr, pages, "/login?language=es", "en") == "es"
    pages.post("/login", {"username": "rcc", "password": PASSWORD}, htmx=False)
    assert ladr.get("/me", "rcc")["language"] == "es"


def test_a_notification_is_in_its_recipients_language_but_not_on_the_aftn(ladr):
    chosen = {"channels": ["email", "aftn"], "aftn_address": "MUFHYCYX"}
    for name, language in (("lima", "es"), ("dakar", "fr"), ("miami", None)):
        ladr.add(name, "rcc", subscription=chosen)
        ladr.must("PATCH", "/me", name, json={"language": language})
    ladr.send()
    for name, words in (
        ("lima", "ltima posición conocida"),
        ("dakar", "ernière position connue"),
        ("miami", "Last known"),
    ):
        bodies = {one["channel"]: one["body"] for one in ladr.inbox(name)}
        assert words in bodies["email"] and "LAST KNOWN POSITION" in bodies["aftn"]


def test_someone_who_has_not_signed_in_yet_is_written_to_in_the_language_of_their_card(ladr):
    ladr.must("PATCH", "/me", "admin", json={"language": "es"})
    [card] = ladr.must("POST", "/roster", data=b"name,organisation,role\nAna Uno,Centro,RCC")["participants"]
    ladr.send()
    [message] = ladr.call("GET", "/me/inbox", card["username"], card["password"]).json()["items"]
    assert "ltima posición conocida" in message["body"]


def test_the_api_and_the_findings_stay_english_and_a_users_text_stays_as_typed(ladr):
    for user in ("rcc", "contributor-001"):
        ladr.must("PATCH", "/me", user, json={"language": "es"})
    assert "There is no such event" in ladr.call("GET", "/events/x", "rcc").json()["detail"]
    assert "The body is not XML" in ladr.upload(b"x").text
    event_id = ladr.send()
    ladr.must("PATCH", f"/events/{event_id}/annotations", "rcc", json={"note": "Sign out"})
    ladr.must(
        "POST", f"/events/{event_id}/messages", "operator", json={"to": "demo-rcc", "text": "{name} <b>"}
    )
    page = ladr.browser("rcc").get(f"/events/{event_id}").text
    assert ">Sign out<" in page and "<button>Sign out" not in page and "{name} &lt;b&gt;" in page


@pytest.mark.parametrize("language", languages.available())
def test_each_heading_of_the_rosters_preview_is_read_as_a_heading(language):
    headings = ",".join(languages.translated(label, language) for label in roster.LABELS.values())
    read = roster.read_roster(f"{headings}\n{','.join('x' * len(roster.LABELS))}".encode())
    assert read.rows[2].cells.keys() == roster.LABELS.keys()
