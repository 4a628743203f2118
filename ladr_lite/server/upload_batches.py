"""Handing over together the uploads that are waiting, so that they share a thread and a commit.

A client shares with others only while its uploads are small and were last accepted. Otherwise it has a queue
of its own, so that its password checks and broken messages hold up nobody else's positions.
"""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple
from wsgiref.types import WSGIEnvironment

from ladr_lite.api.problems import Answer
from ladr_lite.api.uploads import answer_uploads
from ladr_lite.server.thread_pools import client_of
from ladr_lite.services.environment import Environment

_THREADS = 16
_LARGEST_BATCH = 32
_GATHER_SECONDS = 0.002
_SMALL_BYTES = 16 * 1024  # a report takes about 2,500
_CLIENTS_KEPT = 1000
_SHARED = "shared"

_Waiting = list[tuple[WSGIEnvironment, asyncio.Future[Answer]]]


class _Queue(NamedTuple):
    waiting: _Waiting
    task: asyncio.Task[None]


class UploadBatches:
    def __init__(self, environment: Environment) -> None:
        self._environment = environment
        self._threads = ThreadPoolExecutor(_THREADS, f"{environment.name} uploads")
        self._queues: dict[object, _Queue] = {}
        self._last_accepted: set[object] = set()

    async def answer(self, environ: WSGIEnvironment) -> Answer:
        client = client_of(environ)
        key = _SHARED if self._may_share(client, environ) else client
        if key not in self._queues:
            self._queues[key] = _Queue([], asyncio.create_task(self._work_off(key)))
        future: asyncio.Future[Answer] = asyncio.Future()
        self._queues[key].waiting.append((environ, future))
        answer = await asyncio.shield(future)
        if answer.status >= 400 and answer.status != 409:
            self._last_accepted.discard(client)
        elif client not in self._last_accepted:
            if len(self._last_accepted) >= _CLIENTS_KEPT:
                self._last_accepted.clear()
            self._last_accepted.add(client)
        return answer

    def _may_share(self, client: object, environ: WSGIEnvironment) -> bool:
        is_small = int(environ["CONTENT_LENGTH"]) <= _SMALL_BYTES and "HTTP_CONTENT_ENCODING" not in environ
        # A flood must not make others queue behind it.
        is_full = _SHARED in self._queues and len(self._queues[_SHARED].waiting) >= _LARGEST_BATCH
        return client in self._last_accepted and is_small and not is_full

    async def _work_off(self, key: object) -> None:
        waiting = self._queues[key].waiting
        while batch := waiting[:_LARGEST_BATCH]:
            del waiting[: len(batch)]
            await self._answer_batch(batch)
            if len(batch) + len(waiting) > 1:
                # Under load, the connections that were just answered are about to send again.
                await asyncio.sleep(_GATHER_SECONDS)
        del self._queues[key]

    async def _answer_batch(self, batch: _Waiting) -> None:
        try:
            answers = await asyncio.get_running_loop().run_in_executor(
                self._threads, answer_uploads, self._environment, [environ for environ, _ in batch]
            )
        except Exception as error:
            for _, future in batch:
                future.set_exception(error)
        else:
            for (_, future), answer in zip(batch, answers, strict=True):
                future.set_result(answer)
