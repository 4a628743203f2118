"""What calls for a user's attention on an event: the alarm, and the notices that follow it."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from enum import IntEnum, auto
from typing import NamedTuple

from ladr_lite.domain import times
from ladr_lite.domain.people.accounts import WATCHERS, Profile, User
from ladr_lite.domain.people.notifications import passes_filters
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.response import conversation, phase, procedure
from ladr_lite.domain.response.journal import Action, Entry
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking.events import Status
from ladr_lite.domain.tracking.records import Event

# The entries that notices are made from.
ACTIONS = (
    Action.DECLARED_PHASE,
    Action.OFFERED_HANDOVER,
    Action.ACCEPTED_HANDOVER,
    Action.TOOK_COORDINATION,
    *conversation.ACTIONS,
)


# The names of their entries in the timeline.
SILENCE, CANCELLATION = "silence", "cancellation"
# In an operator's report: the keys of the other units that were told of its facts.
FACTS_TOLD_TO = "facts_told_to"
CANCELLED_IN_WORDS = Phrase("The beacon cancelled")


class Urgency(IntEnum):
    """The page shows only the most urgent of what waits."""

    INJECT = auto()
    MESSAGE = auto()
    HAND_OVER = auto()
    PHASE = auto()
    CANCELLATION = auto()
    SILENCE = auto()


class Notice(NamedTuple):
    key: str  # a user dismisses it with a SEEN entry that holds this
    text: str
    time: datetime
    urgency: Urgency
    about: str  # the name of an entry in the timeline
    addressed: bool = False  # to the user's entity, so no block or filter applies


def wants_attention(user: User, event: Event, now: datetime) -> bool:
    summary = event.summary
    return (
        event.whole
        and user.entity.profile not in WATCHERS
        and summary.live_areas is not None
        and passes_filters(user, summary)
        and not user.block_on(summary.identifiers, now)
    )


def candidates(
    user: User, event: Event, journal: Sequence[Entry], now: datetime, rules: Rules, *, recent: Status | None
) -> list[Notice]:
    """Those that the event's present state gives, whether or not the user has dismissed them.

    `recent` is the event's status, while that is still news.
    """
    if not journal and recent not in (Status.SILENT, Status.CANCELLED):
        return []
    found = [*_messages(user, journal), *_handovers(user, journal)] if event.whole else []
    if event.whole and (lowered := phase.lowered_for(user.entity.key, journal)):
        _, final = lowered
        was, declared = (procedure.phase_in_words(one.details["phase"]) for one in lowered)
        text = Phrase(
            "{name} has replaced your {was} with {phase}", name=final.author, was=was, phase=declared
        )
        found.append(_of_entry("lowered", text, final, Urgency.PHASE))
    if wants_attention(user, event, now):
        if (raised := phase.last_raise(journal)) and raised.user_id != user.id:
            text = Phrase("{name} declared {phase}", name=raised.author, phase=raised.details["phase"])
            found.append(_of_entry("phase", text, raised, Urgency.PHASE)._replace(addressed=False))
        if recent is Status.CANCELLED:
            received = event.summary.last_received
            found.append(
                Notice(CANCELLATION, CANCELLED_IN_WORDS, received, Urgency.CANCELLATION, CANCELLATION)
            )
        if recent is Status.SILENT:
            summary, limit = event.summary, timedelta(minutes=rules.transmitting_minutes)
            # An exercise's own clock says nothing of when its silence showed.
            began = (summary.last_received if event.exercise_id else summary.last.time) + limit
            key = f"silent-{times.iso(summary.last.time)}"
            found.append(Notice(key, silence_in_words(summary.last.time), began, Urgency.SILENCE, SILENCE))
    return found


def silence_in_words(last: datetime) -> str:
    return Phrase("The beacon has fallen silent. Its last position is of {time} UTC", time=f"{last:%H:%M:%S}")


def facts_changed_by(name: str) -> str:
    return Phrase("{name} has changed the facts of the flight", name=name)


def pending(notices: Sequence[Notice], own_entries: Sequence[Entry]) -> list[Notice]:
    """What had happened before the user first saw the event was part of its alarm."""
    dismissed = {entry.details.get("notice") for entry in own_entries if entry.deed is Action.SEEN}
    return [
        notice
        for notice in notices
        if notice.key not in dismissed
        and (notice.addressed or (own_entries and own_entries[0].time < notice.time))
    ]


def _messages(user: User, journal: Sequence[Entry]) -> Iterator[Notice]:
    for one in conversation.messages(journal):
        if one.to == user.entity.key and not one.read:
            text = one.kind.received_from(one.sent.author)
            yield Notice(one.sent.key, text, one.sent.time, Urgency.MESSAGE, one.sent.key, addressed=True)
        elif user.entity.key in one.sent.details.get(FACTS_TOLD_TO, "").split():
            yield _of_entry("facts", facts_changed_by(one.sent.author), one.sent, Urgency.MESSAGE)


def _handovers(user: User, journal: Sequence[Entry]) -> Iterator[Notice]:
    entity = user.entity
    if entity.profile not in (Profile.ANSP, Profile.RCC):
        return
    steps = procedure.handover_steps(journal, entity.profile)
    if not steps:
        return
    last = steps[-1]
    if last.deed is Action.OFFERED_HANDOVER and last.details["to"] == entity.key:
        text = Phrase("{name} offers you the hand-over", name=last.author)
        yield _of_entry("handover", text, last, Urgency.HAND_OVER)
    elif last.deed is Action.ACCEPTED_HANDOVER and steps[-2].entity_key == entity.key:
        text = Phrase("{name} has accepted your hand-over", name=last.author)
        yield _of_entry("handover", text, last, Urgency.HAND_OVER)


def _of_entry(kind: str, text: str, entry: Entry, urgency: Urgency) -> Notice:
    return Notice(f"{kind}-{times.iso(entry.time)}", text, entry.time, urgency, entry.key, addressed=True)
