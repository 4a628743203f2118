"""Drafting an ATS unit's ALR, and comparing an edited one with the phase and the facts that now stand."""

from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256

from ladr_lite.domain.errors import Forbidden
from ladr_lite.domain.people.accounts import Profile, User
from ladr_lite.domain.phrase import Phrase, labelled
from ladr_lite.domain.response import facts, phase
from ladr_lite.domain.response import journal as journal_rules
from ladr_lite.domain.response.facts import Facts
from ladr_lite.domain.response.journal import Entry
from ladr_lite.domain.tracking.events import Status
from ladr_lite.domain.tracking.records import Event
from ladr_lite.formats.telegrams import alr
from ladr_lite.services.environment import Environment
from ladr_lite.services.viewing import events, flight_facts
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import journal
from ladr_lite.store.workshop import exercises

_NATURES = {
    Status.TRANSMITTING: "ADT ACTIVATED",
    Status.SILENT: "ADT ACTIVATED THEN SILENT",
    Status.CANCELLED: "ADT ACTIVATED THEN CANCELLED",
}
_LOWEST_PHASE = "INCERFA"


@dataclass(frozen=True, slots=True)
class AlrDraft:
    text: str
    stated: Facts
    planned: facts.Values  # from the flight plan, where nothing is stated


@dataclass(frozen=True, slots=True)
class Comparison:
    disagreements: list[str]
    raises_to: str | None  # the sender's own phase, once it is sent

    @property
    def key(self) -> str:
        """With this a sender says that it has seen these disagreements, and not some earlier ones."""
        return sha256("\n".join(self.disagreements).encode()).hexdigest()[:16]


def draft(environment: Environment, user: User, event_id: str) -> AlrDraft:
    with environment.database.read() as connection:
        return drafted(environment, connection, user, _event(connection, user, event_id))


def drafted(environment: Environment, connection: Connection, user: User, event: Event) -> AlrDraft:
    entries, entity, track = journal.of_event(connection, event.id), user.entity, event.summary.judged
    exercise = exercises.one(connection, event.exercise_id) if event.exercise_id else None
    scenario = exercise.scenario if exercise else None
    known = flight_facts.known_to(environment, connection, entity, event, entries)
    # Also where this unit may not see what was stated, the plan's value is out of date.
    stated = flight_facts.of_journal(entries).stated
    planned = {name: value for name, value in alr.planned(event, scenario).items() if name not in stated}
    flown = [fir for fir in reversed(track.firs_flown) if fir in entity.firs or entity.is_stand_in]
    fir = next(iter([*flown, *entity.firs]), "")
    content = alr.AlrContent(
        event=event,
        phase=event.phase or _LOWEST_PHASE,
        # ZQZX is the usual address of an area control centre.
        originator=user.chosen.aftn_address or f"{fir[:4]:Z<4}ZQZX",
        nature=_NATURES[events.clocks(environment, connection).status(event)],
        noted={name: entry.details[name] for name, entry in journal_rules.annotations(entries).items()},
        facts=planned | known.values,
        scenario=scenario,
    )
    return AlrDraft(alr.write_alr(content), known, planned)


def compare(environment: Environment, user: User, event_id: str, text: str) -> Comparison:
    with environment.database.read() as connection:
        event = _event(connection, user, event_id)
        entries = journal.of_event(connection, event.id)
        known = flight_facts.known_to(environment, connection, user.entity, event, entries)
    named = alr.phase_in(text)
    found = [*_about_the_phase(event, entries, named), *_about_the_facts(known, entries, text)]
    return Comparison(found, named if named and phase.raises(user.entity.key, named, entries) else None)


def _event(connection: Connection, user: User, event_id: str) -> Event:
    event = events.visible(connection, user, event_id)
    if user.entity.profile is not Profile.ANSP or not event.whole:
        raise Forbidden(Phrase("The ALR is sent by an ATS unit."))
    return event


def _about_the_phase(event: Event, entries: list[Entry], named: str | None) -> Iterator[str]:
    if event.phase and not named:
        yield Phrase("The ALR names no phase, but {phase} stands.", phase=event.phase)
    elif event.phase and named and phase.is_higher(event.phase, named):
        yield Phrase(
            "The ALR says {named}, but {phase} stands. An ALR lowers no phase.",
            named=named,
            phase=event.phase,
        )
    elif named and phase.is_higher(named, event.phase) and (lowering := phase.last_lowering(entries)):
        yield Phrase(
            "The ALR says {named}, but {name} has lowered the phase. Sending it raises the phase again.",
            named=named,
            name=lowering.author,
        )


def _about_the_facts(known: Facts, entries: list[Entry], text: str) -> Iterator[str]:
    changes = [values for _, values in flight_facts.news_in(entries)]
    for name, one in known.stated.items():
        if not alr.gives(text, name, one.value, [values[name] for values in changes if name in values]):
            yield Phrase(
                "The ALR does not give what {name} has stated. {fact}",
                name=one.entry.author,
                fact=labelled(facts.LABELS[name], facts.in_words(name, one.value)),
            )
