"""The room at a glance: who is signed in, and how far each participant has got."""

from dataclasses import dataclass
from datetime import timedelta

from ladr_lite.domain import conversation
from ladr_lite.domain.accounts import PLAYERS, Entity
from ladr_lite.domain.exercise import Exercise, ExerciseStatus
from ladr_lite.domain.records import Event
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.workshop import exercises, injects, progress
from ladr_lite.services.workshop.progress import EntityProgress
from ladr_lite.store import events
from ladr_lite.store import exercises as exercise_store
from ladr_lite.store.database import Connection

# An open page asks every second.
_PRESENT_FOR = timedelta(seconds=15)
_FINISHED_SHOWN_FOR = timedelta(hours=12)


@dataclass(frozen=True, slots=True)
class Attendance:
    entity: Entity
    present: list[str]  # its users that have a page open
    absent: list[str]


@dataclass(frozen=True, slots=True)
class Row:
    progress: EntityProgress
    unread: int  # messages to it


@dataclass(frozen=True, slots=True)
class Group:
    exercise: Exercise
    event: Event | None  # its latest
    rows: list[Row]
    entities: list[Entity]  # that can be sent an inject
    unplayed: list[str]  # the roles that nobody holds, in words
    number: int  # in the order of starting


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
        groups.sort(key=lambda one: one.exercise.status is ExerciseStatus.FINISHED)
        return Board(groups, _attendance(environment, connection))


def _attendance(environment: Environment, connection: Connection) -> dict[str, Attendance]:
    found: dict[str, Attendance] = {}
    for user in environment.directory(connection).users.values():
        if user.entity.profile in PLAYERS and user.entity.accredited:
            one = found.setdefault(user.entity.key, Attendance(user.entity, [], []))
            last = environment.last_polls.get(user.id)
            (one.present if last and now() - last < _PRESENT_FOR else one.absent).append(
                user.full_name or user.name
            )
    return dict(
        sorted(
            found.items(), key=lambda entry: (PLAYERS.index(entry[1].entity.profile), entry[1].entity.name)
        )
    )


def _group(environment: Environment, connection: Connection, exercise: Exercise, number: int) -> Group:
    entities, ids = (
        injects.group_of(environment, connection, exercise),
        events.all_ids(connection, exercise.id),
    )
    state = progress.state_of(environment, connection, ids[-1]) if ids else None
    reached = progress.of_entities(exercise, state) if state else []
    if exercise.participants:
        keys = {one.entity.key for one in reached}
        reached += [EntityProgress(entity, None, None, []) for entity in entities if entity.key not in keys]
    else:
        reached = [one for one in reached if one.notified or one.period]
    waiting = [one.to for one in conversation.messages(state.entries if state else []) if not one.read]
    reached.sort(key=lambda one: (PLAYERS.index(one.entity.profile), one.period is None))
    return Group(
        exercise,
        state.event if state else None,
        [Row(one, waiting.count(one.entity.key)) for one in reached],
        entities,
        [role.in_words for role, duty in state.duties.items() if not duty.holders] if state else [],
        number,
    )
