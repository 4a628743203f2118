"""Uploads that got no verdict, held in memory until the database takes their audit rows."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from ladr_lite.domain.findings import NoVerdict

# Past either, a sender's further refusals are only counted.
_MOST_ROWS = 1000
_MOST_BYTES = 16 * 2**20


@dataclass(slots=True, kw_only=True)
class RefusedUpload:
    user_name: str
    source: str
    contributor_code: str | None
    received: datetime
    message_id: str | None
    dry_run: bool
    body: bytes
    length: int
    status: int
    cause: str
    reply: bytes
    # Where it stands for several: how many, and when the last of them came.
    count: int = 1
    last_received: datetime | None = None


class UnloggedUploads:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._single: list[RefusedUpload] = []
        self._bytes = 0
        self._summed: dict[tuple[str, int], RefusedUpload] = {}
        self._throttled: set[tuple[str, int]] = set()

    def add(self, refusals: Iterable[RefusedUpload]) -> None:
        """A sender's first 429 gets a row of its own. The flood behind it is summed up."""
        with self._lock:
            for refused in refusals:
                key = (refused.user_name, refused.status)
                has_room = len(self._single) < _MOST_ROWS and self._bytes < _MOST_BYTES
                if has_room and key not in self._throttled:
                    self._single.append(refused)
                    self._bytes += len(refused.body)
                elif (first := self._summed.setdefault(key, refused)) is not refused:
                    first.count += refused.count
                    first.last_received = refused.last_received or refused.received
                if NoVerdict.of(refused.status) is NoVerdict.THROTTLED:
                    self._throttled.add(key)

    def take(self, *, sums_too: bool) -> list[RefusedUpload]:
        with self._lock:
            taken, self._single, self._bytes = self._single, [], 0
            if sums_too:
                taken += self._summed.values()
                self._throttled &= self._summed.keys()
                self._summed = {}
        return taken
