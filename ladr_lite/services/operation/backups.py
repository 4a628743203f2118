"""Online backups with rotation, restoring one (3.2.8), and moving to another database."""

import logging
import re
import shutil
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, closing, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ladr_lite.domain.errors import Conflict, InvalidInput, Unavailable
from ladr_lite.files import make_durable
from ladr_lite.services import audit
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.judgement import stored_events
from ladr_lite.settings import ENVIRONMENTS
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Database
from ladr_lite.store.people import directory
from ladr_lite.store.tracking import events, histories
from ladr_lite.store.upkeep import backup_files, table_copy
from ladr_lite.store.upkeep.upgrade import is_empty, upgrade

_STAMP = "%Y%m%dT%H%M%S.%fZ"
_COPIED_FROM = "copied from"
# A backup must not take the room that uploads need.
_SPARE_BYTES = 20 * 10**6
# By more than this, a backup's time lies ahead only if the clock has been put back.
_CLOCK_TOLERANCE = timedelta(minutes=1)
_log = logging.getLogger(__name__)


def folder(environment: Environment) -> Path:
    return environment.settings.instance / "backups"


def existing(environment: Environment) -> dict[Path, datetime]:
    """Those in the rotation, oldest first."""
    return _with_times(environment, folder(environment).glob("*.sqlite"))


def latest(environment: Environment) -> datetime | None:
    return max(existing(environment).values(), default=None)


def best_first(environment: Environment) -> list[Path]:
    """Newest first, but those of a state that the database has left come last."""
    found = _with_times(environment, folder(environment).rglob("*.sqlite"))
    present = (folder(environment), folder(environment) / "manual")
    return sorted(found, key=lambda file: (file.parent in present, found[file]), reverse=True)


def advice(environment: Environment) -> str:
    """For a database that is lost or damaged. It names a backup only after checking it."""
    for file in best_first(environment):
        with suppress(InvalidInput):
            backup_files.verify(file)
            instance = environment.settings.instance
            return f'Restore its newest sound backup with: ladr-lite restore "{file}" --instance "{instance}"'
    return f"{folder(environment)} has no sound backup. If you have a copy, run: ladr-lite restore FILE"


def expected_bytes(environment: Environment) -> int:
    """The size of the next backup, roughly."""
    like = environment.database.file or max(existing(environment), default=None)
    return like.stat().st_size if like and like.exists() else 0


def take(environment: Environment, into: Path) -> Path:
    """The file gets its name only once it is whole, checked and on disk."""
    file = into / f"{environment.name}-{now():{_STAMP}}.sqlite"
    unfinished = file.with_suffix(".part")
    try:
        into.mkdir(mode=0o700, parents=True, exist_ok=True)
        backup_files.take(environment.database, unfinished)
        unfinished.chmod(0o600)
        make_durable(unfinished, file)
    except OSError as failure:
        raise Unavailable(f"The backup cannot be written to {into}: {failure.strerror}.") from None
    finally:
        for suffix in ("", "-journal", *backup_files.SIDE_FILES):
            with suppress(OSError):
                Path(f"{unfinished}{suffix}").unlink()
    return file


def take_if_due(environment: Environment) -> None:
    """An older backup goes only after a newer one of the same database has been checked."""
    interval = timedelta(minutes=environment.settings.backup_minutes)
    last = latest(environment)
    if not interval or (last and -_CLOCK_TOLERANCE < now() - last < interval):
        return
    try:
        _remove_unfinished(environment, interval)
        _require_room(environment)
        earlier = existing(environment)
        _set_aside_what_is_not_replaced(earlier, take(environment, folder(environment)))
        for file in list(existing(environment))[: -environment.settings.backups_kept]:
            file.unlink()
    except OSError as failure:
        raise Unavailable(
            f"The backups in {folder(environment)} cannot be rotated: {failure.strerror}."
        ) from None


