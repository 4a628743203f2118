"""What the track shows of the flight: whether the aircraft moves, and when its beacon cancelled."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from itertools import takewhile
from typing import NamedTuple

from ladr_lite.domain.geodesy import bearing_and_distance_nm, distance_nm
from ladr_lite.domain.rules import Rules
from ladr_lite.domain.track import POSITION_NOISE_NM, TrackReport, bursts_of, same_time, seconds_between

# Long enough that a time rounded to a second spoils the speed by 3 % at most, and short enough for a turn.
_BASELINE_SECONDS = 30
# Two centres may round one position differently.
_SAME_PLACE_NM = 0.04
# Positions that only scatter, within their accuracy, drift more slowly than this.
_DRIFT_KT = 20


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
    cancelled_at: datetime | None  # the first of the cancellations with which the event ends
    latest_id: int  # of the latest report of any kind


def flight_of(reports: Sequence[TrackReport], doubtful_ids: Container[int], rules: Rules) -> Flight:
    latest_first = sorted(reports, key=lambda one: (one.fix.time, one.fix.cancels, one.id), reverse=True)
    cancellations = [one.fix.time for one in takewhile(lambda one: one.fix.cancels, latest_first)]
    trusted = bursts_of(one for one in reports if one.id not in doubtful_ids)
    return Flight(motion_of(trusted, rules), min(cancellations, default=None), latest_first[0].id)


def motion_of(trusted: Sequence[TrackReport], rules: Rules) -> Motion | None:
    """None when the positions are too few or too inaccurate to tell."""
    if len(trusted) < 2:
        return None
    if seconds := _seconds_at_rest(trusted, rules):
        # In flight a first-generation beacon may repeat one position for that long.
        return Motion(False, 0, 0, seconds, fixed=seconds > rules.position_repeat_seconds)
    return _flying(trusted, len(trusted) - 1, rules)


def _seconds_at_rest(trusted: Sequence[TrackReport], rules: Rules) -> float:
    last = len(trusted) - 1
    unchanged = _start_of_run(trusted, last, _same_place)
    scattered = _start_of_run(trusted, last, _within_accuracy)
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
    arrival = _flying(trusted, scattered, rules)
    return seconds if arrival and arrival.speed_kt * seconds / 3600 > 2 * _noise(since, trusted[last]) else 0


def _flying(trusted: Sequence[TrackReport], end: int, rules: Rules) -> Motion | None:
    start = None
    for place in reversed(range(end)):
        if not (same_time(trusted[place], trusted[end]) or _within_accuracy(trusted[place], trusted[end])):
            start = place
            if seconds_between(trusted[place].fix, trusted[end].fix) >= _BASELINE_SECONDS:
                break
    if start is None:
        return None
    # A repeated position is as old as its first report, unless the aircraft really stood there.
    first = _start_of_run(trusted, start, _same_place)
    if seconds_between(trusted[first].fix, trusted[start].fix) <= rules.position_repeat_seconds:
        start = first
    seconds = seconds_between(trusted[start].fix, trusted[end].fix)
    distance = _distance(trusted[start], trusted[end])
    # The course on arriving, which on a long step or near a pole is not the one on leaving.
    backwards, _ = bearing_and_distance_nm(trusted[end].fix.position, trusted[start].fix.position)
    speed = distance / seconds * 3600
    return (
        Motion(True, speed, (backwards + 180) % 360, seconds)
        if speed <= rules.max_plausible_speed_kt
        else None
    )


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
    return _distance(one, other) <= _SAME_PLACE_NM


def _within_accuracy(one: TrackReport, other: TrackReport) -> bool:
    return _distance(one, other) <= _noise(one, other)
