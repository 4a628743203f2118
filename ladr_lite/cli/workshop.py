"""`ladr-lite workshop`"""

from functools import partial
from io import StringIO
from ipaddress import ip_address
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ladr_lite.cli import areas, options, serve
from ladr_lite.domain.errors import InvalidInput, Unavailable

if TYPE_CHECKING:
    from ladr_lite.services.environment import Environment

_NO_NETWORK = (
    "This computer is on no network, so only it can open the pages. Join the room's network, and start again."
)
_NO_FIRS = (
    "The world FIRs are missing: they could not be downloaded. Only the areas of the included scenarios are "
    "known. To get the others, start this command once with the internet on."
)


@click.command()
@click.option(
    "--address", metavar="HOST", help="What participants will open. Default: this computer's on the network."
)
@click.option("--port", type=click.IntRange(0, 65535), default=10150, help="0 picks a free one.")
@click.option(
    "--instance",
    type=options.FOLDER,
    default="instance/workshop",
    envvar="LADR_INSTANCE",
    help="The folder with the workshop's data.",
)
def workshop(address: str | None, port: int, instance: Path) -> None:
    """Set up a workshop and serve it to the room. Run it again to go on, on any network."""
    from ladr_lite.services.operation import workshop_setup

    host = workshop_setup.host_in(address) if address else choose_address(workshop_setup.local_addresses())
    lacks = [] if host else [_NO_NETWORK]
    host = host or "127.0.0.1"
    listener = serve.listen(_listening_on(host), port)
    try:
        click.get_current_context().invoke(areas.fetch, if_missing=True, instance=instance)
    except Unavailable:
        lacks.append(_NO_FIRS)
    certificate, key = workshop_setup.certificate_for(instance, host)
    variables = {
        "LADR_PUBLIC_URL": f"https://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}",
        "LADR_TLS_CERTIFICATE": str(certificate),
        "LADR_TLS_KEY": str(key),
    }
    serve.run_server(listener, instance, variables, partial(_greet, certificate=certificate, lacks=lacks))


def choose_address(addresses: dict[str, str]) -> str | None:
    found = list(addresses)
    if len(found) < 2:
        return next(iter(found), None)
    click.echo("This computer is on several networks:")
    for number, one in enumerate(found, start=1):
        click.echo(f"  {number}. {one} ({addresses[one]})")
    try:
        return found[
            click.prompt("Which one are the participants on", type=click.IntRange(1, len(found))) - 1
        ]
    except click.Abort:
        raise InvalidInput(f"Choose a network with --address, such as --address {found[0]}") from None


def _listening_on(host: str) -> str:
    try:
        address = ip_address(host)
    except ValueError:
        return "127.0.0.1" if host == "localhost" else "0.0.0.0"
    return host if address.is_loopback else "::" if address.version == 6 else "0.0.0.0"


def _greet(environments: "dict[str, Environment]", *, certificate: Path, lacks: list[str]) -> None:
    import segno

    from ladr_lite.services.accounts.certificates import fingerprint
    from ladr_lite.services.airspace.areas import install_schematic
    from ladr_lite.services.operation import instance, workshop_setup

    workshop_setup.refuse_demo(environment := environments["integration"])
    install_schematic(environment)
    admin_password = instance.prepare_accounts(environments, demo=False).admin_password
    password, url = workshop_setup.facilitator_password(environment), environment.link("/")
    folder = environment.settings.instance
    segno.make(url, error="m", micro=False).terminal(code := StringIO(), border=2, compact=True)
    lines = [
        "",
        "LADR Lite: a test system, not for real distress.",
        "",
        code.getvalue(),
        f"  Open {url}",
        f"  Sign in as {workshop_setup.FACILITATOR}, "
        + (f"password {password}" if password else "with the password that you chose"),
        "",
        "Each browser warns once about the certificate. Its SHA-256 fingerprint is:",
        f"  {fingerprint(certificate.read_bytes())}",
        "To correct an organisation or load areas, sign in as admin.",
        f"  Its password is {admin_password} (shown only this once)."
        if admin_password
        else f"  For a new password, run: ladr-lite password admin --instance {folder}",
        f"The workshop's data is in {folder}",
        *(f"Note: {one}" for one in lacks),
        "",
        "Leave this window open. Press Ctrl+C to stop.",
    ]
    click.echo("\n".join(lines))
