"""Who was notified of what, and whether they acknowledged."""

from collections.abc import Sequence
from datetime import datetime

import sqlalchemy as sa

from ladr_lite.domain.people.access import Scope
from ladr_lite.domain.people.notifications import Notification
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.prepared import Prepared
from ladr_lite.store.tables import notifications
from ladr_lite.store.tracking import visibility

_WRITTEN = ("id", "user_id", "event_id", "firs", "created")
_INSERT = Prepared(notifications.insert().inline(), _WRITTEN)
_OF_EVENT = notifications.c.event_id == sa.bindparam("event")
_TOLD = Prepared(sa.select(notifications.c.user_id, notifications.c.firs).where(_OF_EVENT))
_FIRST_TOLD = Prepared(
    sa.select(notifications.c.user_id, sa.func.min(notifications.c.created))
    .where(_OF_EVENT)
    .group_by(notifications.c.user_id)
)


def add(connection: Connection, made: Sequence[Notification]) -> None:
    _INSERT.insert(connection, [{name: getattr(one, name) for name in _WRITTEN} for one in made])


def of_event(connection: Connection, event_id: str) -> list[Notification]:
    query = (
        notifications.select().where(notifications.c.event_id == event_id).order_by(notifications.c.number)
    )
    return [Notification(**row) for row in connection.execute(query).mappings()]


def notified_firs(connection: Connection, event_id: str) -> dict[str, frozenset[str]]:
    """The FIRs that each user's notifications have covered."""
    covered: dict[str, frozenset[str]] = {}
    for user_id, firs in _TOLD.run(connection, event=event_id):
        covered[user_id] = covered.get(user_id, frozenset()).union(firs)
    return covered


def first_notified(connection: Connection, event_id: str) -> dict[str, datetime]:
    """By user."""
    return {row[0]: row[1] for row in _FIRST_TOLD.run(connection, event=event_id)}


def of_user(
    connection: Connection, user_id: str, before: int | None, limit: int, scope: Scope | None = None
) -> list[Notification]:
    query = notifications.select().where(notifications.c.user_id == user_id)
    if scope:
        query = query.where(visibility.sees(scope, notifications.c.event_id))
    if before is not None:
        query = query.where(notifications.c.number < before)
    rows = connection.execute(query.order_by(notifications.c.number.desc()).limit(limit)).mappings()
    return [Notification(**row) for row in rows]


def acknowledge(connection: Connection, user_id: str, event_id: str, time: datetime) -> int:
    """How many were waiting."""
    waiting = notifications.update().where(*_waiting(user_id, event_id))
    return connection.execute(waiting.values(acknowledged=time)).rowcount


def unacknowledged(connection: Connection, user_id: str, event_id: str) -> int:
    return connection.scalar(sa.select(sa.func.count()).where(*_waiting(user_id, event_id))) or 0


def _waiting(user_id: str, event_id: str) -> list[sa.ColumnElement[bool]]:
    columns = notifications.c
    return [columns.user_id == user_id, columns.event_id == event_id, columns.acknowledged.is_(None)]
