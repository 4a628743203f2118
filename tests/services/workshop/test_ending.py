"""An exercise ends, and its debrief then never changes."""

import re

import pytest

from tests.support.workshop import GROUP, control, debrief, events_of, play, say, start, under_way


def all_that_is_shown(ladr, exercise_id):
    pages = ladr.browser("admin")
    board = re.search(r'id="group-.*?</table>', pages.get("/board").text, re.DOTALL)[0]
    return (
        ladr.get(f"/exercises/{exercise_id}/debrief"),
        pages.words(f"/exercises/{exercise_id}/debrief"),
        board,
    )


@pytest.mark.parametrize("action", ["end", "stop"])
def test_nothing_changes_the_debrief_or_the_board_after_the_end(ladr, clock, action):
    exercise_id, event_id = under_way(ladr, clock, participants=GROUP, stand_ins=True)
    say(ladr, event_id, "operator", "demo-ansp-mexico")
    play(ladr, clock, 30, step=5)
    assert ladr.get(f"/exercises/{exercise_id}")["ended"] is None
    assert control(ladr, exercise_id, action).json()["ended"]
    before = all_that_is_shown(ladr, exercise_id)
    rcc = next(one for one in before[0]["participants"] if one["entity"] == "demo-rcc")
    assert (
        rcc["not_yet_due"] == rcc["missed"] != []
        and "not yet due" in before[1]
        and "overdue" not in before[2]
    )

    play(ladr, clock, 1200, step=600)
    ladr.must("POST", f"/events/{event_id}/acknowledgement", "rcc")
    say(ladr, event_id, "rcc", "demo-operator")
    ladr.must("PUT", "/entities/demo-rcc", json={"name": "Renamed", "profile": "rcc", "firs": ["SPIM"]})
    assert all_that_is_shown(ladr, exercise_id) == before
    assert control(ladr, exercise_id, "end").status_code == 409


def test_a_finished_flight_is_provisional_and_steps_still_count_until_it_is_ended(ladr, clock):
    exercise_id = start(ladr, participants=GROUP)
    play(ladr, clock, 5)
    page = f"/exercises/{exercise_id}/debrief"
    assert ladr.get(page, "rcc")["provisional"] and "Provisional" in ladr.browser("rcc").words(page)
    assert control(ladr, exercise_id, "pause").status_code == 409
    ladr.must("POST", f"/events/{events_of(ladr, exercise_id)[0]['id']}/acknowledgement", "operator")
    control(ladr, exercise_id, "end")
    assert not ladr.get(page, "rcc")["provisional"] and "Provisional" not in ladr.browser("rcc").words(page)
    assert "acknowledged" not in debrief(ladr, exercise_id)[1]["demo-operator"]["missed"]


@pytest.mark.parametrize("participants", [GROUP, []])
def test_clearing_ends_it_and_keeps_the_debrief_in_every_language_until_that_is_deleted(
    ladr, clock, participants
):
    exercise_id, event_id = under_way(ladr, clock, participants=participants)
    say(ladr, event_id, "operator", "demo-rcc", "Last position {0} <b>")
    path = f"/exercises/{exercise_id}"
    assert "Clear the exercise's events first" in ladr.call("DELETE", f"{path}/report").json()["detail"]
    ladr.must("DELETE", f"{path}/events")
    assert ladr.get(path)["ended"] and ladr.items("/events") == []
    ladr.must("PATCH", "/me", "rcc", json={"language": "fr"})
    pages = ladr.browser("rcc")
    shown = pages.words(f"{path}/debrief")
    assert (
        "Première position" in shown
        and "Last position {0} <b>" in shown
        and exercise_id in pages.get("/debriefs").text
    )
    assert ladr.call("GET", f"{path}/debrief", "operator-other").status_code == 404

    ladr.must("DELETE", f"{path}/report")
    assert [
        ladr.call("GET", f"{path}/{part}").status_code for part in ("debrief", "report", "observations")
    ] == [404] * 3
    assert exercise_id not in pages.get("/debriefs").text


def test_after_a_forced_crash_the_script_is_dropped_and_the_debrief_tells_what_happened(ladr, clock):
    exercise_id = start(ladr, speed=60)
    play(ladr, clock, 2)
    control(ladr, exercise_id, "crash")
    play(ladr, clock, 20)
    found = ladr.get(f"/exercises/{exercise_id}/debrief")
    assert [one["text"] for one in found["timeline"] if one["kind"] == "inject"] == [
        "Inject to the operators: The crew does not answer on satellite phone or data link."
    ]
    story = " ".join(found["story"])
    assert "the aircraft crashed. Its beacon went on. Exercise control forced that." in story
    assert "Miami" not in story and "KZMA" not in story
    assert "falls silent" not in ladr.browser("admin").words(f"/exercises/{exercise_id}/debrief")


def test_the_scenarios_story_is_told_only_of_a_flight_that_was_flown_to_its_end(ladr, clock):
    whole, cut_short = start(ladr), start(ladr, speed=60)
    play(ladr, clock, 5)
    control(ladr, cut_short, "end")
    whole, cut_short = (
        " ".join(ladr.get(f"/exercises/{one}/debrief")["story"]) for one in (whole, cut_short)
    )
    assert "through Havana into Miami" in whole and "FIRs flown in: MMFR, MUFH, KZMA." in whole
    assert "Miami" not in cut_short and "ended after 5 min 0 s of flight" in cut_short


def test_a_forced_crash_is_no_false_activation(ladr, clock):
    exercise_id = start(ladr, "cuba-false-activation", 60, participants=["demo-rcc"], stand_ins=True)
    play(ladr, clock, 0.5)
    control(ladr, exercise_id, "crash")
    play(ladr, clock, 8)
    assert events_of(ladr, exercise_id)[0]["validation"] == "GENUINE"
    assert ladr.get(f"/exercises/{exercise_id}/debrief")["good_handling"] == []


def test_a_lone_trainee_ends_its_exercise_after_the_flight_has_finished(ladr, clock):
    pages = ladr.browser("rcc")
    exercise_id = pages.post("/train", {"role": "rcc"}).headers["HX-Redirect"].partition("exercise=")[2]
    control(ladr, exercise_id, "speed", speed=600)
    play(ladr, clock, 6)
    pages.post(f"/train/{exercise_id}/finish")
    assert ladr.get(f"/exercises/{exercise_id}")["ended"]
    pages.post("/train", {"role": "rcc"})
    assert exercise_id not in pages.get("/debriefs").text


def test_a_restart_of_under_a_minute_is_a_pause(open_ladr, clock):
    exercise_id, event_id = under_way(open_ladr(), clock)
    clock.shift(50)
    play(restarted := open_ladr(), clock, 0.5)
    restarted.must("POST", f"/events/{event_id}/acknowledgement", "operator")
    timeline, _ = debrief(restarted, exercise_id)
    assert timeline[-1]["seconds"] == 0.5 and "Paused for 50 s" in [one["text"] for one in timeline]


def test_the_debrief_has_each_speed_and_judges_a_stay_by_the_speed_of_that_time(ladr, clock):
    """The aircraft is in MMFR for four minutes, whatever the speed is later."""
    exercise_id = start(ladr, speed=60)
    play(ladr, clock, 6)
    control(ladr, exercise_id, "speed", speed=600)
    timeline, found = debrief(ladr, exercise_id)
    assert found["demo-ansp-mexico"]["missed"] == ["acknowledged"]
    assert "Set the speed to ×600" in [one["text"] for one in timeline]
    assert "Speed: ×60, ×600." in ladr.browser("admin").words(f"/exercises/{exercise_id}/debrief")
