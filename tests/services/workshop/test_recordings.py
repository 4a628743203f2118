from datetime import datetime
from pathlib import Path

import pytest

from ladr_lite.services.workshop.sketch import waypoints_in
from tests.support.workshop import control, events_of, play, reports_of, start

RECORDED = (Path(__file__).parents[2] / "files" / "flight-position-column.csv").read_bytes()


def imported(ladr, data=RECORDED, **parameters):
    return ladr.must("POST", "/scenarios/import", data=data, params=parameters)


def flown(ladr, exercise_id):
    """Each report by its seconds from the first."""
    reports = reports_of(ladr, events_of(ladr, exercise_id)[0])
    times = [datetime.fromisoformat(one["time"]) for one in reports]
    return {(time - min(times)).total_seconds(): one for time, one in zip(times, reports, strict=True)}


@pytest.mark.parametrize("ending", ["silence", "crash"])
def test_the_last_minutes_are_flown_with_their_timing_and_altitudes_by_a_fictitious_aircraft(
    ladr, clock, ending
):
    made = imported(ladr, title="Panamá", minutes=6, ending=ending)
    assert made == {"name": "panama", "warnings": []}
    exercise_id = start(ladr, "panama")
    play(ladr, clock, 3)
    reports = flown(ladr, exercise_id)
    assert [(reports[at]["latitude"], reports[at]["altitude_ft"]) for at in (0, 90, 120)] == [
        (9.21191, 24000),
        (9.29128, 21600),
        (9.31773, 19200),
    ]
    assert not any(one["doubt"] for one in reports.values()) and 375 < reports[60]["ground_speed_kt"] < 385
    assert "XLD900" not in ladr.browser("admin").get("/scenarios/panama.toml").text


def test_a_crash_can_be_forced_on_a_recorded_flight(ladr, clock):
    exercise_id = start(ladr, imported(ladr)["name"], 60)
    play(ladr, clock, 1)
    control(ladr, exercise_id, "crash")
    play(ladr, clock, 5)
    reports = flown(ladr, exercise_id)
    assert [reports[at]["altitude_ft"] > 20000 for at in (60, 120)] == [True, False]
    assert reports[max(reports)]["ground_speed_kt"] == 0 and not any(one["doubt"] for one in reports.values())


def test_the_longest_distress_of_a_dense_recording_fits_in_a_scenario(ladr):
    rows = (f"{n}.123,{-33.12345 - n / 5e3:.5f},{-170.12345 + n / 600:.5f},35025\n" for n in range(23_000))
    name = imported(ladr, "time,lat,lon,feet\n" + "".join(rows), minutes=370)["name"]
    assert next(one["minutes"] for one in ladr.items("/scenarios") if one["name"] == name) == 370


def test_coordinates_that_are_pasted_from_kml_keep_their_axes(ladr):
    expected = [[9.0, -80.0, 23999], [9.5, -79.5, 0]]
    assert waypoints_in("<coordinates>\n-80.0,9.0,7315.2\n-79.5,9.5,0</coordinates>") == expected
    assert waypoints_in("<gx:coord>-80.0 9.0 7315</gx:coord>\n<gx:coord>-79.5 9.5 0</gx:coord>") == expected
    assert waypoints_in("-80.0,9.0,7315 -79.5,9.5,0") == expected
    sketch = {"title": "A", "operator": "XLD", "address": "D00005", "ending": "silence"}
    doubted = ladr.browser("admin").post(
        "/scenarios/reach", sketch | {"waypoints": "-80.0,9.0,7315\n-79.5,9.5,0"}
    )
    assert "KML has the longitude first" in doubted.text


def test_a_safe_landing_can_be_left_out_and_the_operator_gets_news_of_the_crew(ladr, clock):
    exercise_id = start(
        ladr, imported(ladr, minutes=3, cut_minutes=5)["name"], participants=["demo-operator"]
    )
    play(ladr, clock, 2)
    reports = flown(ladr, exercise_id)
    assert reports[0]["latitude"] == 9.106 and {one["altitude_ft"] for one in reports.values()} == {24000}
    assert "The crew does not answer" in ladr.inbox("operator", "exercise")[0]["body"]
    refused = ladr.call("POST", "/scenarios/import", data=RECORDED, params={"cut_minutes": 10})
    assert "nothing of the flight would be left" in refused.json()["detail"]
