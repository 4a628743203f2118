"""One call that answers all who ask while it is under way, and that is never made in a tight loop."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

Value = TypeVar("Value")

_PAUSE_SECONDS = 0.05


class SharedCalls:
    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._ended = -math.inf
        self._value: Any = None

    def run(self, call: Callable[[], Value], wait_seconds: float) -> Value:
        """Raises TimeoutError if another's call goes on for longer than that."""
        asked = time.monotonic()
        if not self._turn.acquire(timeout=wait_seconds):
            raise TimeoutError
        try:
            if self._ended <= asked:
                # Not time.sleep, which fails under libfaketime, with which people try out a wrong clock.
                threading.Event().wait(max(0, self._ended + _PAUSE_SECONDS - time.monotonic()))
                self._value, self._ended = call(), time.monotonic()
            value: Value = self._value
            return value
        finally:
            self._turn.release()
