"""Judging one more report from its neighbours in time, so that a long event costs no more than a short one.

Each answer here is the one that `track.judge` would give. Where the neighbours do not prove it there is no
answer, and the whole track is judged.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise, takewhile
from typing import NamedTuple

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.rules import Rules
from ladr_lite.domain.track import (
    Doubt,
    FirEntry,
    Track,
    TrackReport,
    bursts_of,
    doubt_beside,
    plain_doubt,
    reaches,
    same_time,
)


class Neighbours(NamedTuple):
    """All the reports of a stretch of time round the new one."""

    reports: Sequence[TrackReport]
    doubts: Mapping[int, Doubt]
    more_before: bool
    more_after: bool


class Update(NamedTuple):
    track: Track
    doubt: Doubt | None  # of the new report. No other has changed.


class _Side(NamedTuple):
    """The bursts before or after the new one, nearest first, each with whether it is doubtful."""

    bursts: list[tuple[TrackReport, bool]]
    has_more: bool

    @property
    def trusted(self) -> int:
        return sum(not doubtful for _, doubtful in self.bursts)

    @property
    def surpluses(self) -> list[int]:
        return list(accumulate((1 if doubtful else -1 for _, doubtful in self.bursts), initial=0))


def at_the_end(track: Track, new: TrackReport, here: Whereabouts, rules: Rules) -> Update | None:
    """The usual case, which needs no neighbours. `new` must be a second or more after every other report."""
    if not new.fix.usable:
        return _unusable(track, new)
    if track.last_trusted is None or reaches(track.last_trusted, new, rules):
        return Update(_with_trusted(track, new, here, last=new), None)
    return None


def among(
    track: Track, new: TrackReport, here: Whereabouts, neighbours: Neighbours, rules: Rules
) -> Update | None:
    if not new.fix.usable:
        return _unusable(track, new)
    bursts = bursts_of([*neighbours.reports, new])
    place = next(place for place, burst in enumerate(bursts) if burst.fix == new.fix)
    doubtful = {report.fix for report in neighbours.reports if report.id in neighbours.doubts}
    marked = [(burst, burst.fix in doubtful) for burst in bursts]
    sides = (
        _Side(marked[:place][::-1], neighbours.more_before),
        _Side(marked[place + 1 :], neighbours.more_after),
    )
    burst, is_relay = bursts[place], any(report.fix == new.fix for report in neighbours.reports)
    chain = [one for one in bursts if one.fix not in doubtful]
    fits = new.fix not in doubtful and all(reaches(*pair, rules) for pair in pairwise(chain))
    if fits and _joins_the_chain(track, burst, sides, rules):
        is_last = chain[-1] is burst and not neighbours.more_after
        return Update(_with_trusted(track, new, here, last=burst if is_last else None), None)
    if (new.fix in doubtful or not is_relay) and _cannot_win(track, burst, sides, rules):
        trusted = (one for side in sides for one, is_doubtful in side.bursts if not is_doubtful)
        surplus = 1 + sum(_most_surplus(track, side) for side in sides)
        doubt = doubt_beside(burst, trusted, rules)
        if all(neighbours.doubts[one.id] is doubt for one in neighbours.reports if one.fix == new.fix):
            changed = replace(track, doubtful_surplus=max(track.doubtful_surplus, surplus))
            return Update(_with_doubt(changed), doubt)
    return None


def _joins_the_chain(track: Track, burst: TrackReport, sides: Sequence[_Side], rules: Rules) -> bool:
    """It links to no doubtful burst that is near, and those further off are too few to matter."""
    near = (one for side in sides for one, doubtful in side.bursts if doubtful)
    if any(same_time(one, burst) or reaches(one, burst, rules) for one in near):
        return False
    return all(not side.has_more or side.trusted > track.doubtful_surplus for side in sides)


def _cannot_win(track: Track, burst: TrackReport, sides: Sequence[_Side], rules: Rules) -> bool:
    """A chain through it would lose more trusted bursts than it could gain doubtful ones."""
    gain = 1
    for side in sides:
        passed = list(takewhile(lambda entry: not reaches(entry[0], burst, rules), side.bursts))
        gain -= sum(not doubtful for _, doubtful in passed)
        if side.has_more or len(passed) < len(side.bursts):
            gain += track.doubtful_surplus
    return gain < 0


def _most_surplus(track: Track, side: _Side) -> int:
    surpluses = side.surpluses
    return max(*surpluses, surpluses[-1] + track.doubtful_surplus * side.has_more)


def _unusable(track: Track, new: TrackReport) -> Update:
    doubt = plain_doubt(new)
    return Update(_with_doubt(track) if doubt else track, doubt)


def _with_doubt(track: Track) -> Track:
    return replace(track, doubtful=track.doubtful + 1, doubts_version=track.doubts_version + 1)


def _with_trusted(track: Track, new: TrackReport, here: Whereabouts, *, last: TrackReport | None) -> Track:
    first_times = {fir: time for time, fir in track.entered}
    if earlier := [fir for fir in here.firs if fir not in first_times or new.fix.time < first_times[fir]]:
        first_times |= dict.fromkeys(earlier, new.fix.time)
        track = replace(
            track, entered=tuple(sorted(FirEntry(time, fir) for fir, time in first_times.items()))
        )
    return replace(track, last_trusted=last, here=here) if last else track
