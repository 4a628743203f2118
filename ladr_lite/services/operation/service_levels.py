"""The service against the levels of 3.2.6, 3.2.9 and 3.2.10, for a page and for Prometheus."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from ladr_lite.domain.errors import Unavailable
from ladr_lite.domain.people.accounts import Profile
from ladr_lite.domain.people.outgoing_message import Envelope
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.notifying import delivery
from ladr_lite.services.operation import backups, health
from ladr_lite.store.accreditation import heartbeats
from ladr_lite.store.notifying import outbox
from ladr_lite.store.upkeep import service_samples
from ladr_lite.store.upkeep.service_samples import Sample

AVAILABILITY_PERCENT = 99.9
FIRST_BYTE_SECONDS = 3
LATENCY_SECONDS = 30
_MINUTE = timedelta(minutes=1)
_PLOTTED_POINTS = 120


@dataclass(frozen=True, slots=True)
class Period:
    total: Sample  # its minute is the period's start
    minutes: int
    minutes_up: int

    @property
    def availability_percent(self) -> float:
        return 100 * self.minutes_up / self.minutes

    @property
    def mean_reply_seconds(self) -> float | None:
        return self.total.reply_seconds / self.total.requests if self.total.requests else None


@dataclass(frozen=True, slots=True)
class Levels:
    whole: Period | None
    periods: list[Period]
    backlog: dict[str, int]
    recent_failures: list[Envelope]
    failing_jobs: dict[str, str]
    last_backup: datetime | None


def take_sample(environment: Environment) -> None:
    sample = environment.metrics.take_sample(now().replace(second=0, microsecond=0))
    with environment.database.write() as connection:
        sample.backlog = sum(outbox.backlog(connection).values())
        service_samples.add(connection, sample)
        service_samples.forget_before(connection, sample.minute - timedelta(days=400))


def levels(environment: Environment, caller: Caller, hours: int) -> Levels:
    caller.require_administrator()
    end = now().replace(second=0, microsecond=0)
    with environment.database.read() as connection:
        start = max(end - timedelta(hours=hours), service_samples.first_minute(connection) or end)
        measured = {sample.minute: sample for sample in service_samples.since(connection, start)}
        backlog, recent_failures = outbox.backlog(connection), outbox.recent_failures(connection, 200)
    # The present minute counts only once it has a sample: it is not over.
    minutes = [start + _MINUTE * step for step in range((end - start) // _MINUTE + (end in measured))]
    width = max(1, len(minutes) // _PLOTTED_POINTS)
    return Levels(
        _period(minutes, measured) if minutes else None,
        [_period(minutes[at : at + width], measured) for at in range(0, len(minutes), width)],
        backlog,
        recent_failures,
        dict(environment.metrics.failing_jobs),
        backups.latest(environment),
    )


def prometheus_text(environment: Environment, caller: Caller) -> bytes:
    if caller.user.entity.profile is not Profile.MONITOR:
        caller.require_administrator()
    environment.metrics.expect_deliveries(delivery.destinations(environment))
    stored = CollectorRegistry(auto_describe=False)
    stored.register(_Health(environment))
    stored.register(_Stored(environment))
    return generate_latest(environment.metrics.registry) + generate_latest(stored)


def _period(minutes: list[datetime], measured: dict[datetime, Sample]) -> Period:
    """A minute is up if the server wrote its sample and failed no request."""
    total, found = Sample(minutes[0]), [measured[minute] for minute in minutes if minute in measured]
    for sample in found:
        total.absorb(sample)
    return Period(total, len(minutes), sum(not sample.failures for sample in found))


class _Health(Collector):
    def __init__(self, environment: Environment) -> None:
        self._environment = environment

    def collect(self) -> Iterator[Metric]:
        found = health.problems(self._environment)
        yield GaugeMetricFamily("ladr_healthy", "1 if an upload would be stored", health.takes_uploads(found))
        problems = GaugeMetricFamily("ladr_problem", "1 while this problem lasts", labels=["code"])
        for code in health.CODES:
            problems.add_metric([code], any(one.code == code for one in found))
        yield problems


class _Stored(Collector):
    """What is in the database, and so the same from every process."""

    def __init__(self, environment: Environment) -> None:
        self._environment = environment

    def collect(self) -> Iterator[Metric]:
        # The other metrics matter most when the database fails.
        with suppress(Unavailable):
            yield from self._of_database()
        environment = self._environment
        if latest := backups.latest(environment) or (
            environment.settings.backup_minutes and environment.started
        ):
            meaning = "Since the last backup, or since the start if there is none"
            yield GaugeMetricFamily("ladr_backup_age_seconds", meaning, _seconds_since(latest))

    def _of_database(self) -> Iterator[Metric]:
        with self._environment.database.read() as connection:
            waiting, last_heard = outbox.backlog(connection), heartbeats.latest(connection, now())
        yield GaugeMetricFamily("ladr_outbox_backlog", "Messages waiting to be sent", sum(waiting.values()))
        by_channel = GaugeMetricFamily(
            "ladr_channel_backlog", "The same, for each channel", labels=["channel"]
        )
        for channel, count in (dict.fromkeys(delivery.destinations(self._environment), 0) | waiting).items():
            by_channel.add_metric([channel], count)
        yield by_channel
        ages = GaugeMetricFamily(
            "ladr_heartbeat_age_seconds", "Since a contributor was last heard", labels=["contributor"]
        )
        for code, heard in last_heard.items():
            if heard.last_heard:
                ages.add_metric([code], _seconds_since(heard.last_heard))
        yield ages


def _seconds_since(time: datetime) -> float:
    return max(0, (now() - time).total_seconds())
