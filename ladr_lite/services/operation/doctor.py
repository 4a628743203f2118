"""Checking an installation, and saying how to mend what fails."""

import os
from collections.abc import Generator, Iterator
from functools import partial
from pathlib import Path

from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.errors import Refusal
from ladr_lite.services.accounts import entities
from ladr_lite.services.airspace import areas
from ladr_lite.services.environment import Environment
from ladr_lite.services.operation import backups, health, instance, known_databases, neighbours
from ladr_lite.services.operation.diagnosis import Diagnosis, tried
from ladr_lite.settings import Settings
from ladr_lite.store.engine import spatialite
from ladr_lite.store.upkeep import backup_files, trial_write, upgrade


def examine(settings: Settings) -> Iterator[Diagnosis]:
    """Nothing is made or changed, and nobody is sent a message."""
    yield from (findings := [*_folder(settings.instance), *_sqlite(settings)])
    if any(one.level == "FAILED" for one in findings):
        return
    environments, mail_addresses = instance.environments(settings).values(), list[str]()
    for environment in environments:
        yield from _environment(environment, mail_addresses)
        yield from _newest_backup(environment)
        environment.database.close()
    yield from neighbours.examine(environments, mail_addresses)


def _folder(folder: Path) -> Iterator[Diagnosis]:
    if not folder.is_dir():
        advice = "Give --instance, or make it with: ladr-lite serve"
        yield Diagnosis("instance", "FAILED", f"There is no folder {folder}. {advice}")
    elif fixed := [one for one in (folder, *folder.glob("*.sqlite*")) if not os.access(one, os.W_OK)]:
        advice = "Run as its owner, or check that its disk is not read-only."
        yield Diagnosis("instance", "FAILED", f"{fixed[0]} is read-only for this user. {advice}")
    elif not any((folder / name).exists() for name in ("config.toml", "in-use.lock", "integration.sqlite")):
        advice = "Give --instance, or make one with: ladr-lite serve"
        yield Diagnosis("instance", "note", f"{folder} holds no instance yet. {advice}")


def _sqlite(settings: Settings) -> Iterator[Diagnosis]:
    library = tried("SpatiaLite", spatialite.version, "")
    if settings.spatialite == "off":
        library = Diagnosis("SpatiaLite", "note", "The setting turns it off, so plain SQLite is used.")
    elif library.level != "ok" and settings.spatialite == "auto":
        library = Diagnosis("SpatiaLite", "note", f"Plain SQLite is used. {library.text}")
    yield library
    if library.level != "FAILED" and spatialite.has_wal_reset_fault(spatialite.driver().sqlite_version_info):
        yield Diagnosis(
            "SQLite",
            "note",
            f"{spatialite.driver().sqlite_version} has the rare WAL-reset fault, which takes two writers at "
            "once. Stop the server before a command that writes, or use a Python with SQLite 3.51.3 or "
            "later.",
        )


def _database(environment: Environment) -> Generator[Diagnosis, None, bool]:
    """Returns whether it can be read."""
    subject, database = f"{environment.name} database", environment.database
    if low := health.low_disk(environment):
        yield Diagnosis(f"{environment.name} disk", "note", str(low))
    try:
        with instance.naming_the_remedy(environment):
            known_databases.require_not_lost(environment)
            if database.file and upgrade.is_empty(database):
                yield Diagnosis(
                    subject, "note", f"{database} does not exist yet. 'ladr-lite serve' makes it."
                )
                return False
            verdict = database.check(thorough=True)
            with database.read() as connection:
                is_present = upgrade.revision(connection) == upgrade.HEAD
    except Refusal as failure:
        yield Diagnosis(subject, "FAILED", str(failure))
        return False
    problem = health.failed_write(environment, trial_write.roll_back) if is_present else None
    yield (
        Diagnosis(subject, "FAILED", f"{database}: {problem}")
        if problem
        else Diagnosis(subject, "ok", verdict)
    )
    if not is_present:
        yield Diagnosis(subject, "note", "Its format is not the present one. 'ladr-lite serve' upgrades it.")
    return is_present


def _newest_backup(environment: Environment) -> Iterator[Diagnosis]:
    """It was checked when it was taken, but may have been damaged since."""

    def check(file: Path) -> str:
        backup_files.verify(file)
        return f"The newest, {file}, is sound."

    for file in backups.best_first(environment)[:1]:
        mend = "Check its disk. If the database is sound, run: ladr-lite backup"
        yield tried(f"{environment.name} backup", partial(check, file), mend)


def _environment(environment: Environment, mail_addresses: list[str]) -> Iterator[Diagnosis]:
    """If its database can be read, its users' addresses are added to `mail_addresses`."""
    if not (yield from _database(environment)):
        return
    mail_addresses += neighbours.mail_addresses(environment)
    sets, airspace = areas.sets(environment), environment.airspace()
    firs = sets.get(AreaKind.FIR)
    if firs is None:
        yield Diagnosis(
            f"{environment.name} FIRs", "FAILED", "None, so no ANSP sees anything. Run: ladr-lite areas fetch"
        )
    else:
        advice = " Run: ladr-lite areas fetch" * firs.schematic
        level = "note" if firs.schematic else "ok"
        yield Diagnosis(
            f"{environment.name} FIRs", level, f"{len(airspace.firs.areas)}. {firs.source}{advice}"
        )
    if AreaKind.SRR not in sets:
        yield Diagnosis(
            f"{environment.name} SRRs", "note", "None, so FIRs stand in. Run: ladr-lite areas import srr FILE"
        )
    for entity in environment.directory().entities.values():
        for doubt in entities.doubts(entity, airspace) if firs else ():
            yield Diagnosis(
                f"{environment.name} {entity.key}", "note", f"{doubt} Change the entity, or load another set."
            )
