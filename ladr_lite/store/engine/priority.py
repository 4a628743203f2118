"""Letting long jobs give way to uploads and to people's changes, within one process."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Under a steady stream of uploads a job still gets a turn this often.
_LONGEST_WAIT_SECONDS = 0.1
# Another process cannot say that it is waiting, so no turn is longer than this.
_LONGEST_TURN_SECONDS = 0.05


class Priority:
    def __init__(self) -> None:
        self._urgent = 0
        self._changed = threading.Condition()

    @contextmanager
    def urgent(self) -> Iterator[None]:
        with self._changed:
            self._urgent += 1
        try:
            yield
        finally:
            with self._changed:
                self._urgent -= 1
                self._changed.notify_all()

    def give_way(self) -> Callable[[], bool]:
        """A long job calls this before each transaction. The result tells it when to end that one."""
        with self._changed:
            self._changed.wait_for(lambda: not self._urgent, _LONGEST_WAIT_SECONDS)
        end = time.monotonic() + _LONGEST_TURN_SECONDS
        return lambda: self._urgent > 0 or time.monotonic() > end
