"""What each participant did in an exercise, how long it took, and what was missed."""

from dataclasses import dataclass
from datetime import datetime

from ladr_lite.domain import procedure
from ladr_lite.domain.accounts import Entity
from ladr_lite.domain.exercise import Exercise
from ladr_lite.domain.journal import Action, Entry
from ladr_lite.domain.records import Event, StoredReport
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.services.viewing import events, responsible, stakeholders
from ladr_lite.services.workshop import exercises
from ladr_lite.store import journal, notifications, reports
from ladr_lite.store.database import Connection


@dataclass(frozen=True, slots=True, order=True)
class Moment:
    time: datetime
    who: str
    what: str


@dataclass(frozen=True, slots=True)
class Participant:
    entity: Entity
    notified: datetime | None
    firsts: dict[Action, datetime]
    timeline: list[Moment]
    missed: list[procedure.Task]
    responsible: bool = True  # at any time in the flight; otherwise it was informed only


@dataclass(frozen=True, slots=True)
class EventDebrief:
    event: Event
    reports: list[StoredReport]
    briefings: list[Entry]
    participants: list[Participant]


def debrief(
    environment: Environment, caller: Caller, exercise_id: str
) -> tuple[Exercise, list[EventDebrief]]:
    exercise, event_ids = exercises.one(environment, caller, exercise_id)
    with environment.database.read() as connection:
        return exercise, [_of_event(environment, connection, caller, event_id) for event_id in event_ids]


def _of_event(
    environment: Environment, connection: Connection, caller: Caller, event_id: str
) -> EventDebrief:
    event, users = events.visible(connection, caller.user, event_id), environment.directory(connection).users
    entries, told = journal.of_event(connection, event_id), notifications.of_event(connection, event_id)
    concerned = stakeholders.listed(environment, connection, caller.user, event, entries)
    roles = responsible.of_event(environment, connection, event, entries, concerned)
    participants = []
    for stakeholder in concerned:
        entity = stakeholder.entity
        own = [e for e in entries if e.entity_key == entity.key and "notice" not in e.details]
        timeline = [Moment(entry.time, entry.user_name, procedure.describe(entry)) for entry in own]
        timeline += [
            Moment(
                one.created, users[one.user_id].name, f"Was notified{f' for {one.fir}' if one.fir else ''}"
            )
            for one in told
            if one.user_id in users and users[one.user_id].entity.key == entity.key
        ]
        firsts = {entry.deed: entry.time for entry in reversed(own)}
        tasks = procedure.checklist(entity.profile, entity.key, entries)
        missed = sorted((task for task, done in tasks if done is None), key=lambda task: task.flowchart_step)
        had_duty = any(role.duty.was_ever_held_by(entity) for role in roles.values())
        participants.append(
            Participant(
                entity, stakeholder.notified, firsts, sorted(timeline), missed if had_duty else [], had_duty
            )
        )
    briefings = [entry for entry in entries if entry.deed is Action.BRIEFED]
    return EventDebrief(event, reports.of_event(connection, event_id, event.source), briefings, participants)
