"""Exercise control: start, pause, change speed, force an ending, stop, and clear for the next group."""

from dataclasses import replace
from typing import Annotated, Literal
from uuid import uuid4

from pydantic import Field

from ladr_lite.domain import exercise as exercise_rules
from ladr_lite.domain import fleet, flight
from ladr_lite.domain.accounts import PLAYERS, Entity, User
from ladr_lite.domain.errors import Conflict, Forbidden, InvalidInput, NotFound
from ladr_lite.domain.exercise import FASTEST, Exercise, ExerciseStatus
from ladr_lite.domain.hex_id import beacon_name
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.rules import Rules
from ladr_lite.domain.scenario import Ending
from ladr_lite.formats import fields
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.notifying import notify
from ladr_lite.services.viewing import events as event_search
from ladr_lite.services.viewing import passing_time
from ladr_lite.services.workshop import preparation, scenarios
from ladr_lite.store import changes, directory, events, exercises, injects
from ladr_lite.store.database import Connection
from ladr_lite.store.directory import Directory

_FIRST_FLIGHT = "caribbean"
_FIRST_FLIGHT_SPEED = 10
_MOST_AT_ONCE = 20
_LISTED = 50

Speed = Annotated[float, Field(ge=1, le=FASTEST)]
_Keys = Annotated[tuple[fields.Key, ...], Field(max_length=500), fields.Listed]


class Start(fields.Form):
    scenario: fields.Name
    speed: Speed = 1
    operator: fields.Designator | None = Field(
        None,
        description="Fly it under this 3LD instead of the scenario's, or that of the participants' airline.",
    )
    participants: _Keys = Field((), description="Entity keys. With none it reaches everyone.")
    stand_ins: bool = Field(False, description="They play the responsible roles that nobody plays.")


class Control(fields.Form):
    action: Literal["pause", "resume", "speed", "cancellation", "silence", "crash", "stop", "add"]
    speed: Speed | None = None
    participants: _Keys = Field((), description="For `add`: the latecomers' entity keys.")


def start(environment: Environment, caller: Caller, wanted: Start) -> Exercise:
    caller.require_exercise_control()
    return launch(environment, caller, wanted)


def may_start_first_flight(caller: Caller) -> bool:
    return caller.user.runs_exercises or caller.user.demo


def may_train_alone(caller: Caller) -> bool:
    return caller.user.demo and caller.user.entity.profile in PLAYERS


def start_first_flight(environment: Environment, caller: Caller, *, alone: bool = False) -> Exercise:
    """Open to the demo accounts too: one at a time for everyone, and one for each that trains alone."""
    if not may_start_first_flight(caller):
        caller.require_exercise_control()
    if alone and not may_train_alone(caller):
        raise Forbidden(
            Phrase("Only a demo operator, ATS unit, RCC or State may train alone. Ask a facilitator.")
        )
    group = (caller.user.entity.key,) if alone else ()
    with environment.database.read() as connection:
        under_way = exercises.unfinished(connection)
    if flying := [one for one in under_way if (one.name, one.participants) == (_FIRST_FLIGHT, group)]:
        return flying[0]
    wanted = Start(scenario=_FIRST_FLIGHT, speed=_FIRST_FLIGHT_SPEED, participants=group, stand_ins=alone)
    return launch(environment, caller, wanted)


def one(environment: Environment, caller: Caller, exercise_id: str) -> tuple[Exercise, list[str]]:
    """The exercise and the ids of its events."""
    require_watcher(caller.user)
    with environment.database.read() as connection:
        return existing(connection, exercise_id), events.all_ids(connection, exercise_id)


def listed(environment: Environment, caller: Caller) -> list[tuple[Exercise, list[str]]]:
    """All that are under way, then the latest that have finished."""
    require_watcher(caller.user)
    with environment.database.read() as connection:
        finished = [
            found
            for found in exercises.newest(connection, _LISTED)
            if found.status is ExerciseStatus.FINISHED
        ]
        return [
            (found, events.all_ids(connection, found.id))
            for found in exercises.unfinished(connection) + finished
        ]


