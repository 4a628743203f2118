"""AFTN: one file for each message, in a folder from which a gateway collects them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ladr_lite.channels.sender import Send
from ladr_lite.domain.message import DeliveryError, Message


@contextmanager
def connect(spool: Path) -> Iterator[Send]:
    def send(message: Message) -> None:
        # The gateway must never see half a message.
        unfinished = spool / f".{message.id}.part"
        try:
            with unfinished.open("wb") as file:
                file.write(message.body.encode("ascii"))
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(spool / f"{message.id}.txt")
        except OSError as failure:
            raise _unusable(failure.strerror) from None

    try:
        spool.mkdir(parents=True, exist_ok=True)
    except OSError as failure:
        raise _unusable(failure.strerror) from None
    if not os.access(spool, os.W_OK):
        raise _unusable("no permission")
    yield send


def _unusable(reason: str | None) -> DeliveryError:
    return DeliveryError(f"The AFTN spool folder cannot be written: {reason}", permanent=False)
