"""The databases that an instance has had, so that a lost one is never taken for a new one."""

import os
from contextlib import suppress
from pathlib import Path

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.files import make_durable
from ladr_lite.services.environment import Environment
from ladr_lite.services.operation import backups
from ladr_lite.store import upgrade
from ladr_lite.store.database import Database

_FILE = "known-databases.txt"


def remember(environment: Environment, url: str | None = None) -> None:
    """Its own database, or the one that it has been moved to."""
    known, line = (
        _lines(environment),
        _line(environment, Database(url, "off") if url else environment.database),
    )
    if line not in known:
        file = environment.settings.instance / _FILE
        unfinished = file.with_suffix(f".{os.getpid()}.part")
        # A server with a full disk must still start. The next start tries again.
        with suppress(OSError):
            try:
                unfinished.write_text("".join(f"{one}\n" for one in (*known, line)), encoding="utf-8")
                make_durable(unfinished, file)
            finally:
                unfinished.unlink(missing_ok=True)


def require_not_lost(environment: Environment) -> None:
    database = environment.database
    if _has_had_it(environment) and upgrade.is_empty(database):
        raise InvalidInput(
            f"{database} held the {environment.name} environment, but is now missing or empty. "
            f"{backups.advice(environment)}\n"
            f"To give up its data instead, run: ladr-lite start-empty --env {environment.name}"
        )


def _has_had_it(environment: Environment) -> bool:
    if known := [line for line in _lines(environment) if line.startswith(f"{environment.name} ")]:
        return _line(environment, environment.database) in known
    # An earlier release kept no list, but its backups show that there was a database.
    return bool(backups.best_first(environment))


def _lines(environment: Environment) -> list[str]:
    file = environment.settings.instance / _FILE
    return file.read_text(encoding="utf-8", errors="replace").splitlines() if file.exists() else []


def _line(environment: Environment, database: Database) -> str:
    """A file in the instance goes by its place there, so the folder may be moved or copied."""
    place: Path | str = database.file.absolute() if database.file else str(database)
    if isinstance(place, Path) and place.is_relative_to(environment.settings.instance):
        place = place.relative_to(environment.settings.instance).as_posix()
    return f"{environment.name} {place}"
