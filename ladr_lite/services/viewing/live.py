"""What an open viewer needs to catch up: only the changes since its cursor, and nothing at all when idle."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import timedelta

from ladr_lite.domain.exercises.exercise import Inject
from ladr_lite.domain.people.access import scope_of
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.response.notices import Notice
from ladr_lite.domain.tracking.records import WHOLE, Event
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.viewing import attention, events
from ladr_lite.services.viewing.snapshots import Row, Snapshot, row_of, snapshots_of
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.notifying import inbox
from ladr_lite.store.revisions import Revision
from ladr_lite.store.tracking import reports, search
from ladr_lite.store.tracking import tracks as track_store
from ladr_lite.store.tracking.reports import TrackPoint
from ladr_lite.store.tracking.search import Criteria, Version
from ladr_lite.store.workshop import injects

MOST_PROMINENT = 500
OTHERS_ON_A_PAGE = 100
_MOST_NEW_POINTS = 1000
_SNAPSHOTS_KEPT = 1500


@dataclass(frozen=True, slots=True, kw_only=True)
class Position:
    """Where a viewer has got to."""

    cursor: int = 0
    epoch: str = ""  # when this changes, events may have gone or the user's rights may differ


@dataclass(frozen=True, slots=True)
class Viewer:
    position: Position
    listing: Criteria | None  # its filter; None on a page that only carries the alarm
    selected: str | None = None  # the open event, which is listed whatever the filter says
    stale: Collection[str] = ()  # events to send again, whether or not they have changed


@dataclass(slots=True)
class Update:
    position: Position
    complete: bool = False  # it replaces all that the viewer has
    changed: list[str] = field(default_factory=list)  # one that has no row has left the list
    rows: list[Row] = field(default_factory=list)
    alarms: dict[str, str | None] = field(default_factory=dict)  # by event: its label, or None once seen
    points: list[TrackPoint] = field(default_factory=list)
    older: int | None = None  # the cursor of the next page
    notices: dict[str, list[Notice]] = field(default_factory=dict)  # by event
    unread: int | None = None  # None if it cannot have changed
    injects: list[Inject] | None = None  # those that the user's entity has not seen; None likewise


# Looked up only with versions that the user's own query has returned.
_SNAPSHOTS: dict[tuple[str, Version], Snapshot] = {}


def update(environment: Environment, user: User, viewer: Viewer) -> Update:
    position = _position(environment.revision())
    environment.last_polls[user.id] = now()
    if position == viewer.position and not viewer.stale:
        return Update(position)
    with environment.database.read() as connection:
        made = _UpdateBuilder(environment, connection, user, viewer).update()
        made.unread = inbox.unread(connection, user.id, scope_of(user.entity))
        made.injects = injects.unseen(connection, user.entity.key)
    return made


def dismiss_inject(environment: Environment, user: User, inject_id: str) -> None:
    with environment.database.write() as connection:
        injects.mark_seen(connection, user.entity.key, inject_id)


def tracks(
    environment: Environment, user: User, event_ids: Collection[str]
) -> list[tuple[Event, list[tuple[TrackPoint, str | None]]]]:
    """Each event's points in time order, with why each is doubtful, if it is."""
    found = []
    with environment.database.read() as connection:
        criteria, clocks = Criteria(ids=event_ids), events.clocks(environment, connection)
        for event in search.find(connection, scope_of(user.entity), criteria, clocks, len(event_ids)):
            doubts = track_store.doubts_of(connection, event.id, event.source)
            reasons = {report_id: doubt.reason for report_id, doubt in doubts.items()}
            points = reports.track(connection, event.id, event.source)
            found.append((event, [(point, reasons.get(point.id)) for point in points]))
    return found


def _position(revision: Revision) -> Position:
    return Position(cursor=revision.cursor, epoch=f"e{revision.directory}{revision.areas}{revision.removals}")


