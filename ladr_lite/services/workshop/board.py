"""The room at a glance: who is signed in, and how far each participant has got."""

from dataclasses import dataclass
from datetime import timedelta

from ladr_lite.domain.exercises.debrief import EventProgress, Unit, UnitProgress, in_order_of_roles
from ladr_lite.domain.exercises.exercise import Exercise, ExerciseStatus
from ladr_lite.domain.people.accounts import PLAYERS, Entity
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.workshop import exercises, injects, progress
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import events
from ladr_lite.store.workshop import debriefs
from ladr_lite.store.workshop import exercises as exercise_store

# An open page asks every second.
_PRESENT_FOR = timedelta(seconds=15)
_FINISHED_SHOWN_FOR = timedelta(hours=12)


@dataclass(frozen=True, slots=True)
class Attendance:
    entity: Entity
    present: list[str]  # its users that have a page open
    absent: list[str]


@dataclass(frozen=True, slots=True)
class Group:
    exercise: Exercise
    event: EventProgress | None  # its latest
    rows: list[UnitProgress]
    entities: list[Entity]  # that can be sent an inject
    number: int  # in the order of starting
    event_ids: list[str]


@dataclass(frozen=True, slots=True)
class Board:
    groups: list[Group]
    attendance: dict[str, Attendance]  # by entity key


def load(environment: Environment, caller: Caller) -> Board:
    exercises.require_watcher(caller.user)
    with environment.database.read() as connection:
        shown = [
            one
            for one in exercise_store.not_cleared(connection)
            if one.status is not ExerciseStatus.FINISHED or now() - one.ticked < _FINISHED_SHOWN_FOR
        ]
        groups = [_group(environment, connection, one, number) for number, one in enumerate(shown, start=1)]
        groups.sort(key=lambda one: (one.exercise.stage, -one.number if one.exercise.ended else one.number))
        return Board(groups, _attendance(environment, connection))


def _attendance(environment: Environment, connection: Connection) -> dict[str, Attendance]:
    found: dict[str, Attendance] = {}
    for user in environment.directory(connection).users.values():
        if user.entity.profile in PLAYERS and user.entity.accredited:
            one = found.setdefault(user.entity.key, Attendance(user.entity, [], []))
            last = environment.last_polls.get(user.id)
            (one.present if last and abs(now() - last) < _PRESENT_FOR else one.absent).append(
                user.full_name or user.name
            )
    return dict(sorted(found.items(), key=lambda entry: in_order_of_roles(entry[1].entity)))


def _group(environment: Environment, connection: Connection, exercise: Exercise, number: int) -> Group:
    entities, event = injects.group_of(environment, connection, exercise), None
    ids = events.all_ids(connection, exercise.id)
    if exercise.ended and (kept := debriefs.one(connection, exercise.id)):
        entities, members, event = [], kept.group, next(reversed(kept.events), None)
    else:
        members = tuple(map(Unit.of, entities))
        if ids:
            event = progress.of_event(exercise, progress.state_of(environment, connection, ids[-1]))
    reached = event.units if event else ()
    rows = [one for one in reached if one.period or (one.notified and not one.entity.is_stand_in)]
    if exercise.participants:
        rows += [one for one in reached if one not in rows and not one.entity.is_stand_in]
        keys = {one.entity.key for one in rows}
        rows += [UnitProgress(unit, None, None) for unit in members if unit.key not in keys]
    rows.sort(key=lambda one: (PLAYERS.index(one.entity.profile), one.period is None))
    return Group(exercise, event, rows, entities, number, ids)
