"""Making the notifications that a live report calls for, in the report's own transaction (3.1.5)."""

from dataclasses import replace
from datetime import UTC, datetime

from ladr_lite.domain import times
from ladr_lite.domain.access import scope_of, tags_of
from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.events import Summary
from ladr_lite.domain.geodesy import Position, degrees_and_minutes
from ladr_lite.domain.message import Envelope, Topic
from ladr_lite.domain.notifications import Due, Notification, due
from ladr_lite.domain.records import WHOLE, StoredReport
from ladr_lite.services.environment import Environment
from ladr_lite.services.ids import new_id
from ladr_lite.services.notifying import outgoing
from ladr_lite.store import notifications, outbox
from ladr_lite.store.database import Connection
from ladr_lite.store.directory import Directory
from ladr_lite.store.events import EventScope, Summaries

_STATES_KEPT = 2000


def of_report(
    environment: Environment,
    connection: Connection,
    directory: Directory,
    directory_stamp: str,
    event_scope: EventScope,
    stored: StoredReport,
    summaries: Summaries,
    here: Whereabouts,
) -> None:
    code, time = stored.report.contributor_code, stored.received
    whole, own = summaries[WHOLE], summaries[code]
    state = (
        stored.event_id, directory_stamp, code, here.firs,
        whole.identities, whole.areas, whole.live_areas, own.identities, own.live_areas,
    )  # fmt: skip
    # Most reports repeat the state of the one before, and need not go through every user again. If
    # nobody was due a notification then, nobody is until a block ends.
    nothing_due_until = environment.database.write_cache
    if state in nothing_due_until and time < (nothing_due_until[state] or datetime.max.replace(tzinfo=UTC)):
        return

    told, tags = notifications.notified_firs(connection, stored.event_id), tags_of(whole)
    made: list[Notification] = []
    envelopes: list[Envelope] = []
    contents: dict[tuple[Due, bool], outgoing.OutgoingMessage] = {}
    block_ends = []
    for user in directory.users.values():
        scope = scope_of(user.entity)
        sees_whole = scope.sees_whole(tags, quarantined=event_scope.quarantined)
        if not (sees_whole or scope.contributor_code == code):
            continue
        seen = whole if sees_whole else own
        for reason in due(user, seen, here, told.get(user.id, frozenset())):
            if block := user.block_on(seen.identifiers, time):
                block_ends.append(block.until)
                break
            notification = Notification(
                id=new_id(), user_id=user.id, event_id=stored.event_id, firs=reason.firs, created=time
            )
            if (reason, sees_whole) not in contents:
                contents[reason, sees_whole] = _content(
                    environment, notification, reason, seen, exercise=event_scope.exercise_id is not None
                )
            content = replace(contents[reason, sees_whole], notification_id=notification.id)
            made.append(notification)
            envelopes += outgoing.envelopes(environment, connection, user, content)
    if made:
        notifications.add(connection, made)
        outbox.add(connection, envelopes)
    else:
        if len(nothing_due_until) >= _STATES_KEPT:
            nothing_due_until.clear()
        nothing_due_until[state] = min(block_ends, default=None)


def _content(
    environment: Environment, notification: Notification, reason: Due, seen: Summary, *, exercise: bool
) -> outgoing.OutgoingMessage:
    aircraft, last = seen.aircraft, seen.last_position
    where = "outside any known FIR"
    if notification.fir:
        margin = f"in or within {environment.rules.fir_buffer_nm:g} NM of" if reason.by_buffer else "in"
        where = f"{margin} {' and '.join(reason.firs)}"
    position = degrees_and_minutes(Position(last.latitude, last.longitude))
    facts = {
        "Operator": seen.operator,
        "Call sign": aircraft.call_sign,
        "Registration": aircraft.registration,
        "24-bit address": aircraft.address,
        "Hex ID": " ".join(aircraft.hex_ids[:4]),
        "Last known position": position if last.has_fix else f"{position} (doubtful: probably no fix)",
        "Position time": times.plain(last.time),
        "Latest report": "a cancellation" if seen.last.cancels else None,
        "Event": notification.event_id,
    }
    listed = "\n".join(f"{name}: {value}" for name, value in facts.items() if value)
    return outgoing.OutgoingMessage(
        topic=Topic.NOTIFICATION,
        subject=f"Position data for {aircraft.label} ({seen.operator}) {where}",
        text=(
            f"There is distress tracking data for {aircraft.label} {where}.\n\n{listed}\n\n"
            "This is a notification, not an alert. Sign in to see the track and to acknowledge."
        ),
        link=environment.link(f"/events/{notification.event_id}"),
        exercise=exercise,
        event_id=notification.event_id,
        data={"fir": notification.fir, "operator": seen.operator},
    )
