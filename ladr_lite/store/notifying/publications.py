"""How far the change feed has been sent to each user's AMQP queue."""

from collections.abc import Mapping
from typing import NamedTuple

from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tables import publications


class Publication(NamedTuple):
    generation: int
    cursor: str | None = None  # None until the broker has accepted the generation's first page
    error: str | None = None


def by_user(connection: Connection) -> dict[str, Publication]:
    return {row.user_id: Publication(*row[1:]) for row in connection.execute(publications.select())}


def save(connection: Connection, changed: Mapping[str, Publication]) -> None:
    for user_id, one in changed.items():
        revisions.put(connection, publications, {"user_id": user_id, **one._asdict()})
