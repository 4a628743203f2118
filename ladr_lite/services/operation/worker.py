"""The background jobs. Each has a thread of its own, so one that hangs holds up no other."""

import logging
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

from ladr_lite.domain.errors import Refusal, TryLater
from ladr_lite.domain.people.outgoing_message import Channel
from ladr_lite.domain.phrase import Phrase
from ladr_lite.services.accreditation import absences, verification
from ladr_lite.services.environment import Environment
from ladr_lite.services.judgement import stored_events
from ladr_lite.services.notifying import delivery, outgoing
from ladr_lite.services.operation import admin_alerts, archives, backups, health, service_levels
from ladr_lite.services.uploads import upload_log
from ladr_lite.services.viewing import passing_time, publication
from ladr_lite.services.workshop import playback
from ladr_lite.store.engine.outages import Cause, Damaged, Outage
from ladr_lite.store.logs import uploads
from ladr_lite.store.tracking import histories

# A job returns something true when it has more to do at once.
Job = Callable[[], object]

_LONGEST_PAUSE_AFTER_ERROR = 5
_log = logging.getLogger(__name__)


class Worker:
    def __init__(
        self, environments: Iterable[Environment], change_body: publication.BodyOf | None = None
    ) -> None:
        """`change_body` writes an item of the feed in the API's form. Without it, none is published."""
        self._environments = environments = list(environments)
        self._stopping = threading.Event()
        self._threads = [
            threading.Thread(
                target=self.repeat,
                args=(environment, name, *job),
                name=f"{environment.name} {name}",
                daemon=True,
            )
            for environment in environments
            for name, job in _jobs(environment, change_body).items()
        ]

    def start(self) -> None:
        for environment in self._environments:
            # A server with a full disk must still start, so that people can read.
            with suppress(TryLater), environment.database.write() as connection:
                histories.begin(connection)
        for thread in self._threads:
            thread.start()

    def stop(self, seconds: float = 5) -> None:
        """A job that is cut off after that loses nothing: what it had not recorded is done again."""
        self._stopping.set()
        deadline = time.monotonic() + seconds
        for thread in self._threads:
            thread.join(max(0, deadline - time.monotonic()))
        for environment in self._environments:
            upload_log.write_refusals(environment, sums_too=True)

    def repeat(self, environment: Environment, name: str, seconds: float, job: Job) -> None:
        failures = 0
        environment.metrics.expect_job(name)
        # Those that run seldom let the server finish starting first.
        self._stopping.wait(min(seconds, 1))
        while not self._stopping.is_set():
            try:
                # Even a busy job pauses a moment, so that other processes get their turn to write.
                pause = 0.005 if job() else seconds
                environment.metrics.failing_jobs.pop(name, None)
                failures = 0
            except Exception as failure:
                _report(environment, name, failure)
                failures += 1
                pause = max(seconds, min(failures / 2, _LONGEST_PAUSE_AFTER_ERROR))
            self._stopping.wait(pause)


def _jobs(environment: Environment, change_body: publication.BodyOf | None) -> dict[str, tuple[float, Job]]:
    def alone(job: Callable[[Environment], object]) -> Job:
        def run() -> object:
            with environment.database.exclusive_job(job.__name__) as mine:
                return mine and job(environment)

        return run

    jobs: dict[str, tuple[float, Job]] = {
        "exercises": (0.25, partial(playback.play, environment)),
        "passing time": (0.5, passing_time.Watch(environment).look),
        "awake": (absences.NOTE_EVERY_SECONDS, partial(absences.note_awake, environment)),
        "health": (5, health.Watch(environment).look),
        "soundness": (24 * 3600, partial(_check_database, environment)),
        "watch": (2, alone(_watch)),
        "refused uploads": (2, partial(upload_log.write_refusals, environment, sums_too=True)),
        "upkeep": (10, alone(_upkeep)),
        "samples": (20, partial(service_levels.take_sample, environment)),
        "backup": (30, alone(backups.take_if_due)),
        "archive": (3600, alone(archives.archive_batch)),
    }
    for destination, connect in delivery.destinations(environment).items():
        jobs[f"delivery by {destination}"] = (
            0.1,
            partial(delivery.deliver, environment, destination, connect),
        )
    if change_body and outgoing.is_set_up(environment.settings, Channel.AMQP):
        jobs["publishing changes"] = (0.25, publication.Publisher(environment, change_body).publish)
    return jobs


def _check_database(environment: Environment) -> None:
    # The database remembers the damage, and the health then tells of it.
    with suppress(Damaged):
        environment.database.check()


def _watch(environment: Environment) -> None:
    admin_alerts.digest_failures(environment)
    admin_alerts.report_misused_codes(environment)
    admin_alerts.watch_heartbeats(environment)
    verification.finish_expired(environment)


def _upkeep(environment: Environment) -> bool:
    stored_events.bring_up_to_date(environment)
    with environment.database.read() as connection:
        if not uploads.has_unindexed(connection):
            return False
    environment.database.priority.give_way()
    with environment.database.write() as connection:
        uploads.index_more(connection)
    return True


def _report(environment: Environment, name: str, failure: Exception) -> None:
    cause, outage = failure.cause if isinstance(failure, Outage) else None, environment.database.outage
    if outage and cause is outage.cause and cause is not Cause.NOT_AVAILABLE:
        # Every job fails alike, and the health tells of it once. An unknown cause may be this job's own.
        environment.metrics.job_failed(name, None)
        return
    reason = (
        str(failure) if isinstance(failure, Refusal) else f"{type(failure).__name__}: see the server's log"
    )
    # Not at each new reason, which may only name another file.
    is_news = name not in environment.metrics.failing_jobs
    environment.metrics.job_failed(name, reason)
    if is_news:
        trace = None if isinstance(failure, Refusal) else failure
        _log.error(
            "The %s job '%s' failed and will be tried again: %s",
            environment.name,
            name,
            reason,
            exc_info=trace,
        )
        # If the database is what failed, the log and the status page are all there is.
        with suppress(TryLater), environment.database.write() as connection:
            outgoing.to_administrators(
                environment,
                connection,
                Phrase("The background job '{name}' failed", name=name),
                reason,
                "/admin/service",
            )
