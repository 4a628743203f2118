"""How the serving process keeps its memory."""

import ctypes
import gc
import platform
import sys

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from glibc's malloc.h


def return_freed_memory() -> None:
    """Left to itself, glibc keeps the 19 MiB of a password hash for each thread that has made one."""
    if sys.platform == "linux" and platform.libc_ver()[0] == "glibc":
        libc = ctypes.CDLL(None)
        libc.mallopt(_M_MMAP_THRESHOLD, 2**20)
        libc.mallopt(_M_TRIM_THRESHOLD, 4 * 2**20)
        libc.mallopt(_M_ARENA_MAX, 2)


def spare_the_collector() -> None:
    """Call it once all is loaded. Walking that again and again would stop every thread for 0.1 s."""
    gc.freeze()
    # A batch of uploads holds thousands of objects that are freed without the collector.
    gc.set_threshold(20_000)