def players(environment: Environment, caller: Caller) -> list[Entity]:
    """Those that can be chosen as participants."""
    require_watcher(caller.user)
    found = (
        one for one in environment.directory().entities.values() if one.profile in PLAYERS and one.accredited
    )
    return sorted(found, key=lambda one: (PLAYERS.index(one.profile), one.name))


def control(environment: Environment, caller: Caller, exercise_id: str, order: Control) -> None:
    caller.require_exercise_control()
    steer(environment, caller, exercise_id, order)


def steer(environment: Environment, caller: Caller, exercise_id: str, order: Control) -> None:
    """The caller's right has been checked."""
    if order.action == "crash":
        # Looking up the ground takes a moment, for which nobody else should wait.
        before, _ = one(environment, caller, exercise_id)
        crashing = preparation.crashing_at(before.scenario, before.elapsed)
    with environment.database.write() as connection:
        exercise = replace(existing(connection, exercise_id), ticked=now())
        if exercise.status is ExerciseStatus.FINISHED:
            raise Conflict(Phrase("This exercise has finished."))
        if order.action == "add":
            exercise = _with_latecomers(environment, connection, caller, exercise, order.participants)
        elif order.action == "crash":
            _require_in_time(exercise, Ending.CRASH)
            impact = flight.flight_seconds(crashing)
            exercise = _forced(replace(exercise, scenario=crashing), impact, Ending.CRASH, environment.rules)
        else:
            exercise = _apply_control(exercise, order, environment.rules)
        exercises.save(connection, exercise)
        if exercise.stand_ins:
            exercises.set_stand_ins_due(connection, exercise_id, exercise.ticked)
        passing_time.in_exercise(environment, connection, exercise.clock, exercise)
        events.touch(connection, events.all_ids(connection, exercise_id))
        speed = f" to {order.speed:g}" if order.speed and order.action == "speed" else ""
        detail = " ".join([f"{exercise.name} ({exercise_id}){speed}", *order.participants])
        audit.administration(connection, caller, f"EXERCISE {order.action}", detail)


def clear(environment: Environment, caller: Caller, exercise_id: str) -> None:
    """Its events, notifications and messages go. The audit logs stay."""
    caller.require_exercise_control()
    remove(environment, caller, exercise_id)


def remove(environment: Environment, caller: Caller, exercise_id: str) -> None:
    """The caller's right has been checked."""
    with environment.database.write() as connection:
        exercise = existing(connection, exercise_id)
        event_ids = events.all_ids(connection, exercise_id)
        events.remove(connection, event_ids)
        injects.remove(connection, exercise_id)
        exercises.save(
            connection, replace(exercise.with_status(ExerciseStatus.FINISHED, now()), cleared=True)
        )
        _lift_blocks(environment, connection, exercise)
        audit.administration(
            connection,
            caller,
            "EXERCISE cleared",
            f"{exercise.name} ({exercise_id}): {len(event_ids)} events",
        )


def clear_all(environment: Environment, caller: Caller) -> int:
    """How many there were."""
    caller.require_exercise_control()
    with environment.database.read() as connection:
        found = exercises.not_cleared(connection)
    for exercise in found:
        environment.database.priority.give_way()
        clear(environment, caller, exercise.id)
    return len(found)


def existing(connection: Connection, exercise_id: str) -> Exercise:
    if exercise := exercises.one(connection, exercise_id):
        return exercise
    raise NotFound(Phrase("There is no such exercise."))


def require_watcher(user: User) -> None:
    if not user.watches_exercises:
        raise Forbidden(Phrase("Only a facilitator, an observer or the LADR administrator may see this."))


