"""The few statements that every upload runs, compiled once.

SQLAlchemy's work to execute a statement costs several times SQLite's own. These go straight to the driver,
with the same SQL and the same column types. On PostgreSQL the round trip dominates, so they run as usual.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sqlalchemy as sa

_Convert = Callable[[Any], Any] | None


class Prepared:
    def __init__(self, statement: Any, columns: Sequence[str] | None = None) -> None:
        """`columns` are those that an INSERT or UPDATE sets from the values."""
        self._statement = statement
        self._columns = columns
        self._compiled: tuple[str, list[tuple[str, Any, _Convert]], list[_Convert]] | None = None

    def run(self, connection: sa.Connection, values: Mapping[str, Any] | None = None) -> list[Sequence[Any]]:
        values = values or {}
        if connection.dialect.name != "sqlite":
            result = connection.execute(self._statement, values)
            return list(result.all()) if result.returns_rows else []
        sql, parameters, converters = self._compiled or self._compile(connection.dialect)
        bound = [
            convert(values.get(name, fixed)) if convert else values.get(name, fixed)
            for name, fixed, convert in parameters
        ]
        rows: list[Sequence[Any]] = driver_of(connection).execute(sql, bound).fetchall()
        if not any(converters):
            return rows
        return [
            [convert(value) if convert else value for convert, value in zip(converters, row, strict=True)]
            for row in rows
        ]

    def _compile(self, dialect: sa.Dialect) -> tuple[str, list[tuple[str, Any, _Convert]], list[_Convert]]:
        compiled = self._statement.compile(dialect=dialect, column_keys=self._columns)
        binds = [(name, compiled.binds[name]) for name in compiled.positiontup]
        self._compiled = (
            str(compiled),
            [
                (name, bind.value, bind.type.dialect_impl(dialect).bind_processor(dialect))
                for name, bind in binds
            ],
            [
                column.type.dialect_impl(dialect).result_processor(dialect, None)
                for column in self._statement.exported_columns
            ],
        )
        return self._compiled


def driver_of(connection: sa.Connection) -> Any:
    return connection.connection.dbapi_connection
