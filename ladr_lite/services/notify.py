"""Making the notifications that a live report calls for, in the report's own transaction (3.1.5)."""

from datetime import datetime
from uuid import uuid4

from ladr_lite.domain import times
from ladr_lite.domain.access import scope_of, tags_of
from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.events import Summary
from ladr_lite.domain.geodesy import Position, degrees_and_minutes
from ladr_lite.domain.message import Envelope, Topic
from ladr_lite.domain.notifications import Due, Notification, due
from ladr_lite.domain.records import WHOLE, StoredReport
from ladr_lite.services import post
from ladr_lite.services.environment import Environment
from ladr_lite.store import notifications, outbox
from ladr_lite.store.database import Connection
from ladr_lite.store.events import Realm, Summaries
from ladr_lite.store.revisions import Revision

# Situations in which nobody was due a notification, each with the time at which a block ends and that may
# change. Most reports repeat the situation of the one before, and need not go through every user again.
_QUIET: dict[tuple[object, ...], datetime | None] = {}
_QUIET_KEPT = 2000


def notify(
    environment: Environment,
    connection: Connection,
    revision: Revision,
    realm: Realm,
    stored: StoredReport,
    summaries: Summaries,
    here: Whereabouts,
) -> None:
    code, time = stored.report.contributor_code, stored.received
    whole, own = summaries[WHOLE], summaries[code]
    situation = (
        stored.event_id, revision.directory, code, here.firs,
        whole.identities, whole.areas, whole.live_areas, own.identities, own.live_areas,
    )  # fmt: skip
    if situation in _QUIET and time < (_QUIET.get(situation) or datetime.max.replace(tzinfo=time.tzinfo)):
        return

    told, tags = notifications.told(connection, stored.event_id), tags_of(whole)
    made: list[Notification] = []
    envelopes: list[Envelope] = []
    block_ends = []
    for user in environment.directory(connection, revision).users.values():
        scope = scope_of(user.entity)
        sees_whole = scope.sees_whole(tags, quarantined=realm.quarantined)
        if not (sees_whole or scope.contributor_code == code):
            continue
        seen = whole if sees_whole else own
        for reason in due(user, seen, here, told.get(user.id, frozenset())):
            if block := user.block_on(seen.identifiers, time):
                block_ends.append(block.until)
                break
            notification = Notification(
                id=str(uuid4()), user_id=user.id, event_id=stored.event_id, firs=reason.firs, created=time
            )
            letter = _letter(environment, notification, reason, seen, exercise=realm.exercise_id is not None)
            made.append(notification)
            envelopes += post.envelopes(environment, connection, user, letter)
    if made:
        notifications.add(connection, made)
        outbox.add(connection, envelopes)
    elif realm.exercise_id is None:
        # An exercise stores several reports in one transaction, so what `told` holds may yet be rolled back.
        if len(_QUIET) >= _QUIET_KEPT:
            _QUIET.clear()
        _QUIET[situation] = min(block_ends, default=None)


def _letter(
    environment: Environment, notification: Notification, reason: Due, seen: Summary, *, exercise: bool
) -> post.Letter:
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
    return post.Letter(
        topic=Topic.NOTIFICATION,
        subject=f"Position data for {aircraft.label} ({seen.operator}) {where}",
        text=(
            f"There is distress tracking data for {aircraft.label} {where}.\n\n{listed}\n\n"
            "This is a notification, not an alert. Sign in to see the track and to acknowledge."
        ),
        link=environment.link(f"/events/{notification.event_id}"),
        exercise=exercise,
        event_id=notification.event_id,
        notification_id=notification.id,
        data={"notification_id": notification.id, "fir": notification.fir, "operator": seen.operator},
    )
