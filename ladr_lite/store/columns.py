"""Column types that are the same on both databases."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import (
    BigInteger,
    ColumnElement,
    DateTime,
    Dialect,
    Function,
    Integer,
    LargeBinary,
    Text,
    TypeDecorator,
    bindparam,
    literal_column,
)

# SQLite numbers rows by itself only for a key of type INTEGER, which there has 64 bits anyway.
Number = BigInteger().with_variant(Integer(), "sqlite")


def from_wkb(parameter: str) -> ColumnElement[Any]:
    """WKB keeps every bit of a corner; the text form would round it and could make a ring invalid."""
    # Not GeoAlchemy2's function of that name, which compiling it for SQLite changes for good.
    return Function("ST_GeomFromWKB", bindparam(parameter, type_=LargeBinary), literal_column("4326"))


def between(
    column: ColumnElement[Any], period: tuple[datetime | None, datetime | None]
) -> list[ColumnElement[bool]]:
    """Either end may be open."""
    start, end = period
    return ([column >= start] if start else []) + ([column <= end] if end else [])


@lru_cache(maxsize=32)  # one upload writes the same few times again and again
def _time_as_text(value: datetime | None) -> str | None:
    return value.astimezone(UTC).isoformat(" ", "microseconds")[:-6] if value else None


class Time(TypeDecorator[datetime]):
    """UTC in the database, and aware outside it."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)

    # SQLite keeps the same text that SQLAlchemy would write; these two make and read it in one step.
    def bind_processor(self, dialect: Dialect) -> Callable[[datetime | None], Any] | None:
        return _time_as_text if dialect.name == "sqlite" else super().bind_processor(dialect)

    def result_processor(self, dialect: Dialect, coltype: Any) -> Callable[[Any], datetime | None] | None:
        if dialect.name != "sqlite":
            return super().result_processor(dialect, coltype)
        return lambda text: text and datetime.fromisoformat(text + "Z")


def _storable(text: str | None) -> str | None:
    if text is None or (text.isascii() and "\x00" not in text):
        return text
    return text.replace("\x00", "\ufffd").encode(errors="replace").decode()


class Words(TypeDecorator[str]):
    """Text from outside. PostgreSQL cannot hold a zero byte, and neither database half a surrogate pair."""

    impl = Text
    cache_ok = True

    def bind_processor(self, dialect: Dialect) -> Callable[[str | None], str | None]:
        return _storable


class Document(TypeDecorator[Any]):
    """A domain value as JSON. Its field names are part of the storage format."""

    impl = Text
    cache_ok = True

    def __init__(self, kind: Any) -> None:
        super().__init__()
        self.kind = kind

    @cached_property
    def _adapter(self) -> TypeAdapter[Any]:
        return TypeAdapter(self.kind)

    def process_bind_param(self, value: Any, dialect: Dialect) -> str | None:
        return None if value is None else self._adapter.dump_json(value).decode()

    def process_result_value(self, value: str | None, dialect: Dialect) -> Any:
        return None if value is None else self._adapter.validate_json(value)


class SharedDocument(Document):
    """For a frozen value that is written once and then read by the next upload and by every open viewer."""

    cache_ok = True
    _KEPT = 1000

    def __init__(self, kind: Any) -> None:
        super().__init__(kind)
        self._values: dict[str | None, Any] = {}
        self._last_written: tuple[Any, str | None] = (None, None)

    def process_bind_param(self, value: Any, dialect: Dialect) -> str | None:
        last, text = self._last_written
        if value is not last:
            text = super().process_bind_param(value, dialect)
            self._last_written = (value, text)
            self._keep(text, value)
        return text

    def process_result_value(self, value: str | None, dialect: Dialect) -> Any:
        if (known := self._values.get(value)) is None:
            self._keep(value, known := super().process_result_value(value, dialect))
        return known

    def _keep(self, text: str | None, value: Any) -> None:
        if len(self._values) >= self._KEPT:
            self._values.clear()
        self._values[text] = value
