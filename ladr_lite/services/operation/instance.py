"""Opening an instance: both environments, their databases brought up to date, and the first accounts."""

import os
import tomllib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

from ladr_lite import resources
from ladr_lite.domain.contributors.accreditation import Step
from ladr_lite.domain.errors import Conflict, InvalidInput, Unavailable
from ladr_lite.domain.people.accounts import DEMO_KEY, Profile, Standing, Subscription
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.fixm.schema import UploadSchema
from ladr_lite.services.accounts import entities, passwords, users
from ladr_lite.services.airspace import areas
from ladr_lite.services.environment import Environment, Site, now
from ladr_lite.services.judgement import stored_events
from ladr_lite.services.operation import backups, known_databases
from ladr_lite.settings import ENVIRONMENTS, Settings
from ladr_lite.store.engine import file_lock
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.outages import Damaged, Outage
from ladr_lite.store.people import directory
from ladr_lite.store.upkeep.upgrade import is_empty, upgrade

ADMIN = "admin"
DEFAULT_PORT = 10150


class SupportsClose(Protocol):
    def close(self) -> None: ...


@dataclass(slots=True)
class FirstAccounts:
    """What to tell the person who started the server. A password is here only if it was generated."""

    admin_password: str | None = None
    demo_password: str | None = None
    demo_accounts: dict[str, str] = field(default_factory=dict)


def environments(settings: Settings, site: Site | None = None) -> dict[str, Environment]:
    """Nothing is read from the databases yet."""
    _make_folder(settings)
    if len({settings.database_url(name) for name in ENVIRONMENTS}) < len(ENVIRONMENTS):
        raise InvalidInput("The environments are standalone, so each needs a database of its own.")
    site = site or Site(
        settings.public_url or f"http://127.0.0.1:{DEFAULT_PORT}{settings.path_prefix}", loopback_only=False
    )
    schema = UploadSchema(settings.schema_folder)
    return {name: Environment(name, settings, schema, site) for name in ENVIRONMENTS}


def open_environments(
    settings: Settings, site: Site | None = None, *, only: str | None = None
) -> dict[str, Environment]:
    opened = {name: one for name, one in environments(settings, site).items() if only in (None, name)}
    for environment in opened.values():
        with naming_the_remedy(environment):
            known_databases.require_not_lost(environment)
            upgrade(environment.database)
            known_databases.remember(environment)
            backups.mark_as_in_use(environment.database)
            stored_events.bring_up_to_date(environment)
    return opened


def start_empty(environment: Environment) -> Path | None:
    """Gives up a database that is lost. Returns where its remains are kept, if it has any."""
    if not is_empty(environment.database):
        raise Conflict(f"{environment.database} is not empty, so nothing was changed.")
    remains = backups.keep_what_is_replaced(environment)
    upgrade(environment.database)
    return remains


@contextmanager
def naming_the_remedy(environment: Environment) -> Iterator[None]:
    try:
        yield
    except Damaged as damage:
        raise Damaged(f"{damage} {backups.advice(environment)}") from None
    except Outage as outage:
        raise Unavailable(f"{environment.database}: {outage.for_the_administrator}") from None


@contextmanager
def lock_instance(settings: Settings, why: str, *, shared: bool = False) -> Iterator[None]:
    """Refuses while another process uses this folder, unless both share it. A crash frees the lock."""
    with closing(_lock(settings, "in-use.lock", why, shared=shared)):
        yield


def hold(settings: Settings) -> SupportsClose:
    """Every server and command that writes does this, so that nothing is restored or moved under it."""
    return _lock(settings, "in-use.lock", "Wait until its restore or move has ended.", shared=True)


def hold_as_only_server(settings: Settings) -> SupportsClose:
    """On SQLite two servers would both run each background job."""
    shared = not any(settings.database_url(name).startswith("sqlite") for name in ENVIRONMENTS)
    return _lock(settings, "serve.lock", "Stop it, or give this one another --instance.", shared=shared)


def require_existing(settings: Settings, only: str | None = None) -> None:
    """A mistyped folder must not become an empty instance that is then backed up with success."""
    if not settings.instance.is_dir():
        raise InvalidInput(f"There is no instance folder {settings.instance}. Give --instance.")
    for name, environment in environments(settings).items():
        if only in (None, name) and (file := environment.database.file) and not file.exists():
            known_databases.require_not_lost(environment)
            raise InvalidInput(f"There is no database {file}. Give --instance, or check {name}_database_url.")


