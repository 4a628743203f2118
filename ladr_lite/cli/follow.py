"""`ladr-lite follow`"""

import errno
import json
import math
import os
import select
import stat
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ladr_lite.cli import options
from ladr_lite.domain.errors import CannotContinue, InvalidInput, TryLater, Unavailable
from ladr_lite.files import make_durable

if TYPE_CHECKING:
    from ladr_lite.services.accreditation.client import Client

_START_AGAIN = {"event_id": None, "event": None, "merged_into": None, "start_again": True}
_PATIENCE_OF_ONCE_SECONDS = 60


@click.command()
@click.option(
    "--cursor-file",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Keep the cursor here, for the next run to continue from. Print to a file then, not to a pipe.",
)
@click.option("--interval", type=click.FloatRange(0.1, 3600), default=1, help="Seconds between two polls.")
@click.option(
    "--once",
    is_flag=True,
    help=f"End when there is nothing more to print, or if an outage lasts {_PATIENCE_OF_ONCE_SECONDS} s.",
)
@options.target
def follow(cursor_file: Path | None, interval: float, once: bool, target: options.Target) -> None:
    """Print each change of an event as a line of JSON, until Ctrl+C.

    It waits out an outage. A line with "start_again" means: drop every event that you hold.
    With no credentials, it follows the demo on this machine as the user rcc.
    """
    client = target.client(demo_user="rcc")
    cursor = _stored_cursor(cursor_file)
    if cursor_file and _unfinished(cursor_file).exists():
        # The last run ended within a page, perhaps within a line. If that was its first page, the feed
        # will not say which of those events have gone since.
        _print("\n" + _lines([] if cursor else [_START_AGAIN]))
    with suppress(KeyboardInterrupt):
        while True:
            try:
                page = _next_page(client, cursor, _PATIENCE_OF_ONCE_SECONDS if once else math.inf)
            except CannotContinue as refusal:
                click.echo(f"{refusal} Starting again.", err=True)
                page = {"items": [_START_AGAIN], "cursor": ""}
            except InvalidInput as refusal:
                if not (cursor_file and cursor):
                    raise
                raise InvalidInput(
                    f"{cursor_file} holds no cursor. To start again, delete it and the events that you hold."
                ) from refusal
            if cursor_file and page["cursor"] != cursor:
                _unfinished(cursor_file).write_text(f"{page['cursor']}\n", encoding="utf-8")
                _print(_lines(page["items"]))
                # Only after the lines are out: a crash then repeats some, and loses none.
                make_durable(_unfinished(cursor_file), cursor_file)
            elif page["items"]:
                _print(_lines(page["items"]))
            cursor = page["cursor"]
            if not page["items"]:
                if once:
                    return
                _wait(interval)


def _next_page(client: "Client", cursor: str, patience_seconds: float) -> dict[str, Any]:
    told, deadline = None, time.monotonic() + patience_seconds
    while True:
        try:
            page = client.changes(cursor)
        except TryLater as failure:
            if time.monotonic() + failure.retry_after_seconds > deadline:
                raise
            if told != str(failure):
                click.echo(f"{failure} Waiting, and trying again.", err=True)
            told = str(failure)
            _wait(failure.retry_after_seconds)
        else:
            if told:
                click.echo("The server answers again.", err=True)
            return page


def _stored_cursor(file: Path | None) -> str:
    if file and not file.parent.is_dir():
        raise InvalidInput(f"There is no folder {file.parent} for the cursor file.")
    return file.read_text("utf-8-sig", "replace").strip() if file and file.exists() else ""


def _unfinished(cursor_file: Path) -> Path:
    """It holds the next cursor while a page is being printed."""
    return cursor_file.with_name(f"{cursor_file.name}.part")


def _lines(items: list[dict[str, Any]]) -> str:
    return "".join(f"{json.dumps(item)}\n" for item in items)


def _print(text: str) -> None:
    """Into a file it is durable, as the cursor that follows it is."""
    try:
        # Its own buffer: what a full disk left in that of sys.stdout would fail again at the exit.
        with open(sys.stdout.fileno(), "w", encoding="ascii", closefd=False) as output:
            output.write(text)
        if stat.S_ISREG(_kind_of_output()):
            os.fsync(sys.stdout.fileno())
    except BrokenPipeError:
        raise
    except OSError as failure:
        raise Unavailable(f"The items could not be written: {failure.strerror}.") from None


def _wait(seconds: float) -> None:
    """It ends the command if the pipe's reader goes, as the next item may be days away."""
    if sys.platform == "win32" or not stat.S_ISFIFO(_kind_of_output()):
        time.sleep(seconds)
        return
    pipe = select.poll()
    pipe.register(sys.stdout, select.POLLERR | select.POLLHUP)
    if pipe.poll(seconds * 1000):
        raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE))


def _kind_of_output() -> int:
    return os.fstat(sys.stdout.fileno()).st_mode
