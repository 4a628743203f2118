"""Putting a file in place so that a crash leaves the old one or the new, on every operating system."""

import os
import time
from pathlib import Path

_TRIES = 20


def make_durable(unfinished: Path, file: Path) -> None:
    with unfinished.open("rb+") as written:
        os.fsync(written.fileno())
    _replace(unfinished, file)
    # Windows cannot open a folder, and writes a new name through by itself.
    if os.name == "posix":
        parent = os.open(file.parent, os.O_RDONLY)
        try:
            os.fsync(parent)
        finally:
            os.close(parent)


def _replace(source: Path, target: Path) -> None:
    """Windows refuses while anything has either open, as a virus scanner has a new file for a moment."""
    for tries_left in reversed(range(_TRIES)):
        try:
            source.replace(target)
        except PermissionError:
            if not tries_left:
                raise
            time.sleep(0.1)
        else:
            return
