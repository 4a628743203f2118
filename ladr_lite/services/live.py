"""What an open viewer needs to catch up: only the changes since its cursor, and nothing at all when idle."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import timedelta

from ladr_lite.domain import journal as journal_rules
from ladr_lite.domain import track
from ladr_lite.domain.access import Scope, scope_of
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


@dataclass(slots=True)
class Update:
    position: Position
    complete: bool = False  # it replaces all that the viewer has
    rows: list[Row] = field(default_factory=list)
    unlisted: list[str] = field(default_factory=list)  # changed, and no longer within the filter
    changed: list[str] = field(default_factory=list)
    alarms: dict[str, str | None] = field(default_factory=dict)  # by event: its label, or None once seen
    points: list[TrackPoint] = field(default_factory=list)
    older: int | None = None  # the cursor of the next page


def update(
    environment: Environment,
    user: User,
    since: Position,
    listing: Criteria | None,
    stale: Collection[str] = (),
) -> Update:
    """`listing` is the viewer's filter, or None on a page that only carries the alarm."""
    position = _position(environment.revision())
    if position == since and not stale:
        return Update(position)
    scope = scope_of(user.entity)
    with environment.database.read() as connection:
        position, present = _position(revisions.current(connection)), events.present(environment, connection)
        if position.epoch == since.epoch and position.cursor >= since.cursor:
            changed = search.find(
                connection, scope, Criteria(changed_after=since.cursor), present, MOST_PROMINENT
            )
            if len(changed) < MOST_PROMINENT:
                return _changes(connection, user, Update(position), since, changed, listing, stale, present)
        return _everything(connection, user, scope, Update(position, complete=True), listing, present)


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
    connection: Connection, user: User, scope: Scope, made: Update, listing: Criteria | None, present: Present
) -> Update:
    recent = Criteria(since=present.now - timedelta(hours=present.rules.prominent_hours), unseen_by=user.id)
    unseen = search.find(connection, scope, recent, present, MOST_PROMINENT)
    made.alarms = {event.id: _label(event) for event in unseen if event.summary.live_areas}
    if listing:
        prominent = search.find(
            connection, scope, replace(listing, prominent=True, before=None), present, MOST_PROMINENT
        )
        others = search.find(
            connection, scope, replace(listing, prominent=False), present, OTHERS_ON_A_PAGE + 1
        )
        made.rows = rows_of(connection, prominent + others[:OTHERS_ON_A_PAGE], present)
        made.older = (
            others[OTHERS_ON_A_PAGE - 1].summary.last_report_id if len(others) > OTHERS_ON_A_PAGE else None
        )
    return made


def _changes(
    connection: Connection,
    user: User,
    made: Update,
    since: Position,
    changed: list[Event],
    listing: Criteria | None,
    stale: Collection[str],
    present: Present,
) -> Update:
    scope, recent = scope_of(user.entity), present.now - timedelta(hours=present.rules.prominent_hours)
    if stale:
        changed += search.find(
            connection, scope, Criteria(ids=set(stale) - {event.id for event in changed}), present, len(stale)
        )
    if not changed:
        return made
    made.changed = [event.id for event in changed]
    seen = journal.seen_by(connection, user.id, made.changed)
    made.alarms = {
        event.id: _label(event)
        if event.id not in seen and event.summary.live_areas and event.summary.last_received > recent
        else None
        for event in changed
    }
    if listing:
        matching = replace(listing, before=None)
        listed = (
            changed
            if matching == Criteria()
            else search.find(connection, scope, replace(matching, ids=made.changed), present, len(changed))
        )
        made.rows = rows_of(connection, listed, present)
        made.unlisted = sorted(set(made.changed) - {event.id for event in listed})
        # Points that do not fit are not lost: the viewer sees that its count is short, and loads the track.
        sources = {event.id: event.source for event in listed}
        fresh = reports.since(connection, since.cursor, _MOST_NEW_POINTS)
        made.points = [point for point, code in fresh if sources.get(point.event_id) in (WHOLE, code)]
    return made


def _label(event: Event) -> str:
    return (
        f"{'EXERCISE ' if event.exercise_id else ''}{event.summary.aircraft.label} ({event.summary.operator})"
    )
