"""Each event's journal."""

from collections.abc import Collection

import sqlalchemy as sa

from ladr_lite.domain.journal import Deed, Entry
from ladr_lite.store.database import Connection
from ladr_lite.store.tables import journal

_SEEN = sa.select(journal.c.event_id).where(
    journal.c.event_id.in_(sa.bindparam("events", expanding=True)), journal.c.user_id == sa.bindparam("user")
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
    return set(connection.scalars(_SEEN, {"events": list(event_ids), "user": user_id}))


def annotations_of(connection: Connection, event_ids: Collection[str]) -> dict[str, list[Entry]]:
    query = sa.select(journal.c.event_id, journal.c.entry).where(
        journal.c.event_id.in_(event_ids), journal.c.deed == Deed.ANNOTATED
    )
    found: dict[str, list[Entry]] = {}
    for event_id, entry in connection.execute(query.order_by(journal.c.number)):
        found.setdefault(event_id, []).append(entry)
    return found
