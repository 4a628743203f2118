"""Listening, TLS (Appendix C), and running until told to stop."""

import asyncio
import signal
import socket
import ssl
from ipaddress import ip_address

import uvicorn
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.http.context import CERTIFICATE_SUBJECT
from ladr_lite.server.bridge import Bridge
from ladr_lite.services.environment import Environment, Site
from ladr_lite.services.operation.worker import Worker
from ladr_lite.settings import Settings

_HEAD_SECONDS = 30
_HEAD_BYTES = 64 * 1024
_SECONDS_TO_FINISH = 20


class _Protocol(HttpToolsProtocol):
    """Adds what uvicorn lacks: the client's certificate, and time and size limits for a request's head."""

    _head_bytes: int | None = None  # counted only while a head is arriving
    _patience: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        tls = transport.get_extra_info("ssl_object")
        if tls and (certificate := tls.getpeercert(binary_form=True)):
            from ladr_lite.services.accounts.certificates import subject_of  # slow to import, and few need it

            self.app_state = {CERTIFICATE_SUBJECT: subject_of(certificate)}
        self._patience = self.loop.call_later(_HEAD_SECONDS, transport.close)

    def data_received(self, data: bytes) -> None:
        super().data_received(data)
        if self._head_bytes is not None:
            self._head_bytes += len(data)
            self._patience = self._patience or self.loop.call_later(_HEAD_SECONDS, self.transport.close)
            if self._head_bytes > _HEAD_BYTES:
                self.transport.close()

    def on_message_begin(self) -> None:
        self._head_bytes = 0
        super().on_message_begin()

    def on_headers_complete(self) -> None:
        self._stop_waiting()
        super().on_headers_complete()

    def connection_lost(self, exc: Exception | None) -> None:
        self._stop_waiting()
        super().connection_lost(exc)

    def _stop_waiting(self) -> None:
        if self._patience:
            self._patience.cancel()
        self._patience = self._head_bytes = None


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=1024
        )
    except OSError as failure:
        raise InvalidInput(
            f"Cannot listen on {host} port {port}: {failure.strerror}. Try another --port or --host."
        ) from None


def site_of(listener: socket.socket, settings: Settings) -> Site:
    host, port = listener.getsockname()[:2]
    address = ip_address(host)
    name = socket.gethostname() if address.is_unspecified else f"[{host}]" if address.version == 6 else host
    url = f"{'https' if settings.tls_certificate else 'http'}://{name}:{port}{settings.path_prefix}"
    # Behind a proxy, listening on loopback does not mean that only this machine can reach the server.
    return Site(
        settings.public_url or url,
        address.is_loopback and not (settings.trusted_proxies or settings.public_url),
    )


class Server:
    def __init__(self, environments: dict[str, Environment], tls: ssl.SSLContext | None) -> None:
        self._environments = environments.values()
        config = uvicorn.Config(
            Bridge(environments),
            interface="asgi3",
            http=_Protocol,
            ws="none",
            lifespan="off",
            proxy_headers=False,
            server_header=False,
            log_config=None,
            access_log=False,
            timeout_keep_alive=75,
            timeout_graceful_shutdown=_SECONDS_TO_FINISH,
            ssl_context_factory=(lambda *_: tls) if tls else None,
        )
        self._server = uvicorn.Server(config)

    def run(self, listener: socket.socket) -> None:
        """SIGTERM and SIGINT let the requests under way finish."""
        # uvicorn raises the signal again when it has finished, which would end the process before the worker
        # stops.
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, lambda *_: setattr(self._server, "should_exit", True))
        worker = Worker(self._environments)
        worker.start()
        try:
            self._server.run(sockets=[listener])
        finally:
            worker.stop()
            for environment in self._environments:
                environment.database.close()
