"""Messages waiting to go out, and those that went. A user's rows are also the built-in inbox."""

from collections.abc import Collection, Sequence
from datetime import datetime
from functools import lru_cache
from itertools import groupby
from typing import Any

import sqlalchemy as sa

from ladr_lite.domain.people.access import Scope
from ladr_lite.domain.people.outgoing_message import Delivery, Envelope, Message, Topic
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.prepared import Prepared, listed
from ladr_lite.store.tables import outbox
from ladr_lite.store.tracking import visibility

_MESSAGE = ("id", "address", "subject", "body")
_ENVELOPE = (
    "channel",
    "created",
    "user_id",
    "event_id",
    "notification_id",
    "attempts",
    "error",
    "tells_whole",
    "exercise_id",
    "is_copy",
    "own_subject",
    "own_text",
    "exercise_time",
)
_WAITING = outbox.c.next_attempt.is_not(None)
_DUE = (
    outbox.select()
    .where(
        _WAITING, outbox.c.channel == sa.bindparam("on_channel"), outbox.c.next_attempt <= sa.bindparam("now")
    )
    .order_by(outbox.c.next_attempt, outbox.c.number)
    .limit(sa.bindparam("most"))
)
_ANY_DUE = Prepared(_DUE.with_only_columns(outbox.c.number))
_ANY_AFTER = Prepared(
    sa.select(outbox.c.number)
    .where(
        _WAITING, outbox.c.channel == sa.bindparam("on_channel"), outbox.c.next_attempt > sa.bindparam("time")
    )
    .limit(1)
)
_INSERT = Prepared(outbox.insert().inline(), [*_MESSAGE, *_ENVELOPE, "topic", "status", "next_attempt"])
_RESULT = ("status", "attempts", "error", "finished")
_SETTLE = Prepared(outbox.update().where(outbox.c.number.in_(listed("rows"))), [*_RESULT, "next_attempt"])


def add(connection: Connection, envelopes: Sequence[Envelope]) -> None:
    rows = [
        {name: getattr(envelope.message, name) for name in _MESSAGE}
        | {name: getattr(envelope, name) for name in _ENVELOPE}
        | {"topic": envelope.topic, "status": envelope.status}
        | {"next_attempt": envelope.created if envelope.status is Delivery.PENDING else None}
        for envelope in envelopes
    ]
    _INSERT.insert(connection, rows)


def is_any_due(connection: Connection, channel: str, now: datetime) -> bool:
    return any(_ANY_DUE.run(connection, on_channel=channel, now=now, most=1))


def is_any_after(connection: Connection, channel: str, time: datetime) -> bool:
    return any(_ANY_AFTER.run(connection, on_channel=channel, time=time))


def make_all_due(connection: Connection, channel: str, now: datetime) -> None:
    waiting = outbox.update().where(_WAITING, outbox.c.channel == channel, outbox.c.next_attempt > now)
    connection.execute(waiting.values(next_attempt=now))


def due(connection: Connection, channel: str, now: datetime, limit: int) -> list[Envelope]:
    return _envelopes(connection, _DUE, {"on_channel": channel, "now": now, "most": limit})


def settle(connection: Connection, attempted: Sequence[tuple[Envelope, datetime | None]]) -> None:
    """Record each attempt, with the time of the next if there is to be one."""
    # Those with the same result in the same second share a statement, so that uploads wait for few.
    for _, alike in groupby(attempted, _result_and_second):
        envelopes, next_attempts = zip(*alike, strict=True)
        result = {name: getattr(envelopes[-1], name) for name in _RESULT}
        numbers = [envelope.number for envelope in envelopes]
        _SETTLE.run(connection, rows=numbers, next_attempt=next_attempts[-1], **result)
    if spent := [
        envelope.number for envelope, again in attempted if envelope.topic is Topic.SECRET and not again
    ]:
        connection.execute(outbox.update().where(outbox.c.number.in_(spent)).values(body=""))


