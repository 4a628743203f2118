"""Spoofed stretches, frozen and stale fixes, and scatter."""

import random
from datetime import UTC, datetime

import pytest

from ladr_lite.domain.geodesy import Position, bearing_and_distance_nm, travel
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking.motion import motion_of
from ladr_lite.domain.tracking.track import judge
from tests.support.flights import Burst, angle_between, cruise, frozen, recorded, scattered, spoofed, timed

START, RULES = datetime(2026, 3, 1, tzinfo=UTC), Rules()
SEEDS = range(25)


def judged(flight):
    """The places of the trusted bursts, and the place of the rival's end."""
    trusted, _, progress = judge(timed(flight, START), RULES)
    rival = progress.sorting.rival(RULES)
    return [one.id for one in trusted], rival and rival.end_id


def motion(flight):
    return motion_of(judge(timed(flight, START), RULES).trusted, RULES)


def true_places(flight):
    return [place for place, burst in enumerate(flight) if burst.is_true]


def test_the_recorded_false_crawl_is_never_trusted_and_the_true_track_resumes():
    flight = recorded("spoofed")
    for count in range(11, 48):
        assert judged(flight[:count]) == (list(range(10)), min(count - 1, 44) if count >= 13 else None)
    for count in (48, 49, 50):
        assert judged(flight[:count]) == (true_places(flight[:count]), 44)


def test_the_recorded_stale_fix_neither_reverses_the_course_nor_doubles_the_speed():
    found = [motion(recorded("stale-fix")[:count]) for count in range(2, 10)]
    assert [one is None for one in found] == [False] * 4 + [True] + [False] * 3
    assert {(round(one.speed_kt, -1), round(one.course)) for one in found if one} == {(300, 40)}


def test_the_recorded_parked_aircraft_never_moves():
    found = [motion(recorded("parked")[:count]) for count in range(1, 41)]
    assert not any(one and one.moving for one in found)
    assert {one and one.state for one in found[4:]} == {"fixed"}


@pytest.mark.parametrize("kind", ["stands", "crawls", "circles", "flies"])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_spoofed_stretch_never_joins_the_true_track_and_loses_when_that_resumes(seed, kind):
    chance = random.Random(seed)
    start = chance.randint(3, 20)
    stop = start + chance.randint(3, 60)
    flight = scattered(chance, spoofed(chance, cruise(chance, stop + 6), start, stop, kind), 20)
    for count in {start + 3, stop, *chance.sample(range(start + 3, stop + 3), 3)}:
        false = list(range(start, min(count, stop)))
        assert judged(flight[:count]) in [(list(range(start)), false[-1]), (false, start - 1)]
    assert judged(flight[: stop + 3]) == (true_places(flight[: stop + 3]), stop - 1)
    expected, shuffled = judge(timed(flight, START), RULES), timed(flight, START)
    chance.shuffle(shuffled)
    assert judge(shuffled, RULES) == expected


@pytest.mark.parametrize("kind", ["stands", "circles"])
def test_a_stretch_that_goes_nowhere_does_not_outvote_a_flight(kind):
    chance = random.Random(1)
    assert judged(spoofed(chance, cruise(chance, 400, step=60), 5, 400, kind)) == ([0, 1, 2, 3, 4], 399)


def test_a_false_start_is_outvoted_but_the_disagreement_is_not_forgotten():
    flight = cruise(random.Random(1), 60, step=60, start=(10, 10))
    flight[:4] = [Burst(one.seconds, Position(12, 10)) for one in flight[:4]]
    assert judged(flight[:8]) == ([0, 1, 2, 3], 7)
    assert judged(flight) == (list(range(4, 60)), 3)


def test_the_rival_is_shown_for_15_minutes_after_the_third_burst_that_resumes():
    chance = random.Random(2)
    flight = spoofed(chance, cruise(chance, 40, step=60), 10, 20, "crawls")
    assert (judged(flight[: 23 + 15])[1], judged(flight[: 23 + 16])[1]) == (19, None)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_spoofer_that_returns_to_its_place_wins_nothing(seed):
    chance = random.Random(seed)
    flight = cruise(chance, 80, step=30)
    place = travel(flight[0].position, chance.uniform(0, 360), 600)
    for number in (*range(8, 25), *range(30, 75)):
        flight[number] = Burst(flight[number].seconds, place, is_true=False)
    assert judged(flight[:75]) == (true_places(flight[:75]), 74)
    assert judged(flight) == (true_places(flight), 74)


def test_the_true_track_resumes_after_a_gap_in_which_the_false_one_could_have_flown_there():
    flight = cruise(random.Random(3), 30, step=60, start=(10, 10), knots=400)
    place = travel(flight[5].position, 0, 60)
    flight[5:22] = [Burst(one.seconds, place, is_true=False) for one in flight[5:10]]
    assert judged(flight) == (true_places(flight), 9)


