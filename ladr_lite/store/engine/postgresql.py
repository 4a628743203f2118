"""Connections to PostgreSQL on which every wait has an end.

A server, or a relay before it, may go silent and yet keep the connection open. A long statement is silent
too, so after a short silence a second connection asks whether the server is at work.
"""

import time
from collections.abc import Generator
from contextlib import closing
from typing import Any

import psycopg

from ladr_lite.store.engine.outages import Cause, Outage

_CONNECT_SECONDS = 3
_SILENCE_SECONDS = 2
# After a silence, callers are refused at once for this long, so that their waits do not add up.
_REFUSING_SECONDS = 2
_ALWAYS: dict[str, Any] = {"client_encoding": "UTF8"}
_SILENT = "the server does not answer"
_AT_WORK = (
    "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND state = 'active' "
    "AND query_start < now() - interval '1s'"
)


class Connector:
    def __init__(self) -> None:
        self._refuse_until = 0.0

    def connect(self, options: dict[str, Any]) -> "_Connection":
        connection = self._open(options)
        if (encoding := connection.info.parameter_status("server_encoding")) != "UTF8":
            connection.close()
            raise Outage(Cause.WRONG_ENCODING, f"it is {encoding}, which cannot hold every name and note")
        connection.connector, connection.options = self, options
        return connection

    def is_at_work(self, options: dict[str, Any]) -> bool:
        try:
            with closing(self._open(options)) as asking:
                return asking.execute(_AT_WORK).fetchone() is not None
        except psycopg.OperationalError:
            self._refuse_until = time.monotonic() + _REFUSING_SECONDS
            return False

    def _open(self, options: dict[str, Any]) -> "_Connection":
        if time.monotonic() < self._refuse_until:
            raise psycopg.OperationalError(_SILENT)
        try:
            # PgBouncer may hand each transaction to another server, which lacks what was prepared.
            defaults: dict[str, Any] = {"connect_timeout": _CONNECT_SECONDS, "prepare_threshold": None}
            return _Connection.connect(**defaults | options | _ALWAYS)
        except psycopg.errors.ConnectionTimeout:
            self._refuse_until = time.monotonic() + _REFUSING_SECONDS
            raise


class _Connection(psycopg.Connection[Any]):
    connector: Connector | None = None  # None on the connection that only asks
    options: dict[str, Any]

    def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
        return super().wait(self._watched(gen), *arguments, **options)

    def _watched(self, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """psycopg resumes it when the socket is ready, and with nothing ten times a second."""
        deadline, is_last_try = time.monotonic() + _SILENCE_SECONDS, False
        try:
            waiting_for = next(steps)
            while True:
                if ready := (yield waiting_for):
                    deadline, is_last_try = time.monotonic() + _SILENCE_SECONDS, False
                elif is_last_try:
                    self.close()
                    raise psycopg.OperationalError(_SILENT)
                elif time.monotonic() > deadline:
                    # The answer may come while the question is being asked.
                    is_last_try = not (self.connector and self.connector.is_at_work(self.options))
                    deadline = time.monotonic() + _SILENCE_SECONDS
                waiting_for = steps.send(ready)
        except StopIteration as end:
            return end.value
