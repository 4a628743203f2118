"""Request limits for each client (3.2.12). Each process counts for itself."""

import math
import threading
import time

from ladr_lite.domain.errors import Throttled
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.settings import Settings

_CLIENTS_KEPT = 20_000


class RateLimits:
    """A bucket for each client, which holds a minute's allowance and refills evenly."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._buckets: dict[str, tuple[float, float]] = {}
        self._lock = threading.Lock()

    def count_request(self, user: User | None, source: str) -> None:
        """Someone who is known is counted by account, so a flood from the same address costs them nothing."""
        settings = self._settings
        if user is None:
            client, allowance = source, settings.anonymous_requests_per_minute
        elif user.entity.uploads:
            client, allowance = user.id, settings.contributor_requests_per_minute
        else:
            client, allowance = user.id, settings.user_requests_per_minute
        with self._lock:
            moment = time.monotonic()
            left, then = self._buckets.pop(client, (allowance, moment))
            left = min(allowance, left + (moment - then) * allowance / 60)
            self._buckets[client] = (left - 1 if left >= 1 else left, moment)
            if len(self._buckets) > _CLIENTS_KEPT:
                del self._buckets[next(iter(self._buckets))]
        if left < 1:
            raise Throttled(
                Phrase("You may make {allowance:,} requests a minute. Slow down.", allowance=allowance),
                math.ceil((1 - left) * 60 / allowance),
            )
