"""Judging stored tracks: for one more report, or afresh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from ladr_lite.domain import checks, track_update
from ladr_lite.domain.airspace import Airspace, Whereabouts
from ladr_lite.domain.events import Summary
from ladr_lite.domain.findings import Finding
from ladr_lite.domain.records import WHOLE
from ladr_lite.domain.rules import Rules
from ladr_lite.domain.track import Doubt, FirEntry, Track, TrackReport, judge, same_time
from ladr_lite.store import changes, tracks
from ladr_lite.store.database import Connection
from ladr_lite.store.events import Summaries
from ladr_lite.store.tracks import Neighbour

_ONE_SECOND = timedelta(seconds=1)


class Judged(NamedTuple):
    """One view of an event. Nothing is written until `save`."""

    track: Track
    doubts: dict[int, Doubt]
    replaces_all: bool  # or else the doubts only add to those stored


@dataclass(frozen=True, slots=True)
class Judge:
    connection: Connection
    airspace: Airspace
    rules: Rules

    def with_report(
        self, joined: Mapping[str, Summaries], new: TrackReport, code: str, here: Whereabouts
    ) -> tuple[dict[str, Judged], list[Finding]]:
        """Each view that the report changes, by source, and the warnings for its sender.

        `joined` are the events that it belongs to, by id.
        """

        def views(source: str) -> dict[str, Summary]:
            return {event_id: parts[source] for event_id, parts in joined.items() if source in parts}

        whole, near = self._view_with(views(WHOLE), WHOLE, new, here)
        others = {source for parts in joined.values() for source in parts} - {WHOLE, code}
        judged = {WHOLE: whole, code: self._view_with(views(code), code, new, here)[0] if others else whole}
        # Where the report merges events, it merges other contributors' views too.
        judged |= {source: self.afresh(views(source), source) for source in others if len(views(source)) > 1}
        own = {one.report.id for one in near if one.contributor_code == code}
        reports = [one.report for one in near]
        return judged, list(
            checks.neighbour_warnings(new, whole.doubts.get(new.id), reports, own, self.rules)
        )

    def afresh(
        self, views: Mapping[str, Summary], source: str, *new: TrackReport, firs: frozenset[str] = frozenset()
    ) -> Judged:
        """`views` are by event id. `firs` hold the new report, if there is one."""
        stored = [one for event_id in views for one in tracks.reports_of(self.connection, event_id, source)]
        trusted, doubts, surplus = judge([*stored, *new], self.rules)
        positions = [one.fix.position for one in trusted]
        firsts = {
            fir: self.airspace.firs.first_inside(fir, positions)
            for fir in firs.union(*(summary.areas.firs for summary in views.values()))
        }
        track = Track(
            last_trusted=trusted[-1] if trusted else None,
            here=self.airspace.locate(positions[-1]) if trusted else Whereabouts(),
            entered=tuple(
                sorted(FirEntry(trusted[at].fix.time, fir) for fir, at in firsts.items() if at is not None)
            ),
            doubtful=len(doubts),
            doubtful_surplus=surplus,
            doubts_version=1 + sum(summary.judged.doubts_version for summary in views.values()),
        )
        return Judged(track, doubts, replaces_all=True)

    def _view_with(
        self, views: Mapping[str, Summary], source: str, new: TrackReport, here: Whereabouts
    ) -> tuple[Judged, list[Neighbour]]:
        """Also the reports near it in time, where any had to be read."""
        summaries = list(views.values())
        track = Track() if not summaries else summaries[0].track if len(summaries) == 1 else None
        is_latest = all(new.fix.time - summary.last.time >= _ONE_SECOND for summary in summaries)
        update = track_update.at_the_end(track, new, here, self.rules) if track and is_latest else None
        sides = (
            [] if update else [tracks.neighbours(self.connection, one, source, new.fix.time) for one in views]
        )
        if track and not update and (neighbours := _whole_bursts(new, *sides[0])):
            update = track_update.among(track, new, here, neighbours, self.rules)
        near = [one for before, after in sides for one in (*before, *after)]
        if update:
            return Judged(
                update.track, {new.id: update.doubt} if update.doubt else {}, replaces_all=False
            ), near
        return self.afresh(views, source, new, firs=here.firs), near


def save(connection: Connection, event_id: str, judged: Mapping[str, Judged]) -> None:
    """The doubts. Each track is stored with its summary."""
    for source, view in judged.items():
        if view.replaces_all:
            changes.note_doubts(connection, event_id, source, view.doubts)
            tracks.clear_doubts(connection, event_id, source)
        if view.doubts:
            tracks.add_doubts(connection, event_id, source, view.doubts)


def _whole_bursts(
    new: TrackReport, before: Sequence[Neighbour], after: Sequence[Neighbour]
) -> track_update.Neighbours | None:
    """Less the furthest time on each side, of which more reports may lie beyond. None if that is too near."""
    kept: list[Neighbour] = []
    for side in (before, after):
        if len(side) < tracks.NEIGHBOURS:
            kept += side
        elif same_time(side[-1].report, new):
            return None
        else:
            kept += [one for one in side if one.report.fix.time != side[-1].report.fix.time]
    return track_update.Neighbours(
        [one.report for one in kept],
        {one.report.id: one.doubt for one in kept if one.doubt},
        more_before=len(before) == tracks.NEIGHBOURS,
        more_after=len(after) == tracks.NEIGHBOURS,
    )
