"""Writing events: their summaries and tags, merges and removals. `search` reads them for a user."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from ladr_lite.domain.people.access import tag, tags_of
from ladr_lite.domain.tracking.events import Summary, Validation
from ladr_lite.domain.tracking.records import WHOLE
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.prepared import Prepared, listed
from ladr_lite.store.tables import (
    doubts,
    event_aliases,
    events,
    journal,
    notifications,
    outbox,
    report_changes,
    reports,
    summaries,
    tags,
)
from ladr_lite.store.tracking import changes

Summaries = dict[str, Summary]  # by source

# The tables whose rows belong to one event, and follow it through a merge.
EVENT_TABLES = (reports, doubts, journal, notifications, outbox, event_aliases, report_changes)

_UPDATE_SUMMARY = Prepared(
    summaries.update().where(
        summaries.c.event_id == sa.bindparam("event"), summaries.c.source == sa.bindparam("part")
    ),
    [column.name for column in summaries.c if not column.primary_key],
)
_WHOLE = summaries.alias("whole")
_CANDIDATES = Prepared(
    sa.select(summaries.c.event_id, summaries.c.source, summaries.c.summary)
    .join(events, events.c.id == summaries.c.event_id)
    .join(_WHOLE, (_WHOLE.c.event_id == events.c.id) & (_WHOLE.c.source == WHOLE))
    .where(
        events.c.id.in_(
            sa.select(tags.c.event_id).where(tags.c.tag.in_(listed("tags")), tags.c.source == WHOLE)
        ),
        events.c.realm == sa.bindparam("realm"),
        _WHOLE.c.last_time >= sa.bindparam("earliest"),
        _WHOLE.c.first_time <= sa.bindparam("latest"),
    )
)
_INSERT_EVENT = Prepared(
    events.insert().inline(), ["id", "realm", "quarantined", "exercise_id", "participants"]
)
_INSERT_SUMMARY = Prepared(summaries.insert().inline(), summaries.c.keys())
_INSERT_TAG = Prepared(tags.insert().inline(), tags.c.keys())
_TOUCH = Prepared(summaries.update().where(summaries.c.event_id.in_(listed("events"))), ["cursor"])


@dataclass(frozen=True, slots=True)
class EventScope:
    """Reports join only within one: the open one, a contributor's quarantine, or an exercise's episode."""

    name: str = ""
    quarantined: bool = False
    exercise_id: str | None = None
    participants: tuple[str, ...] = ()

    @property
    def is_open(self) -> bool:
        return not self.name


def candidates(
    connection: Connection,
    event_scope: EventScope,
    identifiers: Iterable[str],
    earliest: datetime,
    latest: datetime,
) -> dict[str, Summaries]:
    """The events that share an identifier and overlap the period."""
    names = [tag("aircraft", name) for name in identifiers]
    rows = _CANDIDATES.run(connection, tags=names, realm=event_scope.name, earliest=earliest, latest=latest)
    found: dict[str, Summaries] = {}
    for event_id, source, summary in rows:
        found.setdefault(event_id, {})[source] = summary
    return found


def summaries_of(connection: Connection, event_id: str) -> Summaries:
    query = sa.select(summaries.c.source, summaries.c.summary).where(summaries.c.event_id == event_id)
    return {row.source: row.summary for row in connection.execute(query)}


def all_ids(connection: Connection, exercise_id: str | None = None) -> list[str]:
    query = sa.select(events.c.id).join(
        summaries, (summaries.c.event_id == events.c.id) & (summaries.c.source == WHOLE)
    )
    if exercise_id:
        query = query.where(events.c.exercise_id == exercise_id)
    return list(connection.scalars(query.order_by(summaries.c.first_time)))


def cancellations(connection: Connection, event_id: str) -> int:
    return (
        connection.scalar(sa.select(sa.func.count()).where(reports.c.event_id == event_id, reports.c.cancels))
        or 0
    )


def create(connection: Connection, event_id: str, event_scope: EventScope) -> None:
    row = {
        "id": event_id,
        "realm": event_scope.name,
        "quarantined": event_scope.quarantined,
        "exercise_id": event_scope.exercise_id,
        "participants": _spaced(event_scope.participants),
    }
    _INSERT_EVENT.insert(connection, [row])


def save(connection: Connection, event_id: str, before: Summaries, after: Summaries, cursor: int) -> None:
    """Write the summaries in `after`, and whichever of their tags changed."""
    for source, summary in after.items():
        old = before.get(source)
        row = {
            "cursor": cursor,
            "changed": cursor,
            "first_time": summary.first.time,
            "last_time": summary.last.time,
            "last_received": summary.last_received,
            "last_report_id": summary.last_report_id,
            "position_report_id": summary.last_position.report_id,
            "cancelled": summary.last.cancels,
            "summary": summary,
        }
        if old:
            _UPDATE_SUMMARY.run(connection, event=event_id, part=source, **row)
        else:
            _INSERT_SUMMARY.insert(connection, [row | {"event_id": event_id, "source": source}])
        if not old or _tagged_parts(old) != _tagged_parts(summary):
            _set_access(connection, event_id, source, tags_of(old) if old else frozenset(), tags_of(summary))
        if summary.last.cancels or (old and old.last.cancels):
            changes.mark_later_events(connection, event_id, source)


def absorb(connection: Connection, survivor: str, absorbed: str) -> None:
    """The absorbed event's id keeps working, and all its rows move over."""
    changes.note_move(connection, absorbed)
    for table in EVENT_TABLES:
        connection.execute(table.update().where(table.c.event_id == absorbed).values(event_id=survivor))
    codes = " ".join(sorted(summaries_of(connection, absorbed).keys() - {WHOLE}))
    connection.execute(
        event_aliases.insert().values(alias=absorbed, event_id=survivor, contributor_codes=codes)
    )
    remove(connection, [absorbed])


