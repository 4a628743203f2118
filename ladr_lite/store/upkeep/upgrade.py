"""Creating and upgrading a database with Alembic."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.store.engine import spatial_index
from ladr_lite.store.engine.database import Connection, Database
from ladr_lite.store.engine.outages import Cause, Damaged, Outage
from ladr_lite.store.tables import metadata

if TYPE_CHECKING:
    from alembic.config import Config

_MIGRATIONS = Path(__file__).parents[1] / "migrations"
# Each file's name starts with its revision, so the newest is known without importing Alembic.
HEAD = max(file.name.partition("_")[0] for file in (_MIGRATIONS / "versions").glob("[0-9]*.py"))
# Alembic keeps the migration under way in globals, and a backup from PostgreSQL migrates a new file.
_MIGRATING = threading.Lock()


def revision(connection: Connection) -> str | None:
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()


def is_empty(database: Database) -> bool:
    """An empty file is not opened, as SQLite would then delete the log beside it."""
    if database.file and not (database.file.exists() and database.file.stat().st_size):
        return True
    with _opening(database), database.read() as connection:
        return revision(connection) is None


def upgrade(database: Database) -> None:
    """All or nothing, in one transaction."""
    with _opening(database):
        with database.read() as connection:
            found = revision(connection)
            awaits_spatialite = database.has_spatialite and spatial_index.is_plain(connection)
        if found == HEAD and not awaits_spatialite:
            return
        if found and found > HEAD:
            raise InvalidInput(
                f"{database} is from a later LADR Lite (format {found}). Upgrade LADR Lite to open it."
            )
        from alembic import command

        with _MIGRATING, database.write() as connection:
            if not database.is_sqlite:
                connection.exec_driver_sql("CREATE EXTENSION IF NOT EXISTS postgis")
            elif database.has_spatialite:
                spatial_index.add_spatialite_tables(connection)
            command.upgrade(alembic_config(connection), "head")
            if database.is_sqlite and not database.has_spatialite:
                spatial_index.add_plain_index(connection)
            elif database.is_sqlite and spatial_index.is_plain(connection):
                spatial_index.hand_over_to_spatialite(connection)


@contextmanager
def _opening(database: Database) -> Iterator[None]:
    cannot = f"{database} cannot be opened as a LADR Lite database"
    try:
        yield
    except sa.exc.DBAPIError as failure:
        raise InvalidInput(f"{cannot}: {failure.orig}") from None
    except Outage as outage:
        if outage.cause is Cause.DAMAGED:
            raise Damaged(f"{cannot}: {outage.detail}.") from None
        if outage.cause in (Cause.WRONG_ENCODING, Cause.READ_ONLY):
            raise InvalidInput(f"{cannot}. {outage.for_the_administrator}") from None
        raise


def alembic_config(connection: Connection) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    return config


def is_ours(item: Any, name: str | None, kind: str, reflected: bool, _: Any) -> bool:
    """Autogenerate must leave alone the tables of SpatiaLite, PostGIS and the word index."""
    return name in metadata.tables if kind == "table" else name != "ix_uploads_words"
