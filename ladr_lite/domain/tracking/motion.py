"""What the track shows of the flight: whether the aircraft moves, and when its beacon cancelled."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from ladr_lite.domain.geodesy import bearing_and_distance_nm, distance_nm
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking import cancellation
from ladr_lite.domain.tracking.events import last_words_of
from ladr_lite.domain.tracking.paths import POSITION_NOISE_NM, SAME_PLACE_NM
from ladr_lite.domain.tracking.track import TrackReport, bursts_of, same_time, seconds_between

# Long enough that a time rounded to a second spoils the speed by 3 % at most, and short enough for a turn.
_BASELINE_SECONDS = 30
# Two positions of an aircraft that stands may lie so far apart, though they state no accuracy.
_SCATTER_NM = 0.25
# Positions that only scatter, within their accuracy, drift more slowly than this.
_DRIFT_KT = 20
# From one leg to the next. A tight turn or a dive stays within these, and a stale fix does not.
_MOST_TURN_DEGREES = 110
_MOST_SPEED_RATIO = 1.5


class MotionState(StrEnum):
    MOVING = "moving"
    FIXED = "fixed"
    UNKNOWN = "unknown"


@dataclass(frozen=True, slots=True)
class Motion:
    moving: bool
    speed_kt: float
    course: float
    seconds: float  # over which the speed was measured, or for which the position has not changed
    fixed: bool = False

    @property
    def state(self) -> MotionState:
        return MotionState.MOVING if self.moving else MotionState.FIXED if self.fixed else MotionState.UNKNOWN


class Flight(NamedTuple):
    motion: Motion | None
    cancelled_at: datetime | None  # of the first of the cancellations with which the event ends
    latest_id: int  # of the latest report of any kind


class _Leg(NamedTuple):
    start: int  # its place among the trusted bursts
    motion: Motion


def flight_of(reports: Sequence[TrackReport], doubtful_ids: Container[int], rules: Rules) -> Flight:
    trusted, ending = (
        bursts_of(one for one in reports if one.id not in doubtful_ids),
        _final_cancellations(reports),
    )
    latest = max(ending or reports, key=lambda one: (ending.get(one, one.fix.time), one.id))
    return Flight(motion_of(trusted, rules), min(ending.values(), default=None), latest.id)


def _final_cancellations(reports: Sequence[TrackReport]) -> dict[TrackReport, datetime]:
    """Each with its time. For one with an old position, that is when it was sent."""
    cancelling = [one for one in reports if one.fix.cancels]
    distress = last_words_of(one for one in reports if not one.fix.cancels) if cancelling else ()
    last = cancellation.ending(distress)[0] if distress else None
    found = {}
    for one in cancelling:
        if last is None or one.fix.time > last:
            found[one] = one.fix.time
        elif one.fix.time == last or cancellation.overtakes(last_words_of([one]), distress):
            found[one] = max(one.sent, last)
    return found


def motion_of(trusted: Sequence[TrackReport], rules: Rules) -> Motion | None:
    """None when the positions are too few or too inaccurate to tell, or do not agree."""
    if len(trusted) < 2:
        return None
    if seconds := _seconds_at_rest(trusted, rules):
        # In flight a first-generation beacon may repeat one position for that long.
        return Motion(False, 0, 0, seconds, fixed=seconds > rules.position_repeat_seconds)
    flying = _flying(trusted, rules)
    return flying if flying and flying.speed_kt <= rules.max_plausible_speed_kt else None


def _seconds_at_rest(trusted: Sequence[TrackReport], rules: Rules) -> float:
    last = len(trusted) - 1
    unchanged = _start_of_run(trusted, last, _same_place)
    wide = _start_of_run(trusted, last, _within_scatter)
    scattered = wide if _wanders(trusted[wide:]) else _start_of_run(trusted, last, _within_accuracy)
    since = trusted[scattered]
    seconds = seconds_between(since.fix, trusted[last].fix)
    if (
        seconds > rules.position_repeat_seconds
        and _distance(since, trusted[last]) / seconds * 3600 < _DRIFT_KT
    ):
        return seconds
    if not same_time(trusted[unchanged], trusted[last]):
        return seconds_between(trusted[unchanged].fix, trusted[last].fix)
    # At the speed with which it arrived, it would by now be well clear of the scatter.
    arrival = _leg(trusted, scattered, rules)
    is_clear = arrival and arrival.motion.speed_kt * seconds / 3600 > 2 * _noise(since, trusted[last])
    return seconds if is_clear else 0


def _wanders(bursts: Sequence[TrackReport]) -> bool:
    """Scatter goes to and fro, and slow movement does not."""
    return sum(_distance(*pair) for pair in pairwise(bursts)) > 2 * _distance(bursts[0], bursts[-1])


def _flying(trusted: Sequence[TrackReport], rules: Rules) -> Motion | None:
    """The last leg, if the leg before agrees with it. A stale fix at the start of either is passed over."""
    last, before = _last_legs(trusted, rules)
    if last is None:
        return None
    if before is None:
        # It is all that there is, unless the aircraft stood until one position moved.
        return last.motion if last.start == 0 else None
    if _agree(last.motion, before.motion):
        return last.motion
    for suspect in (last.start, before.start):
        without, earlier = _last_legs([*trusted[:suspect], *trusted[suspect + 1 :]], rules)
        if without and earlier and _agree(without.motion, earlier.motion):
            return without.motion
    return None


def _last_legs(trusted: Sequence[TrackReport], rules: Rules) -> tuple[_Leg | None, _Leg | None]:
    """Early in a flight, the leg before is the same leg without its last burst."""
    end = len(trusted) - 1
    last = _leg(trusted, end, rules)
    return last, last and _leg(trusted, last.start or end - 1, rules)


def _agree(one: Motion, other: Motion) -> bool:
    slower, faster = sorted((one.speed_kt, other.speed_kt))
    turn = abs((one.course - other.course + 180) % 360 - 180)
    return faster <= slower * _MOST_SPEED_RATIO and turn <= _MOST_TURN_DEGREES


def _leg(trusted: Sequence[TrackReport], end: int, rules: Rules) -> _Leg | None:
    start = None
    for place in reversed(range(end)):
        if not (same_time(trusted[place], trusted[end]) or _within_scatter(trusted[place], trusted[end])):
            start = place
            if seconds_between(trusted[place].fix, trusted[end].fix) >= _BASELINE_SECONDS:
                break
    if start is None:
        return None
    start, end = _first_report_of(trusted, start, rules), _first_report_of(trusted, end, rules)
    seconds = seconds_between(trusted[start].fix, trusted[end].fix)
    # The course on arriving, which on a long step or near a pole is not the one on leaving.
    backwards, distance = bearing_and_distance_nm(trusted[end].fix.position, trusted[start].fix.position)
    if seconds <= 0:
        return None
    return _Leg(start, Motion(True, distance / seconds * 3600, (backwards + 180) % 360, seconds))


def _first_report_of(trusted: Sequence[TrackReport], place: int, rules: Rules) -> int:
    """A repeated position is as old as its first report, unless the aircraft really stood there."""
    first = _start_of_run(trusted, place, _same_place)
    stood = seconds_between(trusted[first].fix, trusted[place].fix) > rules.position_repeat_seconds
    return place if stood else first


def _start_of_run(
    trusted: Sequence[TrackReport], end: int, belongs: Callable[[TrackReport, TrackReport], bool]
) -> int:
    start = end
    while start > 0 and belongs(trusted[start - 1], trusted[end]):
        start -= 1
    return start


def _distance(one: TrackReport, other: TrackReport) -> float:
    return distance_nm(one.fix.position, other.fix.position)


def _noise(one: TrackReport, other: TrackReport) -> float:
    return max(POSITION_NOISE_NM, one.accuracy_nm + other.accuracy_nm)


def _same_place(one: TrackReport, other: TrackReport) -> bool:
    return _distance(one, other) <= SAME_PLACE_NM


def _within_accuracy(one: TrackReport, other: TrackReport) -> bool:
    return _distance(one, other) <= _noise(one, other)


def _within_scatter(one: TrackReport, other: TrackReport) -> bool:
    return _distance(one, other) <= max(_SCATTER_NM, _noise(one, other))
