"""Running the WSGI application under uvicorn so that no client can hold a thread.

The ready-made adapters keep a thread waiting for as long as a client takes to send or to read, and go on
making a download that nobody reads. Here the event loop does all the waiting.
"""

import asyncio
import contextvars
import tempfile
from collections.abc import Awaitable, Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any
from wsgiref.types import WSGIApplication, WSGIEnvironment

from ladr_lite.api.uploads import is_upload
from ladr_lite.http.environ import READ_ERROR, REPLY_DELAY
from ladr_lite.server.asgi_request import ClientLeft, Receive, Scope, environ_of, read_into
from ladr_lite.server.connections import CONNECTION
from ladr_lite.server.factory import body_limit, create_application
from ladr_lite.server.proxy import as_sent
from ladr_lite.server.thread_pools import ThreadPools, client_of
from ladr_lite.server.upload_batches import UploadBatches
from ladr_lite.services.environment import Environment

Send = Callable[[Scope], Awaitable[None]]

_CHUNK_BYTES = 64 * 1024
_IN_MEMORY_BYTES = 256 * 1024


class _WsgiCall:
    """One call of the application. Its methods run in a thread, one after another."""

    def __init__(self, application: WSGIApplication, environ: WSGIEnvironment) -> None:
        self._application, self._environ = application, environ
        self._result: Iterable[bytes] = ()
        self._chunks: Iterator[bytes] | None = None
        self.status = 500
        self.headers: list[tuple[str, str]] = []

    def next_chunk(self) -> tuple[bytes, bool]:
        """Some of the reply, and whether there is more."""
        if self._chunks is None:
            self._result = self._application(self._environ, self._start)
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
        self._pools = ThreadPools()
        self._batches = {
            f"{self._settings.path_prefix}/{name}": UploadBatches(environment)
            for name, environment in environments.items()
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        environ = environ_of(scope)
        with (
            scope["state"][CONNECTION].request(),
            tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as body,
            suppress(ClientLeft),
        ):
            await read_into(environ, receive, body, body_limit(environ["PATH_INFO"], self._settings))
            for root, batches in self._batches.items():
                if is_upload(environ, root):
                    answer = await batches.answer(as_sent(environ, self._settings))
                    if answer.delay_seconds:
                        await asyncio.sleep(answer.delay_seconds)
                    await send(_head(environ, answer.status, answer.headers))
                    await send({"type": "http.response.body", "body": answer.body})
                    return
            await self._call_application(environ, receive, send)

    async def _call_application(self, environ: WSGIEnvironment, receive: Receive, send: Send) -> None:
        call, context = _WsgiCall(self._application, environ), contextvars.Context()
        in_a_thread = partial(self._pools.run, environ["PATH_INFO"], client_of(environ))
        next_chunk = partial(context.run, call.next_chunk)
        delays = environ[REPLY_DELAY] = list[float]()
        chunk, more = await in_a_thread(next_chunk)
        for seconds in delays:
            await asyncio.sleep(seconds)
        await send(_head(environ, call.status, call.headers))
        if more:
            left = asyncio.ensure_future(receive())
            try:
                while more and not left.done():
                    await send({"type": "http.response.body", "body": chunk, "more_body": True})
                    chunk, more = await in_a_thread(next_chunk)
            finally:
                left.cancel()
                await in_a_thread(call.close)
        await send({"type": "http.response.body", "body": chunk, "more_body": more})


def _head(environ: WSGIEnvironment, status: int, headers: list[tuple[str, str]]) -> Scope:
    # uvicorn adds the date.
    encoded = [(name.encode("latin-1"), value.encode("latin-1")) for name, value in headers if name != "Date"]
    if READ_ERROR in environ:
        encoded.append((b"Connection", b"close"))
    return {"type": "http.response.start", "status": status, "headers": encoded}
