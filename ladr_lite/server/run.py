"""Listening, TLS (Appendix C), and running until told to stop."""

import signal
import socket
import ssl
from ipaddress import ip_address

import uvicorn

from ladr_lite import memory
from ladr_lite.api import amqp_bodies
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.server.bridge import Bridge
from ladr_lite.server.connections import Protocol
from ladr_lite.services.environment import Environment, Site
from ladr_lite.services.operation.worker import Worker
from ladr_lite.settings import Settings

_SECONDS_TO_FINISH = 20


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=1024
        )
    except OSError as failure:
        raise InvalidInput(
            f"Cannot listen on {host} port {port}: {failure.strerror}. Try another --port or --host."
        ) from None


def own_url(listener: socket.socket, settings: Settings) -> str:
    host, port = listener.getsockname()[:2]
    address = ip_address(host)
    name = socket.gethostname() if address.is_unspecified else f"[{host}]" if address.version == 6 else host
    return f"{'https' if settings.tls_certificate else 'http'}://{name}:{port}{settings.path_prefix}"


def site_of(listener: socket.socket, settings: Settings) -> Site:
    address = ip_address(listener.getsockname()[0])
    # Behind a proxy, listening on loopback does not mean that only this machine can reach the server.
    return Site(
        settings.public_url or own_url(listener, settings),
        address.is_loopback and not (settings.trusted_proxies or settings.public_url),
    )


class Server:
    def __init__(self, environments: dict[str, Environment], tls: ssl.SSLContext | None) -> None:
        self._environments = environments.values()
        config = uvicorn.Config(
            Bridge(environments),
            interface="asgi3",
            http=Protocol,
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

    def stop(self) -> None:
        """From any thread. The requests under way finish."""
        self._server.should_exit = True

    def run(self, listener: socket.socket) -> None:
        """Until `stop`, SIGTERM, Ctrl+C or, on Windows, Ctrl+Break."""
        # uvicorn raises the signal again when it has finished, which would end the process before the worker
        # stops.
        for name in {"SIGINT", "SIGTERM", "SIGBREAK"} & set(dir(signal)):
            signal.signal(getattr(signal, name), lambda *_: self.stop())
        memory.spare_the_collector()
        worker = Worker(self._environments, amqp_bodies.change_body)
        worker.start()
        try:
            self._server.run(sockets=[listener])
        finally:
            worker.stop()
            for environment in self._environments:
                environment.database.close()
