"""Each event's journal."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from ladr_lite.domain.response.journal import Action, Entry
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.prepared import Prepared, listed
from ladr_lite.store.tables import journal

_OF_EVENTS = journal.c.event_id.in_(listed("events"))
_SEEN = Prepared(sa.select(journal.c.event_id).where(_OF_EVENTS, journal.c.user_id == sa.bindparam("user")))
_ENTRIES = sa.select(journal.c.event_id, journal.c.entry).where(_OF_EVENTS).order_by(journal.c.number)
_OF_ACTIONS = Prepared(_ENTRIES.where(journal.c.deed.in_(listed("actions"))))
_OF_USER = Prepared(_ENTRIES.where(journal.c.user_id == sa.bindparam("user")))


def add(connection: Connection, event_id: str, entry: Entry) -> None:
    connection.execute(
        journal.insert().values(event_id=event_id, user_id=entry.user_id, deed=entry.deed, entry=entry)
    )


def mark_merged(connection: Connection, event_id: str, name: str) -> None:
    """Call it for each of the events that are about to become one, each with a name of its own."""
    query = sa.select(journal.c.number, journal.c.entry).where(journal.c.event_id == event_id)
    for number, entry in connection.execute(query).all():
        marked = replace(entry, before_merges=(*entry.before_merges, name))
        connection.execute(journal.update().where(journal.c.number == number).values(entry=marked))


def of_event(connection: Connection, event_id: str) -> list[Entry]:
    """Oldest first."""
    query = sa.select(journal.c.entry).where(journal.c.event_id == event_id).order_by(journal.c.number)
    return list(connection.scalars(query))


def seen_by(connection: Connection, user_id: str, event_ids: Collection[str]) -> set[str]:
    """The events on which the user has done anything at all."""
    return {event_id for (event_id,) in _SEEN.run(connection, events=list(event_ids), user=user_id)}


def of_events(
    connection: Connection, event_ids: Collection[str], actions: Collection[Action]
) -> dict[str, list[Entry]]:
    return _by_event(
        _OF_ACTIONS.run(connection, events=list(event_ids), actions=[one.value for one in actions])
    )


def annotations_of(connection: Connection, event_ids: Collection[str]) -> dict[str, list[Entry]]:
    return of_events(connection, event_ids, [Action.ANNOTATED])


def of_user(connection: Connection, user_id: str, event_ids: Collection[str]) -> dict[str, list[Entry]]:
    return _by_event(_OF_USER.run(connection, events=list(event_ids), user=user_id)) if event_ids else {}


def _by_event(rows: Iterable[Sequence[Any]]) -> dict[str, list[Entry]]:
    found: dict[str, list[Entry]] = {}
    for event_id, entry in rows:
        found.setdefault(event_id, []).append(entry)
    return found
