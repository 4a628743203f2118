from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ladr_lite.domain.exercises import exercise, simulator
from ladr_lite.domain.exercises.scenario import Waypoint
from ladr_lite.domain.geodesy import Position, distance_nm
from ladr_lite.domain.thresholds import Rules
from ladr_lite.formats.workshop.scenario import read_scenario
from ladr_lite.services.workshop.scenarios import built_in


def gaps(bursts):
    return [(one.seconds, round(other.seconds - one.seconds, 3)) for one, other in pairwise(bursts)]


def test_a_beacon_in_flight_keeps_the_elt_dt_schedule():
    found = gaps(simulator.bursts(built_in()["caribbean"].scenario))
    assert found == [(at, 5 if at < 120 else 10 if at < 300 else 28.5) for at, _ in found]
    assert found[-1][0] > 1800


def test_a_surviving_beacon_starts_its_schedule_again_for_95_bursts_then_sends_every_120_s():
    after = [burst for burst in simulator.bursts(built_in()["crash-survivor"].scenario) if burst.crashed_at]
    assert [gap for _, gap in gaps(after)] == [5] * 24 + [10] * 18 + [28.5] * 52 + [120] * 2


def test_a_cancellation_is_ten_equal_bursts_10_s_apart():
    scenario = built_in()["cancellation"].scenario
    cancelling = [burst for burst in simulator.bursts(scenario) if burst.cancels]
    assert [gap for _, gap in gaps(cancelling)] == [10] * 9
    assert len({simulator.state_of(scenario, burst) for burst in cancelling}) == 1


@pytest.mark.parametrize(
    ("address", "country"),
    [("E8C123", 760), ("070F32", 663), ("A39657", 366), ("501C01", 238), ("D00101", 316)],
)
def test_the_beacons_country_follows_the_address(address, country):
    text = built_in()["south-america"].text.replace("E8CF21", address)
    assert read_scenario(text.encode(), "file").country == country


def test_the_route_is_a_great_circle():
    scenario = replace(
        built_in()["caribbean"].scenario, waypoints=(Waypoint(60, -30, 0), Waypoint(60, 30, 0))
    )
    halfway = simulator.state_at(scenario, simulator.flight_seconds(scenario) / 2)
    assert distance_nm(halfway.position, Position(63.44, 0)) < 1
    assert halfway.heading == pytest.approx(90, abs=0.1)


@given(st.lists(st.tuples(st.sampled_from([1, 7, 60, 600]), st.integers(1, 60)), min_size=1, max_size=5))
def test_however_the_speed_changes_stamps_rise_and_never_pass_the_present(changes):
    now, rules = datetime(2026, 3, 1, tzinfo=UTC), Rules()
    playing = exercise.begin(
        "id", "name", built_in()["oceanic-crash"].scenario, changes[0][0], "", now, rules
    )
    stamps = []
    for speed, seconds in [*changes, (600, 5)]:
        playing = replace(playing, speed=speed).replanned(now)
        now += timedelta(seconds=seconds)
        until = playing.reach(now, seconds)
        due = [report for _, report in playing.reports_until(until, rules)]
        assert all(report.time <= report.sent <= now for report in due)
        stamps += [report.time for report in due]
        playing = playing.advanced_to(until, now)
    assert stamps == sorted(set(stamps))
    assert len(stamps) == len(simulator.transmissions(playing.scenario, rules))
