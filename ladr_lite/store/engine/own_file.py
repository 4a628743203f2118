"""Noticing that an open SQLite file has been removed, emptied or replaced.

SQLite does not. It would go on committing to a file that has no name, and a new connection would make an
empty database in its place.
"""

import os
from pathlib import Path

import sqlalchemy as sa

from ladr_lite.store.engine.outages import Cause, Outage


class OwnFile:
    def __init__(self, engine: sa.Engine, file: Path) -> None:
        self._file = file
        self._opened: os.stat_result | None = None
        sa.event.listen(engine, "do_connect", self._before_connecting)
        sa.event.listen(engine, "connect", self._connected)

    def change(self) -> str | None:
        if (opened := self._opened) is None:
            return None
        try:
            present = self._file.stat()
        except OSError as failure:
            return failure.strerror
        if not os.path.samestat(opened, present):
            return "another file has its name"
        return None if present.st_size else "the file is empty"

    def forget(self) -> None:
        self._opened = None

    def _before_connecting(self, *_: object) -> None:
        if change := self.change():
            raise Outage(Cause.LOST, change)

    def _connected(self, *_: object) -> None:
        self._opened = self._opened or self._file.stat()
