import random
from datetime import UTC, datetime, timedelta

import pytest

from ladr_lite.domain.geodesy import Position, degrees_and_minutes, travel
from ladr_lite.domain.shapes import track_lines
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking.motion import motion_of
from ladr_lite.domain.tracking.track import Doubt, Fix, TrackReport, judge
from tests.support.flights import angle_between, fly, for_track

START = datetime(2026, 3, 1, tzinfo=UTC)
HERE, FAR = (10, 10), (40, 40)


def track(*positions, seconds=60, accuracy_nm=0):
    times = [START + timedelta(seconds=seconds * n) for n in range(len(positions))]
    return [
        TrackReport(n, Fix(times[n], Position(*at)), times[n], accuracy_nm) for n, at in enumerate(positions)
    ]


def doubted(reports):
    return sorted(judge(reports, Rules()).doubts)


def motion(reports):
    return motion_of(judge(reports, Rules()).trusted, Rules())


def east(*miles):
    return [travel(Position(0, 10), 90, nautical_miles) for nautical_miles in miles]


def test_one_stray_position_is_doubted_but_not_the_return_from_it():
    assert judge(track(HERE, (10, 10.1), FAR, (10, 10.3), (0, 0), (10, 10.5)), Rules()).doubts == {
        2: Doubt.TOO_FAR,
        4: Doubt.NO_FIX,
    }


@pytest.mark.parametrize("before", [1, 5])
def test_two_equal_strays_do_not_vouch_for_each_other(before):
    reports = track(*[HERE] * before, FAR, FAR, HERE, seconds=30)
    assert doubted(reports) == [before, before + 1]
    assert motion(reports).state == "fixed"


def test_a_stray_at_the_start_is_outvoted_and_in_a_tie_the_earlier_is_trusted():
    assert (doubted(track(FAR, HERE)), doubted(track(FAR, HERE, HERE))) == ([1], [0])


def test_two_distant_positions_with_one_time_are_a_conflict():
    assert list(judge(track((45, -30), (20, 60), seconds=0), Rules()).doubts.values()) == [Doubt.CONFLICT]


def test_relays_of_a_stray_outvote_nothing():
    *true, stray = track(HERE, HERE, FAR)
    assert doubted([*true, *(stray._replace(id=number) for number in range(2, 7))]) == [2, 3, 4, 5, 6]


def test_the_stated_accuracy_and_a_rounded_second_are_allowed_for():
    assert doubted(track(*east(0, 9), seconds=5)) == [1]
    assert doubted(track(*east(0, 9), seconds=5, accuracy_nm=4)) == []
    assert doubted(track(*east(0, 0.25), seconds=0)) == []
    # No more than 1,000 kt is ever shown, though the allowances let such a step pass.
    assert motion(track(*east(0, 0.6), seconds=1)) is None


def test_a_cancellation_may_carry_an_old_position():
    *flown, last = track(*east(0, 7, 14, 0), seconds=30)
    reports = [*flown, last._replace(fix=last.fix._replace(cancels=True))]
    assert (doubted(reports), round(motion(reports).speed_kt)) == ([], 840)


@pytest.mark.parametrize(
    ("repeats", "state", "seconds"),
    [(1, "unknown", 5), (5, "unknown", 25), (12, "unknown", 60), (13, "fixed", 65)],
)
def test_once_the_position_stops_changing_it_is_not_moving(repeats, state, seconds):
    crash = motion(track(*east(*(n * 335 / 720 for n in range(20)), *[19 * 335 / 720] * repeats), seconds=5))
    assert (crash.state, crash.seconds, crash.speed_kt) == (state, seconds, 0)


def test_a_wreck_whose_positions_scatter_is_not_moving_either():
    flown, scatter = [n * 0.5 for n in range(20)], [9.5 + 0.07 * (-1) ** n for n in range(14)]
    assert not motion(track(*east(*flown, *scatter[:3]), seconds=5, accuracy_nm=0.11)).moving
    assert motion(track(*east(*flown, *scatter), seconds=5, accuracy_nm=0.11)).state == "fixed"


@pytest.mark.parametrize(("knots", "seconds"), [(60, 5), (300, 1), (450, 60)])
def test_slow_flight_and_frequent_reports_are_still_motion(knots, seconds):
    flying = motion(track(*east(*(n * knots * seconds / 3600 for n in range(40))), seconds=seconds))
    assert (flying.state, round(flying.speed_kt), round(flying.course)) == ("moving", knots, 90)


def test_too_few_or_too_vague_positions_tell_nothing():
    assert motion(track(HERE)) is None
    assert motion(track(*east(0, 3, 6, 9), seconds=25, accuracy_nm=5)) is None


def test_a_position_repeated_in_flight_does_not_double_the_speed():
    assert round(motion(track(*east(0, 0, 7.5, 7.5, 15), seconds=30)).speed_kt) == 450


@pytest.mark.parametrize("seed", range(150))
def test_exactly_the_strays_of_a_random_flight_are_doubted_and_its_motion_is_the_true_one(seed):
    chance = random.Random(seed)
    start = chance.choice([(chance.uniform(-85, 85), chance.uniform(-180, 180)), (30, 179.9), (89.5, 0)])
    flight = fly(chance, start, START, accuracy_m=chance.choice([None, 30, 200]))
    trusted, doubts, _ = judge(for_track(flight.reports), Rules())
    assert {flight.reports[number].message_id for number in doubts} == flight.strays
    assert trusted[-1].fix.position == flight.last.position
    found = motion_of(trusted, Rules())
    assert found.state == ("moving" if flight.speed_kt else "fixed")
    assert found.speed_kt == pytest.approx(flight.speed_kt, rel=0.04)
    assert not found.moving or angle_between(found.course, flight.course) < 1


@pytest.mark.parametrize(
    ("position", "written"),
    [((45.50167, -73.565), "N45°30.1' W073°33.9'"), ((-9.99999, 179.99999), "S10°00.0' E180°00.0'")],
)
def test_a_position_is_written_as_in_appendix_a(position, written):
    assert degrees_and_minutes(Position(*position)) == written


def test_a_track_is_cut_where_it_crosses_the_antimeridian():
    assert track_lines([Position(10, 179.5), Position(12, -179.5)]) == [
        [(179.5, 10), (180, 11)],
        [(-180, 11), (-179.5, 12)],
    ]
