"""The evidence of each passed verification run, as the ZIP that was first made of it."""

from base64 import b64decode, b64encode

from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tables import memos

_PREFIX = "evidence of "


def of_run(connection: Connection, run_id: str) -> bytes | None:
    stored = revisions.get_value(connection, _PREFIX + run_id)
    return b64decode(stored) if stored else None


def save(connection: Connection, run_id: str, archive: bytes) -> None:
    revisions.set_value(connection, _PREFIX + run_id, b64encode(archive).decode())


def remove_all(connection: Connection) -> None:
    connection.execute(memos.delete().where(memos.c.name.startswith(_PREFIX)))
