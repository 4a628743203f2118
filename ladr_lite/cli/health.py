"""`ladr-lite health`"""

import ssl
import sys
from http.client import HTTPConnection, HTTPException, HTTPSConnection

import click

_SECONDS = 10


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), default=10150, help="The server's port.")
def health(port: int) -> None:
    """Ask the server on this machine for its health, with or without TLS. Exit 1 unless it is well."""
    # The certificate is for the public name, not for loopback, and no secret is sent.
    unchecked = ssl.create_default_context()
    unchecked.check_hostname, unchecked.verify_mode = False, ssl.CERT_NONE
    for connection in (
        HTTPConnection("127.0.0.1", port, _SECONDS),
        HTTPSConnection("127.0.0.1", port, timeout=_SECONDS, context=unchecked),
    ):
        try:
            connection.request("GET", "/health")
            reply = connection.getresponse()
        except (OSError, HTTPException) as failure:
            complaint = f"Nothing healthy answers on port {port}: {failure}"
        else:
            click.echo(reply.read().decode(errors="replace").strip())
            sys.exit(int(reply.status != 200))
    sys.exit(complaint)
