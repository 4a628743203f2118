"""`ladr-lite follow`"""

import json
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ladr_lite.cli import options
from ladr_lite.domain.errors import CannotContinue, InvalidInput, TryLater
from ladr_lite.files import make_durable

if TYPE_CHECKING:
    from ladr_lite.services.accreditation.client import Client

_START_AGAIN = {"event_id": None, "event": None, "merged_into": None, "start_again": True}


@click.command()
@click.option(
    "--cursor-file",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Keep the cursor here, for the next run to continue from. Print to a file then, not to a pipe.",
)
@click.option("--interval", type=click.FloatRange(0.1, 3600), default=1, help="Seconds between two polls.")
@click.option("--once", is_flag=True, help="End when there is nothing more to print.")
@options.target
def follow(cursor_file: Path | None, interval: float, once: bool, target: options.Target) -> None:
    """Print each change of an event as a line of JSON, until Ctrl+C.

    It waits out an outage. A line with "start_again" means: drop every event that you hold.
    With no credentials, it follows the demo on this machine as the user rcc.
    """
    client = target.client(demo_user="rcc")
    cursor = _stored_cursor(cursor_file)
    with suppress(KeyboardInterrupt):
        while True:
            try:
                page = _next_page(client, cursor)
            except CannotContinue as refusal:
                click.echo(f"{refusal} Starting again.", err=True)
                page = {"items": [_START_AGAIN], "cursor": ""}
            except InvalidInput as refusal:
                raise InvalidInput(
                    f"{cursor_file} holds no cursor. To start again, delete it and the events that you hold."
                ) from refusal
            for item in page["items"]:
                click.echo(json.dumps(item))
            # Only after the lines are out: a crash then repeats some, and loses none.
            if cursor_file and page["cursor"] != cursor:
                _store_cursor(cursor_file, page["cursor"])
            cursor = page["cursor"]
            if not page["items"]:
                if once:
                    return
                time.sleep(interval)


def _next_page(client: "Client", cursor: str) -> dict[str, Any]:
    told = None
    while True:
        try:
            page = client.changes(cursor)
        except TryLater as failure:
            if told != str(failure):
                click.echo(f"{failure} Waiting, and trying again.", err=True)
            told = str(failure)
            time.sleep(failure.retry_after_seconds)
        else:
            if told:
                click.echo("The server answers again.", err=True)
            return page


def _stored_cursor(file: Path | None) -> str:
    if file and not file.parent.is_dir():
        raise InvalidInput(f"There is no folder {file.parent} for the cursor file.")
    return file.read_text("utf-8-sig", "replace").strip() if file and file.exists() else ""


def _store_cursor(file: Path, cursor: str) -> None:
    unfinished = file.with_name(f"{file.name}.part")
    unfinished.write_text(f"{cursor}\n", encoding="utf-8")
    make_durable(unfinished, file)
