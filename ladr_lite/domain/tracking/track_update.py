"""Judging one more report without reading the others, so that a long event costs no more than a short one.

Each answer is the one that `track.judge` would give. With no answer here, the track is judged from its
checkpoint, or else from its start.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.geodesy import distance_nm
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking.paths import PLACES_KEPT, SAME_PLACE_NM, TIME_ROUNDING_SECONDS
from ladr_lite.domain.tracking.stretches import Sorting, advance
from ladr_lite.domain.tracking.track import (
    CHECKPOINT_BURSTS,
    Checkpoint,
    Doubt,
    FirEntry,
    Track,
    TrackReport,
    bursts_of,
    doubt_of_stretch,
    plain_doubt,
    reaches,
    same_time,
)


class Neighbours(NamedTuple):
    """All the reports of a stretch of time round the new one."""

    reports: Sequence[TrackReport]
    doubts: Mapping[int, Doubt]
    more_before: bool


class Update(NamedTuple):
    track: Track
    doubt: Doubt | None  # of the new report. No other has changed.


def at_the_end(track: Track, new: TrackReport, here: Whereabouts, rules: Rules) -> Update | None:
    """The usual case, which needs no neighbours. `new` must be later than every other report."""
    if not new.fix.usable:
        return _with(track, plain_doubt(new))
    before = track.sorting
    if before.paths and new.point.seconds - before.seconds < TIME_ROUNDING_SECONDS:
        return None
    step = advance(before, new.point, new.id, rules)
    changes_others = step.drops or step.absorbed is not None or step.sorting.trusted != before.trusted
    # Now and then the checkpoint must move up, so that judging from it stays cheap.
    if changes_others or track.since_checkpoint >= 2 * CHECKPOINT_BURSTS:
        return None
    is_trusted, rival = step.path == before.trusted, step.sorting.rival(rules)
    track = replace(
        track,
        last_trusted=new if is_trusted else track.last_trusted,
        here=here if is_trusted else track.here,
        entered=_entered(track, new, here) if is_trusted else track.entered,
        rival_id=rival.end_id if rival else None,
        sorting=step.sorting,
        since_checkpoint=track.since_checkpoint + 1,
    )
    return _with(track, None if is_trusted else doubt_of_stretch(is_jump=step.is_jump))


def among(
    track: Track, new: TrackReport, here: Whereabouts, neighbours: Neighbours, rules: Rules
) -> Update | None:
    if not new.fix.usable:
        return _with(track, plain_doubt(new))
    if any(one.fix == new.fix for one in neighbours.reports):
        return _relay(track, new, neighbours)
    return _filling_a_gap(track, new, here, neighbours, rules)


def _relay(track: Track, new: TrackReport, neighbours: Neighbours) -> Update | None:
    """It shares the doubt of its burst, and may become the report that stands for that burst."""
    of_its_time = bursts_of(one for one in neighbours.reports if one.fix.time == new.fix.time)
    if len(of_its_time) > 1 or new.accuracy_nm > of_its_time[0].accuracy_nm:
        return None
    (old,), (burst,) = of_its_time, bursts_of([*of_its_time, new])

    def renamed(sorting: Sorting) -> Sorting:
        paths = (one._replace(end_id=burst.id) if one.end_id == old.id else one for one in sorting.paths)
        return sorting._replace(paths=tuple(paths))

    track = replace(
        track,
        last_trusted=burst if track.last_trusted and track.last_trusted.id == old.id else track.last_trusted,
        rival_id=burst.id if track.rival_id == old.id else track.rival_id,
        sorting=renamed(track.sorting),
        checkpoint=track.checkpoint and Checkpoint(track.checkpoint.time, renamed(track.checkpoint.sorting)),
    )
    return _with(track, neighbours.doubts.get(old.id))


def _filling_a_gap(
    track: Track, new: TrackReport, here: Whereabouts, neighbours: Neighbours, rules: Rules
) -> Update | None:
    """Long before the end, among trusted bursts. A path keeps only its last places, so that is all."""
    bursts = bursts_of([*neighbours.reports, new])
    place, doubtful = bursts.index(new), {one.id for one in bursts} & neighbours.doubts.keys()
    near = bursts[max(0, place - PLACES_KEPT) : place + PLACES_KEPT + 2]
    if (
        track.checkpoint is None
        or track.sorting.contested
        or (place < PLACES_KEPT and neighbours.more_before)
        or len(bursts) < place + PLACES_KEPT + 2
        or near[-1].fix.time > track.checkpoint.time
        or any(one.id in doubtful for one in near)
        or not all(_is_plain_step(*pair, rules) for pair in pairwise(near))
    ):
        return None

    def counted(sorting: Sorting) -> Sorting:
        paths = (one.with_inner(new.point) if one.number == sorting.trusted else one for one in sorting.paths)
        return sorting._replace(paths=tuple(paths))

    checkpoint = Checkpoint(track.checkpoint.time, counted(track.checkpoint.sorting))
    entered = _entered(track, new, here)
    return Update(
        replace(track, entered=entered, sorting=counted(track.sorting), checkpoint=checkpoint), None
    )


def _is_plain_step(one: TrackReport, other: TrackReport, rules: Rules) -> bool:
    moves = distance_nm(one.fix.position, other.fix.position) > 2 * SAME_PLACE_NM
    return moves and not same_time(one, other) and reaches(one, other, rules)


def _with(track: Track, doubt: Doubt | None) -> Update:
    if doubt:
        track = replace(track, doubtful=track.doubtful + 1, doubts_version=track.doubts_version + 1)
    return Update(track, doubt)


def _entered(track: Track, new: TrackReport, here: Whereabouts) -> tuple[FirEntry, ...]:
    first_times = {fir: time for time, fir in track.entered}
    if earlier := [fir for fir in here.firs if fir not in first_times or new.fix.time < first_times[fir]]:
        first_times |= dict.fromkeys(earlier, new.fix.time)
        return tuple(sorted(FirEntry(time, fir) for fir, time in first_times.items()))
    return track.entered
