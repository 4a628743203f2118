"""What one process measures of one environment (3.1.9.2)."""

import threading
from collections.abc import Iterable
from datetime import UTC, datetime

from prometheus_client import CollectorRegistry, Counter, Histogram

from ladr_lite.domain.findings import NoVerdict, Outcome
from ladr_lite.domain.people.outgoing_message import Delivery
from ladr_lite.store.upkeep.service_samples import Sample

# The last two before infinity are the limits of 3.2.9 and 3.2.10.
_BUCKETS = (0.005, 0.025, 0.1, 0.5, 1, 3, 30)
_STATUSES = (
    200,
    201,
    204,
    302,
    303,
    304,
    400,
    401,
    403,
    404,
    405,
    408,
    409,
    410,
    413,
    422,
    429,
    431,
    500,
    503,
)
_UNSET = datetime.min.replace(tzinfo=UTC)


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        self._requests = Counter("ladr_requests", "Replies by status", ["status"], registry=registry)
        self._uploads = Counter("ladr_uploads", "Uploads by outcome", ["outcome"], registry=registry)
        self._attempts = Counter(
            "ladr_delivery_attempts", "Sends by result", ["channel", "result"], registry=registry
        )
        self._job_errors = Counter(
            "ladr_worker_errors", "Errors in background jobs", ["job"], registry=registry
        )
        self._first_byte = self._seconds("ladr_first_byte_seconds", "From a request's receipt to its reply")
        self._stored = self._seconds("ladr_upload_seconds", "From an upload's receipt to its being visible")
        self._delivered = self._seconds("ladr_delivery_seconds", "From a message's making to its delivery")
        self.failing_jobs: dict[str, str] = {}
        self._lock = threading.Lock()
        self._sample = Sample(_UNSET)
        # Prometheus sees no increase in a series that starts at 1, so each is there from the start, at 0.
        for status in _STATUSES:
            self._requests.labels(status)
        for outcome in (*Outcome, *NoVerdict):
            self._uploads.labels(outcome)

    def expect_deliveries(self, destinations: Iterable[str]) -> None:
        for destination in destinations:
            for result in (Delivery.DELIVERED, Delivery.PENDING, Delivery.FAILED):
                self._attempts.labels(destination, result)

    def expect_job(self, job: str) -> None:
        self._job_errors.labels(job)

    def reply(self, status: int, seconds: float, *, simulated: bool = False) -> None:
        """A failure that is simulated for a verification run is no outage."""
        self._requests.labels(status).inc()
        self._first_byte.observe(seconds)
        with self._lock:
            self._sample.requests += 1
            self._sample.failures += status >= 500 and not simulated
            self._sample.reply_seconds += seconds

    def upload(self, outcome: str, seconds: float) -> None:
        self._uploads.labels(outcome).inc()
        self._stored.observe(seconds)
        with self._lock:
            self._sample.uploads += 1
            self._sample.slowest_upload_seconds = max(seconds, self._sample.slowest_upload_seconds)

    def upload_without_verdict(self, reason: NoVerdict) -> None:
        self._uploads.labels(reason).inc()

    def delivery(self, channel: str, result: str, seconds: float | None) -> None:
        self._attempts.labels(channel, result).inc()
        if seconds is not None:
            seconds = max(0, seconds)  # the clock may have been put back since the message was made
            self._delivered.observe(seconds)
            with self._lock:
                self._sample.slowest_delivery_seconds = max(seconds, self._sample.slowest_delivery_seconds)

    def job_failed(self, job: str, reason: str | None) -> None:
        """With no reason it is only counted."""
        self._job_errors.labels(job).inc()
        if reason:
            self.failing_jobs[job] = reason

    def take_sample(self, minute: datetime) -> Sample:
        """All that was measured since the last one."""
        with self._lock:
            sample, self._sample = self._sample, Sample(_UNSET)
        sample.minute = minute
        return sample

    def _seconds(self, name: str, meaning: str) -> Histogram:
        return Histogram(name, meaning, buckets=_BUCKETS, registry=self.registry)
