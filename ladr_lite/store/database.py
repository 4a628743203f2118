"""One environment's database, and its transactions.

Writers take turns, on PostgreSQL too. That one rule is what keeps two processes from making two events of one
aircraft, and lets a viewer trust that the cursor never skips a change.
"""

import logging
import threading
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from ladr_lite.domain.errors import InvalidInput, Unavailable
from ladr_lite.domain.phrase import Phrase
from ladr_lite.settings import SpatialiteUse
from ladr_lite.store import engines, spatialite
from ladr_lite.store.engines import WAIT_SECONDS
from ladr_lite.store.prepared import driver_of
from ladr_lite.store.priority import Priority

Connection = sa.Connection

_WRITERS_LOCK = 10150
# Set in each transaction, because PgBouncer refuses them at connection. The second frees the turn of a
# process that has lost its connection without the server's noticing.
_TAKE_TURN = (
    f"SET LOCAL lock_timeout = '{WAIT_SECONDS}s'; SET LOCAL idle_in_transaction_session_timeout = '60s'; "
    f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})"
)
_log = logging.getLogger(__name__)
# It logs a traceback when it tidies up after an outage, which `connect` has already told in one line.
logging.getLogger("sqlalchemy.pool").setLevel(logging.CRITICAL)


class Database:
    def __init__(self, url: str, spatialite_use: SpatialiteUse = "auto") -> None:
        parsed = engines.parse_url(url)
        self.is_sqlite = parsed.get_backend_name() == "sqlite"
        self.spatialite_use = spatialite_use
        self.has_spatialite = self.is_sqlite and spatialite.is_used(spatialite_use)
        self.engine = (
            engines.sqlite(parsed, self.has_spatialite) if self.is_sqlite else engines.postgresql(parsed)
        )
        self._writer, self._quick_reader = _HeldConnection(self), _HeldConnection(self)
        self.priority = Priority()
        # Results that writers keep between transactions. A rollback may make it untrue, and empties it.
        self.write_cache: dict[object, Any] = {}
        driver = self.engine.dialect.loaded_dbapi
        self._outages = (
            sa.exc.OperationalError,
            sa.exc.InterfaceError,
            sa.exc.TimeoutError,
            driver.OperationalError,
        )
        self._own_errors = (driver.Error, sa.exc.TimeoutError)

    @property
    def file(self) -> Path | None:
        return Path(self.engine.url.database or "") if self.is_sqlite else None

    def __str__(self) -> str:
        return str(self.file or engines.shown(self.engine.url))

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        """For single statements. A failure of the database itself becomes Unavailable."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except self._outages as failure:
            original = getattr(failure, "orig", failure)
            if not isinstance(original, self._own_errors):
                raise  # from the other database of a copy, which will report it
            cause = str(original).strip().splitlines()[0]
            _log.warning("%s: %s", self, cause)
            raise Unavailable(
                Phrase("The database is not available ({cause}). Try again shortly.", cause=cause)
            ) from failure

    def quick_read(self) -> AbstractContextManager[Connection]:
        """For one very quick statement, such as every request makes."""
        return self._quick_reader if self.is_sqlite else self.connect()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """One consistent view."""
        with self.connect() as connection:
            self._begin(connection, "BEGIN", "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """Durable once the block ends, and rolled back if it raises."""
        with ExitStack() as held:
            with self.priority.urgent():
                connection = held.enter_context(self._writer)
            self._begin(connection, "BEGIN IMMEDIATE", _TAKE_TURN)
            try:
                yield connection
                connection.commit()
            except BaseException:
                self.write_cache.clear()
                raise

    def _begin(self, connection: Connection, sqlite: str, postgresql: str) -> None:
        connection.begin()
        if self.is_sqlite:
            driver_of(connection).execute(sqlite)
        else:
            connection.exec_driver_sql(postgresql)

    @contextmanager
    def exclusive_job(self, job: str) -> Iterator[bool]:
        """True in at most one process at a time.

        The lock ends with the process, so a crash holds nothing up.
        """
        if self.is_sqlite:
            yield True
            return
        with self.connect() as connection:
            lock = sa.func.pg_try_advisory_xact_lock(_WRITERS_LOCK, zlib.crc32(job.encode()) >> 1)
            yield bool(connection.scalar(sa.select(lock)))

    def check(self) -> str:
        """A line about the database if it is sound; otherwise it raises."""
        postgis = (
            "SELECT coalesce(max('ok'), 'PostGIS is not installed') FROM pg_available_extensions WHERE "
            "name = 'postgis'"
        )
        try:
            with self.connect() as connection:
                verdict = connection.exec_driver_sql(
                    "PRAGMA quick_check(1)" if self.is_sqlite else postgis
                ).scalar()
        except sa.exc.DBAPIError as failure:
            verdict = failure.orig
        if verdict != "ok":
            raise InvalidInput(f"{self}: {verdict}")
        return f"{self} is sound."

    def close(self) -> None:
        self._writer.close()
        self._quick_reader.close()
        self.engine.dispose()


class _HeldConnection:
    """A connection for one thread at a time. On SQLite it stays open between turns, with its page cache."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._lock = threading.Lock()
        self._opened = ExitStack()
        self._connection: Connection | None = None

    def __enter__(self) -> Connection:
        if not self._lock.acquire(timeout=WAIT_SECONDS):
            raise Unavailable(Phrase("The database is busy. Try again shortly."))
        try:
            self._connection = self._connection or self._opened.enter_context(self._database.connect())
        except BaseException:
            self._lock.release()
            raise
        return self._connection

    def __exit__(self, *failure: Any) -> None:
        try:
            if failure[0] or not self._database.is_sqlite:
                self._connection = None
                self._opened.__exit__(*failure)
        finally:
            self._lock.release()

    def close(self) -> None:
        with self._lock:
            self._connection = None
            self._opened.close()
