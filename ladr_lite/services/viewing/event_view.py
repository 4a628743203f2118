"""Everything that the event page shows of one event."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Annotated, NamedTuple

from ladr_lite.domain.errors import NotFound
from ladr_lite.domain.exercises import fleet
from ladr_lite.domain.exercises.exercise import Exercise
from ladr_lite.domain.exercises.scenario import Elements, Scenario
from ladr_lite.domain.people.access import EVERYTHING, scope_of, those_who_see
from ladr_lite.domain.people.accounts import Block, Entity, Profile, User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.response import conversation, procedure
from ladr_lite.domain.response import journal as journal_rules
from ladr_lite.domain.response.conversation import EventMessage
from ladr_lite.domain.response.facts import Facts, Values
from ladr_lite.domain.response.journal import Entry
from ladr_lite.domain.response.responsibility import Duty, Role
from ladr_lite.domain.tracking.motion import Flight, Motion, flight_of
from ladr_lite.domain.tracking.records import Event, StoredReport
from ladr_lite.formats.reading import fields
from ladr_lite.formats.telegrams import alr
from ladr_lite.services.airspace import airports
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.viewing import (
    areas_flown,
    event_actions,
    events,
    flight_facts,
    messages,
    responsible,
    stakeholders,
    timeline,
)
from ladr_lite.services.viewing.responsible import Responsible
from ladr_lite.services.viewing.snapshots import Row, row_of, snapshots_of
from ladr_lite.services.viewing.stakeholders import Stakeholder
from ladr_lite.services.viewing.timeline import Moment
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.notifying import notifications
from ladr_lite.store.people import directory
from ladr_lite.store.tracking import journal, reports, search, tracks
from ladr_lite.store.tracking.search import Criteria
from ladr_lite.store.workshop import exercises

_OTHER_EVENTS = 10
_SAME_FLIGHT = timedelta(hours=1)


class FieldChoice(fields.Form):
    shown: Annotated[tuple[fields.Key, ...], fields.Listed] = ()


class EventDetail(NamedTuple):
    listed: events.Listed
    flight: Flight
    entries: list[Entry]
    stakeholders: list[Stakeholder]
    responsible: dict[Role, Responsible]
    facts: Facts | None  # None for a caller who may not see them


@dataclass(frozen=True, slots=True, kw_only=True)
class EventView:
    row: Row
    clock: datetime
    doubt: str | None  # about the last known position
    motion: Motion | None
    latest: StoredReport  # which may be a cancellation, and so not the last known position
    profile: list[tuple[datetime, float | None, float | None]]
    nearest: list[airports.Nearby]
    other_events: list[Event]
    stakeholders: list[Stakeholder]
    entries: list[Entry]
    annotations: dict[str, Entry]
    checklist: list[tuple[procedure.Task, Entry | None]]
    unacknowledged: int
    block: Block | None
    other_rccs: list[Entity]  # the RCCs, or for an ATS unit the ATS units, that the user may hand over to
    responsible: dict[Role, Responsible] = field(default_factory=dict)
    duty: Duty | None = None  # of the user's profile
    place: str | None = None  # of the last trusted position, in words
    cancelled_at: datetime | None = None
    messages: list[EventMessage] = field(default_factory=list)
    recipients: list[Entity] = field(default_factory=list)  # the responsible ones first
    exercise: Exercise | None = None
    facts: Facts | None = None  # None for a user who may not see them
    planned: Values = field(default_factory=dict)  # from the flight plan, for those who hold it
    timeline: list[Moment] = field(default_factory=list)

    @property
    def adjoining(self) -> list[Event]:
        """The aircraft's events just before and after this one, which are probably of the same flight."""
        event = self.row.event
        first, last = event.summary.first.time, event.summary.last.time
        others = [one for one in self.other_events if one.exercise_id == event.exercise_id]
        others.sort(key=lambda one: one.summary.first.time)
        earlier = [one for one in others if first - _SAME_FLIGHT <= one.summary.last.time <= first]
        later = [one for one in others if first < one.summary.first.time <= last + _SAME_FLIGHT]
        return earlier[-1:] + later[:1]


def load(environment: Environment, user: User, event_id: str) -> EventView:
    entity = user.entity
    with environment.database.read() as connection:
        event, clocks = events.visible(connection, user, event_id), events.clocks(environment, connection)
        everything = journal.of_event(connection, event.id)
        entries = event_actions.readable(event, user, everything)
        flight = _flight(environment, connection, event)
        same_aircraft = Criteria(aircraft=[event.summary.aircraft.strongest_identifier])
        others = search.find(connection, scope_of(entity), same_aircraft, clocks, _OTHER_EVENTS + 1)
        concerned = stakeholders.listed(environment, connection, user, event, everything)
        entered = areas_flown.entered(environment, connection, event) if event.whole else []
        roles = responsible.of_event(environment, connection, event, everything, concerned, entered)
        duty, trusted = responsible.duty_of(user, roles), event.last_trusted_position
        is_responsible = duty is not None and duty.is_held_by(entity)
        holders = {one.key for role in roles.values() for one in role.duty.holders}
        exercise = exercises.one(connection, event.exercise_id) if event.exercise_id else None
        own_messages = messages.visible(event, user, everything)
        moments = [*timeline.of_areas(entered), *timeline.of_people(entries, own_messages)]
        facts = flight_facts.seen_by(environment, connection, entity, event, everything, roles)
        if facts:
            moments += timeline.of_facts(flight_facts.news_in(everything), own_messages)
        if exercise:
            sent = timeline.of_injects(environment, connection, exercise, entries)
            moments += timeline.told_to(user, sent, entries)
        return EventView(
            row=row_of(snapshots_of(connection, [event])[0], clocks),
            clock=clocks.at(event),
            doubt=event.doubt.reason if event.doubt else None,
            motion=flight.motion,
            cancelled_at=flight.cancelled_at,
            latest=reports.one(connection, event.id, event.source, flight.latest_id) or event.last_position,
            profile=reports.profile(connection, event.id, event.source),
            nearest=airports.nearest(trusted.position) if trusted else [],
            place=airports.place_in_words(trusted.position) if trusted else None,
            other_events=[other for other in others if other.id != event.id],
            stakeholders=concerned,
            responsible=roles,
            duty=duty,
            messages=own_messages,
            timeline=timeline.newest_first(
                moments, exercise, timeline.of_the_end(event, clocks, flight.cancelled_at)
            ),
            recipients=sorted(
                messages.recipients(user, event, concerned), key=lambda one: one.key not in holders
            ),
            exercise=exercise,
            facts=facts,
            planned=_planned(user, event, exercise),
            entries=entries,
            annotations=journal_rules.annotations(entries),
            checklist=procedure.checklist(
                entity.profile,
                entity.key,
                entries,
                responsible=is_responsible,
                offer_stands=bool(duty and duty.offer),
                must_hand_over=bool(duty and duty.must_hand_over(entity, entries)),
            )
            if event.whole
            else [],
            unacknowledged=notifications.unacknowledged(connection, user.id, event.id),
            block=user.block_on(event.summary.identifiers, now()),
            other_rccs=[one.entity for one in concerned if duty and duty.may_offer(entity, one.entity)],
        )


