"""The databases that an instance has had, so that a lost one is never taken for a new one."""

import logging
import os
from contextlib import suppress
from pathlib import Path

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.files import make_durable
from ladr_lite.services.environment import Environment
from ladr_lite.services.operation import backups
from ladr_lite.store.engine.database import Database
from ladr_lite.store.upkeep import upgrade

_FILE = "known-databases.txt"
_log = logging.getLogger(__name__)


def remember(environment: Environment) -> None:
    """A start with a setting forgotten or mistyped serves other data than before, so that is logged."""
    own, line = _own_lines(environment), _line(environment, environment.database)
    if own and own[-1] != line:
        last = own[-1].partition(" ")[2]
        _log.warning(
            "%s now uses the database %s, no longer %s.", environment.name, environment.database, last
        )
    _note_as_latest(environment, line)


def remember_move(environment: Environment, url: str) -> None:
    _note_as_latest(environment, _line(environment, Database(url, "off")))


def require_not_lost(environment: Environment) -> None:
    database = environment.database
    if _has_had_it(environment) and upgrade.is_empty(database):
        raise InvalidInput(
            f"{database} held the {environment.name} environment, but is now missing or empty. "
            f"{backups.advice(environment)}\n"
            f"To give up its data instead, run: ladr-lite start-empty --env {environment.name}"
        )


def _has_had_it(environment: Environment) -> bool:
    if own := _own_lines(environment):
        return _line(environment, environment.database) in own
    # An earlier release kept no list, but its backups show that there was a database.
    return bool(backups.best_first(environment))


def _note_as_latest(environment: Environment, line: str) -> None:
    if _own_lines(environment)[-1:] == [line]:
        return
    file = environment.settings.instance / _FILE
    lines = [*(one for one in _lines(environment) if one != line), line]
    unfinished = file.with_suffix(f".{os.getpid()}.part")
    # A server with a full disk must still start. The next start tries again.
    with suppress(OSError):
        try:
            unfinished.write_text("".join(f"{one}\n" for one in lines), encoding="utf-8")
            make_durable(unfinished, file)
        finally:
            unfinished.unlink(missing_ok=True)


def _own_lines(environment: Environment) -> list[str]:
    return [line for line in _lines(environment) if line.startswith(f"{environment.name} ")]


def _lines(environment: Environment) -> list[str]:
    file = environment.settings.instance / _FILE
    return file.read_text(encoding="utf-8", errors="replace").splitlines() if file.exists() else []


def _line(environment: Environment, database: Database) -> str:
    """A file in the instance goes by its place there, so the folder may be moved or copied."""
    place: Path | str = database.file.absolute() if database.file else str(database)
    if isinstance(place, Path) and place.is_relative_to(environment.settings.instance):
        place = place.relative_to(environment.settings.instance).as_posix()
    return f"{environment.name} {place}"
