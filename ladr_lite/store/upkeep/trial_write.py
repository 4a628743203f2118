"""Finding out whether a database takes writes, with one that leaves no row behind."""

import secrets

from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection, Database
from ladr_lite.store.tables import memos, metadata

_NAME = "trial write"
# A nearly full disk may take a small write and refuse an upload. This is more than an upload writes.
_BYTES_AFTER_AN_OUTAGE = 256 * 1024
# More than SQLite keeps in memory, so it reaches the disk with no commit.
_BYTES_WITH_NO_COMMIT = 3 * 1024 * 1024


def commit(database: Database) -> None:
    """Raises the Outage, if there is one. Otherwise the last one has ended."""
    database.look_at_damage_again()
    outage = database.outage
    with database.write() as connection:
        _write(connection, _BYTES_AFTER_AN_OUTAGE if outage else 8)
        if outage:
            _try_every_table(connection)
    if outage:
        database.note_end_of(outage)


def roll_back(database: Database) -> None:
    """For a caller that must not change a byte of the database."""
    with database.write() as connection:
        _write(connection, _BYTES_WITH_NO_COMMIT)
        _try_every_table(connection)
        connection.rollback()


def _try_every_table(connection: Connection) -> None:
    """One alone may be missing, or be closed to our user."""
    for name in metadata.tables:
        connection.exec_driver_sql(f'INSERT INTO "{name}" SELECT * FROM "{name}" WHERE false')


def _write(connection: Connection, size: int) -> None:
    # Random, so that PostgreSQL cannot compress it.
    revisions.set_value(connection, _NAME, secrets.token_hex(size // 2))
    connection.execute(memos.delete().where(memos.c.name == _NAME))