def _lock(settings: Settings, name: str, why: str, *, shared: bool) -> SupportsClose:
    _make_folder(settings)
    if holder := file_lock.acquire(settings.instance / name, shared=shared):
        return holder
    raise Conflict(f"A server or a command is already running on {settings.instance}. {why}")


def _make_folder(settings: Settings) -> None:
    try:
        # The databases hold password hashes and the signing secret.
        settings.instance.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as failure:
        raise InvalidInput(
            f"The instance folder {settings.instance} cannot be made: {failure.strerror}."
        ) from None


def prepare_accounts(opened: dict[str, Environment], *, demo: bool) -> FirstAccounts:
    settings = next(iter(opened.values())).settings
    accounts = FirstAccounts()
    admin_password = (
        settings.admin_password.get_secret_value() if settings.admin_password else passwords.generate()
    )
    for environment in opened.values():
        if _add_administrator(environment, admin_password) and not settings.admin_password:
            accounts.admin_password = admin_password
    if demo:
        given = settings.demo_password.get_secret_value() if settings.demo_password else None
        password = given or stored_demo_password(settings) or passwords.generate()
        if [name for name, environment in opened.items() if _seed_demo(environment, password)] and not given:
            keep_private(_demo_password_file(settings), password + "\n")
        accounts.demo_password = None if given else stored_demo_password(settings)
        accounts.demo_accounts = {
            u.name: u.entity.name for u in opened["integration"].directory().users.values() if u.demo
        }
    for environment in opened.values():
        # Made now, because making it later could need a transaction inside another.
        _ = environment.secret
    return accounts


def stored_demo_password(settings: Settings) -> str | None:
    """Only a generated demo password is kept, so that each start can show it and `send` can use it."""
    file = _demo_password_file(settings)
    return file.read_text(encoding="utf-8").strip() if file.exists() else None


def _demo_password_file(settings: Settings) -> Path:
    return settings.instance / resources.DEMO_PASSWORD_FILE


def keep_private(file: Path, secret: str) -> None:
    with open(file, "w", encoding="utf-8", opener=lambda path, flags: os.open(path, flags, 0o600)) as opened:
        opened.write(secret)


def _add_administrator(environment: Environment, password: str) -> bool:
    with environment.database.write() as connection:
        if any(user.is_administrator for user in environment.directory(connection).users.values()):
            return False
        form = entities.EntityForm(name=Phrase("LADR administrator"), profile=Profile.ADMINISTRATOR)
        entities.save(environment, connection, None, "administrator", form)
        account = {"password_hash": passwords.hashed(password), "email": environment.settings.admin_email}
        users.add(environment, connection, None, ADMIN, "administrator", super_user=True, **account)
    return True


def _seed_demo(environment: Environment, password: str) -> bool:
    """Adds what is missing, and leaves alone whatever has a demo's name or code.

    True if it added anything.
    """
    seeds = tomllib.loads((resources.SEEDS / "demo.toml").read_text(encoding="utf-8"))
    areas.install_schematic(environment)
    password_hash = None
    with environment.database.write() as connection:
        for name, values in seeds.items():
            known, form, key = (
                environment.directory(connection),
                entities.EntityForm(**values),
                DEMO_KEY + name,
            )
            if key in known.entities or known.user_named(name) or form.contributor_code in known.contributors:
                continue
            password_hash = password_hash or passwords.hashed(password)
            entities.save(environment, connection, None, key, form)
            if form.contributor_code:
                _accredit_for_demo(environment, connection, form.contributor_code)
            account = {
                "email": f"{name}@demo.invalid",
                "password_hash": password_hash,
                "super_user": True,
                "demo": True,
            }
            subscription = Subscription(enabled=not form.contributor_code)
            users.add(environment, connection, None, name, key, subscription=subscription, **account)
    return password_hash is not None


def _accredit_for_demo(environment: Environment, connection: Connection, code: str) -> None:
    contributor = replace(environment.directory(connection).contributors[code], standing=Standing.ACCREDITED)
    step = Step(
        time=now(),
        standing=Standing.ACCREDITED,
        actor="(server)",
        reason=Phrase("Seeded for the demo, with no verification"),
    )
    directory.save_contributor(connection, contributor, step)
