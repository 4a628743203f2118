"""Telling whether a cursor belongs to this database's own past.

A server begins a new history each time that it starts. A database that was put back from a copy, by any
means, lacks the histories that began later, and its last one ends early. So a cursor from the lost time is
known, even after the database has counted past it again.
"""

import sqlalchemy as sa

from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.revisions import Revision
from ladr_lite.store.tables import past_histories


def begin(connection: Connection) -> None:
    ended = revisions.current(connection)
    connection.execute(past_histories.insert().values(id=ended.history, last_cursor=ended.cursor))
    revisions.mark_changed(connection, "history")


def forget(connection: Connection) -> None:
    """No earlier cursor can be used after this."""
    connection.execute(past_histories.delete())
    revisions.mark_changed(connection, "history")


def includes(connection: Connection, present: Revision, history: str, number: int) -> bool:
    if history == present.history:
        return number <= present.cursor
    last = connection.scalar(sa.select(past_histories.c.last_cursor).where(past_histories.c.id == history))
    return last is not None and number <= last
