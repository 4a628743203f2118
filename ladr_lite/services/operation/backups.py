"""Online backups with rotation, restoring one (3.2.8), and moving to another database."""

import re
import shutil
from collections.abc import Mapping
from contextlib import ExitStack, closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ladr_lite.domain.errors import Conflict, InvalidInput, Unavailable
from ladr_lite.files import make_durable
from ladr_lite.services import audit
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.judgement import stored_events
from ladr_lite.settings import ENVIRONMENTS
from ladr_lite.store import directory, events, histories, revisions, rows, snapshots
from ladr_lite.store.database import Database
from ladr_lite.store.upgrade import upgrade

_STAMP = "%Y%m%dT%H%M%S.%fZ"
_COPIED_FROM = "copied from"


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
    """Returns where what was replaced is kept. If it cannot be kept, nothing is restored."""
    snapshots.verify(file)
    replaced = _keep_what_is_replaced(environment)
    snapshots.restore(file, environment.database)
    with environment.database.write() as connection:
        histories.forget(connection)
        audit.administration(connection, None, "backup restored", file.name)
    stored_events.bring_up_to_date(environment)
    return replaced


def restore_while_serving(environment: Environment, file: Path) -> None:
    """In one transaction. The backup must be of the present format. What it replaces is not kept."""
    with closing(snapshots.beside(environment.database, file)) as source:
        snapshots.copy(source, environment.database)


def move(environment: Environment, url: str) -> dict[str, int]:
    """Copy everything to an empty database, and return the rows in each table.

    The old one is left as it is.
    """
    return move_all({environment: url})[environment]


def move_all(urls: Mapping[Environment, str]) -> dict[Environment, dict[str, int]]:
    """Until all are done, each copy is marked as one, so that a move that failed can be repeated."""
    with ExitStack() as opened:
        targets = {
            source: opened.enter_context(closing(Database(url, source.settings.spatialite)))
            for source, url in urls.items()
        }
        if len(set(map(str, targets.values()))) < len(targets):
            raise InvalidInput("The environments are standalone, so each needs a database of its own.")
        for source, target in targets.items():
            upgrade(target)
            with target.read() as connection:
                is_filled = directory.load(connection).users or events.all_ids(connection)
                if is_filled and revisions.get_value(connection, _COPIED_FROM) != str(source.database):
                    raise Conflict(f"{target} already holds LADR Lite data. Give an empty database.")
        counts = {}
        for source, target in targets.items():
            with source.database.read() as reading, target.write() as writing:
                counts[source] = rows.copy_all(reading, writing)
                revisions.set_value(writing, _COPIED_FROM, str(source.database))
        for target in targets.values():
            mark_as_in_use(target)
        return counts


def mark_as_in_use(database: Database) -> None:
    """From now on no move may overwrite it."""
    with database.read() as connection:
        if not revisions.get_value(connection, _COPIED_FROM):
            return
    with database.write() as connection:
        revisions.set_value(connection, _COPIED_FROM, "")


def _keep_what_is_replaced(environment: Environment) -> Path | None:
    into, database = folder(environment) / "before-restore", environment.database
    if database.file and not database.file.exists():
        return None
    try:
        upgrade(database)
        return take(environment, into)
    except (InvalidInput, Unavailable):
        if database.file is None:
            raise
    # It is damaged, or from a later release. Its bytes may still be of use.
    database.close()
    into.mkdir(mode=0o700, parents=True, exist_ok=True)
    kept = into / f"{environment.name}-{now():{_STAMP}}.unreadable"
    for suffix in ("", *snapshots.SIDE_FILES):
        if Path(f"{database.file}{suffix}").exists():
            shutil.copyfile(f"{database.file}{suffix}", unfinished := kept.with_suffix(".part"))
            make_durable(unfinished, Path(f"{kept}{suffix}"))
    return kept
