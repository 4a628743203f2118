"""One environment's database, and its transactions.

Writers take turns, on PostgreSQL too. That one rule is what keeps two processes from making two events of one
aircraft, and lets a viewer trust that the cursor never skips a change.
"""

import logging
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.settings import SpatialiteUse
from ladr_lite.store.engine import engines, soundness, spatialite
from ladr_lite.store.engine.engines import WAIT_SECONDS
from ladr_lite.store.engine.outages import Cause, Damaged, Outage, cause_of
from ladr_lite.store.engine.own_file import OwnFile
from ladr_lite.store.engine.prepared import driver_of
from ladr_lite.store.engine.priority import Priority

Connection = sa.Connection

_WRITERS_LOCK = 10150
# Set in each transaction, because PgBouncer refuses them at connection. The second frees the turn of a
# process that has lost its connection without the server's noticing.
_TAKE_TURN = (
    f"SET LOCAL lock_timeout = '{WAIT_SECONDS}s'; SET LOCAL idle_in_transaction_session_timeout = '60s'; "
    f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})"
)
# Reading a damaged database through, to see whether it is mended, takes at most this share of the time.
_SHARE_FOR_CHECKS = 0.1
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
        self._own_file = OwnFile(self.engine, self.file) if self.file else None
        self._writer, self._quick_reader = _HeldConnection(self), _HeldConnection(self)
        self.priority = Priority()
        # Results that writers keep between transactions. A rollback may make it untrue, and empties it.
        self.write_cache: dict[object, Any] = {}
        self.outage: Outage | None = None  # the latest, until a trial write shows that it has ended
        self._damage: str | None = None
        self._next_check = 0.0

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
        except (sa.exc.DBAPIError, sa.exc.TimeoutError, self.engine.dialect.loaded_dbapi.Error) as failure:
            if outage := self._outage_in(getattr(failure, "orig", failure)):
                raise self._noted(outage) from failure
            raise

    def _outage_in(self, error: Exception) -> Outage | None:
        """None for a wrong statement, and for an error of a copy's other database, which will report it."""
        driver, detail = self.engine.dialect.loaded_dbapi, str(error).strip().partition("\n")[0]
        if isinstance(error, sa.exc.TimeoutError):
            return Outage(Cause.BUSY, detail)
        if isinstance(error, driver.Error) and (cause := cause_of(error)):
            return Outage(cause, detail)
        # SQLite has many words for damage. Its drivers give every other failure a narrower class.
        if self.is_sqlite and type(error) is driver.DatabaseError:
            return Outage(Cause.DAMAGED, detail)
        is_down = isinstance(error, driver.OperationalError | driver.InterfaceError)
        return Outage(Cause.NOT_AVAILABLE, detail) if is_down else None

    def _noted(self, outage: Outage) -> Outage:
        # To a connection that is already open, an emptied file looks damaged.
        if self._own_file and (change := self._own_file.change()):
            outage = Outage(Cause.LOST, change)
        if self.outage is None or self.outage.cause is not outage.cause:
            _log.warning("%s: %s", self, outage.for_the_administrator)
        # A copy, as the one that is raised holds on to its callers' data.
        self.outage = Outage(outage.cause, outage.detail)
        if outage.cause is Cause.DAMAGED:
            self._damage = outage.detail
        if outage.cause is Cause.READ_ONLY:
            # A connection that was opened read-only stays so, and a name may lead to another server by now.
            self.engine.dispose()
        return outage

    def note_end_of(self, outage: Outage) -> None:
        if self.outage is outage:
            self.outage = None
            _log.warning("%s: It takes writes again.", self)

    def require_whole(self) -> None:
        """Whatever a lost or damaged database still took, the restore that must follow would remove."""
        if self._own_file and (change := self._own_file.change()):
            raise self._noted(Outage(Cause.LOST, change))
        if self._damage:
            raise self._noted(Outage(Cause.DAMAGED, self._damage))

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
        self.require_whole()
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

    def check(self, *, thorough: bool = False) -> str:
        """It reads the whole database. A line about it if it is sound; otherwise it raises."""
        began = time.monotonic()
        try:
            with self.connect() as connection:
                if not self.is_sqlite and not soundness.has_postgis(connection):
                    raise InvalidInput(f"{self}: PostGIS is not installed")
                if damage := soundness.damage(connection, thorough=thorough):
                    raise self._noted(Outage(Cause.DAMAGED, damage))
        except Outage as outage:
            if outage.cause is Cause.DAMAGED:
                raise Damaged(f"{self} is damaged ({outage.detail}).") from None
            raise
        finally:
            self._next_check = began + (time.monotonic() - began) / _SHARE_FOR_CHECKS
        return f"{self} is sound."

    def look_at_damage_again(self) -> None:
        """It may have been mended, or the disk may have misread only once."""
        if self._damage and time.monotonic() >= self._next_check:
            with suppress(Damaged):
                self.check(thorough=True)
                # The connections may remember the damaged page.
                self._writer.close()
                self.engine.dispose()
                self._damage = None

    def close(self) -> None:
        self._writer.close()
        self._quick_reader.close()
        self.engine.dispose()
        self._damage = None
        if self._own_file:
            self._own_file.forget()


class _HeldConnection:
    """A connection for one thread at a time. On SQLite it stays open between turns, with its page cache."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._lock = threading.Lock()
        self._opened = ExitStack()
        self._connection: Connection | None = None

    def __enter__(self) -> Connection:
        if not self._lock.acquire(timeout=WAIT_SECONDS):
            raise Outage(Cause.BUSY, f"no turn came within {WAIT_SECONDS} s")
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