def launch(environment: Environment, caller: Caller, wanted: Start) -> Exercise:
    """The caller's right has been checked."""
    catalogue = scenarios.catalogue(environment)
    if wanted.scenario not in catalogue:
        raise InvalidInput(
            Phrase(
                "scenario: there is none of that name. Choose from: {catalogue}.",
                catalogue=", ".join(catalogue),
            )
        )
    group = _group(environment.directory(), wanted.participants)
    scenario = preparation.with_ground(catalogue[wanted.scenario].scenario)
    scenario = (
        fleet.under_operator(scenario, wanted.operator)
        if wanted.operator
        else preparation.for_group(scenario, group)
    )
    with environment.database.write() as connection:
        if len(exercises.unfinished(connection)) >= _MOST_AT_ONCE:
            raise Conflict(Phrase("{most} exercises are under way. Stop one first.", most=_MOST_AT_ONCE))
        scenario = preparation.with_free_aircraft(environment, connection, scenario)
        exercise = exercise_rules.begin(
            str(uuid4()), wanted.scenario, scenario, wanted.speed, caller.user.name, now(), environment.rules
        )
        exercise = replace(exercise, participants=tuple(one.key for one in group), stand_ins=wanted.stand_ins)
        exercises.save(connection, exercise)
        detail = f"{exercise.name} ({exercise.id}) at speed {wanted.speed:g}"
        audit.administration(
            connection, caller, "EXERCISE started", " ".join([detail, *exercise.participants])
        )
    return exercise


def _group(known: Directory, keys: tuple[str, ...]) -> list[Entity]:
    if unknown := [key for key in keys if key not in known.entities]:
        raise InvalidInput(Phrase("participants: there is no entity {unknown}.", unknown=", ".join(unknown)))
    return [known.entities[key] for key in dict.fromkeys(keys)]


def _with_latecomers(
    environment: Environment,
    connection: Connection,
    caller: Caller,
    exercise: Exercise,
    keys: tuple[str, ...],
) -> Exercise:
    if not exercise.participants:
        raise Conflict(Phrase("This exercise already reaches everyone."))
    if not keys:
        raise InvalidInput(Phrase("participants: choose whom to add."))
    group = tuple(one.key for one in _group(environment.directory(connection), exercise.participants + keys))
    events.set_participants(connection, exercise.id, group)
    changes.mark(connection, events.all_ids(connection, exercise.id))
    for event_id in events.all_ids(connection, exercise.id):
        notify.of_event(environment, connection, event_search.visible(connection, caller.user, event_id))
    return replace(exercise, participants=group)


def _apply_control(exercise: Exercise, order: Control, rules: Rules) -> Exercise:
    statuses = {
        "pause": ExerciseStatus.PAUSED,
        "resume": ExerciseStatus.RUNNING,
        "stop": ExerciseStatus.FINISHED,
    }
    if order.action in statuses:
        return exercise.with_status(statuses[order.action], exercise.ticked)
    if order.action == "speed":
        if order.speed is None:
            raise InvalidInput(Phrase("speed: give a number from 1 to {fastest}.", fastest=FASTEST))
        return replace(exercise, speed=order.speed).replanned(exercise.ticked)
    _require_in_time(exercise, ending := Ending(order.action))
    return _forced(exercise, exercise.elapsed, ending, rules)


def _require_in_time(exercise: Exercise, ending: Ending) -> None:
    if ending not in exercise.can_be_forced:
        raise Conflict(
            Phrase("It is too late to force a {ending}: the flight is ending, or has ended.", ending=ending)
        )


def _forced(exercise: Exercise, seconds: float, ending: Ending, rules: Rules) -> Exercise:
    forced = (*exercise.forced, (seconds, ending))
    length = exercise_rules.length_of(exercise.scenario, forced, rules)
    return replace(exercise, forced=forced, length=length).replanned(exercise.ticked)


def _lift_blocks(environment: Environment, connection: Connection, exercise: Exercise) -> None:
    """A block that the last group set would silence the next group's notifications."""
    scenario, beacon = exercise.scenario, flight.beacon_id(exercise.scenario)
    names = {scenario.address, scenario.registration, scenario.call_sign, beacon, beacon_name(beacon)}
    for user in environment.directory(connection).users.values():
        kept = tuple(
            block for block in user.blocks if block.aircraft not in names or block.created < exercise.started
        )
        if kept != user.blocks:
            directory.update_user(connection, user.id, blocks=kept)
