"""`ladr-lite demo`, `ladr-lite serve` and `ladr-lite certificate`"""

import logging
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import closing
from functools import partial
from ipaddress import ip_address
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ladr_lite.cli import areas, options
from ladr_lite.domain.errors import Conflict, Unavailable

if TYPE_CHECKING:
    from ladr_lite.services.environment import Environment
    from ladr_lite.services.operation.instance import FirstAccounts

_NO_TLS = (
    "Warning: serving beyond this machine without TLS, so passwords travel in the clear. "
    "See: ladr-lite certificate --help"
)


@click.command()
@click.option(
    "--demo", is_flag=True, help="Seed a role account for each profile, and contributors 001, 002 and 224."
)
@click.option("--host", default="127.0.0.1", help="The address to listen on. 0.0.0.0 serves the network.")
@click.option("--port", type=click.IntRange(0, 65535), default=10150, help="0 picks a free one.")
@click.option("--tls-certificate", type=options.EXISTING_FILE, help="Serve HTTPS with this PEM certificate.")
@click.option("--tls-key", type=options.EXISTING_FILE, help="The certificate's key.")
@click.option(
    "--tls-client-ca", type=options.EXISTING_FILE, help="Accept client certificates from this authority."
)
@options.instance
def serve(demo: bool, host: str, port: int, instance: Path, **tls_files: Path | None) -> None:
    """Serve the integration and pre-production environments."""
    given = {f"LADR_{name.upper()}": str(file) for name, file in tls_files.items() if file}
    run_server(listen(host, port), instance, given, partial(_greet, demo=demo))


@click.command()
@click.option("--port", type=click.IntRange(0, 65535), default=10150, help="0 picks a free one.")
@click.option("--open/--no-open", "opens", default=None, help="Open the browser. Default: offer to.")
@options.instance
def demo(port: int, opens: bool | None, instance: Path) -> None:
    """Load the world FIRs if they are missing, and serve the demo on this computer."""
    try:
        click.get_current_context().invoke(areas.fetch, if_missing=True, instance=instance)
    except Unavailable as failure:
        click.echo(f"{failure} Going on with schematic FIRs.", err=True)

    def greet_and_offer(environments: "dict[str, Environment]") -> None:
        _greet(environments, demo=True)
        url = environments["integration"].link("/")
        threading.Thread(target=partial(_offer_browser, url, opens=opens), daemon=True).start()

    run_server(listen("127.0.0.1", port), instance, {}, greet_and_offer)


def listen(host: str, port: int) -> socket.socket:
    """Before anything is made, so that a busy port does not use up the one showing of a password."""
    from ladr_lite.server import run

    return run.listen(host, port)


def run_server(
    listener: socket.socket,
    instance: Path,
    variables: dict[str, str],
    greet: "Callable[[dict[str, Environment]], None]",
) -> None:
    """`greet` makes the first accounts, and says where to go."""
    from ladr_lite import memory
    from ladr_lite.server import run
    from ladr_lite.services.operation import instance as instances
    from ladr_lite.services.operation.tls import server_context
    from ladr_lite.settings import load_settings

    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    memory.return_freed_memory()
    settings = load_settings(instance, {**os.environ, **variables})
    tls = server_context(settings)
    with closing(instances.hold(settings)), closing(instances.hold_as_only_server(settings)):
        environments = instances.open_environments(settings, run.site_of(listener, settings))
        server = run.Server(environments, tls)
        if settings.public_url and "LADR_PUBLIC_URL" not in variables:
            click.echo(f"Listening on {run.own_url(listener, settings)}/")
        greet(environments)
        if not tls and not ip_address(listener.getsockname()[0]).is_loopback:
            click.echo(_NO_TLS, err=True)
        server.run(listener)


def _greet(environments: "dict[str, Environment]", *, demo: bool) -> None:
    from ladr_lite.services.operation.instance import prepare_accounts

    click.echo(_greeting(environments["integration"].site.url, prepare_accounts(environments, demo=demo)))


def _offer_browser(url: str, *, opens: bool | None) -> None:
    if opens is None and sys.stdin and sys.stdin.isatty():
        click.echo("Press Enter to open it in your browser.")
        # Not `input`, whose lock would make Python fail as it exits.
        opens = bool(os.read(sys.stdin.fileno(), 1024))
    if opens:
        webbrowser.open(url)


@click.command()
@click.argument("hosts", nargs=-1, metavar="[HOST]...")
@click.option("--days", type=click.IntRange(1, 825), default=90, help="How long it is valid.")
@options.instance
def certificate(hosts: tuple[str, ...], days: int, instance: Path) -> None:
    """Make a self-signed certificate for a workshop.

    Name each host name or address that participants will type. This machine's name and loopback are included.
    """
    from ladr_lite.services.accounts.certificates import fingerprint, self_signed
    from ladr_lite.services.operation.instance import keep_private

    public, private = instance / "certificate.pem", instance / "certificate-key.pem"
    if existing := [str(file) for file in (private, public) if file.exists()]:
        raise Conflict(f"Delete {' and '.join(existing)} first, if you want a new certificate.")
    pem, key = self_signed(
        list(dict.fromkeys((*hosts, socket.gethostname(), "localhost", "127.0.0.1"))), days
    )
    instance.mkdir(mode=0o700, parents=True, exist_ok=True)
    keep_private(private, key.decode())
    public.write_bytes(pem)
    files = f"--tls-certificate {public} --tls-key {private}"
    click.echo(f"Serve with:\n  ladr-lite serve --host 0.0.0.0 --instance {instance} {files}")
    click.echo(
        f"Browsers will warn once. Participants should see this SHA-256 fingerprint:\n  {fingerprint(pem)}"
    )


def _greeting(url: str, accounts: "FirstAccounts") -> str:
    lines = ["", "LADR Lite: a test system, not for real distress.", "", f"  Open {url}/", ""]
    if accounts.demo_accounts:
        lines.append(
            f"  Demo password: {accounts.demo_password or 'as LADR_DEMO_PASSWORD or config.toml gave it'}"
        )
        lines += [f"    {name:<17}{entity}" for name, entity in accounts.demo_accounts.items()]
        lines.append("")
    if accounts.admin_password:
        lines.append(f"  Administrator: admin, password {accounts.admin_password} (shown only this once)")
    else:
        lines.append("  Administrator: admin (for a new password, run: ladr-lite password admin)")
    return "\n".join([*lines, "", "Press Ctrl+C to stop."])
