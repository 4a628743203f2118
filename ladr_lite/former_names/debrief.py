"""The first release's debrief, which is made of an exercise's events as they are now."""

from dataclasses import dataclass
from datetime import datetime

from ladr_lite.domain.exercises.exercise import Exercise
from ladr_lite.domain.people.accounts import Entity
from ladr_lite.domain.response import procedure
from ladr_lite.domain.response.journal import Action, Entry
from ladr_lite.domain.tracking.records import WHOLE, Event, StoredReport
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.services.viewing.timeline import Moment
from ladr_lite.services.workshop import debrief_making, progress
from ladr_lite.services.workshop.debrief import readable
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import events, reports


@dataclass(frozen=True, slots=True)
class Participant:
    entity: Entity
    notified: datetime | None
    firsts: dict[Action, datetime]
    timeline: list[Moment]
    missed: list[procedure.Task]


@dataclass(frozen=True, slots=True)
class EventDebrief:
    event: Event
    reports: list[StoredReport]
    briefings: list[Entry]
    participants: list[Participant]


def debrief(
    environment: Environment, caller: Caller, exercise_id: str
) -> tuple[Exercise, list[EventDebrief]]:
    with environment.database.read() as connection:
        exercise, ids = (
            readable(connection, caller.user, exercise_id),
            events.all_ids(connection, exercise_id),
        )
        return exercise, [_of_event(environment, connection, exercise, one) for one in ids]


def _of_event(
    environment: Environment, connection: Connection, exercise: Exercise, event_id: str
) -> EventDebrief:
    state = progress.state_of(environment, connection, event_id)
    moments = sorted(debrief_making.of_participants(environment, connection, state))
    entities = {one.entity.key: one.entity for one in state.stakeholders}
    participants = [
        Participant(
            entities[key],
            one.notified,
            {entry.deed: entry.time for entry in reversed(state.entries) if entry.entity_key == key},
            [moment for moment in moments if moment.entity and moment.entity.key == key],
            [procedure.task_of(step.action) for step in one.steps if step.is_owed],
        )
        for one in progress.of_event(exercise, state).units
        for key in [one.entity.key]
    ]
    briefings = [entry for entry in state.entries if entry.deed is Action.BRIEFED]
    return EventDebrief(state.event, reports.of_event(connection, event_id, WHOLE), briefings, participants)
