"""Making the notifications that are due, in the transaction that made them so (3.1.5)."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.people.access import EVERYTHING, Scope, scope_of, tags_of
from ladr_lite.domain.people.notifications import Due, Notification, due
from ladr_lite.domain.people.outgoing_message import Envelope
from ladr_lite.domain.tracking.records import WHOLE, Event, StoredReport
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.ids import new_id
from ladr_lite.services.notifying import outgoing, wording
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.notifying import notifications, outbox
from ladr_lite.store.people.directory import Directory
from ladr_lite.store.tracking import search, tracks
from ladr_lite.store.tracking.events import EventScope, Summaries

_STATES_KEPT = 2000
_NEVER = datetime.max.replace(tzinfo=UTC)


@dataclass(frozen=True, slots=True, kw_only=True)
class _Occasion:
    event_id: str
    quarantined: bool
    in_exercise: bool
    participants: tuple[str, ...]
    summaries: Summaries  # of the views that have news
    report_id: int | None  # of the report that is the news
    here: Whereabouts
    time: datetime


def notify_for_report(
    environment: Environment,
    connection: Connection,
    directory: Directory,
    directory_stamp: str,
    event_scope: EventScope,
    stored: StoredReport,
    summaries: Summaries,
    here: Whereabouts,
) -> None:
    code = stored.report.contributor_code
    whole, own = summaries[WHOLE], summaries[code]
    state = (
        stored.event_id, directory_stamp, code, here.firs, whole.named_operator,
        whole.identities, whole.areas, whole.live_areas, own.identities, own.live_areas,
    )  # fmt: skip
    # Most reports repeat the state of the one before, and need not go through every user again. If nobody
    # was due a notification then, nobody is until a block ends.
    nothing_due_until = environment.database.write_cache
    if state in nothing_due_until and stored.received < nothing_due_until[state]:
        return
    occasion = _Occasion(
        event_id=stored.event_id,
        quarantined=event_scope.quarantined,
        in_exercise=event_scope.exercise_id is not None,
        participants=event_scope.participants,
        summaries={WHOLE: whole, code: own},
        report_id=stored.id,
        here=here,
        time=stored.received,
    )
    if len(nothing_due_until) >= _STATES_KEPT:
        nothing_due_until.clear()
    nothing_due_until[state] = _notify(environment, connection, directory, occasion)


def of_event(environment: Environment, connection: Connection, event: Event) -> None:
    """For whomever the event has come to concern with no new report, as when its operator is named."""
    occasion = _Occasion(
        event_id=event.id,
        quarantined=event.quarantined,
        in_exercise=event.exercise_id is not None,
        participants=event.participants,
        summaries={WHOLE: event.summary},
        report_id=None,
        here=event.summary.judged.here,
        time=now(),
    )
    _notify(environment, connection, environment.directory(connection), occasion)


def _notify(
    environment: Environment, connection: Connection, directory: Directory, occasion: _Occasion
) -> datetime:
    """Returns when the first block that kept a notification back will end."""
    event_id, time = occasion.event_id, occasion.time
    told, tags = notifications.notified_firs(connection, event_id), tags_of(occasion.summaries[WHOLE])

    @cache
    def content(reason: Due, source: str) -> outgoing.OutgoingMessage:
        scope = Scope(contributor_code=source) if source else EVERYTHING
        event = search.event(connection, scope, event_id)
        assert event is not None
        is_doubtful = event.summary.judged.doubtful and occasion.report_id in tracks.doubts_of(
            connection, event_id, source
        )
        is_of_this_report = not reason.by_buffer or not occasion.here.near_firs.isdisjoint(reason.firs)
        return wording.notification(
            environment, event, reason, by_doubtful=bool(is_doubtful) and is_of_this_report
        )

    made: list[Notification] = []
    envelopes: list[Envelope] = []
    first_block_end = _NEVER
    for user in directory.users.values():
        scope = scope_of(user.entity)
        if not scope.is_among(occasion.participants):
            continue
        sees_whole = scope.sees_whole(tags, quarantined=occasion.quarantined, exercise=occasion.in_exercise)
        sees_own = scope.sees_own(exercise=occasion.in_exercise, participants=occasion.participants)
        source = WHOLE if sees_whole else scope.contributor_code if sees_own else None
        if source is None or (seen := occasion.summaries.get(source)) is None:
            continue
        for reason in due(user, seen, occasion.here, told.get(user.id, frozenset())):
            if block := user.block_on(seen.identifiers, time):
                first_block_end = min(first_block_end, block.until)
                break
            made.append(
                Notification(id=new_id(), user_id=user.id, event_id=event_id, firs=reason.firs, created=time)
            )
            own = replace(content(reason, source), notification_id=made[-1].id)
            envelopes += outgoing.envelopes(environment, connection, user, own)
    if made:
        notifications.add(connection, made)
        outbox.add(connection, envelopes)
    return first_block_end