class _UpdateBuilder:
    def __init__(self, environment: Environment, connection: Connection, user: User, viewer: Viewer) -> None:
        self._connection, self._user, self._viewer = connection, user, viewer
        self._scope = scope_of(user.entity)
        self._clocks = events.clocks(environment, connection)
        self._position = _position(revisions.current(connection))
        self._news_since = self._clocks.now - timedelta(hours=environment.rules.prominent_hours)

    def update(self) -> Update:
        since = self._viewer.position
        if self._position.epoch != since.epoch or self._position.cursor < since.cursor:
            return self._everything()
        changed = search.changed_versions(self._connection, self._scope, since.cursor, MOST_PROMINENT)
        if len(changed) == MOST_PROMINENT:
            return self._everything()
        if stale := set(self._viewer.stale) - {version.event_id for version in changed}:
            changed += self._find(Criteria(ids=stale))
        return self._changes(changed) if changed else Update(self._position)

    def _everything(self) -> Update:
        made, selected = Update(self._position, complete=True), self._viewer.selected
        # Asked apart, so that however many there are of one kind, they do not crowd out the others.
        recent = Criteria(since=self._news_since)
        kinds = (replace(recent, unseen_by=self._user.id), recent, Criteria(prominent=True))
        self._attend(
            made, self._load(list({version: None for kind in kinds for version in self._find(kind)}))
        )
        made.alarms = {event_id: label for event_id, label in made.alarms.items() if label}
        if listing := self._viewer.listing:
            others = self._find(replace(listing, prominent=False), OTHERS_ON_A_PAGE + 1)
            if len(others) > OTHERS_ON_A_PAGE:
                others = others[:OTHERS_ON_A_PAGE]
                made.older = self._load(others[-1:])[0].event.summary.last_report_id
            listed = self._find(replace(listing, prominent=True, before=None)) + others
            if selected and selected not in [version.event_id for version in listed]:
                listed += self._find(Criteria(ids=[selected]))
            made.rows = [row_of(snapshot, self._clocks) for snapshot in self._load(listed)]
        return made

    def _changes(self, versions: list[Version]) -> Update:
        made, changed = (
            Update(self._position, changed=[version.event_id for version in versions]),
            self._load(versions),
        )
        self._attend(made, changed)
        if self._viewer.listing:
            if (wanted := replace(self._viewer.listing, before=None)) != Criteria():
                matching = {
                    self._viewer.selected,
                    *(one.event_id for one in self._find(replace(wanted, ids=made.changed))),
                }
                changed = [snapshot for snapshot in changed if snapshot.event.id in matching]
            made.rows = [row_of(snapshot, self._clocks) for snapshot in changed]
            # Points that do not fit are not lost: the viewer sees that its count is short, and loads the
            # track.
            sources = {snapshot.event.id: snapshot.event.source for snapshot in changed}
            fresh = reports.since(self._connection, self._viewer.position.cursor, _MOST_NEW_POINTS)
            made.points = [point for point, code in fresh if sources.get(point.event_id) in (WHOLE, code)]
        return made

    def _attend(self, made: Update, snapshots: list[Snapshot]) -> None:
        found = attention.of_events(self._connection, self._user, snapshots, self._clocks)
        made.alarms, made.notices = found.alarms, found.notices

    def _find(self, criteria: Criteria, limit: int = MOST_PROMINENT) -> list[Version]:
        return search.versions(self._connection, self._scope, criteria, self._clocks, limit)

    def _load(self, versions: list[Version]) -> list[Snapshot]:
        epoch = self._position.epoch
        held = {one.event_id: kept for one in versions if (kept := _SNAPSHOTS.get((epoch, one)))}
        if missing := {one.event_id: one for one in versions if one.event_id not in held}:
            if len(_SNAPSHOTS) >= _SNAPSHOTS_KEPT:
                _SNAPSHOTS.clear()
            found = search.by_ids(self._connection, self._scope, missing)
            for snapshot in snapshots_of(self._connection, found):
                held[snapshot.event.id] = _SNAPSHOTS[epoch, missing[snapshot.event.id]] = snapshot
        return [held[version.event_id] for version in versions]
