"""`ladr-lite serve` and `ladr-lite certificate`"""

import logging
import os
import socket
from ipaddress import ip_address
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ladr_lite.cli import options
from ladr_lite.domain.errors import Conflict

if TYPE_CHECKING:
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
    from ladr_lite.server import memory, run
    from ladr_lite.services.operation import instance as instances
    from ladr_lite.services.operation.tls import server_context
    from ladr_lite.settings import load_settings

    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    memory.return_freed_memory()
    given = {f"LADR_{name.upper()}": str(file) for name, file in tls_files.items() if file}
    settings = load_settings(instance, {**os.environ, **given})
    tls = server_context(settings)
    # Before anything is made, so that a busy port does not use up the one showing of a password.
    listener = run.listen(host, port)
    site = run.site_of(listener, settings)
    environments = instances.open_environments(settings, site)
    server = run.Server(environments, tls)
    on_sqlite = any(environment.database.is_sqlite for environment in environments.values())
    with instances.lock_instance(
        settings, "Stop it, or give this one another --instance.", shared=not on_sqlite
    ):
        click.echo(_greeting(site.url, instances.prepare_accounts(environments, demo=demo)))
        if not tls and not ip_address(listener.getsockname()[0]).is_loopback:
            click.echo(_NO_TLS, err=True)
        server.run(listener)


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
    if private.exists():
        raise Conflict(f"{private} exists. Delete it first if you want a new certificate.")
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
        lines.append(f"  Demo password: {accounts.demo_password or 'as LADR_DEMO_PASSWORD gave it'}")
        lines += [f"    {name:<17}{entity}" for name, entity in accounts.demo_accounts.items()]
        lines.append("")
    if accounts.admin_password:
        lines.append(f"  Administrator: admin, password {accounts.admin_password} (shown only this once)")
    else:
        lines.append("  Administrator: admin (for a new password, run: ladr-lite password admin)")
    return "\n".join([*lines, "", "Press Ctrl+C to stop."])
