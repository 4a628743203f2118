"""What uvicorn's httptools parser lacks: a limit on a request's head, and a way to decline an upgrade.

It drops the body of a request that offers one, as Java's HttpClient does by default. A server may ignore the
offer (RFC 9110, 7.8), so it is taken out before that parser sees it.
"""

import re
from contextlib import suppress

from httptools import HttpParserError, HttpParserUpgrade, HttpRequestParser

HEAD_BYTES = 64 * 1024
# A head between the two limits is read, so that its sender can be told what is wrong.
_MOST_READ = 4 * HEAD_BYTES
_END = re.compile(rb"\n\r?\n")
_OFFER = re.compile(rb"\r\nupgrade:[^\r\n]*", re.IGNORECASE)


class EndlessHead(Exception):
    """The connection is to be closed."""


class RequestHeads:
    """Follows one connection's bytes. A parser of its own tells it where each request ends."""

    def __init__(self) -> None:
        self._parser = HttpRequestParser(self)
        self._held = b""
        self._is_between_requests = True
        self._head_bytes: int | None = 0  # None in a body
        self.whole_requests = 0

    def without_offers(self, data: bytes) -> bytes:
        """What may be parsed now. A head is held back until it is whole."""
        length = len(data)
        if self._is_between_requests:
            data, self._held = self._held + data, b""
            if end := _END.search(data):
                data = _OFFER.sub(b"", data[: end.end()]) + data[end.end() :]
            elif data.lstrip()[:1].isalpha():  # or else it is no HTTP, and is refused at once
                data, self._held = b"", data
        # uvicorn meets the same fault, and answers it.
        with suppress(HttpParserError, HttpParserUpgrade):
            self._parser.feed_data(data)
        if self._head_bytes is not None and (self._held or not self._is_between_requests):
            self._head_bytes += length
            if self._head_bytes > _MOST_READ:
                raise EndlessHead
        return data

    def on_message_begin(self) -> None:
        self._is_between_requests = False

    def on_headers_complete(self) -> None:
        self._head_bytes = None

    def on_message_complete(self) -> None:
        self._is_between_requests, self._head_bytes = True, 0
        self.whole_requests += 1