def remove(connection: Connection, event_ids: Collection[str]) -> None:
    for event_id in event_ids:
        changes.mark_for_former_readers(connection, event_id)
        for source, summary in summaries_of(connection, event_id).items():
            if summary.last.cancels:
                changes.mark_later_events(connection, event_id, source)
    for table in (*EVENT_TABLES, tags, summaries):
        connection.execute(table.delete().where(table.c.event_id.in_(event_ids)))
    connection.execute(events.delete().where(events.c.id.in_(event_ids)))
    revisions.mark_changed(connection, "removals")


def set_findings(
    connection: Connection, event_id: str, validation: Validation | None, noted: Iterable[str]
) -> None:
    """What people recorded that lists and searches need: the flag, and identifiers given in annotations."""
    connection.execute(events.update().where(events.c.id == event_id).values(validation=validation))
    held = sa.select(tags.c.tag).where(tags.c.event_id == event_id, tags.c.tag.startswith(tag("noted", "")))
    _retag(
        connection,
        event_id,
        WHOLE,
        frozenset(connection.scalars(held)),
        frozenset(tag("noted", n) for n in noted),
    )


def set_phase(connection: Connection, event_id: str, phase: str | None) -> None:
    connection.execute(events.update().where(events.c.id == event_id).values(phase=phase))


def set_participants(connection: Connection, exercise_id: str, keys: tuple[str, ...]) -> None:
    connection.execute(
        events.update().where(events.c.exercise_id == exercise_id).values(participants=_spaced(keys))
    )


def renew_tags(connection: Connection, event_id: str, parts: Summaries) -> None:
    """For summaries whose stored tags were made under earlier rules."""
    for source, summary in parts.items():
        held = sa.select(tags.c.tag).where(
            tags.c.event_id == event_id, tags.c.source == source, ~tags.c.tag.startswith(tag("noted", ""))
        )
        if (old := frozenset(connection.scalars(held))) != tags_of(summary):
            _set_access(connection, event_id, source, old, tags_of(summary))
            changes.mark(connection, [event_id], [source])


def touch(connection: Connection, event_ids: Collection[str]) -> None:
    """Make open pages look at these events again. If their form in the API has changed, use `changes`."""
    _TOUCH.run(connection, events=list(event_ids), cursor=revisions.advance(connection).cursor)


def _spaced(keys: tuple[str, ...]) -> str | None:
    return f" {' '.join(keys)} " if keys else None


def _tagged_parts(summary: Summary) -> tuple[object, ...]:
    return summary.identities, summary.areas, summary.named_operator


def _set_access(
    connection: Connection, event_id: str, source: str, old: frozenset[str], new: frozenset[str]
) -> None:
    if source == WHOLE and old - new:
        changes.mark_for_former_readers(connection, event_id, contributors_too=False)
    _retag(connection, event_id, source, old, new)


def _retag(
    connection: Connection, event_id: str, source: str, old: frozenset[str], new: frozenset[str]
) -> None:
    if gone := old - new:
        connection.execute(
            tags.delete().where(tags.c.event_id == event_id, tags.c.source == source, tags.c.tag.in_(gone))
        )
    added = [{"tag": name, "source": source, "event_id": event_id} for name in new - old]
    _INSERT_TAG.insert(connection, added)
