"""The one judgement of an event's track: which positions are trusted, and why the others are doubtful.

It does not depend on the order of arrival. `track_update` reaches the same result for one more report
without reading them all, and `motion` says what the trusted positions show.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.geodesy import Position, directions, distance_nm, least_distances_nm
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.rules import Rules

NO_FIX = Phrase("The position is 0,0")
# A first-generation beacon rounds to 4 seconds of arc, so a smaller step than this is no evidence of speed.
POSITION_NOISE_NM = 0.1
_TIME_ROUNDING_SECONDS = 1


class Doubt(StrEnum):
    """The values are stored."""

    NO_FIX = "no_fix"
    CONFLICT = "conflict"
    TOO_FAR = "too_far"

    @property
    def reason(self) -> str:
        return {
            Doubt.NO_FIX: NO_FIX,
            Doubt.CONFLICT: Phrase("It conflicts with another position for the same time"),
            Doubt.TOO_FAR: Phrase("It is too far from the trusted positions for one aircraft to have flown"),
        }[self]


class Fix(NamedTuple):
    time: datetime
    position: Position
    cancels: bool = False
    # An exercise that is sped up squeezes its time stamps; this is then the time that was really flown.
    flight_seconds: float | None = None

    @property
    def usable(self) -> bool:
        """A cancellation may carry an old position, and 0,0 is no position."""
        return not self.cancels and self.position != (0, 0)


class TrackReport(NamedTuple):
    """What the judgement needs of one report."""

    id: int
    fix: Fix
    sent: datetime
    accuracy_nm: float = 0


class FirEntry(NamedTuple):
    time: datetime
    fir: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Track:
    """What lists and the next upload need of the judgement. It is stored with the event."""

    last_trusted: TrackReport | None = None
    here: Whereabouts = field(default_factory=Whereabouts)  # of the last trusted position
    entered: tuple[FirEntry, ...] = ()  # the first trusted position in each FIR, earliest first
    doubtful: int = 0  # reports
    # At least the most by which doubtful positions outnumber trusted ones in any stretch of the track.
    doubtful_surplus: int = field(default=0, compare=False)
    # Rises whenever a doubt comes or goes, which tells an open map to load the track again.
    doubts_version: int = field(default=0, compare=False)

    @property
    def current_fir(self) -> str | None:
        return min(self.here.firs, default=None)

    @property
    def firs_flown(self) -> list[str]:
        return [entry.fir for entry in self.entered]


class Judgement(NamedTuple):
    trusted: list[TrackReport]  # in time order, one for each burst
    doubts: dict[int, Doubt]  # by report id
    doubtful_surplus: int


def judge(reports: Sequence[TrackReport], rules: Rules) -> Judgement:
    """The trusted positions are the longest chain in which each can be reached from the one before.

    Of equally long chains, that with the earliest positions wins.
    """
    bursts = bursts_of(reports)
    on_chain = _longest_chain(bursts, rules)
    trusted = [burst for place, burst in enumerate(bursts) if place in on_chain]
    by_burst: dict[Fix, Doubt] = {}
    surplus = most = 0
    for place, burst in enumerate(bursts):
        surplus = max(0, surplus + (-1 if place in on_chain else 1))
        most = max(most, surplus)
        if place not in on_chain:
            rivals = (bursts[other] for other in _of_the_same_time(bursts, place) if other in on_chain)
            by_burst[burst.fix] = doubt_beside(burst, rivals, rules)
    doubts = {
        report.id: doubt for report in reports if (doubt := plain_doubt(report) or by_burst.get(report.fix))
    }
    return Judgement(trusted, doubts, most)


def plain_doubt(report: TrackReport) -> Doubt | None:
    """The doubt that needs no other position."""
    return Doubt.NO_FIX if report.fix.position == (0, 0) else None


def doubt_beside(burst: TrackReport, trusted: Iterable[TrackReport], rules: Rules) -> Doubt:
    """Why a burst that is not on the chain is doubtful."""
    return Doubt.CONFLICT if any(conflicts(burst, other, rules) for other in trusted) else Doubt.TOO_FAR


def bursts_of(reports: Iterable[TrackReport]) -> list[TrackReport]:
    """The usable reports in order. Relays of one time and position count once, so they outvote nothing."""
    by_fix = sorted((report for report in reports if report.fix.usable), key=lambda report: report.fix)
    bursts = []
    for _, same in groupby(by_fix, lambda report: report.fix):
        first, *relays = same
        if relays:
            widest = max(report.accuracy_nm for report in (first, *relays))
            first = max(first, *relays, key=_order)._replace(accuracy_nm=widest)
        bursts.append(first)
    return sorted(bursts, key=_order)


def reaches(one: TrackReport, other: TrackReport, rules: Rules) -> bool:
    """One aircraft could have been at both."""
    seconds = abs(seconds_between(one.fix, other.fix)) + _TIME_ROUNDING_SECONDS
    allowed = rules.max_plausible_speed_kt * seconds / 3600 + one.accuracy_nm + other.accuracy_nm
    return distance_nm(one.fix.position, other.fix.position) <= allowed + POSITION_NOISE_NM


def same_time(one: TrackReport, other: TrackReport) -> bool:
    return abs(seconds_between(one.fix, other.fix)) < _TIME_ROUNDING_SECONDS


def conflicts(one: TrackReport, other: TrackReport, rules: Rules) -> bool:
    return same_time(one, other) and not reaches(one, other, rules)


def seconds_between(earlier: Fix, later: Fix) -> float:
    if earlier.flight_seconds is not None and later.flight_seconds is not None:
        return later.flight_seconds - earlier.flight_seconds
    return (later.time - earlier.time).total_seconds()


def implied_speed_kt(earlier: Fix, later: Fix) -> float:
    seconds = seconds_between(earlier, later)
    distance = distance_nm(earlier.position, later.position)
    return distance / seconds * 3600 if seconds > 0 and distance > POSITION_NOISE_NM else 0.0


def _order(report: TrackReport) -> tuple[object, ...]:
    """As the last known position is chosen, so of two in conflict it is the one that is doubted."""
    return report.fix.time, report.sent, report.fix.position, report.id


def _of_the_same_time(bursts: Sequence[TrackReport], place: int) -> range:
    start, end = place, place + 1
    while start > 0 and same_time(bursts[start - 1], bursts[place]):
        start -= 1
    while end < len(bursts) and same_time(bursts[end], bursts[place]):
        end += 1
    return range(start, end)


def _longest_chain(bursts: Sequence[TrackReport], rules: Rules) -> set[int]:
    """Their places. It works backwards, finding for each burst the best chain that starts there."""
    if not bursts:
        return set()
    vectors = directions([burst.fix.position for burst in bursts])
    seconds = np.array([seconds_between(bursts[0].fix, burst.fix) for burst in bursts])
    accuracies = np.array([burst.accuracy_nm for burst in bursts])
    lengths = np.ones(len(bursts), dtype=int)
    following: dict[int, int | None] = {}

    def best_within_reach(place: int) -> int | None:
        # A cheap test on all of them first leaves few for the exact one.
        later = slice(place + 1, None)
        flown = (abs(seconds[later] - seconds[place]) + _TIME_ROUNDING_SECONDS) * rules.max_plausible_speed_kt
        allowed = flown / 3600 + accuracies[later] + accuracies[place] + POSITION_NOISE_NM
        near = np.flatnonzero(least_distances_nm(vectors[later], vectors[place]) <= allowed) + place + 1
        best_first = map(int, near[np.argsort(-lengths[near], kind="stable")])
        return next((other for other in best_first if reaches(bursts[place], bursts[other], rules)), None)

    best = len(bursts) - 1
    for place in reversed(range(best)):
        after = best if reaches(bursts[place], bursts[best], rules) else best_within_reach(place)
        following[place] = after
        lengths[place] = 1 if after is None else lengths[after] + 1
        if lengths[place] >= lengths[best]:
            best = place
    chain = [best]
    while (after := following.get(chain[-1])) is not None:
        chain.append(after)
    return set(chain)
