"""From a database's URL to an engine whose connections are set up."""

import re
from typing import Any

import sqlalchemy as sa

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.store.engine import plain_sqlite, spatialite

WAIT_SECONDS = 4
# Parameters would put password hashes and messages into the text of an error.
_OPTIONS: dict[str, Any] = {
    "pool_size": 8,
    "max_overflow": 24,
    "pool_timeout": WAIT_SECONDS,
    "hide_parameters": True,
}
_PASSWORD = re.compile(r"^(postgres[\w+]*://[^/:]*:)(?!\d+/\w*\?)(.*?)(?=@[^@/]*(?:/[^@?]*)?(?:\?|$))")


def parse_url(text: str) -> sa.URL:
    try:
        # People paste a password as it is. SQLAlchemy would end it at its first @.
        url = sa.make_url(_PASSWORD.sub(lambda found: found[1] + found[2].replace("@", "%40"), text))
    except (sa.exc.ArgumentError, ValueError):
        raise InvalidInput(
            "A database URL looks like sqlite:////path/file.sqlite or postgresql://user@host/name."
        ) from None
    is_a_file = url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:")
    if not is_a_file and url.get_backend_name() not in ("postgresql", "postgres"):
        raise InvalidInput(f"The database must be a SQLite file or PostgreSQL, not {url.drivername}.")
    return url


def shown(url: sa.URL) -> str:
    """The query may hold a password too."""
    return url.set(query={}).render_as_string(hide_password=True)


def sqlite(url: sa.URL, with_spatialite: bool) -> sa.Engine:
    def prepare(connection: Any, _: object) -> None:
        (spatialite.load if with_spatialite else plain_sqlite.stand_in_for_spatialite)(connection)
        connection.execute("PRAGMA journal_mode = WAL")
        # In WAL mode anything less can lose an acknowledged message in a power cut.
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA fullfsync = ON")
        connection.execute("PRAGMA journal_size_limit = 67108864")

    engine = sa.create_engine(
        url,
        module=spatialite.driver(),
        connect_args={"isolation_level": None, "timeout": WAIT_SECONDS, "check_same_thread": False},
        pool_use_lifo=True,
        **_OPTIONS,
    )
    sa.event.listen(engine, "connect", prepare)
    return engine


def postgresql(url: sa.URL) -> sa.Engine:
    try:
        from ladr_lite.store.engine.postgresql import Connector
    except ImportError:
        raise InvalidInput('PostgreSQL needs its extra: in the project, pip install ".[postgres]"') from None
    engine = sa.create_engine(url.set(drivername="postgresql+psycopg"), pool_pre_ping=True, **_OPTIONS)
    connector = Connector()
    sa.event.listen(engine, "do_connect", lambda dialect, record, _, options: connector.connect(options))
    return engine
