"""The made-up flight, and its files as other programs read them."""

import csv
import io
from datetime import UTC, datetime
from itertools import groupby, pairwise
from random import Random

import gpxpy
import pynmea2
import pytest

from ladr_lite.domain.geodesy import Position, bearing_and_distance_nm, distance_nm
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.verification.truth import random_flight, truth_of
from tests.support.flights import angle_between


@pytest.mark.parametrize("seed", range(30))
def test_every_flight_turns_descends_crosses_a_line_and_cancels_in_its_second_half(seed):
    seconds = (180, 600, 3600)[seed % 3]
    truth = truth_of(random_flight(Random(seed), datetime(2026, 1, 1, tzinfo=UTC), seconds, Rules()))
    first, last = truth[0], truth[-1]
    assert (
        angle_between(first.heading, last.heading) >= 39
        and 4000 <= last.altitude_ft < first.altitude_ft - 3000
    )
    assert any(a.latitude * b.latitude <= 0 or a.longitude * b.longitude <= 0 for a, b in pairwise(truth))
    states = [(state, len(list(points))) for state, points in groupby(one.state for one in truth)]
    assert (
        states[1:3] == [("cancelled", 20), ("off", 10)] and states[0][1] > seconds / 2 and states[3][1] > 50
    )
    for one, following in pairwise(truth):
        course, miles = bearing_and_distance_nm(one.position, following.position)
        assert abs(miles * 3600 - one.ground_speed_kt) < 1 and angle_between(course, one.heading) < 0.2


@pytest.mark.parametrize("seconds", [180, 600, 3600])
def test_most_of_every_flight_is_so_far_south_and_west_that_either_lost_sign_shows(seconds):
    for seed in range(40):
        truth = truth_of(random_flight(Random(seed), datetime(2026, 1, 1, tzinfo=UTC), seconds, Rules()))
        for point in truth[round(seconds * 0.4) :: seconds // 60]:
            latitude, longitude = point.position
            for mistaken in (Position(abs(latitude), longitude), Position(latitude, abs(longitude))):
                assert distance_nm(point.position, mistaken) > 10 * Rules().flight_tolerance_nm, seed


def test_outside_readers_find_the_same_truth_in_each_file(ladr):
    run = ladr.must("POST", "/verification-runs", "contributor-001", json={"kind": "flight", "minutes": 3})
    text = {
        kind: ladr.call("GET", f"/verification-runs/{run['id']}/truth.{kind}", "contributor-001").text
        for kind in ("csv", "gpx", "nmea")
    }
    sentences = [pynmea2.parse(line, check=True) for line in text["nmea"].splitlines()]
    assert max(map(len, text["nmea"].splitlines(keepends=True))) <= 82
    rows, points = (
        csv.DictReader(io.StringIO(text["csv"])),
        gpxpy.parse(text["gpx"]).tracks[0].segments[0].points,
    )
    assert len(run["truth"]) == 181
    for true, row, point, rmc, gga in zip(
        run["truth"], rows, points, sentences[::2], sentences[1::2], strict=True
    ):
        assert {name: type(value)(row[name]) for name, value in true.items()} == true
        assert (
            point.time == rmc.datetime == datetime.fromisoformat(true["time"]) and point.type == true["state"]
        )
        for read in (point, rmc, gga):
            assert (read.latitude, read.longitude % 360) == pytest.approx(
                (true["latitude"], true["longitude"] % 360), abs=1e-6
            )
        assert point.elevation == gga.altitude == pytest.approx(true["altitude_ft"] * 0.3048, abs=0.06)
        assert (rmc.spd_over_grnd, rmc.true_course) == (true["ground_speed_kt"], true["heading"])


def test_a_quick_run_has_no_truth(ladr):
    run = ladr.must("POST", "/verification-runs", "contributor-001")
    assert ladr.call("GET", f"/verification-runs/{run['id']}/truth.csv").status_code == 404
