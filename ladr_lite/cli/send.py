"""`ladr-lite send`"""

from datetime import UTC, datetime
from functools import cache
from pathlib import Path

import click

from ladr_lite.cli import options
from ladr_lite.cli.messages import Named, messages_in, send_all


@click.command()
@click.argument(
    "paths", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path), metavar="FILE|DIR..."
)
@click.option("--now", "shift", is_flag=True, help="Shift times to the present and renew identifiers.")
@click.option("--historic", is_flag=True, help="Store them, but notify nobody.")
@click.option("--dry-run", is_flag=True, help="Get the verdicts, and store nothing.")
@click.option("--quiet", "-q", is_flag=True, help="Print only refusals and the count.")
@options.target
def send(
    paths: tuple[Path, ...], shift: bool, historic: bool, dry_run: bool, quiet: bool, target: options.Target
) -> None:
    """Upload messages: XML files, folders of them, or an exported ZIP.

    With no credentials, each goes to the demo on this machine as the contributor that it names.
    Exit 1 if any is rejected or incomplete.
    """
    from ladr_lite.formats.fixm.retime import peek, shifted_to
    from ladr_lite.services.accreditation.client import Answer

    messages = messages_in(paths)
    if shift:
        bodies = shifted_to(datetime.now(UTC), [message.body for message in messages])
        messages = [Named(message.name, body) for message, body in zip(messages, bodies, strict=True)]
    parameters = {name: "true" for name, chosen in (("historic", historic), ("dry_run", dry_run)) if chosen}
    client_for = cache(target.client)

    def upload(body: bytes) -> Answer:
        code = None if target.has_identity else peek(body, "contributorCode")
        # Under any other code, the demo's first contributor gets a verdict that says what is wrong.
        return client_for(code if code in ("002", "224") else None).upload(body, **parameters)

    send_all(messages, len(messages), upload, quiet=quiet)
