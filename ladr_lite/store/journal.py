"""Each event's journal."""

from collections.abc import Collection

import sqlalchemy as sa

from ladr_lite.domain.journal import Action, Entry
from ladr_lite.store.database import Connection
from ladr_lite.store.prepared import Prepared, listed
from ladr_lite.store.tables import journal

_OF_EVENTS = journal.c.event_id.in_(listed("events"))
_SEEN = Prepared(sa.select(journal.c.event_id).where(_OF_EVENTS, journal.c.user_id == sa.bindparam("user")))
_ANNOTATIONS = Prepared(
    sa.select(journal.c.event_id, journal.c.entry)
    .where(_OF_EVENTS, journal.c.deed == Action.ANNOTATED)
    .order_by(journal.c.number)
)


def add(connection: Connection, event_id: str, entry: Entry) -> None:
    connection.execute(
        journal.insert().values(event_id=event_id, user_id=entry.user_id, deed=entry.deed, entry=entry)
    )


def of_event(connection: Connection, event_id: str) -> list[Entry]:
    """Oldest first."""
    query = sa.select(journal.c.entry).where(journal.c.event_id == event_id).order_by(journal.c.number)
    return list(connection.scalars(query))


def seen_by(connection: Connection, user_id: str, event_ids: Collection[str]) -> set[str]:
    """The events on which the user has done anything at all."""
    return {event_id for (event_id,) in _SEEN.run(connection, events=list(event_ids), user=user_id)}


def annotations_of(connection: Connection, event_ids: Collection[str]) -> dict[str, list[Entry]]:
    found: dict[str, list[Entry]] = {}
    for event_id, entry in _ANNOTATIONS.run(connection, events=list(event_ids)):
        found.setdefault(event_id, []).append(entry)
    return found
