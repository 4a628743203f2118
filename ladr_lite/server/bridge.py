"""Running the WSGI application under uvicorn so that no client can hold a thread.

The ready-made adapters read the body from inside the thread, where a slow sender would keep it waiting. Here
the event loop reads the whole request first and writes the reply afterwards.
"""

import asyncio
import contextvars
import json
import sys
import tempfile
import time
from collections.abc import Awaitable, Callable, Iterable, Iterator, MutableMapping
from functools import partial
from typing import IO, Any
from wsgiref.types import WSGIApplication, WSGIEnvironment

from ladr_lite.api import express
from ladr_lite.http.context import CERTIFICATE_SUBJECT, RECEIVED, REFUSAL
from ladr_lite.server.batches import Batches
from ladr_lite.server.factory import body_limit, create_application
from ladr_lite.server.lanes import Lanes
from ladr_lite.server.proxy import as_sent
from ladr_lite.services.environment import Environment, now

Scope = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Scope]]
Send = Callable[[Scope], Awaitable[None]]

_IDLE_SECONDS = 30
_QUEUE_SECONDS = 6
_OF_A_CLIENT_IN_A_BATCH = 16
_CHUNK_BYTES = 64 * 1024
_IN_MEMORY_BYTES = 256 * 1024


class _Exchange:
    """One call of the application. Its methods run in a thread, one after another."""

    def __init__(self, application: WSGIApplication, environ: WSGIEnvironment, deadline: float) -> None:
        self._application, self._environ, self._deadline = application, environ, deadline
        self._result: Iterable[bytes] = ()
        self._chunks: Iterator[bytes] | None = None
        self.status = 500
        self.headers: list[tuple[str, str]] = []

    def pull(self) -> tuple[bytes, bool]:
        """Some of the reply, and whether there is more."""
        if self._chunks is None:
            # Better a prompt "try again" than work for a client that has stopped waiting.
            application = self._application if time.monotonic() < self._deadline else _busy
            self._result = application(self._environ, self._start)
            self._chunks = iter(self._result)
        gathered = bytearray()
        for chunk in self._chunks:
            gathered += chunk
            if len(gathered) >= _CHUNK_BYTES:
                return bytes(gathered), True
        self.close()
        return bytes(gathered), False

    def close(self) -> None:
        result, self._result = self._result, ()
        if close := getattr(result, "close", None):
            close()

    def _start(self, status: str, headers: list[tuple[str, str]], exc_info: Any = None) -> Any:
        self.status, self.headers = int(status[:3]), headers


