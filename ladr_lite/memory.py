"""How the serving process keeps its memory."""

import ctypes
import gc
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from glibc's malloc.h

_tuned_glibc: ctypes.CDLL | None = None


def return_freed_memory() -> None:
    """Left to itself, glibc keeps the 19 MiB of a password hash for each thread that has made one."""
    global _tuned_glibc
    if sys.platform == "linux" and platform.libc_ver()[0] == "glibc":
        _tuned_glibc = ctypes.CDLL(None)
        _tuned_glibc.mallopt(_M_ARENA_MAX, 2)
        _keep_freed_blocks(_tuned_glibc, under_megabytes=1)


@contextmanager
def reusing_freed_memory() -> Iterator[None]:
    """Suspends `return_freed_memory`. With fresh pages for each, many hashes take a quarter longer."""
    if _tuned_glibc is None:
        yield
        return
    _keep_freed_blocks(_tuned_glibc, under_megabytes=24)
    try:
        yield
    finally:
        _keep_freed_blocks(_tuned_glibc, under_megabytes=1)
        _tuned_glibc.malloc_trim(0)


def spare_the_collector() -> None:
    """Call it once all is loaded. Walking that again and again would stop every thread for 0.1 s."""
    gc.freeze()
    # A batch of uploads holds thousands of objects that are freed without the collector.
    gc.set_threshold(20_000)


def _keep_freed_blocks(glibc: ctypes.CDLL, under_megabytes: int) -> None:
    glibc.mallopt(_M_MMAP_THRESHOLD, under_megabytes * 2**20)
    glibc.mallopt(_M_TRIM_THRESHOLD, 4 * under_megabytes * 2**20)
