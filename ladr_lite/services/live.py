"""What an open viewer needs to catch up: only the changes since its cursor, and nothing at all when idle."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from ladr_lite.domain import journal as journal_rules
from ladr_lite.domain import track
from ladr_lite.domain.access import scope_of
from ladr_lite.domain.accounts import User
from ladr_lite.domain.events import Status
from ladr_lite.domain.records import WHOLE, Event
from ladr_lite.services import events
from ladr_lite.services.environment import Environment
from ladr_lite.store import journal, reports, revisions, search
from ladr_lite.store.database import Connection
from ladr_lite.store.reports import TrackPoint
from ladr_lite.store.revisions import Revision
from ladr_lite.store.search import Criteria, Present

MOST_PROMINENT = 500
OTHERS_ON_A_PAGE = 100
_MOST_NEW_POINTS = 1000

Find = Callable[..., list[Event]]


@dataclass(frozen=True, slots=True)
class Row:
    event: Event
    status: Status
    prominent: bool
    noted: dict[str, str]
    position_age: float  # seconds on the event's own clock
    pace: float
    changes_in: float | None  # real seconds until time alone changes the status or the prominence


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
    stale: Collection[str] = ()  # events whose status has changed with time alone


@dataclass(slots=True)
class Update:
    position: Position
    complete: bool = False  # it replaces all that the viewer has
    changed: list[str] = field(default_factory=list)  # one that has no row has left the list
    rows: list[Row] = field(default_factory=list)
    alarms: dict[str, str | None] = field(default_factory=dict)  # by event: its label, or None once seen
    points: list[TrackPoint] = field(default_factory=list)
    older: int | None = None  # the cursor of the next page


def update(environment: Environment, user: User, viewer: Viewer) -> Update:
    since, position = viewer.position, _position(environment.revision())
    if position == since and not viewer.stale:
        return Update(position)
    with environment.database.read() as connection:
        position, present = _position(revisions.current(connection)), events.present(environment, connection)

        def find(criteria: Criteria, limit: int = MOST_PROMINENT) -> list[Event]:
            return search.find(connection, scope_of(user.entity), criteria, present, limit)

        if position.epoch == since.epoch and position.cursor >= since.cursor:
            changed = find(Criteria(changed_after=since.cursor))
            if len(changed) < MOST_PROMINENT:
                stale = set(viewer.stale) - {event.id for event in changed}
                changed += find(Criteria(ids=stale)) if stale else []
                return (
                    _changes(connection, user, viewer, Update(position), changed, find, present)
                    if changed
                    else Update(position)
                )
        return _everything(connection, user, viewer, Update(position, complete=True), find, present)


def tracks(
    environment: Environment, user: User, event_ids: Collection[str]
) -> list[tuple[Event, list[tuple[TrackPoint, str | None]]]]:
    """Each event's points in time order, with why each is doubtful, if it is."""
    found = []
    with environment.database.read() as connection:
        criteria, present = Criteria(ids=event_ids), events.present(environment, connection)
        for event in search.find(connection, scope_of(user.entity), criteria, present, len(event_ids)):
            points = reports.track(connection, event.id, event.source)
            found.append(
                (
                    event,
                    list(zip(points, track.doubts((p.fix for p in points), environment.rules), strict=True)),
                )
            )
    return found


def rows_of(connection: Connection, found: list[Event], present: Present) -> list[Row]:
    entries = (
        journal.annotations_of(connection, [event.id for event in found if event.whole]) if found else {}
    )
    rows = []
    for event in found:
        status, prominent, pace = present.status(event), present.is_prominent(event), present.pace(event)
        rules, clock = present.rules, present.at(event)
        lasts = (
            rules.transmitting_minutes * 60 if status is Status.TRANSMITTING else rules.prominent_hours * 3600
        )
        left = lasts - (clock - event.summary.last.time).total_seconds()
        noted = {
            name: entry.details[name]
            for name, entry in journal_rules.annotations(entries.get(event.id, ())).items()
        }
        age = (clock - event.last_position.report.time).total_seconds()
        rows.append(
            Row(event, status, prominent, noted, age, pace, left / pace if prominent and pace else None)
        )
    return rows


def _position(revision: Revision) -> Position:
    return Position(cursor=revision.cursor, epoch=f"e{revision.directory}{revision.areas}{revision.removals}")


def _everything(
    connection: Connection, user: User, viewer: Viewer, made: Update, find: Find, present: Present
) -> Update:
    unseen = find(Criteria(since=_alarming_since(present), unseen_by=user.id))
    made.alarms = {event.id: _label(event) for event in unseen if event.summary.live_areas}
    if listing := viewer.listing:
        others = find(replace(listing, prominent=False), OTHERS_ON_A_PAGE + 1)
        listed = find(replace(listing, prominent=True, before=None)) + others[:OTHERS_ON_A_PAGE]
        if viewer.selected and viewer.selected not in [event.id for event in listed]:
            listed += find(Criteria(ids=[viewer.selected]))
        made.rows = rows_of(connection, listed, present)
        made.older = (
            others[OTHERS_ON_A_PAGE - 1].summary.last_report_id if len(others) > OTHERS_ON_A_PAGE else None
        )
    return made


def _changes(
    connection: Connection,
    user: User,
    viewer: Viewer,
    made: Update,
    changed: list[Event],
    find: Find,
    present: Present,
) -> Update:
    made.changed = [event.id for event in changed]
    seen = journal.seen_by(connection, user.id, made.changed)
    for event in changed:
        is_news = event.id not in seen and event.summary.last_received >= _alarming_since(present)
        made.alarms[event.id] = _label(event) if is_news and event.summary.live_areas else None
    if viewer.listing:
        listed, wanted = changed, replace(viewer.listing, before=None)
        if wanted != Criteria():
            matching = {viewer.selected, *(event.id for event in find(replace(wanted, ids=made.changed)))}
            listed = [event for event in changed if event.id in matching]
        made.rows = rows_of(connection, listed, present)
        # Points that do not fit are not lost: the viewer sees that its count is short, and loads the track.
        sources = {event.id: event.source for event in listed}
        fresh = reports.since(connection, viewer.position.cursor, _MOST_NEW_POINTS)
        made.points = [point for point, code in fresh if sources.get(point.event_id) in (WHOLE, code)]
    return made


def _alarming_since(present: Present) -> datetime:
    return present.now - timedelta(hours=present.rules.prominent_hours)


def _label(event: Event) -> str:
    return (
        f"{'EXERCISE ' if event.exercise_id else ''}{event.summary.aircraft.label} ({event.summary.operator})"
    )
