"""Emptying the outbox: at least once, with back-off, and each channel or peer by itself."""

import logging
import traceback
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from time import monotonic

from ladr_lite.channels import aftn, amqp, email, peer, sms
from ladr_lite.channels.sender import Connect
from ladr_lite.domain.people.outgoing_message import (
    Channel,
    Delivery,
    DeliveryError,
    Envelope,
    SetUpError,
    Topic,
)
from ladr_lite.domain.tracking.records import WHOLE
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.notifying import failures, outgoing, recipients
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.notifying import outbox
from ladr_lite.store.tracking import changes
from ladr_lite.store.upkeep import trial_write

_BATCH = 100
# What has been sent is recorded when its batch ends, so a slow server gets smaller batches.
_BATCH_SECONDS = 5
_LONGEST_WAIT_SECONDS = 60
_LONGEST_PAUSE_ON_REQUEST_SECONDS = 3600
_CLOCK_TOLERANCE_SECONDS = 10
_log = logging.getLogger(__name__)


def destinations(environment: Environment) -> dict[str, Connect]:
    """The channels that are set up, and the peers."""
    settings = environment.settings
    channels: dict[Channel, Connect] = {
        Channel.EMAIL: partial(email.connect, settings),
        Channel.SMS: partial(sms.connect, settings),
        Channel.AMQP: partial(amqp.connect, settings),
    }
    if settings.aftn_spool:
        channels[Channel.AFTN] = partial(aftn.connect, settings.aftn_spool)
    found: dict[str, Connect] = {
        name: connect for name, connect in channels.items() if outgoing.is_set_up(settings, name)
    }
    for url in settings.peers(environment.name):
        found[peer.public_address(url)] = partial(
            peer.connect, url, settings.delivery_timeout_seconds, settings.trusted_ca
        )
    return found


def deliver(environment: Environment, destination: str, connect: Connect) -> bool:
    """Send one batch. True if more may be due. Nothing is sent while its sending cannot be recorded."""
    _record_what_was_sent(environment, destination)
    if not _is_any_due(environment, destination):
        return False
    with environment.database.exclusive_job(f"deliver {destination}") as mine:
        batch = _due(environment, destination) if mine else []
        if batch:
            trial_write.commit(environment.database)
            _send(environment, destination, batch, connect)
            _record_what_was_sent(environment, destination)
    return bool(batch)


def _is_any_due(environment: Environment, destination: str) -> bool:
    time = now()
    if (pause := environment.retry_after.get(destination)) and pause[0] <= time < pause[1]:
        return False
    # No wait is so long, unless the clock has been put back since it began.
    too_late = time + timedelta(seconds=_LONGEST_WAIT_SECONDS + _CLOCK_TOLERANCE_SECONDS)
    with environment.database.quick_read() as connection:
        if not outbox.is_any_after(connection, destination, too_late):
            return outbox.is_any_due(connection, destination, time)
    with environment.database.write() as connection:
        outbox.make_all_due(connection, destination, time)
    return True


def _send(environment: Environment, destination: str, batch: list[Envelope], connect: Connect) -> None:
    """The results wait in memory until they are recorded, even if the database fails half way."""
    attempted: list[tuple[Envelope, datetime | None]] = []
    set_up_errors: list[SetUpError] = []

    def record(connection: Connection) -> None:
        for queued, (envelope, _) in zip(batch, attempted, strict=False):
            if envelope.message != queued.message:
                outbox.readdress(connection, envelope)
        outbox.settle(connection, attempted)
        _mark_events(environment, connection, [envelope for envelope, _ in attempted])
        if set_up_errors:
            failures.report(environment, connection, destination, set_up_errors[0])

    environment.unrecorded_deliveries[destination] = record
    for envelope, failure in _attempts(environment, batch, connect):
        attempted.append(_settled(environment, envelope, failure))
        if isinstance(failure, SetUpError):
            set_up_errors.append(failure)


def _record_what_was_sent(environment: Environment, destination: str) -> None:
    if record := environment.unrecorded_deliveries.get(destination):
        with environment.database.write() as connection:
            record(connection)
        environment.unrecorded_deliveries.pop(destination, None)


def _mark_events(environment: Environment, connection: Connection, attempted: list[Envelope]) -> None:
    """An event shows which of its stakeholders have been reached."""
    users = environment.directory(connection).users
    by_source: dict[str, set[str]] = {}
    for one in attempted:
        if one.event_id and one.topic is Topic.NOTIFICATION and one.status is not Delivery.PENDING:
            user = users.get(one.user_id or "")
            for source in (WHOLE, (user and user.entity.contributor_code) or WHOLE):
                by_source.setdefault(source, set()).add(one.event_id)
    for source, event_ids in by_source.items():
        changes.mark(connection, event_ids, [source])


def _due(environment: Environment, destination: str) -> list[Envelope]:
    with environment.database.connect() as connection:
        return outbox.due(connection, destination, now(), _BATCH)


def _attempts(
    environment: Environment, batch: list[Envelope], connect: Connect
) -> Iterator[tuple[Envelope, DeliveryError | None]]:
    """A message that breaks the connection backs off, and those behind it go in the next batch."""
    tried = 0
    try:
        with connect() as send:
            started = monotonic()
            for queued in batch:
                if tried and monotonic() - started > _BATCH_SECONDS:
                    return
                tried += 1
                if (envelope := recipients.as_of_now(environment, queued)).status is not Delivery.PENDING:
                    yield envelope, None
                    continue
                try:
                    send(envelope.message)
                except DeliveryError as failure:
                    yield envelope, failure
                    if not failure.only_this_message:
                        return
                except Exception as failure:
                    # One message that a library cannot handle must not stop the others.
                    trace = environment.settings.without_secrets(traceback.format_exc())
                    _log.error("Message %s could not be sent\n%s", envelope.message.id, trace)
                    reason = f"It could not be sent: {type(failure).__name__}"
                    yield envelope, DeliveryError(reason, permanent=False)
                    return
                else:
                    yield envelope, None
    except DeliveryError as failure:
        yield from ((recipients.as_of_now(environment, queued), failure) for queued in batch[tried:])


def _settled(
    environment: Environment, envelope: Envelope, failure: DeliveryError | None
) -> tuple[Envelope, datetime | None]:
    time = now()
    if envelope.status is not Delivery.PENDING:
        return replace(envelope, finished=time), None
    age = time - envelope.created
    envelope = replace(
        envelope,
        attempts=envelope.attempts + 1,
        error=failures.in_words(environment.settings, failure) if failure else None,
    )
    # A report for a peer is data, not news, so it is never too late for it.
    stale = (
        age > timedelta(hours=environment.settings.delivery_give_up_hours)
        and envelope.topic is not Topic.FORWARD
    )
    status = Delivery.DELIVERED
    if failure:
        status = Delivery.FAILED if failure.permanent or stale else Delivery.PENDING
    environment.metrics.delivery(envelope.channel, status, None if failure else age.total_seconds())
    if status is Delivery.PENDING:
        wait: float = 2 ** min(envelope.attempts - 1, 10)
        if failure and failure.retry_after_seconds:
            wait = min(failure.retry_after_seconds, _LONGEST_PAUSE_ON_REQUEST_SECONDS)
            environment.retry_after[envelope.channel] = (time, time + timedelta(seconds=wait))
        return envelope, time + timedelta(seconds=min(wait, _LONGEST_WAIT_SECONDS))
    return replace(envelope, status=status, finished=time), None
