"""AFTN: one file for each message or part, in a folder from which a gateway collects them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ladr_lite import files
from ladr_lite.channels.sender import Send
from ladr_lite.domain.people.outgoing_message import Message, SetUpError
from ladr_lite.formats.telegrams.aftn import parts_of


@contextmanager
def connect(spool: Path) -> Iterator[Send]:
    def send(message: Message) -> None:
        parts = parts_of(message.body)
        try:
            spool.mkdir(parents=True, exist_ok=True)
            for number, part in enumerate(parts, start=1):
                name = f"{message.id}-{number:02d}" if parts[1:] else message.id
                # The gateway must never see half a message.
                unfinished = spool / f".{name}.part"
                unfinished.write_bytes(part.encode("ascii"))
                files.make_durable(unfinished, spool / f"{name}.txt")
        except OSError as failure:
            raise _unusable(failure.strerror) from None

    nearest = next(folder for folder in (spool, *spool.absolute().parents) if os.path.lexists(folder))
    if not nearest.is_dir():
        raise _unusable(f"{nearest} is no folder")
    if not os.access(nearest, os.W_OK):
        raise _unusable("no permission")
    yield send


def _unusable(reason: str | None) -> SetUpError:
    return SetUpError(f"The AFTN spool folder cannot be written: {reason}", "Check aftn_spool and its disk.")
