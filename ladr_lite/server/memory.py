"""The one setting that the serving process makes for itself."""

import ctypes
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
