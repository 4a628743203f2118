"""How far each participant has got on an exercise's event. The board and the debrief both show it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.exercises.debrief import EventProgress, Step, Unit, UnitProgress
from ladr_lite.domain.exercises.exercise import Exercise
from ladr_lite.domain.people.access import EVERYTHING
from ladr_lite.domain.people.accounts import PLAYERS
from ladr_lite.domain.response import conversation, procedure, responsibility
from ladr_lite.domain.response.journal import Entry
from ladr_lite.domain.response.responsibility import Duty, Period, Role
from ladr_lite.domain.tracking.records import Event
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.viewing import areas_flown, stakeholders
from ladr_lite.services.viewing.stakeholders import Stakeholder
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import journal, search


@dataclass(frozen=True, slots=True)
class EventState:
    event: Event
    entries: list[Entry]
    stakeholders: list[Stakeholder]
    duties: dict[Role, Duty]
    periods: dict[str, Period]  # by entity key
    areas_entered: list[tuple[datetime, Whereabouts]]


def state_of(environment: Environment, connection: Connection, event_id: str) -> EventState:
    event = search.event(connection, EVERYTHING, event_id)
    assert event is not None
    entries = journal.of_event(connection, event.id)
    concerned = stakeholders.listed(environment, connection, None, event, entries)
    units = stakeholders.units(environment, connection, event, [one.entity for one in concerned])
    entered = areas_flown.entered(environment, connection, event)
    duties = responsibility.duties(event.summary, entered, entries, units)
    periods = {key: period for duty in duties.values() for key, period in duty.periods.items()}
    return EventState(event, entries, concerned, duties, periods, entered)


def of_event(exercise: Exercise, state: EventState) -> EventProgress:
    waiting = [one.to for one in conversation.messages(state.entries) if not one.read]
    units = (
        UnitProgress(
            Unit.of(one.entity),
            one.notified,
            period,
            tuple(_steps(exercise, state, one, period)),
            waiting.count(one.entity.key),
        )
        for one in state.stakeholders
        for period in [state.periods.get(one.entity.key)]
        if one.entity.profile in PLAYERS
    )
    unplayed = (role.in_words for role, duty in state.duties.items() if not duty.holders)
    event = state.event
    return EventProgress(event.id, event.summary.aircraft.label, event.phase, tuple(unplayed), tuple(units))


def _steps(exercise: Exercise, state: EventState, one: Stakeholder, period: Period | None) -> Iterator[Step]:
    entity, minutes = one.entity, procedure.EXPECTED_MINUTES | exercise.scenario.expected_minutes
    start = period.start if period else one.notified or state.event.summary.first_received
    held = exercise.played_between(start, (period and period.end) or now())
    for task, done in procedure.checklist(
        entity.profile, entity.key, state.entries, responsible=bool(period)
    ):
        if task.action not in minutes or (exercise.scenario.silences(entity.profile) and not done):
            continue
        expected, is_contact = minutes[task.action] * 60, task.action in procedure.CONTACTS
        # A unit that the aircraft left sooner than that had no time for the step. Its stay is
        # counted in the flight's time, or a fast run would excuse every unit but the last.
        had_time = period is not None and (
            period.end is None or exercise.flown_between(start, period.end) >= expected
        )
        yield Step(
            task.action,
            is_done=done is not None,
            seconds=max(0, exercise.played_between(start, done.time)) if done else held,
            expected=expected if period else None,
            is_owed=done is None and had_time and not entity.is_stand_in,
            note=done.said("note") if done and is_contact and done.details.get("note") else "",
            contacted=tuple(procedure.contacted(entity.key, task.action, state.entries)),
        )
