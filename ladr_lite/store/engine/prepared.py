"""The few statements that every upload or open viewer runs, compiled once.

SQLAlchemy's work to execute a statement costs several times SQLite's own. These go straight to the driver,
with the same SQL and the same column types. On PostgreSQL the round trip dominates, so they run as usual.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

import sqlalchemy as sa

_ROWS_IN_AN_INSERT = 500

_Converters = list[tuple[int, Callable[[Any], Any]]]  # each with its place in the row


class _Compiled(NamedTuple):
    sql: str
    names: list[str]
    fixed: list[Any]  # the value of each parameter that is not given
    sql_for_lengths: Callable[..., str]  # takes the length of each list
    lists: list[int]  # the places of the parameters of an IN, last first
    going_in: _Converters
    coming_out: _Converters

    def bind(self, values: Mapping[str, Any]) -> list[Any]:
        return _converted(map(values.get, self.names, self.fixed), self.going_in)

    def expand(self, values: Mapping[str, Any]) -> tuple[str, list[Any]]:
        bound = self.bind(values)
        if not self.lists:
            return self.sql, bound
        sql = self.sql_for_lengths(*(len(bound[place]) for place in self.lists))
        for place in self.lists:
            bound[place : place + 1] = bound[place]
        return sql, bound


class Prepared:
    def __init__(self, statement: Any, columns: Sequence[str] | None = None) -> None:
        """`columns` are those that an INSERT or UPDATE sets from the values."""
        self._statement = statement
        self._columns = columns
        self._compiled: _Compiled | None = None

    def run(self, connection: sa.Connection, /, **values: Any) -> Iterator[Sequence[Any]]:
        """The statement runs at once, but a row is converted only when it is taken."""
        if connection.dialect.name != "sqlite":
            result = connection.execute(self._statement, values)
            return iter(result.all() if result.returns_rows else ())
        compiled = self._compiled or self._compile(connection.dialect)
        found = driver_of(connection).execute(*compiled.expand(values)).fetchall()
        return (_converted(row, compiled.coming_out) for row in found) if compiled.coming_out else iter(found)

    def insert(self, connection: sa.Connection, rows: Sequence[Mapping[str, Any]]) -> None:
        if connection.dialect.name != "sqlite":
            if rows:
                connection.execute(self._statement, rows)
            return
        # Many rows in one statement: the driver releases the interpreter lock for each statement, and a
        # writer that waits to get it back keeps every upload waiting.
        compiled = self._compiled or self._compile(connection.dialect)
        head, _, row = compiled.sql.partition(" VALUES ")
        for start in range(0, len(rows), _ROWS_IN_AN_INSERT):
            some = rows[start : start + _ROWS_IN_AN_INSERT]
            sql = f"{head} VALUES {','.join([row] * len(some))}"
            driver_of(connection).execute(sql, list(chain.from_iterable(map(compiled.bind, some))))

    def _compile(self, dialect: sa.Dialect) -> _Compiled:
        compiled = self._statement.compile(dialect=dialect, column_keys=self._columns)
        binds = [compiled.binds[name] for name in compiled.positiontup]
        going_in = (_converter_of(bind, dialect) for bind in binds)
        coming_out = (
            column.type.dialect_impl(dialect).result_processor(dialect, None)
            for column in self._statement.exported_columns
        )
        lists = [place for place, bind in enumerate(binds) if bind.expanding][::-1]

        @lru_cache(maxsize=32)
        def sql_for_lengths(*lengths: int) -> str:
            values: dict[str, Any] = dict.fromkeys(compiled.positiontup)
            for place, length in zip(lists, lengths, strict=True):
                values[compiled.positiontup[place]] = [None] * length
            return str(compiled.construct_expanded_state(values).statement)

        self._compiled = _Compiled(
            str(compiled),
            list(compiled.positiontup),
            [bind.value for bind in binds],
            sql_for_lengths,
            lists,
            [(place, convert) for place, convert in enumerate(going_in) if convert],
            [(place, convert) for place, convert in enumerate(coming_out) if convert],
        )
        return self._compiled


def listed(name: str) -> sa.BindParameter[Any]:
    """The parameter of an IN. Its value is a list."""
    return sa.bindparam(name, expanding=True)


def driver_of(connection: sa.Connection) -> Any:
    return connection.connection.dbapi_connection


def _converter_of(bind: sa.BindParameter[Any], dialect: sa.Dialect) -> Callable[[Any], Any] | None:
    convert = bind.type.dialect_impl(dialect).bind_processor(dialect)
    return (lambda values: list(map(convert, values))) if convert and bind.expanding else convert


def _converted(values: Iterable[Any], converters: _Converters) -> list[Any]:
    row = list(values)
    for place, convert in converters:
        if (value := row[place]) is not None:
            row[place] = convert(value)
    return row
