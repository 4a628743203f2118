"""Who was notified of what, and whether they acknowledged."""

from collections.abc import Sequence
from datetime import datetime

import sqlalchemy as sa

from ladr_lite.domain.notifications import Notification
from ladr_lite.store.database import Connection
from ladr_lite.store.tables import notifications


def add(connection: Connection, made: Sequence[Notification]) -> None:
    names = ("id", "user_id", "event_id", "firs", "created")
    connection.execute(notifications.insert(), [{name: getattr(one, name) for name in names} for one in made])


def of_event(connection: Connection, event_id: str) -> list[Notification]:
    query = (
        notifications.select().where(notifications.c.event_id == event_id).order_by(notifications.c.number)
    )
    return [Notification(**row) for row in connection.execute(query).mappings()]


def told(connection: Connection, event_id: str) -> dict[str, frozenset[str]]:
    """The FIRs that each user's notifications have covered."""
    covered: dict[str, frozenset[str]] = {}
    query = sa.select(notifications.c.user_id, notifications.c.firs).where(
        notifications.c.event_id == event_id
    )
    for user_id, firs in connection.execute(query):
        covered[user_id] = covered.get(user_id, frozenset()).union(firs)
    return covered


def of_user(connection: Connection, user_id: str, before: int | None, limit: int) -> list[Notification]:
    query = notifications.select().where(notifications.c.user_id == user_id)
    if before is not None:
        query = query.where(notifications.c.number < before)
    rows = connection.execute(query.order_by(notifications.c.number.desc()).limit(limit)).mappings()
    return [Notification(**row) for row in rows]


def acknowledge(connection: Connection, user_id: str, event_id: str, time: datetime) -> int:
    """How many were waiting."""
    own = (notifications.c.user_id == user_id) & (notifications.c.event_id == event_id)
    waiting = notifications.update().where(own, notifications.c.acknowledged.is_(None))
    return connection.execute(waiting.values(acknowledged=time)).rowcount
