"""Reading a whole database, to find damage before an upload meets it."""

import sqlalchemy as sa

from ladr_lite.store.tables import metadata


def damage(connection: sa.Connection, *, thorough: bool) -> str | None:
    """Some damage raises the driver's error instead.

    With `thorough`, SQLite also holds each index against its table. PostgreSQL's indexes are never read.
    """
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("PRAGMA shrink_memory")  # so that it reads the disk, not its cache
        pragma = "integrity_check" if thorough else "quick_check"
        verdict = str(connection.exec_driver_sql(f"PRAGMA {pragma}(1)").scalar())
        return None if verdict == "ok" else verdict.splitlines()[-1]
    for name in metadata.tables.keys() & sa.inspect(connection).get_table_names():
        # No index holds a row's place, so this reads the table itself.
        connection.execute(sa.select(sa.func.count(sa.column("ctid"))).select_from(metadata.tables[name]))
    return None


def has_postgis(connection: sa.Connection) -> bool:
    return bool(
        connection.exec_driver_sql("SELECT 1 FROM pg_available_extensions WHERE name = 'postgis'").all()
    )
