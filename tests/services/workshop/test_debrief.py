from ladr_lite import resources
from tests.support.workshop import GROUP, control, debrief, play, say, start, under_way

CARIBBEAN = (resources.SEEDS / "scenarios" / "caribbean.toml").read_text()


def test_a_pause_is_left_out_of_response_times_and_is_shown(ladr, clock):
    exercise_id, event_id = under_way(ladr, clock)
    play(ladr, clock, 10)
    control(ladr, exercise_id, "pause")
    clock.shift(900)
    control(ladr, exercise_id, "resume")
    play(ladr, clock, 5)
    ladr.must("POST", f"/events/{event_id}/acknowledgement", "operator")
    timeline, _ = debrief(ladr, exercise_id)
    assert [
        (one["seconds"], one["text"]) for one in timeline if one["kind"] in ("pause", "acknowledged")
    ] == [
        (10.5, "Paused for 15 min 0 s"),
        (15.5, "Acknowledged"),
    ]
    assert "Acknowledge: 15 s" in ladr.browser("admin").get(f"/exercises/{exercise_id}/debrief").text


def test_time_for_which_the_server_was_down_counts_as_a_pause(ladr, clock):
    exercise_id, event_id = under_way(ladr, clock)
    play(ladr, clock, 600, step=600)
    ladr.must("POST", f"/events/{event_id}/acknowledgement", "operator")
    assert debrief(ladr, exercise_id)[0][-1]["seconds"] == 0.5


def test_only_those_who_were_responsible_can_miss_a_step(ladr, clock):
    ladr.add("far", "rcc", firs=["SPIM"], subscription={})
    ladr.add("neighbour", "ansp", firs=["MUFH"], subscription={})
    exercise_id, _ = under_way(ladr, clock)
    control(ladr, exercise_id, "stop")
    _, found = debrief(ladr, exercise_id)
    assert {key: one["missed"] for key, one in found.items() if one["responsible"]} == {
        "demo-operator": ["acknowledged", "validated", "informed_ats"],
        "demo-ansp-mexico": ["acknowledged", "declared_phase", "contacted_rcc"],
        "demo-rcc": ["acknowledged", "checked_position", "contacted_ats", "prepared_sar"],
    }
    assert (
        ladr.notified("neighbour") == ["MUFH"]
        and found["neighbour"]["missed"] == found["far"]["missed"] == []
    )


def test_a_unit_that_the_aircraft_soon_left_misses_only_what_it_had_time_for(ladr, clock):
    """It is in MMFR for four minutes. The scenario can set the time that a step should take."""
    quick = ladr.must("POST", "/scenarios", data=CARIBBEAN + "\n[expected_minutes]\ndeclared_phase = 1\n")[
        "name"
    ]
    runs = [start(ladr, name, 60) for name in ("caribbean", quick)]
    play(ladr, clock, 6)
    assert [debrief(ladr, run)[1]["demo-ansp-mexico"]["missed"] for run in runs] == [
        ["acknowledged"],
        ["acknowledged", "declared_phase"],
    ]


def test_one_timeline_merges_everything_and_its_group_may_read_it_afterwards(ladr, clock):
    exercise_id, event_id = under_way(ladr, clock, participants=GROUP)
    say(ladr, event_id, "operator", "demo-ansp-mexico", "Between us two")
    assert ladr.call("GET", f"/exercises/{exercise_id}/debrief", "rcc").status_code == 403
    control(ladr, exercise_id, "speed", speed=600)
    play(ladr, clock, 5)
    timeline, found = debrief(ladr, exercise_id, "rcc")
    assert set(found) == set(GROUP) and [one["seconds"] for one in timeline] == sorted(
        one["seconds"] for one in timeline
    )
    assert [one["text"] for one in timeline if one["kind"] == "flight"] == [
        "First position, in MMFR",
        "Entered MUFH",
        "Entered KZMA",
        "Last position",
    ]
    assert {"inject", "sit185", "notified", "responsible", "message"} <= {one["kind"] for one in timeline}
    assert "Between us two" in ladr.browser("rcc").get(f"/exercises/{exercise_id}/debrief").text
    assert f"/exercises/{exercise_id}/debrief" in ladr.browser("rcc").get("/debriefs").text
    assert exercise_id not in ladr.browser("rcc-north").get("/debriefs").text
