"""Which threads a request other than an upload may use, and whom it waits behind."""

import asyncio
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar
from weakref import WeakValueDictionary
from wsgiref.types import WSGIEnvironment

from ladr_lite.http.environ import CERTIFICATE_SUBJECT

Result = TypeVar("Result")


class _Pool(NamedTuple):
    path: re.Pattern[str]
    threads: int
    for_a_client: int  # so that a flood waits in its own queue


_POOLS = (
    # A layer takes seconds to make the first time, and must not hold up the pages.
    _Pool(re.compile(r".*/layers/[^/]+"), 2, 1),
    _Pool(re.compile(r".*", re.DOTALL), 8, 2),
)


def client_of(environ: WSGIEnvironment) -> tuple[object, ...]:
    """The same for requests from one address with the same credentials, which are not yet checked."""
    return tuple(map(environ.get, ("REMOTE_ADDR", "HTTP_AUTHORIZATION", "HTTP_COOKIE", CERTIFICATE_SUBJECT)))


class ThreadPools:
    def __init__(self) -> None:
        self._threads = {pool: ThreadPoolExecutor(pool.threads, "request") for pool in _POOLS}
        self._turns: WeakValueDictionary[object, asyncio.Semaphore] = WeakValueDictionary()

    async def run(self, path: str, client: object, work: Callable[[], Result]) -> Result:
        pool = next(pool for pool in _POOLS if pool.path.fullmatch(path))
        async with self._turns.setdefault((pool, client), asyncio.Semaphore(pool.for_a_client)):
            return await asyncio.get_running_loop().run_in_executor(self._threads[pool], work)
