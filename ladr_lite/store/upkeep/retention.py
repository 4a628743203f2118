"""Choosing what is old enough for the archive (3.2.4), reading it out, and removing it."""

import json
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from ladr_lite.domain.tracking.records import WHOLE
from ladr_lite.store.columns import Document
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.logs import uploads as upload_store
from ladr_lite.store.tables import audit, events, journal, outbox, reports, summaries, uploads
from ladr_lite.store.tracking import events as event_store
from ladr_lite.store.upkeep import table_copy

TABLES = sorted(
    {table.name for table in (events, summaries, *event_store.EVENT_TABLES, uploads, audit, outbox)}
)
_EVENTS_AT_ONCE = 10
_LOG_ROWS_AT_ONCE = 5000
_LOG_ROWS_IN_A_PART = 100


@dataclass(frozen=True, slots=True)
class Batch:
    """What goes into one archive file."""

    event_cursors: dict[str, int]
    upload_ids: list[int]
    audit_ids: list[int]
    outbox_numbers: list[int]

    def __bool__(self) -> bool:
        return bool(self.event_cursors or self.upload_ids or self.audit_ids or self.outbox_numbers)

    def parts(self) -> Iterator["Batch"]:
        """Each is small enough to remove without holding up an upload."""
        for event_id, cursor in self.event_cursors.items():
            yield Batch({event_id: cursor}, [], [], [])
        logs = (self.upload_ids, self.audit_ids, self.outbox_numbers)
        for start in range(0, max(map(len, logs)), _LOG_ROWS_IN_A_PART):
            yield Batch({}, *(ids[start : start + _LOG_ROWS_IN_A_PART] for ids in logs))


def next_batch(connection: Connection, cutoff: datetime) -> Batch:
    """An event goes whole, and only when nothing of it is newer than the cutoff or waits to be sent."""
    unsettled = outbox.c.next_attempt.is_not(None) | (outbox.c.created >= cutoff)
    old = sa.select(summaries.c.event_id, summaries.c.cursor).where(
        summaries.c.source == WHOLE,
        summaries.c.last_received < cutoff,
        ~sa.exists().where(outbox.c.event_id == summaries.c.event_id, unsettled),
    )
    chosen = {}
    for event_id, cursor in connection.execute(old).all():
        entries = connection.scalars(sa.select(journal.c.entry).where(journal.c.event_id == event_id))
        if all(entry.time < cutoff for entry in entries.all()):
            chosen[event_id] = cursor
        if len(chosen) == _EVENTS_AT_ONCE:
            break

    def oldest(key: sa.Column[Any], *conditions: sa.ColumnElement[bool]) -> list[int]:
        return list(connection.scalars(sa.select(key).where(*conditions).limit(_LOG_ROWS_AT_ONCE)))

    # An upload stays as long as its report does, so a live event keeps its evidence.
    reported = sa.exists().where(reports.c.id == uploads.c.id)
    return Batch(
        chosen,
        oldest(uploads.c.id, uploads.c.received < cutoff, ~reported),
        oldest(audit.c.id, audit.c.time < cutoff),
        oldest(outbox.c.number, outbox.c.event_id.is_(None), ~unsettled),
    )


def records(connection: Connection, batch: Batch) -> Iterator[dict[str, Any]]:
    """Each row with the name of its table, in values that mean something without this program."""
    selections = [
        (events, events.c.id.in_(batch.event_cursors)),
        *(
            (table, table.c.event_id.in_(batch.event_cursors))
            for table in (summaries, *event_store.EVENT_TABLES)
        ),
        *_log_selections(batch),
    ]
    for table, condition in selections:
        documents = [column.name for column in table.c if isinstance(column.type, Document)]
        for found in table_copy.read(connection, table, condition):
            for row in found:
                row.pop("point", None)
                row |= {name: json.loads(row[name]) for name in documents}
                if table is uploads:
                    row |= {name: zlib.decompress(row[name]) for name in ("body", "reply")}
                yield {"table": table.name, **row}


def remove(connection: Connection, batch: Batch) -> bool:
    """False, with nothing removed, if an event has changed since it was read."""
    query = sa.select(summaries.c.event_id, summaries.c.cursor).where(
        summaries.c.source == WHOLE, summaries.c.event_id.in_(batch.event_cursors)
    )
    if {row.event_id: row.cursor for row in connection.execute(query)} != batch.event_cursors:
        return False
    if batch.event_cursors:
        event_store.remove(connection, batch.event_cursors)
    for table, condition in _log_selections(batch):
        connection.execute(table.delete().where(condition))
    upload_store.unindex(connection, batch.upload_ids)
    return True


def _log_selections(batch: Batch) -> list[tuple[sa.Table, sa.ColumnElement[bool]]]:
    return [
        (uploads, uploads.c.id.in_(batch.upload_ids)),
        (audit, audit.c.id.in_(batch.audit_ids)),
        (outbox, outbox.c.number.in_(batch.outbox_numbers)),
    ]
