"""A backup is always one SQLite file, whichever database it was taken from."""

import tempfile
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from ladr_lite import files
from ladr_lite.domain.errors import Conflict, InvalidInput, Unavailable
from ladr_lite.settings import sqlite_url
from ladr_lite.store.engine import spatialite
from ladr_lite.store.engine.database import Database
from ladr_lite.store.engine.outages import Damaged
from ladr_lite.store.upkeep import table_copy
from ladr_lite.store.upkeep.upgrade import HEAD, is_empty, upgrade

SIDE_FILES = ("-wal", "-shm")


class Origin(NamedTuple):
    """Which database a backup is of, and how far that had got."""

    secret: str | None
    cursor: int

    def continues(self, earlier: "Origin") -> bool:
        return self.secret == earlier.secret and self.cursor >= earlier.cursor


def take(database: Database, file: Path) -> None:
    """Consistent, and taken while uploads go on."""
    database.require_whole()
    if database.file is None:
        with closing(beside(database, file)) as target:
            upgrade(target)
            copy(database, target)
    else:
        _copy_file(database.file, file)
    try:
        verify(file)
    except InvalidInput:
        database.check()  # the damage may be the database's own
        raise


def beside(database: Database, file: Path) -> Database:
    """Another file, opened with the same use of SpatiaLite."""
    return Database(sqlite_url(file), database.spatialite_use)


def verify(file: Path) -> None:
    driver, formats = spatialite.driver(), []
    try:
        with closing(driver.connect(_read_only(file), uri=True)) as connection:
            verdict = connection.execute("PRAGMA quick_check").fetchone()[0]
            formats = connection.execute("SELECT version_num FROM alembic_version, revisions").fetchall()
    except driver.Error as failure:
        verdict = str(failure)
    if verdict == "ok" and not formats:
        verdict = "it is empty"
    if verdict != "ok":
        raise InvalidInput(f"{file} is not a sound LADR Lite backup: {verdict}.")
    if any(found > HEAD for (found,) in formats):
        raise InvalidInput(f"{file} is from a later LADR Lite. Upgrade LADR Lite to restore it.")


def origin(file: Path) -> Origin | None:
    """None if the file cannot be read."""
    driver = spatialite.driver()
    query = "SELECT (SELECT value FROM memos WHERE name = 'secret'), cursor FROM revisions"
    try:
        with closing(driver.connect(_read_only(file), uri=True)) as connection:
            return next((Origin(*row) for row in connection.execute(query)), None)
    except driver.Error:
        return None


def restore(file: Path, database: Database) -> None:
    """Replace all that the database holds. An older backup is upgraded; the file itself is not changed."""
    # Staged beside the database and then renamed, so this also works when that is damaged.
    near = database.file.parent if database.file else None
    with tempfile.TemporaryDirectory(prefix="restoring-", dir=near) as folder:
        staged = Path(folder) / "staged.sqlite"
        _copy_file(_read_only(file), staged)
        with closing(beside(database, staged)) as source:
            upgrade(source)
            if database.file is None:
                upgrade(database)
                copy(source, database)
                return
        _empty_the_log(database)
        database.close()
        for suffix in SIDE_FILES:
            Path(f"{database.file}{suffix}").unlink(missing_ok=True)
        files.make_durable(staged, database.file)


def copy(source: Database, target: Database) -> dict[str, int]:
    with source.read() as reading, target.write() as writing:
        return table_copy.copy_all(reading, writing)


def _empty_the_log(database: Database) -> None:
    """Otherwise a restore that fails after removing the log would leave a sound database damaged."""
    with suppress(Damaged):
        if not is_empty(database):
            with database.connect() as connection:
                if connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").scalar():
                    raise Conflict(f"Another program is using {database}. Close it before you restore.")


def _read_only(file: Path) -> str:
    """It needs no right to write beside the file, unless that was copied in use, with its log."""
    return file.resolve().as_uri() + ("?mode=ro" if Path(f"{file}-wal").exists() else "?immutable=1")


def _copy_file(source: Path | str, target: Path) -> None:
    """`source` is a file or a URI."""
    driver = spatialite.driver()
    target.unlink(missing_ok=True)
    try:
        with (
            closing(driver.connect(source, uri=isinstance(source, str))) as reading,
            closing(driver.connect(target)) as writing,
        ):
            reading.backup(writing)
            writing.execute("PRAGMA journal_mode = DELETE")
    except driver.Error as failure:
        raise Unavailable(f"{source} could not be copied to {target}: {failure}.") from None
