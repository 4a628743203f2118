"""Online backups with rotation, restoring one (3.2.8), and moving to another database."""

import os
import re
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ladr_lite.domain.errors import Conflict, InvalidInput, Unavailable
from ladr_lite.services import audit
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.judgement import stored_events
from ladr_lite.settings import ENVIRONMENTS
from ladr_lite.store import directory, events, snapshots
from ladr_lite.store.database import Database
from ladr_lite.store.upgrade import upgrade

_STAMP = "%Y%m%dT%H%M%S.%fZ"


def folder(environment: Environment) -> Path:
    return environment.settings.instance / "backups"


def existing(environment: Environment) -> dict[Path, datetime]:
    """Those in the rotation, oldest first."""
    pattern = re.compile(rf"{environment.name}-(\d{{8}}T\d{{6}}\.\d{{6}}Z)\.sqlite")
    named = ((file, pattern.fullmatch(file.name)) for file in sorted(folder(environment).glob("*.sqlite")))
    return {file: datetime.strptime(match[1], _STAMP).replace(tzinfo=UTC) for file, match in named if match}


def latest(environment: Environment) -> datetime | None:
    return max(existing(environment).values(), default=None)


def take(environment: Environment, into: Path) -> Path:
    """The file gets its name only once it is whole, checked and on disk."""
    file = into / f"{environment.name}-{now():{_STAMP}}.sqlite"
    unfinished = file.with_suffix(".part")
    try:
        into.mkdir(mode=0o700, parents=True, exist_ok=True)
        snapshots.take(environment.database, unfinished)
        unfinished.chmod(0o600)
        make_durable(unfinished, file)
    except OSError as failure:
        raise Unavailable(f"The backup cannot be written to {into}: {failure.strerror}.") from None
    finally:
        if unfinished.exists():
            unfinished.unlink()
    return file


def take_if_due(environment: Environment) -> None:
    interval = timedelta(minutes=environment.settings.backup_minutes)
    last = latest(environment)
    if not interval or (last and now() - last < interval):
        return
    take(environment, folder(environment))
    for file in list(existing(environment))[: -environment.settings.backups_kept]:
        file.unlink()
    for left_by_a_crash in folder(environment).glob(f"{environment.name}-*.part*"):
        if now().timestamp() - left_by_a_crash.stat().st_mtime > interval.total_seconds():
            left_by_a_crash.unlink()


def environment_of(file: Path) -> str | None:
    return next((name for name in ENVIRONMENTS if file.name.startswith(name)), None)


def restore(environment: Environment, file: Path) -> Path | None:
    """Returns the backup of what was replaced, if that could still be read."""
    snapshots.verify(file)
    try:
        upgrade(environment.database)
        replaced = take(environment, folder(environment) / "before-restore")
    except (InvalidInput, Unavailable):
        replaced = None
    snapshots.restore(file, environment.database)
    with environment.database.write() as connection:
        audit.administration(connection, None, "backup restored", file.name)
    stored_events.bring_up_to_date(environment)
    return replaced


def restore_while_serving(environment: Environment, file: Path) -> None:
    """In one transaction. The backup must be of the present format. What it replaces is not kept."""
    with closing(Database(f"sqlite:///{file}")) as source:
        snapshots.copy(source, environment.database)


def move(environment: Environment, url: str) -> dict[str, int]:
    """Copy everything to an empty database, and return the rows in each table.

    The old one is left as it is.
    """
    target = Database(url)
    try:
        upgrade(target)
        with target.read() as connection:
            if directory.load(connection).users or events.all_ids(connection):
                raise Conflict(f"{target} already holds LADR Lite data. Give an empty database.")
        return snapshots.copy(environment.database, target)
    finally:
        target.close()


def make_durable(unfinished: Path, file: Path) -> None:
    with unfinished.open("rb+") as written:
        os.fsync(written.fileno())
    unfinished.replace(file)
    if os.name == "posix":
        parent = os.open(file.parent, os.O_RDONLY)
        try:
            os.fsync(parent)
        finally:
            os.close(parent)
