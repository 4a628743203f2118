"""Loading something large once, however many requests want it at the same moment."""

import threading
from collections.abc import Callable
from functools import cache
from typing import TypeVar

Value = TypeVar("Value")


def once(load: Callable[[], Value]) -> Callable[[], Value]:
    cached, turn = cache(load), threading.Lock()

    def get() -> Value:
        with turn:
            return cached()

    return get
