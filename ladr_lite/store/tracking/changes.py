"""What has changed, in the order of commit.

Each summary holds two readings of the database's cursor. `cursor` is that of the last change that an open
page may show, and `changed` that of the last change to the event as the API gives it. Marking a change sets
both. A change that only some readers may learn of is a row of `limited_changes`.
"""

from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

import sqlalchemy as sa

from ladr_lite.domain.people.access import Scope, scope_of, tag
from ladr_lite.domain.people.accounts import DATA_USERS, Entity
from ladr_lite.domain.people.audience import Audience
from ladr_lite.domain.tracking.records import WHOLE, StoredReport
from ladr_lite.domain.tracking.track import Doubt
from ladr_lite.store import revisions
from ladr_lite.store.columns import Number
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.prepared import Prepared
from ladr_lite.store.tables import events, limited_changes, report_changes, reports, summaries, tags
from ladr_lite.store.tracking import reports as report_store
from ladr_lite.store.tracking import search, tracks, visibility

_ROWS_AT_ONCE = 500


class Change(NamedTuple):
    number: int
    event_id: str
    source: str | None = None  # of the summary that changed; None for a limited change
    version: int = 0  # the summary's `cursor`


def mark(connection: Connection, event_ids: Collection[str], sources: Collection[str] = (WHOLE,)) -> None:
    _mark(connection, summaries.c.event_id.in_(event_ids), summaries.c.source.in_(sources))


def mark_all(connection: Connection) -> None:
    _mark(connection, summaries.c.source == WHOLE)


def mark_for(connection: Connection, event_id: str, audience: Audience) -> None:
    number = revisions.advance(connection).cursor
    connection.execute(limited_changes.insert().values(number=number, event_id=event_id, audience=audience))


def mark_for_former_readers(connection: Connection, event_id: str, *, contributors_too: bool = True) -> None:
    """Call it before the event is removed or loses a tag."""
    if (event := connection.execute(events.select().where(events.c.id == event_id)).first()) is None:
        return
    held = sa.select(tags.c.tag).where(tags.c.event_id == event_id, tags.c.source == WHOLE)
    codes = sa.select(summaries.c.source).where(summaries.c.event_id == event_id, summaries.c.source != WHOLE)
    audience = Audience(
        tags=tuple(sorted(connection.scalars(held))),
        quarantined=event.quarantined,
        exercise=event.exercise_id is not None,
        participants=tuple((event.participants or "").split()),
        contributor_codes=tuple(connection.scalars(codes)) if contributors_too else (),
    )
    mark_for(connection, event_id, audience)


def mark_stakeholder(connection: Connection, entity: Entity, aircraft: Collection[str] | None = None) -> None:
    """The events that list the entity among their stakeholders, or those of them with these identifiers."""
    if entity.profile not in DATA_USERS:
        return
    seen = sa.exists().where(events.c.id == summaries.c.event_id, visibility.is_visible(scope_of(entity)))
    named = [] if aircraft is None else [search.has_tag([tag("aircraft", name) for name in aircraft])]
    _mark(connection, seen.correlate(summaries), *named)


def mark_later_events(connection: Connection, event_id: str, source: str) -> None:
    """Those of the same aircraft, one of which may be this event's restart."""
    own = summaries.alias("own")
    start = sa.select(own.c.first_time).where(own.c.event_id == event_id, own.c.source == source)
    names = sa.select(tags.c.tag).where(
        tags.c.event_id == event_id, tags.c.source == source, tags.c.tag.startswith(tag("aircraft", ""))
    )
    realm = connection.scalar(sa.select(events.c.realm).where(events.c.id == event_id))
    _mark(
        connection,
        summaries.c.source == source,
        summaries.c.first_time > start.scalar_subquery(),
        search.has_tag(list(connection.scalars(names))),
        sa.exists().where(events.c.id == summaries.c.event_id, events.c.realm == realm).correlate(summaries),
    )


