"""The alarms and notices that one user's open pages show."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.response import notices as notice_rules
from ladr_lite.domain.response.notices import Notice
from ladr_lite.domain.tracking.events import Status
from ladr_lite.services.viewing.snapshots import Snapshot, row_of
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import journal
from ladr_lite.store.tracking.search import Clocks


@dataclass(slots=True)
class Attention:
    """All by event id."""

    alarms: dict[str, str | None] = field(default_factory=dict)  # its label, or None if it is not to sound
    notices: dict[str, list[Notice]] = field(default_factory=dict)


def of_events(connection: Connection, user: User, snapshots: Sequence[Snapshot], clocks: Clocks) -> Attention:
    now, rules, found = clocks.now, clocks.rules, Attention()
    seen = journal.seen_by(connection, user.id, [snapshot.event.id for snapshot in snapshots])
    candidates: dict[str, list[Notice]] = {}
    for snapshot in snapshots:
        event, row = snapshot.event, row_of(snapshot, clocks)
        is_wanted = notice_rules.wants_attention(user, event, now)
        is_news = now - event.summary.last_received <= timedelta(hours=rules.prominent_hours)
        sounds = is_wanted and is_news and event.id not in seen
        found.alarms[event.id] = snapshot.alarm_label if sounds else None
        recent = row.status if (is_news if row.status is Status.CANCELLED else row.prominent) else None
        if some := notice_rules.candidates(user, event, snapshot.steps, now, rules, recent=recent):
            candidates[event.id] = [
                one._replace(text=Phrase("{where}: {reason}.", where=snapshot.label, reason=one.text))
                for one in some
            ]
    own = journal.of_user(connection, user.id, seen.intersection(candidates))
    for event_id, some in candidates.items():
        if waiting := notice_rules.pending(some, own.get(event_id, ())):
            found.notices[event_id] = waiting
    return found
