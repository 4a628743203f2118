"""The change feed's cursor, as text that is safe in a URL."""

import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from contextlib import suppress
from typing import NamedTuple

from ladr_lite.domain.errors import InvalidInput


class Cursor(NamedTuple):
    """Programs store it, so its fields are part of the storage format."""

    history: str  # the stretch of the database's life in which it was given
    view: str  # a digest of the reader's rights and of the rules
    began: int  # when the reader started from nothing
    caught_up: int  # when it last had every change
    number: int  # of the last change that it has
    event_id: str = ""  # of that change, where a page ended among changes of one number


def write_cursor(cursor: Cursor) -> str:
    fields = " ".join(map(str, cursor)).encode()
    return urlsafe_b64encode(_checksum(fields) + fields).decode().rstrip("=")


def read_cursor(text: str) -> Cursor:
    with suppress(ValueError):
        history, view, *numbers, event_id = urlsafe_b64decode(text + "==")[4:].decode().split(" ")
        began, caught_up, number = map(int, numbers)
        cursor = Cursor(history, view, began, caught_up, number, event_id)
        # The checksum shows a cursor that was cut short or changed, from which changes could be skipped.
        if write_cursor(cursor) == text and all(0 <= one < 2**63 for one in (began, caught_up, number)):
            return cursor
    raise InvalidInput(
        "after: this is not a cursor. Send the `cursor` of your last reply from GET /changes, unchanged. "
        "If you have lost it, drop what you hold and ask with no `after`."
    )


def _checksum(fields: bytes) -> bytes:
    return zlib.crc32(fields).to_bytes(4)
