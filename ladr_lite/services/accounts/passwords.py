"""Password hashing (3.2.15)."""

import os
import secrets
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Annotated

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from pydantic import Field

from ladr_lite import memory

Password = Annotated[str, Field(min_length=8, max_length=256)]

# OWASP's figures for Argon2id. Each hash takes 19 MiB, so few run at once.
_HASHER = PasswordHasher(time_cost=2, memory_cost=19456, parallelism=1)
_AT_ONCE = min(max(os.cpu_count() or 2, 2), 8)
_HASHING = threading.Semaphore(_AT_ONCE + 1)
_UNAMBIGUOUS = "abcdefghjkmnpqrstuvwxyz23456789"


def generate() -> str:
    """Easy to type from a printed card."""
    return "-".join("".join(secrets.choice(_UNAMBIGUOUS) for _ in range(4)) for _ in range(3))


def hashed(password: str) -> str:
    with _HASHING:
        return _HASHER.hash(password.encode(errors="replace"))


def all_hashed(passwords: Iterable[str]) -> Iterator[str]:
    """In order, on every core. One turn is left free, so that a sign-in need not wait."""
    with memory.reusing_freed_memory(), ThreadPoolExecutor(_AT_ONCE) as threads:
        yield from threads.map(hashed, passwords)


def matches(password_hash: str | None, password: str) -> bool:
    """Takes as long with no hash, so the time does not tell which names exist."""
    against = password_hash or _decoy()
    with _HASHING:
        try:
            return _HASHER.verify(against, password.encode(errors="replace")) and password_hash is not None
        except VerificationError:
            return False


@cache
def _decoy() -> str:
    return hashed(secrets.token_hex())
