"""Judging stored tracks: for one more report, from a checkpoint, or afresh."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from ladr_lite.domain.airspace import Airspace, Whereabouts
from ladr_lite.domain.findings import Finding
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking import report_checks, track_update
from ladr_lite.domain.tracking.events import Summary
from ladr_lite.domain.tracking.paths import TIME_ROUNDING_SECONDS
from ladr_lite.domain.tracking.records import WHOLE
from ladr_lite.domain.tracking.track import Doubt, FirEntry, Judgement, Track, TrackReport, judge, same_time
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import changes, tracks
from ladr_lite.store.tracking.events import Summaries
from ladr_lite.store.tracking.tracks import Neighbour

_ONE_SECOND = timedelta(seconds=1)
_BEFORE_ALL = datetime(1, 1, 2, tzinfo=UTC)


class Judged(NamedTuple):
    """One view of an event. Nothing is written until `save`."""

    track: Track
    doubts: dict[int, Doubt]
    replaces_all: bool  # or else the doubts only add to those stored
    revised: Collection[int] = ()  # stored reports whose doubt has come, gone or changed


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
        own = {one.id for one in near if one.contributor_code == code}
        return judged, list(
            report_checks.neighbour_warnings(new, whole.doubts.get(new.id), near, own, self.rules)
        )

    def afresh(
        self, views: Mapping[str, Summary], source: str, *new: TrackReport, firs: frozenset[str] = frozenset()
    ) -> Judged:
        """`views` are by event id. `firs` hold the new report, if there is one."""
        stored = [one for event_id in views for one in tracks.reports_of(self.connection, event_id, source)]
        return self.of_reports([*stored, *new], views.values(), firs)

    def of_reports(
        self,
        reports: Sequence[TrackReport],
        summaries: Collection[Summary],
        firs: frozenset[str] = frozenset(),
    ) -> Judged:
        judgement = judge(reports, self.rules)
        start = Track(
            doubtful=len(judgement.doubts),
            doubts_version=1 + sum(summary.judged.doubts_version for summary in summaries),
        )
        every_fir = firs.union(*(summary.areas.firs for summary in summaries))
        return Judged(self._carried_on(start, judgement, every_fir), judgement.doubts, replaces_all=True)

    def _view_with(
        self, views: Mapping[str, Summary], source: str, new: TrackReport, here: Whereabouts
    ) -> tuple[Judged, list[TrackReport]]:
        """Also the reports that the sender's warnings compare it with."""
        summaries = list(views.values())
        track = Track() if not summaries else summaries[0].track if len(summaries) == 1 else None
        if track and track.last_trusted and not track.sorting.paths:
            track = None  # an earlier release judged it
        is_latest = all(new.fix.time - summary.last.time >= _ONE_SECOND for summary in summaries)
        if track and is_latest and (update := track_update.at_the_end(track, new, here, self.rules)):
            return _only_new(update, new), [track.last_trusted] if update.doubt and track.last_trusted else []
        sides = [tracks.neighbours(self.connection, event_id, source, new.fix.time) for event_id in views]
        near = [one.report for before, after in sides for one in (*before, *after)]
        if track:
            neighbours = _whole_bursts(new, *sides[0])
            if neighbours and (update := track_update.among(track, new, here, neighbours, self.rules)):
                return _only_new(update, new), near
            ((event_id, summary),) = views.items()
            if judged := self._from_checkpoint(event_id, source, track, new, summary.areas.firs | here.firs):
                return judged, near
        return self.afresh(views, source, new, firs=here.firs), near

    def _from_checkpoint(
        self, event_id: str, source: str, track: Track, new: TrackReport, firs: frozenset[str]
    ) -> Judged | None:
        """None if the report may change anything before the checkpoint."""
        start = track.checkpoint
        since = start.time if start else _BEFORE_ALL
        if start and (
            new.fix.time <= since or new.point.seconds - start.sorting.seconds < TIME_ROUNDING_SECONDS
        ):
            return None
        stored = tracks.later_than(self.connection, event_id, source, since)
        judgement = judge([*(one.report for one in stored), new], self.rules, start)
        has_lost_its_end = (
            not judgement.trusted and track.last_trusted and track.last_trusted.fix.time > since
        )
        if judgement.progress.changes_earlier or has_lost_its_end:
            return None
        doubts = judgement.doubts
        revised = {one.report.id for one in stored if one.doubt != doubts.get(one.report.id)}
        found = {report_id: doubts[report_id] for report_id in doubts.keys() & {*revised, new.id}}
        earlier = replace(
            track,
            entered=tuple(entry for entry in track.entered if entry.time <= since),
            doubtful=track.doubtful - sum(one.doubt is not None for one in stored) + len(doubts),
            doubts_version=track.doubts_version + bool(found or revised),
        )
        return Judged(self._carried_on(earlier, judgement, firs), found, replaces_all=False, revised=revised)

    def _carried_on(self, earlier: Track, judgement: Judgement, firs: Iterable[str]) -> Track:
        trusted, _, (sorting, checkpoint, since_checkpoint, _) = judgement
        positions, rival = [one.fix.position for one in trusted], sorting.rival(self.rules)
        unflown = set(firs).difference(earlier.firs_flown)
        firsts = {fir: self.airspace.firs.first_inside(fir, positions) for fir in unflown}
        entered = (FirEntry(trusted[at].fix.time, fir) for fir, at in firsts.items() if at is not None)
        return replace(
            earlier,
            last_trusted=trusted[-1] if trusted else earlier.last_trusted,
            here=self.airspace.locate(positions[-1]) if trusted else earlier.here,
            entered=(*earlier.entered, *sorted(entered)),
            rival_id=rival.end_id if rival else None,
            sorting=sorting,
            checkpoint=checkpoint,
            since_checkpoint=since_checkpoint,
        )


def save(connection: Connection, event_id: str, judged: Mapping[str, Judged]) -> None:
    """The doubts. Each track is stored with its summary."""
    for source, view in judged.items():
        if view.replaces_all:
            changes.note_doubts(connection, event_id, source, view.doubts)
            tracks.clear_doubts(connection, event_id, source)
        elif view.revised:
            stored = tracks.doubts_of(connection, event_id, source)
            kept = {report_id: doubt for report_id, doubt in stored.items() if report_id not in view.revised}
            changes.note_doubts(connection, event_id, source, kept | view.doubts)
            tracks.lift_doubts(connection, source, view.revised)
        if view.doubts:
            tracks.add_doubts(connection, event_id, source, view.doubts)


def _only_new(update: track_update.Update, new: TrackReport) -> Judged:
    return Judged(update.track, {new.id: update.doubt} if update.doubt else {}, replaces_all=False)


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
    )