def _planned(user: User, event: Event, exercise: Exercise | None) -> Values:
    """Where the user must first find the right flight plan, the summary does not give the answer away."""
    is_given = exercise is not None and exercise.scenario.elements is not Elements.REAL
    if not (is_given and (plans := flight_plans(user, exercise))):
        return {}
    planned, plan = alr.planned(event, plans[0]), plans[0].flight_plan
    # Others wait for the operator's word that there are no goods. The operator has it from its own plan.
    if user.entity.profile is Profile.OPERATOR and plan and plan.dangerous_goods:
        planned["dangerous_goods"] = plan.dangerous_goods
    return planned


def flight_plans(user: User, exercise: Exercise | None) -> list[Scenario]:
    """The operator and the ATS units hold them. With no call sign, the address tells which it is."""
    has_them = user.entity.profile in (Profile.OPERATOR, Profile.ANSP) or user.watches_exercises
    if not (exercise and has_them):
        return []
    if exercise.scenario.elements is Elements.REAL:
        return fleet.flights_on_file(exercise.scenario)
    return [exercise.scenario] if exercise.scenario.flight_plan else []


def detail(environment: Environment, user: User, event_id: str) -> EventDetail:
    """What the API gives of one event."""
    with environment.database.read() as connection:
        event = events.visible(connection, user, event_id)
        everything = journal.of_event(connection, event.id)
        entries = event_actions.readable(event, user, everything)
        concerned = stakeholders.listed(environment, connection, user, event, everything)
        roles = responsible.of_event(environment, connection, event, everything, concerned)
        return EventDetail(
            events.Listed(event, events.clocks(environment, connection).status(event)),
            _flight(environment, connection, event),
            entries,
            concerned,
            roles,
            flight_facts.seen_by(environment, connection, user.entity, event, everything, roles),
        )


def detail_for_all(environment: Environment, event_id: str) -> tuple[EventDetail, dict[str, bool]] | None:
    """With the key of each entity that sees all of it, and whether that entity may see its facts.

    None for an event that has gone, and for an exercise's, whose injects differ from reader to reader.
    """
    with environment.database.read() as connection:
        event = search.event(connection, EVERYTHING, event_id)
        if event is None or event.id != event_id or event.exercise_id:
            return None
        everything = journal.of_event(connection, event.id)
        concerned = stakeholders.listed(environment, connection, None, event, everything)
        roles = responsible.of_event(environment, connection, event, everything, concerned)
        found = EventDetail(
            events.Listed(event, events.clocks(environment, connection).status(event)),
            _flight(environment, connection, event),
            [entry for entry in everything if entry.deed not in conversation.ACTIONS],
            concerned,
            roles,
            flight_facts.of_journal(everything),
        )
        return found, {
            one.key: flight_facts.are_open_to(environment, connection, one, event, everything, roles)
            for one in those_who_see(event, environment.directory(connection).entities.values())
        }


def _flight(environment: Environment, connection: Connection, event: Event) -> Flight:
    every = tracks.reports_of(connection, event.id, event.source)
    return flight_of(every, tracks.doubts_of(connection, event.id, event.source), environment.rules)


def report(
    environment: Environment, user: User, event_id: str, report_id: int
) -> tuple[Event, StoredReport, str | None]:
    """One report, with why it is doubtful, if it is."""
    with environment.database.read() as connection:
        event = events.visible(connection, user, event_id)
        stored = reports.one(connection, event.id, event.source, report_id) if report_id < 2**63 else None
    if stored is None:
        raise NotFound(Phrase("This event has no such report."))
    return event, stored, events.doubts(environment, event).get(stored.id)


def exercise_of(environment: Environment, event: Event) -> Exercise | None:
    with environment.database.read() as connection:
        return exercises.one(connection, event.exercise_id) if event.exercise_id else None


def chosen_fields(environment: Environment, user: User) -> tuple[str, ...] | None:
    return environment.directory().report_fields.get(user.id)


def choose_fields(environment: Environment, user: User, choice: FieldChoice) -> None:
    """Which of a report's properties this user sees (3.1.7.4.2)."""
    with environment.database.write() as connection:
        directory.update_user(connection, user.id, report_fields=choice.shown[:50])
