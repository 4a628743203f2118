"""Column types that are the same on both databases."""

from datetime import UTC, datetime
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import (
    BigInteger,
    ColumnElement,
    DateTime,
    Dialect,
    Integer,
    LargeBinary,
    Text,
    TypeDecorator,
    bindparam,
    func,
)

# SQLite numbers rows by itself only for a key of type INTEGER, which there has 64 bits anyway.
Number = BigInteger().with_variant(Integer(), "sqlite")


def from_wkb(parameter: str) -> ColumnElement[Any]:
    """WKB keeps every bit of a corner; the text form would round it and could make a ring invalid."""
    return func.ST_GeomFromWKB(bindparam(parameter, type_=LargeBinary), 4326)


class Time(TypeDecorator[datetime]):
    """UTC in the database, and aware outside it."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class Words(TypeDecorator[str]):
    """Text from outside. PostgreSQL cannot hold a zero byte, and neither database half a surrogate pair."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        if value is None or (value.isascii() and "\x00" not in value):
            return value
        return value.replace("\x00", "\ufffd").encode(errors="replace").decode()


class Document(TypeDecorator[Any]):
    """A domain value as JSON. Its field names are part of the storage format."""

    impl = Text
    cache_ok = True

    def __init__(self, kind: Any) -> None:
        super().__init__()
        self.kind = kind
        self.adapter: TypeAdapter[Any] = TypeAdapter(kind)

    def process_bind_param(self, value: Any, dialect: Dialect) -> str | None:
        return None if value is None else self.adapter.dump_json(value).decode()

    def process_result_value(self, value: str | None, dialect: Dialect) -> Any:
        return None if value is None else self.adapter.validate_json(value)
