"""Finding the messages in files, folders and ZIPs, and sending them with a progress bar."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from ladr_lite.cli.options import verdict_lines
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.formats.reading import text, zips

if TYPE_CHECKING:
    from ladr_lite.services.accreditation.client import Answer

MAX_FILE_BYTES = 128 * 1024 * 1024


class Named(NamedTuple):
    name: str
    body: bytes


def messages_in(paths: Iterable[Path]) -> list[Named]:
    found: list[Named] = []
    for path in paths:
        files = (
            sorted(file for file in path.rglob("*") if _is_xml(file.name) and file.is_file())
            if path.is_dir()
            else [path]
        )
        for file in files:
            text.require_size(file.stat().st_size, MAX_FILE_BYTES, str(file))
            unpacked = 0
            for message in _unpacked(str(file), file.read_bytes(), depth=0):
                unpacked += len(message.body)
                text.require_size(unpacked, 4 * MAX_FILE_BYTES, f"{file}, unpacked so far,")
                found.append(message)
    if not found:
        raise InvalidInput("There is no .xml file there.")
    return found


def send_all(
    messages: Iterable[Named], total: int, upload: "Callable[[bytes], Answer]", *, quiet: bool
) -> None:
    """A duplicate is already stored, so only another refusal makes the command fail."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    outcomes: Counter[str] = Counter()
    console = Console(stderr=True)
    with Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=console,
        redirect_stdout=sys.stdout.isatty(),
        disable=not console.is_terminal,
    ) as bar:
        for name, body in bar.track(messages, total, description="Sending"):
            answer = upload(body)
            outcomes[answer.outcome] += 1
            if not quiet or answer.outcome not in ("accepted", "duplicate"):
                print(
                    verdict_lines(
                        name,
                        answer.outcome + (f", event {answer.event_id}" if answer.event_id else ""),
                        answer.findings,
                    )
                )
    click.echo(", ".join(f"{count} {outcome}" for outcome, count in outcomes.items()))
    sys.exit(int(bool(set(outcomes) - {"accepted", "duplicate"})))


def _is_xml(name: str) -> bool:
    return name.lower().endswith(".xml") and not name.rpartition("/")[2].startswith(".")


def _unpacked(name: str, data: bytes, depth: int) -> Iterator[Named]:
    """The export of a list is a ZIP of ZIPs, and nothing goes deeper."""
    if not (zips.is_zip(data) and depth < 2):
        yield Named(name, data)
        return
    for inner, body in sorted(zips.unpack(data, name, MAX_FILE_BYTES, most_members=100_000).items()):
        if _is_xml(inner) or inner.lower().endswith(".zip"):
            yield from _unpacked(f"{name}/{text.one_line(inner)}", body, depth + 1)
