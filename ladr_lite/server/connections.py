"""What uvicorn lacks for a connection.

That is the client's certificate, a time limit for a request's head, a reply to a client that has closed
its own side, and a prompt end when the server stops.
"""

import asyncio
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from ladr_lite.server.request_heads import EndlessHead, RequestHeads

CONNECTION = "ladr.connection"  # its key in the ASGI scope's state
HEAD_SECONDS = 30
_SECONDS_TO_CLOSE = 1


class Connection:
    def __init__(self) -> None:
        self.certificate_subject: str | None = None
        self._transport: asyncio.BaseTransport | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._requests = self._answered = 0
        self._last_request: int | None = None  # its number, once the client has stopped sending

    def opened(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport
        # uvloop sets this, but asyncio, which Windows has, does not. Each reply would wait some 50 ms.
        with suppress(OSError):
            transport.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        tls = transport.get_extra_info("ssl_object")
        if tls and (certificate := tls.getpeercert(binary_form=True)):
            # It is slow to import, and few servers need it.
            from ladr_lite.services.accounts.certificates import subject_of

            self.certificate_subject = subject_of(certificate)
        self.await_head()

    def await_head(self) -> None:
        """Starts the time limit, unless it is running or these bytes belong to a request under way."""
        if not (self._timer or self._requests):
            self._timer = asyncio.get_running_loop().call_later(HEAD_SECONDS, self.close)

    def stays_open_for(self, whole_requests: int) -> bool:
        """The client will send no more. It may still wait for its replies (RFC 9112, 9.6)."""
        self._last_request = whole_requests
        # asyncio cannot keep half of a TLS connection.
        is_tls = self._transport and self._transport.get_extra_info("ssl_object")
        return self._answered < whole_requests and not is_tls

    def close(self) -> None:
        if self._transport:
            self._transport.close()

    def drop_when_idle(self) -> None:
        """To close with TLS is to wait for the client's answer, which a phone that sleeps never gives."""

        def look() -> None:
            transport = cast(asyncio.Transport, self._transport)
            if self._requests or transport.get_write_buffer_size():
                self.drop_when_idle()
            else:
                transport.abort()

        self.stop_timer()
        self._timer = asyncio.get_running_loop().call_later(_SECONDS_TO_CLOSE, look)

    def stop_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None

    @contextmanager
    def request(self) -> Iterator[None]:
        self.stop_timer()
        self._requests += 1
        try:
            yield
        finally:
            self._requests -= 1
            self._answered += 1
            if self._answered == self._last_request:
                self.close()


class Protocol(HttpToolsProtocol):
    def __init__(self, *, app_state: dict[str, Any], **options: Any) -> None:
        self.client_connection, self.request_heads = Connection(), RequestHeads()
        super().__init__(app_state=app_state | {CONNECTION: self.client_connection}, **options)

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.client_connection.opened(transport)

    def data_received(self, data: bytes) -> None:
        self.client_connection.await_head()
        try:
            super().data_received(self.request_heads.without_offers(data))
        except EndlessHead:
            self.client_connection.close()

    def eof_received(self) -> bool:  # type: ignore[override]
        return self.client_connection.stays_open_for(self.request_heads.whole_requests)

    def shutdown(self) -> None:
        super().shutdown()
        self.client_connection.drop_when_idle()

    def connection_lost(self, exc: Exception | None) -> None:
        self.client_connection.stop_timer()
        super().connection_lost(exc)