class Bridge:
    def __init__(self, environments: dict[str, Environment]) -> None:
        self._settings = next(iter(environments.values())).settings
        self._application = create_application(environments)
        self._lanes = Lanes()
        self._batches = {
            f"{self._settings.path_prefix}/{name}/api/v1/messages": Batches(environment)
            for name, environment in environments.items()
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        environ, application = _environ(scope), self._application
        with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as body:
            try:
                if not await self._read(environ, receive, body):
                    return
            except TimeoutError:
                application = _too_slow
            except OSError:  # no room for the body
                application = _busy
            environ |= {"wsgi.input": body, RECEIVED: now()}
            deadline = time.monotonic() + _QUEUE_SECONDS
            result = await self._in_a_batch(environ, deadline) if application is self._application else None
            if isinstance(result, express.Answer):
                await send(_head(result.status, result.headers))
                await send({"type": "http.response.body", "body": result.body})
            else:
                body.seek(0)
                environ[REFUSAL] = result
                await self._answer(environ, _Exchange(application, environ, deadline), receive, send)

    async def _in_a_batch(self, environ: WSGIEnvironment, deadline: float) -> express.Result:
        batches = self._batches.get(environ["PATH_INFO"])
        if batches is None or not express.is_suitable(batches.environment, environ):
            return None
        async with self._lanes.turn(environ, batches, _OF_A_CLIENT_IN_A_BATCH):
            return await batches.answer(as_sent(environ, self._settings), deadline)

    async def _read(self, environ: WSGIEnvironment, receive: Receive, body: IO[bytes]) -> bool:
        """False if the client left. Past the limit the bytes are counted but not kept."""
        limit, length, more = body_limit(environ["PATH_INFO"], self._settings), 0, True
        declared = int(environ.get("CONTENT_LENGTH") or 0)
        while more and length <= (limit if declared else 64 * limit):
            async with asyncio.timeout(_IDLE_SECONDS):
                message = await receive()
            if message["type"] == "http.disconnect":
                return False
            if length <= limit:
                body.write(message["body"])
            length, more = length + len(message["body"]), message["more_body"]
        body.seek(0)
        environ["CONTENT_LENGTH"] = str(max(length, declared))
        return True

    async def _answer(
        self, environ: WSGIEnvironment, exchange: _Exchange, receive: Receive, send: Send
    ) -> None:
        # A copy, because the application rewrites the path as it routes.
        run, context = partial(self._lanes.run, dict(environ)), contextvars.Context()
        pull = partial(run, partial(context.run, exchange.pull))
        chunk, more = await pull()
        await send(_head(exchange.status, exchange.headers))
        if more:
            left = asyncio.ensure_future(receive())
            try:
                while more and not left.done():
                    await send({"type": "http.response.body", "body": chunk, "more_body": True})
                    chunk, more = await pull()
            finally:
                left.cancel()
                await run(exchange.close)
        await send({"type": "http.response.body", "body": chunk, "more_body": more})


def _head(status: int, headers: list[tuple[str, str]]) -> Scope:
    # uvicorn adds the date.
    encoded = [(name.encode("latin-1"), value.encode("latin-1")) for name, value in headers if name != "Date"]
    return {"type": "http.response.start", "status": status, "headers": encoded}


def _environ(scope: Scope) -> WSGIEnvironment:
    environ: WSGIEnvironment = {
        "REQUEST_METHOD": scope["method"],
        "SCRIPT_NAME": "",
        "PATH_INFO": scope["path"].encode().decode("latin-1"),
        "QUERY_STRING": scope["query_string"].decode("latin-1"),
        "SERVER_NAME": scope["server"][0],
        "SERVER_PORT": str(scope["server"][1]),
        "SERVER_PROTOCOL": f"HTTP/{scope['http_version']}",
        "REMOTE_ADDR": (scope["client"] or ("",))[0],
        CERTIFICATE_SUBJECT: scope["state"].get(CERTIFICATE_SUBJECT),
        "wsgi.version": (1, 0),
        "wsgi.url_scheme": scope["scheme"],
        "wsgi.errors": sys.stderr,
        "wsgi.multithread": True,
        "wsgi.multiprocess": False,
        "wsgi.run_once": False,
    }
    for raw_name, raw_value in scope["headers"]:
        # In WSGI an underscore looks like a hyphen, which would let a client forge a proxy's header.
        if b"_" in raw_name or raw_name == b"transfer-encoding":
            continue
        name, value = raw_name.decode("latin-1").upper().replace("-", "_"), raw_value.decode("latin-1")
        key = name if name in ("CONTENT_TYPE", "CONTENT_LENGTH") else f"HTTP_{name}"
        environ[key] = f"{environ[key]},{value}" if key in environ else value
    return environ


def _refusing(status: int, title: str, detail: str, *headers: tuple[str, str]) -> WSGIApplication:
    body = json.dumps({"type": "about:blank", "title": title, "status": status, "detail": detail}).encode()

    def application(environ: WSGIEnvironment, start_response: Any) -> list[bytes]:
        start_response(f"{status} {title}", [("Content-Type", "application/problem+json"), *headers])
        return [body]

    return application


_busy = _refusing(
    503, "Service Unavailable", "The server is busy. Nothing was stored; try again.", ("Retry-After", "5")
)
_too_slow = _refusing(408, "Request Timeout", f"Nothing came for {_IDLE_SECONDS} s.", ("Connection", "close"))
