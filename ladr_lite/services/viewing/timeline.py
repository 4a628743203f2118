"""What has happened on an event, as one list. The event's page and the debrief are both made from it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from operator import attrgetter

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.exercises.exercise import Exercise, Inject, InjectKind
from ladr_lite.domain.exercises.stand_ins import STAND_INS
from ladr_lite.domain.people.accounts import Entity, Profile, User
from ladr_lite.domain.phrase import Phrase, both, joined
from ladr_lite.domain.response import facts, notices, procedure
from ladr_lite.domain.response.conversation import EventMessage
from ladr_lite.domain.response.journal import Action, Entry
from ladr_lite.domain.tracking.events import Status
from ladr_lite.domain.tracking.records import Event
from ladr_lite.services.environment import Environment
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking.search import Clocks
from ladr_lite.store.workshop import injects

FLIGHT = Phrase("The flight")
CONTROL = Phrase("Exercise control")
ROLES_IN_WORDS = {
    Profile.OPERATOR: Phrase("the operators"),
    Profile.ANSP: Phrase("the ATS units"),
    Profile.RCC: Phrase("the RCCs"),
    Profile.STATE: Phrase("the States"),
}


@dataclass(frozen=True, slots=True, order=True)
class Moment:
    time: datetime
    who: str
    what: str
    kind: str = ""  # flight, pause, inject, sit185, notified, responsible, message, or a step's name
    entity: Entity | None = field(default=None, compare=False)  # None for the flight and exercise control
    words: str = ""  # of a message, an inject or a SIT 185
    to: tuple[str, ...] = ()  # the keys of those that got them
    key: str = ""  # by which a notice points to it
    message: EventMessage | None = field(default=None, compare=False)


def of_entry(entry: Entry, who: str | None = None) -> Moment:
    return Moment(
        entry.time,
        who or entry.user_name,
        procedure.describe(entry),
        entry.deed,
        _author(entry),
        key=entry.key,
    )


def of_message(message: EventMessage, who: str | None = None) -> Moment:
    sent, what = message.sent, message.kind.sent_to(message.to_name)
    return Moment(
        sent.time,
        who or sent.user_name,
        what,
        "message",
        _author(sent),
        message.text,
        (message.to,),
        sent.key,
        message,
    )


def of_flight(time: datetime, what: str, key: str = "") -> Moment:
    return Moment(time, FLIGHT, what, "flight", key=key)


def of_areas(entered: Iterable[tuple[datetime, Whereabouts]]) -> Iterator[Moment]:
    firs: frozenset[str] | None = None
    for time, areas in entered:
        where = both(sorted(areas.firs)) or Phrase("no known FIR")
        if firs is None:
            yield of_flight(time, Phrase("First position, in {where}", where=where))
        elif areas.firs != firs:
            yield of_flight(time, Phrase("Entered {where}", where=where))
        firs = areas.firs


def of_injects(
    environment: Environment, connection: Connection, exercise: Exercise, entries: Iterable[Entry]
) -> Iterator[Moment]:
    """`entries` are those of its events. The first storage format has its injects only there."""
    names = {one.key: one.name for one in (*environment.directory(connection).entities.values(), *STAND_INS)}
    for inject, keys in injects.of_exercise(connection, exercise.id).items():
        yield _of_inject(inject, keys, names)
    for entry in entries:
        if entry.deed is Action.BRIEFED and "inject" not in entry.details:
            what = Phrase("Inject to {to}", to=ROLES_IN_WORDS[entry.profile])
            yield Moment(
                entry.time, CONTROL, what, "inject", None, Phrase(entry.details["note"]), key=entry.key
            )


def of_people(entries: Iterable[Entry], messages: Sequence[EventMessage]) -> list[Moment]:
    """Of one viewer. A step that a message completed would say the same as the message, so it is left out."""
    written = {(one.sent.entity_key, one.sent.time) for one in messages}
    done = (
        entry
        for entry in entries
        if entry.deed not in (Action.SEEN, Action.BRIEFED)
        and not (entry.deed in procedure.CONTACTS and (entry.entity_key, entry.time) in written)
    )
    return [*map(of_entry, done), *map(of_message, messages)]


def of_facts(
    news: Iterable[tuple[Entry, facts.Values]], messages: Sequence[EventMessage]
) -> Iterator[Moment]:
    """For a viewer that may see the facts, but not the report that stated them."""
    readable = {one.sent.key for one in messages}
    for sent, changed in news:
        if sent.key not in readable:
            what = facts.listed(changed, "; ")
            yield Moment(sent.time, sent.user_name, what, "facts", _author(sent), key=sent.key)


def told_to(viewer: User, sent: Iterable[Moment], entries: Iterable[Entry]) -> list[Moment]:
    """Those of the injects that the viewer got, or that its `entries` show to have been for its role."""
    for_its_role = {one.details.get("inject", one.key) for one in entries if one.deed is Action.BRIEFED}
    return [
        one
        for one in sent
        if viewer.watches_exercises or viewer.entity.key in one.to or one.key in for_its_role
    ]


def newest_first(moments: Iterable[Moment], exercise: Exercise | None, end: Iterable[Moment]) -> list[Moment]:
    """By the event's own clock, on which `end` is already."""
    # While an exercise is paused its clock stands, so the real time keeps the order.
    found = sorted(moments, key=attrgetter("time"))
    if exercise:
        found = [replace(one, time=exercise.clock_at(one.time)) for one in found]
    return sorted([*found, *end], key=attrgetter("time"))[::-1]


def of_the_end(event: Event, clocks: Clocks, cancelled_at: datetime | None) -> Iterator[Moment]:
    if cancelled_at:
        yield of_flight(cancelled_at, notices.CANCELLED_IN_WORDS, notices.CANCELLATION)
    elif clocks.status(event) is Status.SILENT:
        last = event.summary.last.time
        what = notices.silence_in_words(last)
        yield of_flight(last + timedelta(minutes=clocks.rules.transmitting_minutes), what, notices.SILENCE)


def _of_inject(inject: Inject, keys: Sequence[str], names: Mapping[str, str]) -> Moment:
    to = Phrase(inject.to) if inject.to else joined(", ", (names.get(key, key) for key in keys))
    if inject.kind is not InjectKind.MESSAGE:
        kind, what, words = (
            "sit185",
            Phrase("{message}, to {to}", message=inject.words, to=to),
            inject.telegram,
        )
    elif keys:
        kind, what, words = "inject", Phrase("Inject to {to}", to=to), inject.words
    else:
        kind, what, words = "inject", Phrase("Inject to {to}; no person got it", to=to), inject.words
    return Moment(inject.time, CONTROL, what, kind, None, words, tuple(keys), inject.id)


def _author(entry: Entry) -> Entity:
    return Entity(key=entry.entity_key, name=entry.author, profile=entry.profile)
