"""What the serving process sets for itself. It is called before anything large is imported."""

import ctypes
import gc
import os
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from glibc's malloc.h


@contextmanager
def starting() -> Iterator[None]:
    """Load what is to stay inside this block."""
    # The matrices here are tiny, and each idle BLAS thread costs memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _give_memory_back()
    # An upload gives up the interpreter at each database call. With the usual 5 ms, each of those would be a
    # long wait behind a thread that is rendering a page.
    sys.setswitchinterval(0.0005)
    # Starting makes many objects and little garbage, and the collector need never walk them again.
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        # A batch of uploads holds thousands of objects that are freed without the collector.
        gc.set_threshold(10_000)
        gc.enable()


def _give_memory_back() -> None:
    """Left to itself, glibc keeps the 19 MiB of a password hash for each thread that has made one."""
    if sys.platform == "linux" and platform.libc_ver()[0] == "glibc":
        libc = ctypes.CDLL(None)
        libc.mallopt(_M_MMAP_THRESHOLD, 2**20)
        libc.mallopt(_M_TRIM_THRESHOLD, 4 * 2**20)
        libc.mallopt(_M_ARENA_MAX, 2)
