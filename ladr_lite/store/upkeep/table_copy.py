"""Whole tables as plain rows: what archives, copies between databases and resets are made of."""

from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa
from geoalchemy2 import Geometry

from ladr_lite.store import revisions
from ladr_lite.store.columns import Document, from_wkb
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.logs import uploads
from ladr_lite.store.tables import metadata
from ladr_lite.store.tracking import histories

_BATCH = 500


def read(
    connection: Connection, table: sa.Table, *conditions: sa.ColumnElement[bool]
) -> Iterator[list[dict[str, Any]]]:
    """In batches. A document comes as its JSON text and a geometry as WKB, both exactly as stored."""
    query = sa.select(*(_plain(column) for column in table.c)).where(*conditions).order_by(*table.primary_key)
    for batch in (
        connection.execute(query, execution_options={"yield_per": _BATCH}).mappings().partitions(_BATCH)
    ):
        yield [dict(row) for row in batch]


def copy_all(source: Connection, target: Connection) -> dict[str, int]:
    """Make the target, of either kind, hold just what the source holds. Returns the rows in each table."""
    empty(target, keep=())
    counts = {}
    for table in metadata.sorted_tables:
        insert = table.insert().inline().values({column.name: _bound(column) for column in table.c})
        counts[table.name] = 0
        for batch in read(source, table):
            target.execute(insert, [{f"new_{name}": value for name, value in row.items()} for row in batch])
            counts[table.name] += len(batch)
        stored = target.scalar(sa.select(sa.func.count()).select_from(table))
        if stored != counts[table.name]:
            raise RuntimeError(f"{table.name}: {counts[table.name]} rows were read but {stored} were stored")
        if target.dialect.name == "postgresql" and (serial := table.autoincrement_column) is not None:
            sequence = sa.func.pg_get_serial_sequence(table.name, serial.name)
            target.execute(
                sa.select(sa.func.setval(sequence, sa.func.coalesce(sa.func.max(serial), 0) + 1, False))
            )
    uploads.clear_index(target)
    for part in ("directory", "areas", "removals"):
        revisions.mark_changed(target, part)
    histories.forget(target)
    return counts


def empty(connection: Connection, keep: tuple[str, ...]) -> None:
    for table in metadata.sorted_tables:
        if table.name not in keep:
            connection.execute(table.delete())


def _plain(column: sa.Column[Any]) -> sa.ColumnElement[Any]:
    if isinstance(column.type, Geometry):
        return sa.func.ST_AsBinary(column, type_=sa.LargeBinary).label(column.name)
    return sa.type_coerce(column, sa.Text).label(column.name) if isinstance(column.type, Document) else column


def _bound(column: sa.Column[Any]) -> sa.ColumnElement[Any]:
    name = f"new_{column.name}"
    if isinstance(column.type, Geometry):
        return from_wkb(name)
    return sa.bindparam(name, type_=sa.Text() if isinstance(column.type, Document) else column.type)
