"""A time limit for a whole exchange.

A socket's own time-out starts again with each byte, so a server that trickles its reply would never reach it.
"""

import io
import socket
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    def seconds_left(self) -> float:
        if (left := self._end - time.monotonic()) <= 0:
            raise TimeoutError("timed out")
        return left


def within(seconds: float, exchange: Callable[[], None]) -> None:
    """For a library that keeps its sockets to itself. After TimeoutError, the exchange ends alone."""
    done = Future[None]()

    def run() -> None:
        try:
            exchange()
            done.set_result(None)
        except Exception as failure:
            done.set_exception(failure)

    # A pool's thread would keep the server from stopping.
    threading.Thread(target=run, daemon=True).start()
    done.result(seconds)


def reader(connection: socket.socket, seconds_left: Callable[[], float]) -> io.BufferedReader:
    """As `connection.makefile("rb")`, but it asks before each read how long it may wait."""
    return io.BufferedReader(_TimedReads(connection, seconds_left))


class _TimedReads(io.RawIOBase):
    def __init__(self, connection: socket.socket, seconds_left: Callable[[], float]) -> None:
        self._connection, self._seconds_left = connection, seconds_left
        self._file = connection.makefile("rb", buffering=0)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int | None:
        self._connection.settimeout(self._seconds_left())
        return self._file.readinto(buffer)

    def close(self) -> None:
        self._file.close()
        super().close()