def readdress(connection: Connection, envelope: Envelope) -> None:
    changed = {"address": envelope.message.address, "body": envelope.message.body}
    connection.execute(outbox.update().where(outbox.c.number == envelope.number).values(changed))


def is_within(connection: Connection, number: int, scope: Scope) -> bool:
    """Someone of that scope may read the message."""
    return any(_within_query(scope).run(connection, row=number))


def shown_in_inbox(scope: Scope | None) -> sa.ColumnElement[bool]:
    return (outbox.c.topic != Topic.SECRET.value) & (_within(scope) if scope else sa.true())


def inbox(
    connection: Connection, user_id: str, before: int | None, limit: int, scope: Scope | None = None
) -> list[Envelope]:
    query = outbox.select().where(outbox.c.user_id == user_id, shown_in_inbox(scope))
    if before is not None:
        query = query.where(outbox.c.number < before)
    return _envelopes(connection, query.order_by(outbox.c.number.desc()).limit(limit))


def latest(connection: Connection, user_id: str, channel: str) -> Envelope | None:
    query = outbox.select().where(outbox.c.user_id == user_id, outbox.c.channel == channel)
    return next(iter(_envelopes(connection, query.order_by(outbox.c.number.desc()).limit(1))), None)


def of_events(connection: Connection, event_ids: Collection[str], user_id: str) -> list[Envelope]:
    query = outbox.select().where(outbox.c.event_id.in_(event_ids), outbox.c.user_id == user_id)
    return _envelopes(connection, query.order_by(outbox.c.number))


def notification_results(connection: Connection, event_id: str) -> dict[str, list[Delivery]]:
    """By user."""
    query = sa.select(outbox.c.user_id, outbox.c.status).where(
        outbox.c.event_id == event_id, outbox.c.topic == Topic.NOTIFICATION
    )
    results: dict[str, list[Delivery]] = {}
    for user_id, status in connection.execute(query):
        results.setdefault(user_id, []).append(Delivery(status))
    return results


def backlog(connection: Connection) -> dict[str, int]:
    query = sa.select(outbox.c.channel, sa.func.count()).where(_WAITING).group_by(outbox.c.channel)
    return {channel: count for channel, count in connection.execute(query)}  # noqa: C416


def recent_failures(connection: Connection, limit: int) -> list[Envelope]:
    """For each channel and address, the latest of the recent messages whose last attempt failed."""
    newest = sa.select(sa.func.max(outbox.c.number)).correlate(None).scalar_subquery()
    failed = (outbox.c.number > newest - 5000, outbox.c.attempts > 0, outbox.c.error.is_not(None))
    each = sa.select(sa.func.max(outbox.c.number)).where(*failed).group_by(outbox.c.channel, outbox.c.address)
    query = outbox.select().where(outbox.c.number.in_(each.correlate(None)))
    return _envelopes(connection, query.order_by(outbox.c.number.desc()).limit(limit))


def _within(scope: Scope) -> sa.ColumnElement[bool]:
    return outbox.c.event_id.is_(None) | visibility.sees(scope, outbox.c.event_id, outbox.c.tells_whole)


@lru_cache(maxsize=256)
def _within_query(scope: Scope) -> Prepared:
    return Prepared(sa.select(outbox.c.number).where(outbox.c.number == sa.bindparam("row"), _within(scope)))


def _result_and_second(attempt: tuple[Envelope, datetime | None]) -> object:
    envelope, next_attempt = attempt
    time = next_attempt or envelope.finished
    return envelope.status, envelope.attempts, envelope.error, time and time.replace(microsecond=0)


def _envelopes(
    connection: Connection, query: sa.Select[Any], values: dict[str, Any] | None = None
) -> list[Envelope]:
    return [
        Envelope(
            message=Message(**{name: row[name] for name in _MESSAGE}),
            topic=Topic(row["topic"]),
            status=Delivery(row["status"]),
            **{name: row[name] for name in (*_ENVELOPE, "finished", "number")},
        )
        for row in connection.execute(query, values).mappings()
    ]
