"""Service-level measurements, one row for each minute in which the service was up."""

from dataclasses import asdict, dataclass
from datetime import datetime

import sqlalchemy as sa

from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tables import samples


@dataclass(slots=True)
class Sample:
    minute: datetime
    requests: int = 0
    failures: int = 0
    reply_seconds: float = 0  # summed over the requests
    uploads: int = 0
    slowest_upload_seconds: float = 0
    slowest_delivery_seconds: float = 0
    backlog: int = 0

    def absorb(self, other: "Sample") -> None:
        for name in ("requests", "failures", "reply_seconds", "uploads"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        for name in ("slowest_upload_seconds", "slowest_delivery_seconds", "backlog"):
            setattr(self, name, max(getattr(self, name), getattr(other, name)))


def add(connection: Connection, sample: Sample) -> None:
    """Several processes may add to one minute."""
    total = Sample(sample.minute)
    for part in (sample, *_select(connection, samples.c.minute == sample.minute)):
        total.absorb(part)
    revisions.put(connection, samples, asdict(total))


def since(connection: Connection, start: datetime) -> list[Sample]:
    return _select(connection, samples.c.minute >= start)


def first_minute(connection: Connection) -> datetime | None:
    return connection.scalars(sa.select(samples.c.minute).order_by(samples.c.minute).limit(1)).first()


def forget_before(connection: Connection, time: datetime) -> None:
    """A few at each call, so that a clock that is years ahead for a while does not cost them all."""
    oldest = sa.select(samples.c.minute).where(samples.c.minute < time).order_by(samples.c.minute).limit(2)
    connection.execute(samples.delete().where(samples.c.minute.in_(oldest.correlate(None))))


def _select(connection: Connection, condition: sa.ColumnElement[bool]) -> list[Sample]:
    return [
        Sample(*row)
        for row in connection.execute(samples.select().where(condition).order_by(samples.c.minute))
    ]
