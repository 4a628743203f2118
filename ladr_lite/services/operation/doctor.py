"""Checking an installation, and saying how to mend what fails."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ladr_lite.channels import clamd
from ladr_lite.channels.sender import Connect
from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.errors import Refusal
from ladr_lite.domain.message import Channel, DeliveryError
from ladr_lite.services.accounts import entities
from ladr_lite.services.airspace import areas
from ladr_lite.services.environment import Environment
from ladr_lite.services.notifying import delivery
from ladr_lite.services.operation import instance, tls
from ladr_lite.settings import Settings
from ladr_lite.store import spatialite, upgrade

_SETTINGS_OF = {
    Channel.EMAIL: "mail_server, mail_port, mail_security and the mail credentials",
    Channel.SMS: "sms_url",
    Channel.AFTN: "aftn_spool",
    Channel.AMQP: "amqp_url",
}


@dataclass(frozen=True, slots=True)
class Diagnosis:
    subject: str
    level: str  # ok, note or FAILED
    text: str


def examine(settings: Settings) -> Iterator[Diagnosis]:
    """Nothing is made or changed, and nobody is sent a message."""
    for one in _examine(settings):
        yield replace(one, text=settings.without_secrets(one.text))


def _examine(settings: Settings) -> Iterator[Diagnosis]:
    yield from (findings := [*_folder(settings.instance), *_sqlite(settings)])
    if any(one.level == "FAILED" for one in findings):
        return
    for environment in instance.environments(settings).values():
        yield from _environment(environment)
        destinations = delivery.destinations(environment)
        for destination, connect in destinations.items():
            if destination not in tuple(Channel):
                yield _tried(
                    f"peer {destination}",
                    partial(_opens, connect),
                    f"Check {environment.name}_peers, and the peer's account.",
                )
        environment.database.close()
    for channel, names in _SETTINGS_OF.items():
        if channel in destinations:
            opened = _tried(channel, partial(_opens, destinations[channel]), f"Check {names}.")
            untried = opened.level == "ok" and _left_untried(settings, channel)
            yield Diagnosis(channel, "note", untried) if untried else opened
        else:
            yield Diagnosis(
                channel, "note", f"Not set up, so messages go only to the built-in inbox. Set {names}."
            )
    if address := settings.clamd_address:
        yield _tried(
            "clamd",
            lambda: clamd.scan(address, b"test") or "It scans.",
            "Start clamd, or check clamd_address.",
        )
    if settings.tls_certificate:
        yield _tried(
            "TLS", partial(_tls, settings), "Check tls_certificate and tls_key, or run: ladr-lite certificate"
        )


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
    library = _tried("SpatiaLite", spatialite.version, "")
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


def _environment(environment: Environment) -> Iterator[Diagnosis]:
    subject, file = f"{environment.name} database", environment.database.file
    if file and not file.exists():
        yield Diagnosis(subject, "note", f"{file} does not exist yet. The first 'ladr-lite serve' makes it.")
        return
    mend = (
        "If it is damaged, run: ladr-lite restore"
        if file
        else f"Check {environment.name}_database_url and the server."
    )
    database = _tried(subject, environment.database.check, mend)
    yield database
    if database.level != "ok":
        return
    with environment.database.read() as connection:
        if upgrade.revision(connection) != upgrade.HEAD:
            yield Diagnosis(
                subject, "note", "Its format is not the present one. 'ladr-lite serve' upgrades it."
            )
            return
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


def _opens(connect: Connect) -> str:
    with connect():
        return "It can be used."


def _left_untried(settings: Settings, channel: Channel) -> str | None:
    if channel is Channel.SMS:
        return "Apprise knows this gateway, but only a message can try it. Send yourself a test."
    if channel is Channel.AFTN and settings.aftn_spool and not settings.aftn_spool.exists():
        return f"There is no folder {settings.aftn_spool}. Check aftn_spool, or the first message makes it."
    return None


def _tls(settings: Settings) -> str:
    tls.server_context(settings)
    return "The certificate and its key match."


def _tried(subject: str, check: Callable[[], str], mend: str) -> Diagnosis:
    try:
        return Diagnosis(subject, "ok", check())
    except (Refusal, DeliveryError) as failure:
        return Diagnosis(subject, "FAILED", f"{str(failure).rstrip('.')}. {mend}".strip())
