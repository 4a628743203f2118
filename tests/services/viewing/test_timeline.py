"""The timeline on an event's page, and its one clock."""

from datetime import datetime, timedelta

from lxml import html

from tests.support.messages import CANCELS
from tests.support.workshop import GROUP, control, events_of, play, say, start, under_way


def timeline(ladr, user, event_id):
    page = html.fromstring(ladr.browser(user).get(f"/events/{event_id}").text)
    return [
        (datetime.fromisoformat(one.find("time").get("datetime")), one.text_content())
        for one in page.xpath("//*[@id='event-timeline']//li")
    ]


def test_a_message_and_an_inject_are_only_for_those_who_got_them(ladr, clock):
    exercise_id, event_id = under_way(ladr, clock, participants=GROUP)
    say(ladr, event_id, "operator", "demo-rcc", "Between us")
    ladr.must("POST", f"/exercises/{exercise_id}/injects", json={"to": "rcc", "text": "A ship saw it"})
    seen = {
        user: [
            words
            for words in ("Between us", "A ship saw it")
            if any(words in text for _, text in timeline(ladr, user, event_id))
        ]
        for user in ("rcc", "operator", "ansp-mexico", "admin")
    }
    both = ["Between us", "A ship saw it"]
    assert seen == {"rcc": both, "operator": ["Between us"], "ansp-mexico": [], "admin": both}


def test_every_entry_keeps_its_exercise_time_through_speeds_a_pause_and_the_end(ladr, clock):
    exercise_id = start(ladr, "caribbean", 10, participants=GROUP)
    play(ladr, clock, 0.5)
    event_id = events_of(ladr, exercise_id)[0]["id"]

    def write(words):
        say(ladr, event_id, "operator", "demo-rcc", words)

    def times():
        found = timeline(ladr, "rcc", event_id)
        return [(text.split("Said ")[1].split()[0], time) for time, text in found if "Said " in text][::-1]

    write("Said start")
    play(ladr, clock, 6)
    write("Said fast")
    control(ladr, exercise_id, "speed", speed=2)
    play(ladr, clock, 10)
    write("Said slow")
    control(ladr, exercise_id, "pause")
    play(ladr, clock, 120, step=30)
    write("Said paused")
    control(ladr, exercise_id, "resume")
    play(ladr, clock, 3)
    write("Said resumed")
    during = times()
    assert [name for name, _ in during] == ["start", "fast", "slow", "paused", "resumed"]
    for (name, time), expected in zip(during, (0, 60, 80, 80, 86), strict=True):
        assert abs((time - during[0][1]).total_seconds() - expected) < 5, name
    clock.shift(1)
    control(ladr, exercise_id, "stop")
    clock.shift(120)
    write("Said after")
    *earlier, (_, after) = times()
    assert earlier == during and after - during[-1][1] >= timedelta(seconds=120)


def test_a_cancellation_gets_a_notice_for_those_who_knew_of_the_event(ladr):
    event_id = ladr.send(ago=1)
    ladr.must("POST", f"/events/{event_id}/acknowledgement", "rcc")
    ladr.send(activation_code=CANCELS)
    told = [
        user for user in ("rcc", "ansp") if "The beacon cancelled" in ladr.browser(user).get("/live").text
    ]
    assert told == ["rcc"]


def test_paper_gives_ages_by_the_exercises_clock(ladr, clock):
    exercise_id = start(ladr, "caribbean", 10, participants=GROUP)
    play(ladr, clock, 2)
    event_id = events_of(ladr, exercise_id)[0]["id"]
    time = datetime.fromisoformat(ladr.get(f"/exercises/{exercise_id}")["clock"])
    assert f"Ages are as of {time:%F %T} UTC" in ladr.browser("rcc").words(f"/events/{event_id}")