def _with_times(environment: Environment, files: Iterable[Path]) -> dict[Path, datetime]:
    pattern = re.compile(rf"{environment.name}-(\d{{8}}T\d{{6}}\.\d{{6}}Z)\.sqlite")
    named = ((file, pattern.fullmatch(file.name)) for file in sorted(files))
    return {file: datetime.strptime(match[1], _STAMP).replace(tzinfo=UTC) for file, match in named if match}


def _remove_unfinished(environment: Environment, older_than: timedelta) -> None:
    for left_by_a_crash in folder(environment).glob(f"{environment.name}-*.part*"):
        if abs(now().timestamp() - left_by_a_crash.stat().st_mtime) > older_than.total_seconds():
            left_by_a_crash.unlink()


def _require_room(environment: Environment) -> None:
    into = folder(environment)
    free = shutil.disk_usage(into if into.is_dir() else into.parent).free
    if free < expected_bytes(environment) + _SPARE_BYTES:
        raise Unavailable(
            f"There is no room for a backup in {into}. Free some space. The older backups are kept."
        )


def _set_aside_what_is_not_replaced(earlier: Mapping[Path, datetime], new: Path) -> None:
    """Rotation would remove the last copy of a database that has since been exchanged or put back.

    A backup from before the clock was put back would outlast newer ones, and keep the next from being due.
    """
    in_order = [file for file in earlier if file < new]
    reasons = {file: "its time lies in the future" for file in earlier if file > new}
    following = backup_files.origin(new)
    for file in reversed(in_order):
        if origin := backup_files.origin(file):
            if not (following and following.continues(origin)):
                reasons[file] = "the later backups lack some of its data"
            following = origin
    for file, reason in reasons.items():
        (aside := file.parent / "set-aside").mkdir(mode=0o700, exist_ok=True)
        file.replace(aside / file.name)
        _log.warning("%s is kept in %s, because %s.", file.name, aside, reason)


def environment_of(file: Path) -> str | None:
    return next((name for name in ENVIRONMENTS if file.name.startswith(name)), None)


def restore(environment: Environment, file: Path) -> Path | None:
    """Returns where what was replaced is kept. If it cannot be kept, nothing is restored."""
    backup_files.verify(file)
    try:
        replaced = keep_what_is_replaced(environment)
        backup_files.restore(file, environment.database)
    except OSError as failure:
        raise Unavailable(f"The restore could not be finished: {failure.strerror}. Repeat it.") from None
    with environment.database.write() as connection:
        histories.forget(connection)
        audit.administration(connection, None, "backup restored", file.name)
    stored_events.bring_up_to_date(environment)
    return replaced


def restore_while_serving(environment: Environment, file: Path) -> None:
    """In one transaction. The backup must be of the present format. What it replaces is not kept."""
    with closing(backup_files.beside(environment.database, file)) as source:
        backup_files.copy(source, environment.database)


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
                counts[source] = table_copy.copy_all(reading, writing)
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


def keep_what_is_replaced(environment: Environment) -> Path | None:
    into, database = folder(environment) / "before-restore", environment.database
    try:
        if not is_empty(database):
            upgrade(database)
            return take(environment, into)
    except (InvalidInput, Unavailable):
        if database.file is None:
            raise
    # It is damaged, emptied, or from a later release. Its bytes and those of its log may still be of use.
    database.close()
    kept, copies = into / f"{environment.name}-{now():{_STAMP}}.unreadable", []
    for suffix in ("", *backup_files.SIDE_FILES) if database.file else ():
        if (part := Path(f"{database.file}{suffix}")).exists() and part.stat().st_size:
            into.mkdir(mode=0o700, parents=True, exist_ok=True)
            unfinished = kept.with_suffix(".part")
            try:
                shutil.copyfile(part, unfinished)
                make_durable(unfinished, copy := Path(f"{kept}{suffix}"))
            finally:
                unfinished.unlink(missing_ok=True)
            copies.append(copy)
    return next(iter(copies), None)
