"""When each contributor was last heard from, and when the server was last awake to hear it."""

from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa

from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tables import contributors, uploads

_AWAKE = "awake"


class Awake(NamedTuple):
    since: datetime  # the end of its last absence
    last: datetime


class Heartbeat(NamedTuple):
    last_heard: datetime | None
    silent: bool  # the administrator has been told that it stopped


def record(connection: Connection, code: str, time: datetime) -> None:
    connection.execute(contributors.update().where(contributors.c.code == code).values(last_heartbeat=time))


def mark(connection: Connection, code: str, *, silent: bool) -> None:
    connection.execute(contributors.update().where(contributors.c.code == code).values(silent=silent))


def awake(connection: Connection) -> Awake | None:
    stored = revisions.get_value(connection, _AWAKE)
    return Awake(*map(datetime.fromisoformat, stored.split())) if stored else None


def save_awake(connection: Connection, awake: Awake) -> None:
    revisions.set_value(connection, _AWAKE, " ".join(time.isoformat() for time in awake))


def latest(connection: Connection, now: datetime | None = None) -> dict[str, Heartbeat]:
    """An upload counts as a heartbeat. It is read from the audit log, which spares each upload a write.

    A time after `now` is from before the clock was put back, so any other goes before it.
    """

    def last_of(times: list[datetime | None]) -> datetime | None:
        return max(filter(None, times), key=lambda time: (now is None or time <= now, time), default=None)

    last_upload = (
        sa.select(uploads.c.received)
        .where(uploads.c.contributor_code == contributors.c.code)
        .order_by(uploads.c.id.desc())
        .limit(1)
        .scalar_subquery()
    )
    rows = connection.execute(
        sa.select(contributors.c.code, contributors.c.silent, contributors.c.last_heartbeat, last_upload)
    )
    return {code: Heartbeat(last_of(heard), silent) for code, silent, *heard in rows}
