"""The cursor of changes, the stamps that show when a cache is stale, and small named values."""

import secrets
from typing import Literal, NamedTuple

import sqlalchemy as sa

from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.prepared import Prepared
from ladr_lite.store.tables import memos, revisions


class Revision(NamedTuple):
    cursor: int
    directory: str
    areas: str
    removals: str
    history: str = ""  # see `histories`


_COLUMNS = [revisions.c[name] for name in Revision._fields]
_CURRENT = Prepared(sa.select(*_COLUMNS))
_ADVANCE = Prepared(
    revisions.update().values(cursor=revisions.c.cursor + sa.bindparam("steps")).returning(*_COLUMNS)
)


def current(connection: Connection) -> Revision:
    return Revision(*next(_CURRENT.run(connection)))


def advance(connection: Connection, steps: int = 1) -> Revision:
    return Revision(*next(_ADVANCE.run(connection, steps=steps)))


def mark_changed(connection: Connection, part: Literal["directory", "areas", "removals", "history"]) -> None:
    # Random, so a stamp from a transaction that was rolled back can never come round again.
    connection.execute(revisions.update().values({part: secrets.token_hex(4)}))


def get_value(connection: Connection, name: str) -> str | None:
    return connection.scalars(sa.select(memos.c.value).where(memos.c.name == name)).first()


def set_value(connection: Connection, name: str, value: str) -> None:
    put(connection, memos, {"name": name, "value": value})


def put(connection: Connection, table: sa.Table, row: dict[str, object]) -> None:
    """Update the row with this key, or insert it. Writers take turns, so nothing comes in between."""
    key = [column == row[column.name] for column in table.primary_key]
    if not connection.execute(table.update().where(*key).values(row)).rowcount:
        connection.execute(table.insert().values(row))
