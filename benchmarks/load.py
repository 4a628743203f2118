"""A lean HTTP client, so that on two cores the measuring costs little beside the measured."""

import base64
import selectors
import socket
import time
from collections.abc import Sequence
from dataclasses import dataclass

import httptools

CONNECTIONS = 8


@dataclass
class Reply:
    status: int
    headers: dict[bytes, bytes]
    body: bytes


def request(method: str, path: str, headers: dict[str, str], body: bytes = b"") -> bytes:
    lines = "".join(
        f"{name}: {value}\r\n"
        for name, value in {"Host": "127.0.0.1", "Content-Length": len(body), **headers}.items()
    )
    return f"{method} /integration{path} HTTP/1.1\r\n{lines}\r\n".encode() + body


def basic(user: str, secret: str) -> dict[str, str]:
    return {"Authorization": f"Basic {base64.b64encode(f'{user}:{secret}'.encode()).decode()}"}


class Connection:
    def __init__(self, port: int | str) -> None:
        self.socket = socket.create_connection(("127.0.0.1", int(port)), timeout=120)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._parser = httptools.HttpResponseParser(self)

    def send(self, data: bytes) -> None:
        self._reply, self._complete = Reply(0, {}, b""), False
        self.socket.sendall(data)

    def receive_some(self) -> Reply | None:
        data = self.socket.recv(1 << 18)
        if not data:
            raise ConnectionError("the server closed the connection")
        self._parser.feed_data(data)
        if not self._complete:
            return None
        if self._reply.status >= 300:
            raise RuntimeError(f"{self._reply.status}: {self._reply.body[:500]!r}")
        return self._reply

    def timed(self, data: bytes) -> tuple[Reply, float]:
        start = time.perf_counter()
        self.send(data)
        while not (reply := self.receive_some()):
            pass
        return reply, time.perf_counter() - start

    def on_header(self, name: bytes, value: bytes) -> None:
        self._reply.headers[name.lower()] = value

    def on_body(self, body: bytes) -> None:
        self._reply.body += body

    def on_message_complete(self) -> None:
        self._reply.status, self._complete = self._parser.get_status_code(), True


def per_second(port: int | str, requests: Sequence[bytes]) -> float:
    """All of them, as fast as the server answers. Any refusal ends the benchmark."""
    waiting, selector = iter(requests), selectors.DefaultSelector()
    connections = [Connection(port) for _ in range(CONNECTIONS)]
    start = time.perf_counter()
    for connection in connections:
        selector.register(connection.socket, selectors.EVENT_READ, connection)
        connection.send(next(waiting))
    while selector.get_map():
        for key, _ in selector.select():
            if not key.data.receive_some():
                continue
            if following := next(waiting, None):
                key.data.send(following)
            else:
                selector.unregister(key.fileobj)
                key.data.socket.close()
    return len(requests) / (time.perf_counter() - start)
