"""One environment's database, and its transactions.

Writers take turns, on PostgreSQL too. That one rule is what keeps two processes from making two events of one
aircraft, and lets a viewer trust that the cursor never skips a change.
"""

import logging
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from geoalchemy2.admin.dialects.sqlite import init_spatialite

from ladr_lite.domain.errors import InvalidInput, Unavailable
from ladr_lite.store import spatialite

Connection = sa.Connection

_WAIT_SECONDS = 4
_WRITERS_LOCK = 10150
_log = logging.getLogger(__name__)


class Database:
    def __init__(self, url: str) -> None:
        self.engine = _engine(url)
        self.is_sqlite = self.engine.dialect.name == "sqlite"
        self._writer = threading.Lock()

    @property
    def file(self) -> Path | None:
        return Path(self.engine.url.database or "") if self.is_sqlite else None

    def __str__(self) -> str:
        return str(self.file or self.engine.url.render_as_string(hide_password=True))

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        """For single statements. A failure of the database itself becomes Unavailable."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError) as failure:
            cause = str(getattr(failure, "orig", failure)).strip().splitlines()[0]
            _log.warning("%s: %s", self, cause)
            raise Unavailable(f"The database is not available ({cause}). Try again shortly.") from failure

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """One consistent view."""
        with self.connect() as connection:
            connection.exec_driver_sql(
                "BEGIN" if self.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
            )
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """Durable once the block ends, and rolled back if it raises."""
        if not self._writer.acquire(timeout=_WAIT_SECONDS):
            raise Unavailable("The database is busy. Try again shortly.")
        try:
            with self.connect() as connection:
                begin = (
                    "BEGIN IMMEDIATE" if self.is_sqlite else f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})"
                )
                connection.exec_driver_sql(begin)
                yield connection
                connection.commit()
        finally:
            self._writer.release()

    @contextmanager
    def sole_turn(self, job: str) -> Iterator[bool]:
        """True in at most one process at a time. The turn ends with the process, so a crash holds nothing up."""
        if self.is_sqlite:
            yield True
            return
        with self.connect() as connection:
            lock = sa.func.pg_try_advisory_xact_lock(_WRITERS_LOCK, zlib.crc32(job.encode()) >> 1)
            yield bool(connection.scalar(sa.select(lock)))

    def check(self) -> str:
        """A line about the database if it is sound; otherwise it raises."""
        postgis = "SELECT coalesce(max('ok'), 'PostGIS is not installed') FROM pg_available_extensions WHERE name = 'postgis'"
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
        self.engine.dispose()


def _engine(text: str) -> sa.Engine:
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise InvalidInput(
            "A database URL looks like sqlite:////path/file.sqlite or postgresql://user@host/name."
        ) from None
    # Parameters would put password hashes and messages into the text of an error.
    options: dict[str, Any] = {
        "pool_size": 8,
        "max_overflow": 24,
        "pool_timeout": _WAIT_SECONDS,
        "hide_parameters": True,
    }
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        engine = sa.create_engine(
            url,
            module=spatialite.driver(),
            connect_args={"isolation_level": None, "timeout": _WAIT_SECONDS, "check_same_thread": False},
            pool_use_lifo=True,
            **options,
        )
        sa.event.listen(engine, "connect", _prepare_sqlite)
        return engine
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise InvalidInput(f"The database must be a SQLite file or PostgreSQL, not {url.render_as_string()}.")
    try:
        return sa.create_engine(
            url.set(drivername="postgresql+psycopg"),
            connect_args={"connect_timeout": _WAIT_SECONDS, "options": f"-c lock_timeout={_WAIT_SECONDS}s"},
            pool_pre_ping=True,
            **options,
        )
    except ImportError:
        raise InvalidInput('PostgreSQL needs its extra: in the project, pip install ".[postgres]"') from None


def _prepare_sqlite(connection: Any, _: object) -> None:
    spatialite.load(connection)
    connection.execute("PRAGMA journal_mode = WAL")
    # In WAL mode anything less can lose an acknowledged message in a power cut.
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA fullfsync = ON")
    connection.execute("PRAGMA journal_size_limit = 67108864")
    init_spatialite(connection, transaction=True, init_mode="WGS84")