def test_two_tracks_that_take_turns_disagree_for_as_long_as_both_go_on():
    true = cruise(random.Random(4), 60, step=60, start=(10, 10))
    false = [
        Burst(one.seconds + 20, Position(-one.position.latitude, one.position.longitude)) for one in true
    ]
    assert judged([*true, *false]) == (list(range(60)), 119)
    assert judged([*true, *false[:10]]) == (list(range(60)), None)


@pytest.mark.parametrize("seed", SEEDS)
def test_after_a_frozen_fix_the_flight_is_trusted_again(seed):
    chance = random.Random(seed)
    step = chance.choice([5, 10, 28.5, 60])
    stop = 8 + chance.randint(1, int(240 / step))
    true = cruise(chance, stop + 15, step=step)
    trusted, rival = judged(flight := frozen(true, 8, stop, behind=chance.choice([1, 1, 2, 3])))
    assert (set(true_places(flight)) - set(trusted), rival) == (set(), None)
    assert motion(flight).speed_kt == pytest.approx(motion(true).speed_kt)


def test_a_beacon_that_renews_its_position_once_a_minute_is_not_doubted():
    true = cruise(random.Random(5), 60, step=5, knots=480)
    flight = [one._replace(position=true[place // 12 * 12].position) for place, one in enumerate(true)]
    assert judged(flight) == (list(range(60)), None)


def test_one_stray_where_the_aircraft_would_have_been_does_not_doubt_a_wreck():
    flight = frozen(cruise(random.Random(6), 16, step=30, knots=480), 8, 15)
    assert judged(flight) == (list(range(15)), None)


@pytest.mark.parametrize("seed", range(60))
def test_one_stale_or_stray_fix_does_not_make_the_motion(seed):
    chance = random.Random(seed)
    true, place = cruise(chance, 30), chance.randint(3, 20)
    flight = frozen(true, place, place + 1, behind=chance.randint(1, 3))
    if seed % 2:
        flight[place] = flight[place]._replace(
            position=travel(true[place].position, chance.uniform(0, 360), 3)
        )
    for count in range(place + 1, 31):
        found, right = motion(flight[:count]), motion(true[:count])
        if found and found.moving:
            assert 0.5 < found.speed_kt / right.speed_kt < 1.8
            assert angle_between(found.course, right.course) < 90
    trusted, rival = judged(flight)
    assert (set(true_places(flight)) - set(trusted), rival, found.moving) == (set(), None, True)


@pytest.mark.parametrize("seed", SEEDS)
def test_scatter_round_one_point_is_not_movement(seed):
    chance = random.Random(seed)
    step = chance.choice([5, 30, 120])
    flight = scattered(chance, [Burst(step * n, Position(4.7, -74.1)) for n in range(40)], 60)
    assert not any(one and one.moving for one in (motion(flight[:count]) for count in range(1, 41)))
    assert (motion(flight).state, judged(flight)) == ("fixed", (list(range(40)), None))


def test_a_slow_steady_drift_is_movement():
    assert round(motion(cruise(random.Random(7), 20, step=30, knots=10)).speed_kt) == 10


@pytest.mark.parametrize("seed", SEEDS)
def test_a_tight_turn_is_trusted_even_beside_a_stray(seed):
    chance = random.Random(seed)
    flight = cruise(chance, 40, turn=chance.choice([-9, -6, 3, 6]), knots=chance.uniform(150, 600))
    assert judged(flight) == (list(range(40)), None)
    stray = Burst(flight[20].seconds + 1, travel(flight[20].position, chance.uniform(0, 360), 1))
    trusted, rival = judged([*flight, stray])
    # The stray may displace the position beside it.
    assert (set(range(40)) - set(trusted) <= {20, 21}, rival) == (True, None)


@pytest.mark.parametrize("seed", range(60))
def test_a_stale_fix_in_a_turn_does_not_split_the_track(seed):
    chance = random.Random(seed)
    true = cruise(chance, 30, turn=chance.choice([-3, -1.5, 1.5, 3]), step=chance.choice([5, 10, 28.5]))
    trusted, rival = judged(frozen(true, 10, 10 + chance.choice([1, 1, 2, 5]), behind=chance.randint(1, 3)))
    assert (trusted[:7], trusted[-10:], rival) == (list(range(7)), list(range(20, 30)), None)


def test_a_standard_turn_is_still_moving():
    flight = cruise(random.Random(8), 40, step=5, knots=250, turn=3)
    assert all(motion(flight[:count]).moving for count in range(2, 41))


def test_a_dive_is_trusted_to_the_ground():
    flight = cruise(random.Random(9), 10, step=5, knots=470)
    course, _ = bearing_and_distance_nm(flight[-2].position, flight[-1].position)
    for number, knots in enumerate((520, 600, 680, 500, 300, 120, 30, 0, 0, 0), start=1):
        last = flight[-1]
        flight.append(Burst(last.seconds + 5, travel(last.position, course + 35 * number, knots / 720)))
        assert judged(flight) == (list(range(len(flight))), None)
