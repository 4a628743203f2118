"""Options and output that several commands share."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

import click

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.formats.reading.text import one_line
from ladr_lite.resources import DEMO_PASSWORD_FILE

if TYPE_CHECKING:
    from ladr_lite.services.accreditation.client import Client
    from ladr_lite.services.environment import Environment

Command = Callable[..., None]

EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)
ENVIRONMENT = click.Choice(["integration", "preprod"])
instance = click.option(
    "--instance",
    type=FOLDER,
    default="instance",
    envvar="LADR_INSTANCE",
    help="The folder with config.toml and the data.",
)
only = click.option("--env", "only", type=ENVIRONMENT, help="Only this environment, instead of both.")


def environments(folder: Path, only: str | None = None, *, may_be_new: bool = False) -> "list[Environment]":
    """Held and open until the command ends."""
    from ladr_lite.services.operation import instance as instances
    from ladr_lite.settings import load_settings

    settings, context = load_settings(folder), click.get_current_context()
    if not may_be_new:
        instances.require_existing(settings, only)
    say_if_new(folder)
    context.call_on_close(instances.hold(settings).close)
    opened = instances.open_environments(settings, only=only)
    for environment in opened.values():
        context.call_on_close(environment.database.close)
    return list(opened.values())


def say_if_new(folder: Path) -> None:
    if not folder.exists():
        click.echo(f"There is no instance in {folder.resolve()}, so a new one is made there.")


@dataclass(frozen=True, slots=True, kw_only=True)
class Target:
    """A LADR and the credentials for it."""

    url: str
    user: str | None
    password: str | None
    token: str | None
    ca: str | None
    cert: str | None
    key: str | None
    instance: Path

    @property
    def has_identity(self) -> bool:
        return bool(self.user or self.token or self.cert)

    def client(self, demo_code: str | None = None, demo_user: str | None = None) -> "Client":
        """With no identity given, it signs in as that demo user, or as the contributor of that code."""
        from ladr_lite.services.accreditation.client import Access, Client, require_url

        require_url(self.url)
        user = self.user if self.has_identity else demo_user or f"contributor-{demo_code or '001'}"
        secret = self.token or self.password or (self._demo_password() if user else None)
        certificate = (self.cert, self.key) if self.cert and self.key else self.cert
        return Client(
            Access(url=self.url, user=user, secret=secret, ca_file=self.ca, certificate=certificate)
        )

    def _demo_password(self) -> str:
        from ladr_lite.settings import load_settings

        file = self.instance / DEMO_PASSWORD_FILE
        # The demo's password is never offered to another machine unasked.
        if urlsplit(self.url).hostname in ("127.0.0.1", "localhost", "::1"):
            if password := load_settings(self.instance).demo_password:
                return password.get_secret_value()
            if file.exists():
                return file.read_text(encoding="utf-8").strip()
        raise InvalidInput(
            "Give --user with --password, or --token. For a demo on this machine, --password alone will do, "
            "or run this in the folder where the demo was started."
        )


def target(command: Command) -> Command:
    """Adds the options of a Target, and hands it to the command as `target`."""

    @wraps(command)
    def with_target(**arguments: Any) -> None:
        command(
            target=Target(**{field.name: arguments.pop(field.name) for field in fields(Target)}), **arguments
        )

    pem, decorated = click.Path(exists=True, dir_okay=False), with_target
    for option in (
        instance,
        click.option("--key", type=pem, help="The client certificate's key."),
        click.option("--cert", type=pem, help="A client certificate."),
        click.option("--ca", type=pem, help="Trust this certificate or authority."),
        click.option("--token", envvar="LADR_TOKEN", show_envvar=True, help="An API token."),
        click.option(
            "--password", envvar="LADR_PASSWORD", show_envvar=True, help="Default: the local demo's."
        ),
        click.option("--user", envvar="LADR_USER", show_envvar=True, help="Default: a demo account."),
        click.option(
            "--url",
            envvar="LADR_URL",
            show_envvar=True,
            default="http://127.0.0.1:10150/integration",
            help="The environment.",
        ),
    ):
        decorated = option(decorated)
    return decorated


def verdict_lines(name: str, outcome: str, findings: Iterable[Mapping[str, Any]]) -> str:
    """Findings as file:line, which editors and CI systems turn into links."""
    lines = [f"{name}: {outcome}"]
    for finding in findings:
        place = f"{name}:{finding['line']}" if finding["line"] else name
        lines.append(f"  {place}: {finding['severity']} {finding['code']}: {one_line(finding['message'])}")
    return "\n".join(lines)
