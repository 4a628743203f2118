"""A lock between processes that is shared or exclusive, and that a crash frees.

It is SQLite's own lock on an empty database, which works alike on Windows, macOS and Linux.
"""

import sqlite3
from pathlib import Path

from ladr_lite.domain.errors import InvalidInput

# Long enough for another process that is only trying the lock.
_WAIT_SECONDS = 0.3


def acquire(file: Path, *, shared: bool) -> sqlite3.Connection | None:
    """Held until what it returns is closed or dropped. None if another holder is in the way."""
    try:
        holder = sqlite3.connect(file, _WAIT_SECONDS, isolation_level=None, check_same_thread=False)
        try:
            holder.execute("PRAGMA journal_mode = OFF")
            holder.execute("BEGIN" if shared else "BEGIN EXCLUSIVE")
            holder.execute("SELECT count(*) FROM sqlite_master").fetchall()
        except sqlite3.Error:
            holder.close()
            raise
    except sqlite3.Error as failure:
        if failure.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            return None
        raise InvalidInput(f"{file} cannot be locked: {failure}. Is its folder read-only?") from None
    return holder
