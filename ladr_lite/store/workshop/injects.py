"""Injects: one row for each entity that got one, or a row with no entity if nobody did."""

from collections.abc import Collection

import sqlalchemy as sa

from ladr_lite.domain.exercises.exercise import Inject
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.prepared import Prepared
from ladr_lite.store.tables import injects, outbox

MOST_SHOWN = 20

_UNSEEN = Prepared(
    sa.select(injects.c.inject)
    .where(injects.c.entity_key == sa.bindparam("entity"), injects.c.seen == sa.false())
    .order_by(injects.c.number.desc())
    .limit(sa.bindparam("most"))
)


def add(connection: Connection, exercise_id: str, inject: Inject, entity_keys: Collection[str]) -> None:
    row = {"exercise_id": exercise_id, "inject": inject, "seen": False}
    connection.execute(injects.insert(), [row | {"entity_key": key} for key in entity_keys or [""]])
    revisions.advance(connection)


def of_exercise(connection: Connection, exercise_id: str) -> dict[Inject, list[str]]:
    """Oldest first, each with the keys of those that got it."""
    query = sa.select(injects.c.inject, injects.c.entity_key).where(injects.c.exercise_id == exercise_id)
    found: dict[Inject, list[str]] = {}
    for inject, key in connection.execute(query.order_by(injects.c.number)):
        found.setdefault(inject, []).extend(filter(None, [key]))
    return found


def unseen(connection: Connection, entity_key: str) -> list[Inject]:
    """Latest first. Every open page asks this whenever anything has changed."""
    return [inject for (inject,) in _UNSEEN.run(connection, entity=entity_key, most=MOST_SHOWN)]


def mark_seen(connection: Connection, entity_key: str, inject_id: str) -> None:
    waiting = sa.select(injects.c.number, injects.c.inject).where(
        injects.c.entity_key == entity_key, ~injects.c.seen
    )
    numbers = [number for number, inject in connection.execute(waiting) if inject.id == inject_id]
    connection.execute(injects.update().where(injects.c.number.in_(numbers)).values(seen=True))
    revisions.advance(connection)


def remove(connection: Connection, exercise_id: str) -> None:
    connection.execute(injects.delete().where(injects.c.exercise_id == exercise_id))
    connection.execute(outbox.delete().where(outbox.c.exercise_id == exercise_id))
    revisions.advance(connection)