def last_heard_between(
    connection: Connection, start: datetime, end: datetime
) -> list[tuple[str, str, str | None]]:
    """The event, source and exercise of each summary whose last report is of then, and does not cancel."""
    query = sa.select(summaries.c.event_id, summaries.c.source, events.c.exercise_id).where(
        summaries.c.last_time >= start, summaries.c.last_time < end, ~summaries.c.cancelled
    )
    return [tuple(row) for row in connection.execute(query.join(events, events.c.id == summaries.c.event_id))]


def note_doubts(connection: Connection, event_id: str, source: str, found: Mapping[int, Doubt]) -> None:
    """Call it before these replace the stored doubts."""
    before = tracks.doubts_of(connection, event_id, source)
    if changed := {report_id for report_id, _ in before.items() ^ found.items()}:
        row = {"event_id": event_id, "source": source, "number": revisions.current(connection).cursor}
        connection.execute(report_changes.insert(), [row | {"report_id": one} for one in sorted(changed)])


def note_move(connection: Connection, event_id: str) -> None:
    """Call it before a merge moves the event's reports. They are new to readers of the other event."""
    number = sa.literal(revisions.current(connection).cursor)
    for source in (sa.literal(WHOLE), reports.c.contributor_code):
        moved = sa.select(reports.c.event_id, source, number, reports.c.id)
        connection.execute(
            report_changes.insert().from_select(
                ["event_id", "source", "number", "report_id"], moved.where(reports.c.event_id == event_id)
            )
        )


def reports_since(
    connection: Connection, event_id: str, source: str, number: int, after: int | None, limit: int
) -> list[StoredReport]:
    """Those stored, moved or judged differently. By position time, from the report after `after`."""
    noted = sa.select(report_changes.c.report_id).where(
        report_changes.c.event_id == event_id,
        report_changes.c.source == source,
        report_changes.c.number > number,
    )
    query = sa.select(*report_store.COLUMNS).where(
        reports.c.event_id == event_id, (reports.c.id > number) | reports.c.id.in_(noted)
    )
    if source != WHOLE:
        query = query.where(reports.c.contributor_code.concat("") == source)
    if after is not None:
        last = reports.alias("last")
        place = sa.select(last.c.time, last.c.cancels, last.c.id).where(last.c.id == after)
        query = query.where(sa.tuple_(*report_store.TIME_ORDER) > place.scalar_subquery())
    rows = connection.execute(query.order_by(*report_store.TIME_ORDER).limit(limit))
    return [report_store.from_row(row) for row in rows]


def since(connection: Connection, scope: Scope, number: int, event_id: str, limit: int) -> list[Change]:
    """After that event's change of that number, or with no event after all changes of that number."""
    first = number if event_id else number + 1
    rows = _since_query(scope).run(connection, first=first, event=event_id, most=limit)
    return [Change(*row) for row in rows]


@lru_cache(maxsize=1024)
def _since_query(scope: Scope) -> Prepared:
    number, first = summaries.c.changed, sa.bindparam("first", type_=Number)
    return Prepared(
        sa.select(number, summaries.c.event_id, summaries.c.source, summaries.c.cursor)
        .where(number >= first, (number > first) | (summaries.c.event_id > sa.bindparam("event")))
        .join(events, events.c.id == summaries.c.event_id)
        .where(visibility.is_visible(scope))
        .order_by(number, summaries.c.event_id)
        .limit(sa.bindparam("most"))
    )


_LIMITED = Prepared(
    limited_changes.select()
    .where(limited_changes.c.number > sa.bindparam("after"))
    .order_by(limited_changes.c.number)
    .limit(sa.literal_column(str(_ROWS_AT_ONCE)))
)


def limited_since(connection: Connection, entity: Entity, number: int) -> Iterator[Change]:
    """No other change has the number of one of these."""
    while rows := list(_LIMITED.run(connection, after=number)):
        yield from (Change(at, event_id) for at, event_id, audience in rows if audience.includes(entity))
        number = rows[-1][0]


def _mark(connection: Connection, *conditions: sa.ColumnElement[Any]) -> None:
    number = revisions.advance(connection).cursor
    connection.execute(summaries.update().where(*conditions).values(cursor=number, changed=number))
