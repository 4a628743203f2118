"""Exercise control: start, pause, change speed, force an ending, stop, and clear for the next group."""

from dataclasses import replace
from typing import Annotated, Literal
from uuid import uuid4

from pydantic import Field

from ladr_lite.domain import exercise as exercise_rules
from ladr_lite.domain import flight
from ladr_lite.domain.errors import Conflict, InvalidInput, NotFound
from ladr_lite.domain.exercise import FASTEST, Exercise, ExerciseStatus
from ladr_lite.domain.hex_id import beacon_name
from ladr_lite.domain.rules import Rules
from ladr_lite.domain.scenario import Ending
from ladr_lite.formats import fields
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.workshop import scenarios
from ladr_lite.store import directory, events, exercises
from ladr_lite.store.database import Connection

_FIRST_FLIGHT = "caribbean"
_FIRST_FLIGHT_SPEED = 10
_MOST_AT_ONCE = 20
_LISTED = 50

Speed = Annotated[float, Field(ge=1, le=FASTEST)]


class Start(fields.Form):
    scenario: fields.Name
    speed: Speed = 1
    operator: fields.Designator | None = Field(
        None, description="Fly it under this 3LD instead of the scenario's."
    )


class Control(fields.Form):
    action: Literal["pause", "resume", "speed", "cancellation", "silence", "crash", "stop"]
    speed: Speed | None = None


def start(environment: Environment, caller: Caller, wanted: Start) -> Exercise:
    caller.require_administrator()
    return _start(environment, caller, wanted)


def may_start_first_flight(caller: Caller) -> bool:
    return caller.user.is_administrator or caller.user.demo


def start_first_flight(environment: Environment, caller: Caller) -> Exercise:
    """Open to the demo accounts too, one flight at a time."""
    if not may_start_first_flight(caller):
        caller.require_administrator()
    with environment.database.read() as connection:
        flying = [one for one in exercises.unfinished(connection) if one.name == _FIRST_FLIGHT]
    return (
        flying[0]
        if flying
        else _start(environment, caller, Start(scenario=_FIRST_FLIGHT, speed=_FIRST_FLIGHT_SPEED))
    )


def one(environment: Environment, caller: Caller, exercise_id: str) -> tuple[Exercise, list[str]]:
    """The exercise and the ids of its events."""
    caller.require_administrator()
    with environment.database.read() as connection:
        return _existing(connection, exercise_id), events.all_ids(connection, exercise_id)


def listed(environment: Environment, caller: Caller) -> list[tuple[Exercise, list[str]]]:
    """All that are under way, then the latest that have finished."""
    caller.require_administrator()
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


def control(environment: Environment, caller: Caller, exercise_id: str, order: Control) -> None:
    caller.require_administrator()
    with environment.database.write() as connection:
        exercise = _existing(connection, exercise_id)
        if exercise.status is ExerciseStatus.FINISHED:
            raise Conflict("This exercise has finished.")
        exercises.save(connection, _apply_control(replace(exercise, ticked=now()), order, environment.rules))
        events.touch(connection, events.all_ids(connection, exercise_id))
        speed = f" to {order.speed:g}" if order.speed and order.action == "speed" else ""
        detail = f"{exercise.name} ({exercise_id}){speed}"
        audit.administration(connection, caller, f"EXERCISE {order.action}", detail)


def clear(environment: Environment, caller: Caller, exercise_id: str) -> None:
    """Its events, notifications and messages go. The audit logs stay."""
    caller.require_administrator()
    with environment.database.write() as connection:
        exercise = _existing(connection, exercise_id)
        event_ids = events.all_ids(connection, exercise_id)
        events.remove(connection, event_ids)
        exercises.save(connection, replace(exercise, status=ExerciseStatus.FINISHED, cleared=True))
        _lift_blocks(environment, connection, exercise)
        audit.administration(
            connection,
            caller,
            "EXERCISE cleared",
            f"{exercise.name} ({exercise_id}): {len(event_ids)} events",
        )


def _start(environment: Environment, caller: Caller, wanted: Start) -> Exercise:
    catalogue = scenarios.catalogue(environment)
    if wanted.scenario not in catalogue:
        raise InvalidInput(f"scenario: there is none of that name. Choose from: {', '.join(catalogue)}.")
    scenario = catalogue[wanted.scenario].scenario
    scenario = replace(scenario, operator=wanted.operator or scenario.operator)
    exercise = exercise_rules.begin(
        str(uuid4()), wanted.scenario, scenario, wanted.speed, caller.user.name, now(), environment.rules
    )
    with environment.database.write() as connection:
        if len(exercises.unfinished(connection)) >= _MOST_AT_ONCE:
            raise Conflict(f"{_MOST_AT_ONCE} exercises are under way. Stop one first.")
        exercises.save(connection, exercise)
        audit.administration(
            connection,
            caller,
            "EXERCISE started",
            f"{exercise.name} ({exercise.id}) at speed {wanted.speed:g}",
        )
    return exercise


def _existing(connection: Connection, exercise_id: str) -> Exercise:
    if exercise := exercises.one(connection, exercise_id):
        return exercise
    raise NotFound("There is no such exercise.")


def _apply_control(exercise: Exercise, order: Control, rules: Rules) -> Exercise:
    statuses = {
        "pause": ExerciseStatus.PAUSED,
        "resume": ExerciseStatus.RUNNING,
        "stop": ExerciseStatus.FINISHED,
    }
    if order.action in statuses:
        return replace(exercise, status=statuses[order.action])
    if order.action == "speed":
        if order.speed is None:
            raise InvalidInput(f"speed: give a number from 1 to {FASTEST}.")
        return replace(exercise, speed=order.speed).replanned(exercise.ticked)
    ending = Ending(order.action)
    if ending not in exercise.can_be_forced:
        raise Conflict(f"It is too late to force a {ending}: the flight has already ended.")
    forced = (*exercise.forced, (exercise.elapsed, ending))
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
