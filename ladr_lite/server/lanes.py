"""Which threads a request may use, and whom it waits behind."""

import asyncio
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from typing import NamedTuple, TypeVar
from weakref import WeakValueDictionary
from wsgiref.types import WSGIEnvironment

from ladr_lite.http.context import CERTIFICATE_SUBJECT

Result = TypeVar("Result")


class _Lane(NamedTuple):
    path: re.Pattern[str]  # its first group is the environment
    threads: int
    for_a_client: int  # so that a flood from one waits in its own queue
    single_file: bool = False  # one request at a time in each environment


_LANES = (
    # Uploads that wait together share a commit.
    _Lane(re.compile(r"(.*)/api/v1/messages"), 24, 8),
    # Side by side these would be no faster, and an upload would wait behind each of them every time it
    # gave up the interpreter.
    _Lane(re.compile(r"(.*)/(?:live|events/[^/]+/panel)"), 2, 2, single_file=True),
    # A layer takes seconds to make the first time, and must not hold up the events.
    _Lane(re.compile(r"(.*)/layers/[^/]+"), 2, 1),
    _Lane(re.compile(r"(.*)", re.DOTALL), 8, 2),
)


class Lanes:
    def __init__(self) -> None:
        self._threads = {lane: ThreadPoolExecutor(lane.threads, "request") for lane in _LANES}
        self._turns: WeakValueDictionary[object, asyncio.Semaphore] = WeakValueDictionary()

    async def run(self, environ: WSGIEnvironment, step: Callable[[], Result]) -> Result:
        lane, found = next(
            (lane, found) for lane in _LANES if (found := lane.path.fullmatch(environ["PATH_INFO"]))
        )
        client = map(environ.get, ("REMOTE_ADDR", "HTTP_AUTHORIZATION", "HTTP_COOKIE", CERTIFICATE_SUBJECT))
        turn = self._turns.setdefault((lane, *client), asyncio.Semaphore(lane.for_a_client))
        line = self._turns.setdefault(found[1], asyncio.Semaphore(1)) if lane.single_file else nullcontext()
        async with turn, line:
            return await asyncio.get_running_loop().run_in_executor(self._threads[lane], step)
