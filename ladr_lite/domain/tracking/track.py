"""The one judgement of an event's track: which positions are trusted, and why the others are doubtful.

It does not depend on the order of arrival. `stretches` holds the rule, `track_update` reaches the same result
for one more report without reading them all, and `motion` says what the trusted positions show.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from itertools import groupby
from typing import NamedTuple

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.geodesy import Position, distance_nm
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking.paths import (
    CONFIRMING_BURSTS,
    POSITION_NOISE_NM,
    TIME_ROUNDING_SECONDS,
    Point,
    within_reach,
)
from ladr_lite.domain.tracking.stretches import Sorting, advance

NO_FIX = Phrase("The position is 0,0")
TRACKS_DISAGREE = Phrase("Two tracks disagree")
# A report that is late by up to so many bursts is judged without reading the earlier ones.
CHECKPOINT_BURSTS = 16


class Doubt(StrEnum):
    """The values are stored."""

    NO_FIX = "no_fix"
    CONFLICT = "conflict"
    TOO_FAR = "too_far"
    CUT_OFF = "cut_off"

    @property
    def reason(self) -> str:
        return {
            Doubt.NO_FIX: NO_FIX,
            Doubt.CONFLICT: Phrase("It conflicts with another position for the same time"),
            Doubt.TOO_FAR: Phrase("It is too far from the trusted positions for one aircraft to have flown"),
            Doubt.CUT_OFF: Phrase("Its stretch of the track is too far from the trusted positions"),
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
    contributor_code: str = ""

    @property
    def point(self) -> Point:
        flown = self.fix.flight_seconds
        return Point(
            self.fix.time.timestamp() if flown is None else flown, self.fix.position, self.accuracy_nm
        )


class FirEntry(NamedTuple):
    time: datetime
    fir: str


class Checkpoint(NamedTuple):
    """How things stood after the bursts up to a time. No later burst has changed their judgement."""

    time: datetime
    sorting: Sorting


@dataclass(frozen=True, slots=True, kw_only=True)
class Track:
    """What lists and the next upload need of the judgement. It is stored with the event."""

    last_trusted: TrackReport | None = None
    here: Whereabouts = field(default_factory=Whereabouts)  # of the last trusted position
    entered: tuple[FirEntry, ...] = ()  # the first trusted position in each FIR, earliest first
    doubtful: int = 0  # reports
    rival_id: int | None = None  # the report that ends the other track, while two disagree
    sorting: Sorting = field(default_factory=Sorting)  # after the latest burst
    checkpoint: Checkpoint | None = field(default=None, compare=False)
    since_checkpoint: int = field(default=0, compare=False)  # bursts
    # Rises whenever a doubt comes or goes, which tells an open map to load the track again.
    doubts_version: int = field(default=0, compare=False)

    @property
    def current_fir(self) -> str | None:
        return min(self.here.firs, default=None)

    @property
    def firs_flown(self) -> list[str]:
        return [entry.fir for entry in self.entered]


class Progress(NamedTuple):
    """From where the next report is judged."""

    sorting: Sorting
    checkpoint: Checkpoint | None
    since_checkpoint: int
    changes_earlier: bool  # bursts up to the checkpoint at which it started may be judged differently now


class Judgement(NamedTuple):
    trusted: list[TrackReport]  # in time order, one for each burst
    doubts: dict[int, Doubt]  # by report id
    progress: Progress


def judge(reports: Sequence[TrackReport], rules: Rules, start: Checkpoint | None = None) -> Judgement:
    """All of an event's reports, or those after `start`."""
    bursts = bursts_of(reports)
    sortings, members, jumps = [start.sorting if start else Sorting()], dict[int, list[int]](), set()
    # For each burst, the place of the earliest burst whose judgement it changed. -1 is before them all.
    changed_from = []
    for place, burst in enumerate(bursts):
        step = advance(sortings[-1], burst.point, burst.id, rules)
        own, earliest = members.setdefault(step.path, []), place
        if step.drops:
            earliest = own[-step.drops] if len(own) >= step.drops else -1
            del own[-step.drops :]
        if step.absorbed is not None:
            own += (gained := members.pop(step.absorbed, []))
            earliest = min(earliest, gained[0] if len(gained) == CONFIRMING_BURSTS - 1 else -1)
        own.append(place)
        if step.is_jump:
            jumps.add(place)
        changed_from.append(earliest if step.sorting.trusted == sortings[-1].trusted else -1)
        sortings.append(step.sorting)

    on_track = set(members.get(sortings[-1].trusted, ()))
    by_burst: dict[Fix, Doubt] = {}
    for place, burst in enumerate(bursts):
        if place not in on_track:
            beside = (bursts[other] for other in _of_the_same_time(bursts, place) if other in on_track)
            is_conflict = any(not reaches(burst, other, rules) for other in beside)
            by_burst[burst.fix] = Doubt.CONFLICT if is_conflict else doubt_of_stretch(is_jump=place in jumps)
    doubts = {
        report.id: doubt for report in reports if (doubt := plain_doubt(report) or by_burst.get(report.fix))
    }
    before = _checkpoint_place(bursts, changed_from)
    checkpoint = Checkpoint(bursts[before - 1].fix.time, sortings[before]) if before else start
    progress = Progress(sortings[-1], checkpoint, len(bursts) - before, bool(start) and -1 in changed_from)
    return Judgement([bursts[place] for place in sorted(on_track)], doubts, progress)


def plain_doubt(report: TrackReport) -> Doubt | None:
    """The doubt that needs no other position."""
    return Doubt.NO_FIX if report.fix.position == (0, 0) else None


def doubt_of_stretch(*, is_jump: bool) -> Doubt:
    return Doubt.TOO_FAR if is_jump else Doubt.CUT_OFF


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
    return within_reach(one.point, other.point, rules)


def same_time(one: TrackReport, other: TrackReport) -> bool:
    return abs(seconds_between(one.fix, other.fix)) < TIME_ROUNDING_SECONDS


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


def _checkpoint_place(bursts: Sequence[TrackReport], changed_from: Sequence[int]) -> int:
    """How many of the bursts to put before the checkpoint. 0 leaves it where it was."""
    for count in range(max(0, len(bursts) - CHECKPOINT_BURSTS), len(bursts) + 1):
        if count in (0, len(bursts)) or (
            min(changed_from[count:]) >= count
            and bursts[count - 1].fix.time < bursts[count].fix.time
            and not same_time(bursts[count - 1], bursts[count])
        ):
            break
    return count
