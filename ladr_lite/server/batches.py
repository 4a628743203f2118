"""Gathering the uploads that wait, for one thread to take through each step together."""

import asyncio
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple
from wsgiref.types import WSGIEnvironment

from ladr_lite.api import express
from ladr_lite.services.environment import Environment

_LARGEST_BATCH = 32
_GATHER_SECONDS = 0.002


class _Waiting(NamedTuple):
    environ: WSGIEnvironment
    deadline: float
    result: asyncio.Future[express.Result]


class Batches:
    def __init__(self, environment: Environment) -> None:
        self.environment = environment
        self._thread = ThreadPoolExecutor(1, f"{environment.name} uploads")
        self._waiting: deque[_Waiting] = deque()
        self._working: asyncio.Task[None] | None = None

    async def answer(self, environ: WSGIEnvironment, deadline: float) -> express.Result:
        """None if its turn comes after the deadline, which is on the monotonic clock."""
        self._waiting.append(waiting := _Waiting(environ, deadline, asyncio.Future()))
        if self._working is None or self._working.done():
            self._working = asyncio.create_task(self._work())
        return await asyncio.shield(waiting.result)

    async def _work(self) -> None:
        while batch := self._next_batch():
            results = await asyncio.get_running_loop().run_in_executor(
                self._thread, express.answer, self.environment, [waiting.environ for waiting in batch]
            )
            for waiting, result in zip(batch, results, strict=True):
                waiting.result.set_result(result)
            if len(batch) + len(self._waiting) > 1:
                # Under load, the senders that were just answered are about to send again.
                await asyncio.sleep(_GATHER_SECONDS)

    def _next_batch(self) -> list[_Waiting]:
        batch: list[_Waiting] = []
        while self._waiting and len(batch) < _LARGEST_BATCH:
            waiting = self._waiting.popleft()
            if time.monotonic() < waiting.deadline:
                batch.append(waiting)
            else:
                waiting.result.set_result(None)
        return batch
