"""A backup is always one SQLite file, whichever database it was taken from."""

from contextlib import closing
from pathlib import Path

from ladr_lite.domain.errors import InvalidInput, Unavailable
from ladr_lite.store import rows, spatialite
from ladr_lite.store.database import Database
from ladr_lite.store.upgrade import upgrade


def take(database: Database, file: Path) -> None:
    """Consistent, and taken while uploads go on."""
    if database.file is None:
        with closing(Database(f"sqlite:///{file}")) as target:
            upgrade(target)
            copy(database, target)
    else:
        _copy_file(database.file, file)
    verify(file)


def verify(file: Path) -> None:
    driver = spatialite.driver()
    try:
        with closing(driver.connect(f"{file.resolve().as_uri()}?immutable=1", uri=True)) as connection:
            verdict = connection.execute("PRAGMA quick_check").fetchone()[0]
            connection.execute("SELECT version_num FROM alembic_version, revisions").fetchall()
    except driver.Error as failure:
        verdict = str(failure)
    if verdict != "ok":
        raise InvalidInput(f"{file} is not a sound LADR Lite backup: {verdict}.")


def restore(file: Path, database: Database) -> None:
    """Replace all that the database holds. An older backup is upgraded; the file itself is not changed."""
    if database.file is not None:
        database.close()
        # Staged beside it and then renamed, so this also works when the database is damaged.
        staged = database.file.with_suffix(".restoring")
        _copy_file(file, staged)
        for suffix in ("-wal", "-shm"):
            Path(f"{database.file}{suffix}").unlink(missing_ok=True)
        staged.replace(database.file)
        upgrade(database)
        return
    staged = file.with_suffix(".restoring")
    try:
        _copy_file(file, staged)
        with closing(Database(f"sqlite:///{staged}")) as source:
            upgrade(source)
            upgrade(database)
            copy(source, database)
    finally:
        staged.unlink(missing_ok=True)


def copy(source: Database, target: Database) -> dict[str, int]:
    with source.read() as reading, target.write() as writing:
        return rows.copy_all(reading, writing)


def _copy_file(source: Path, target: Path) -> None:
    driver = spatialite.driver()
    target.unlink(missing_ok=True)
    try:
        with closing(driver.connect(source)) as reading, closing(driver.connect(target)) as writing:
            reading.backup(writing)
            writing.execute("PRAGMA journal_mode = DELETE")
    except driver.Error as failure:
        raise Unavailable(f"{source} could not be copied to {target}: {failure}.") from None
