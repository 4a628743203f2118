"""Drills in which things go wrong."""

import pytest

from tests.support.workshop import debrief, events_of, play, start

GROUP = ["demo-operator", "demo-ansp", "demo-rcc", "demo-rcc-north"]


def told(ladr, exercise_id):
    found = ladr.get(f"/exercises/{exercise_id}/debrief")
    return " ".join(found["story"]), " ".join(found["good_handling"])


def test_a_stand_in_operator_never_answers_and_the_ats_unit_goes_on_without_it(ladr, clock):
    exercise_id = start(ladr, "operator-never-answers", 60, participants=["demo-rcc"], stand_ins=True)
    play(ladr, clock, 20)
    (event,) = events_of(ladr, exercise_id)
    timeline, _ = debrief(ladr, exercise_id)
    assert {one["kind"] for one in timeline if one["entity"] == "stand-in:operator"} == {"responsible"}
    assert (event["validation"], event["phase"]) == (None, "ALERFA")
    assert "does not wait for it" in told(ladr, exercise_id)[1]


def test_a_person_whose_part_is_not_to_answer_is_told_so_and_misses_nothing(ladr, clock):
    exercise_id = start(ladr, "operator-never-answers", participants=GROUP)
    play(ladr, clock, 3)
    _, found = debrief(ladr, exercise_id)
    assert found["demo-operator"]["missed"] == [] and found["demo-ansp"]["missed"]
    assert "answer no message" in ladr.inbox("operator", "exercise")[0]["body"]


def test_a_spoofed_stretch_is_a_rival_track_and_ends_up_doubtful(ladr, clock):
    exercise_id = start(ladr, "spoofed-track", 60, participants=GROUP)
    play(ladr, clock, 8)
    assert events_of(ladr, exercise_id)[0]["rival_position"]
    play(ladr, clock, 12)
    reports = ladr.items(f"/events/{events_of(ladr, exercise_id)[0]['id']}/reports", limit=1000)
    assert {(one["ground_speed_kt"], bool(one["doubt"])) for one in reports} == {(420, False), (57, True)}
    story, handling = told(ladr, exercise_id)
    assert "From minute 5 to minute 10, spoofing" in story and "compare both tracks" in handling


def test_the_responsible_rcc_gets_its_sit_185s_and_the_ladr_gets_nothing(ladr, clock):
    exercise_id = start(ladr, "sit185-only", participants=GROUP)
    play(ladr, clock, 3)
    alerts = ladr.inbox("rcc", "sit185")
    assert ["DOA -" in one["body"] for one in alerts] == [True, False] and ladr.inbox(
        "rcc-north", "sit185"
    ) == []
    assert ladr.items("/events") == [] and ladr.get(f"/exercises/{exercise_id}")["status"] == "finished"
    assert "No event matches" in ladr.browser("rcc").post("/sit185", {"text": alerts[0]["body"]}).text
    story, handling = told(ladr, exercise_id)
    assert (
        "No position reached the LADR" in story and "still treats the SIT 185 as a distress alert" in handling
    )
    assert "SIT 185 initial alert for D00553" in ladr.browser("rcc").words(
        f"/exercises/{exercise_id}/debrief"
    )
    ladr.must("DELETE", f"/exercises/{exercise_id}/events")
    assert ladr.inbox("rcc", "sit185") == []


@pytest.mark.parametrize(
    ("trouble", "line"),
    [
        ("no_answer", "operator_answers = false"),
        ("spoofing", "spoofed_minutes"),
        ("nothing_in_ladr", "reaches_ladr = false"),
    ],
)
def test_the_scenario_maker_makes_each_drill_anywhere(ladr, trouble, line):
    sketch = {
        "title": "Mine",
        "operator": "XLD",
        "address": "D00005",
        "ending": "silence",
        "trouble": trouble,
    }
    pages = ladr.browser("admin")
    pages.post("/scenarios/new", sketch | {"waypoints": "-12, -77\n-13, -76"})
    assert line in pages.get("/scenarios/mine.toml").text
