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
    for_a_client: int
    single_file: bool = False  # one request at a time in each environment


_LANES = (
    # Those that no batch has taken. Each may wait for the virus scanner.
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
        self._gates: WeakValueDictionary[object, asyncio.Semaphore] = WeakValueDictionary()

    async def run(self, environ: WSGIEnvironment, step: Callable[[], Result]) -> Result:
        lane, found = next(
            (lane, found) for lane in _LANES if (found := lane.path.fullmatch(environ["PATH_INFO"]))
        )
        line = self._gate(found[1], 1) if lane.single_file else nullcontext()
        async with self.turn(environ, lane, lane.for_a_client), line:
            return await asyncio.get_running_loop().run_in_executor(self._threads[lane], step)

    def turn(self, environ: WSGIEnvironment, at: object, at_once: int) -> asyncio.Semaphore:
        """Lets so many of one client's requests through, so that a flood waits in its own queue."""
        client = map(environ.get, ("REMOTE_ADDR", "HTTP_AUTHORIZATION", "HTTP_COOKIE", CERTIFICATE_SUBJECT))
        return self._gate((at, *client), at_once)

    def _gate(self, key: object, width: int) -> asyncio.Semaphore:
        if (gate := self._gates.get(key)) is None:
            gate = self._gates[key] = asyncio.Semaphore(width)
        return gate
