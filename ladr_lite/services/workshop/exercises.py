"""Exercise control: start, pause, change speed, force an ending, end, and clear for the next group."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Literal
from uuid import uuid4

from pydantic import Field

from ladr_lite.domain.errors import Conflict, Forbidden, InvalidInput, NotFound
from ladr_lite.domain.exercises import exercise as exercise_rules
from ladr_lite.domain.exercises import fleet, simulator
from ladr_lite.domain.exercises.debrief import in_order_of_roles
from ladr_lite.domain.exercises.exercise import FASTEST, Exercise, ExerciseStatus
from ladr_lite.domain.exercises.scenario import Ending, Scenario
from ladr_lite.domain.people.accounts import PLAYERS, Entity, User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.reports.hex_id import beacon_name
from ladr_lite.domain.thresholds import Rules
from ladr_lite.formats.reading import fields
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.notifying import notify
from ladr_lite.services.viewing import events as event_search
from ladr_lite.services.viewing import passing_time
from ladr_lite.services.workshop import debrief_making, groups, preparation, scenarios
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.people import directory
from ladr_lite.store.tracking import changes, events
from ladr_lite.store.workshop import debriefs, exercises, injects

FIRST_FLIGHT = "caribbean"
_FIRST_FLIGHT_SPEED = 10
_MOST_AT_ONCE = 20
_LISTED = 50

Speed = Annotated[float, Field(ge=1, le=FASTEST)]


class Start(fields.Form):
    scenario: fields.Name
    speed: Speed = 1
    operator: fields.Designator | None = Field(
        None,
        description="Fly it under this 3LD instead of the scenario's, or that of the participants' airline.",
    )
    participants: groups.Keys = Field((), description="Entity keys. With none it reaches everyone.")
    group: fields.Name | None = Field(None, description="A group's name, in place of `participants`.")
    stand_ins: bool = Field(False, description="They play the responsible roles that nobody plays.")


class Control(fields.Form):
    action: Literal["pause", "resume", "speed", "cancellation", "silence", "crash", "stop", "end", "add"]
    speed: Speed | None = None
    participants: groups.Keys = Field((), description="For `add`: the latecomers' entity keys.")


def start(environment: Environment, caller: Caller, wanted: Start) -> Exercise:
    caller.require_exercise_control()
    return launch(environment, caller, wanted)


def start_all(environment: Environment, caller: Caller, wanted: Sequence[Start]) -> list[Exercise]:
    caller.require_exercise_control()
    return launch_all(environment, caller, wanted)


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
    if flying := [one for one in under_way if (one.name, one.participants) == (FIRST_FLIGHT, group)]:
        return flying[0]
    wanted = Start(scenario=FIRST_FLIGHT, speed=_FIRST_FLIGHT_SPEED, participants=group, stand_ins=alone)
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
    return sorted(found, key=in_order_of_roles)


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
        was_flying = exercise.status is not ExerciseStatus.FINISHED
        if exercise.ended or exercise.cleared:
            raise Conflict(Phrase("This exercise has ended."))
        if order.action in ("end", "stop"):
            exercise = _ended(environment, connection, exercise)
        elif exercise.status is ExerciseStatus.FINISHED:
            raise Conflict(Phrase("This exercise has finished."))
        elif order.action == "add":
            exercise = _with_latecomers(environment, connection, caller, exercise, order.participants)
        elif order.action == "crash":
            _require_in_time(exercise, Ending.CRASH)
            impact = simulator.flight_seconds(crashing)
            exercise = _forced(replace(exercise, scenario=crashing), impact, Ending.CRASH, environment.rules)
        else:
            exercise = _apply_control(exercise, order, environment.rules)
        exercises.save(connection, exercise)
        if exercise.stand_ins:
            exercises.set_stand_ins_due(connection, exercise_id, exercise.ticked)
        if was_flying:
            passing_time.in_exercise(environment, connection, exercise.clock, exercise)
        events.touch(connection, events.all_ids(connection, exercise_id))
        speed = f" to {order.speed:g}" if order.speed and order.action == "speed" else ""
        detail = " ".join([f"{exercise.name} ({exercise_id}){speed}", *order.participants])
        audit.administration(connection, caller, f"EXERCISE {order.action}", detail)


def end_all(environment: Environment, caller: Caller) -> None:
    for exercise in _not_cleared(environment, caller):
        if not exercise.ended:
            environment.database.priority.give_way()
            # Another facilitator may have been first.
            with suppress(Conflict):
                steer(environment, caller, exercise.id, Control(action="end"))


def clear(environment: Environment, caller: Caller, exercise_id: str) -> None:
    """It ends. Its events, notifications and messages go. Its debrief and the audit logs stay."""
    caller.require_exercise_control()
    remove(environment, caller, exercise_id)


def remove(environment: Environment, caller: Caller, exercise_id: str, *, debrief_too: bool = False) -> None:
    """The caller's right has been checked."""
    with environment.database.write() as connection:
        exercise = existing(connection, exercise_id)
        if not (exercise.ended or exercise.cleared):
            exercise = _ended(environment, connection, exercise)
        if debrief_too:
            debriefs.remove(connection, exercise_id)
        event_ids = events.all_ids(connection, exercise_id)
        events.remove(connection, event_ids)
        injects.remove(connection, exercise_id)
        exercises.save(connection, replace(exercise, cleared=True))
        _lift_blocks(environment, connection, exercise)
        audit.administration(
            connection,
            caller,
            "EXERCISE cleared",
            f"{exercise.name} ({exercise_id}): {len(event_ids)} events",
        )


def clear_all(environment: Environment, caller: Caller) -> int:
    """How many there were."""
    for exercise in (found := _not_cleared(environment, caller)):
        environment.database.priority.give_way()
        clear(environment, caller, exercise.id)
    return len(found)


def _not_cleared(environment: Environment, caller: Caller) -> list[Exercise]:
    caller.require_exercise_control()
    with environment.database.read() as connection:
        return exercises.not_cleared(connection)


def _ended(environment: Environment, connection: Connection, exercise: Exercise) -> Exercise:
    exercise = replace(exercise.with_status(ExerciseStatus.FINISHED, time := now()), ended=time)
    debriefs.add(connection, exercise.id, debrief_making.as_of_now(environment, connection, exercise))
    return exercise


def existing(connection: Connection, exercise_id: str) -> Exercise:
    if exercise := exercises.one(connection, exercise_id):
        return exercise
    raise NotFound(Phrase("There is no such exercise."))


def require_watcher(user: User) -> None:
    if not user.watches_exercises:
        raise Forbidden(Phrase("Only a facilitator, an observer or the LADR administrator may see this."))


def launch(environment: Environment, caller: Caller, wanted: Start) -> Exercise:
    """The caller's right has been checked."""
    return launch_all(environment, caller, [wanted])[0]


def launch_all(environment: Environment, caller: Caller, wanted: Sequence[Start]) -> list[Exercise]:
    """All of them, or none."""
    started, planned = [], [(one, *plan(environment, one)) for one in wanted]
    with environment.database.write() as connection:
        if len(exercises.unfinished(connection)) + len(planned) > _MOST_AT_ONCE:
            raise Conflict(
                Phrase("At most {most} exercises can fly at once. End one first.", most=_MOST_AT_ONCE)
            )
        for one, group, scenario in planned:
            scenario = preparation.with_free_aircraft(environment, connection, scenario)
            exercise = exercise_rules.begin(
                str(uuid4()), one.scenario, scenario, one.speed, caller.user.name, now(), environment.rules
            )
            exercise = replace(
                exercise, participants=group.keys, group=group.name or None, stand_ins=one.stand_ins
            )
            exercises.save(connection, exercise)
            detail = f"{exercise.name} ({exercise.id}) at speed {one.speed:g}"
            audit.administration(connection, caller, "EXERCISE started", " ".join([detail, *group.keys]))
            started.append(exercise)
    return started


def plan(environment: Environment, wanted: Start) -> tuple[groups.Group, Scenario]:
    """Who would play, and what they would fly."""
    catalogue, known = scenarios.catalogue(environment), environment.directory()
    if wanted.scenario not in catalogue:
        raise InvalidInput(
            Phrase(
                "scenario: there is none of that name. Choose from: {catalogue}.",
                catalogue=", ".join(catalogue),
            )
        )
    if wanted.group and wanted.participants:
        raise InvalidInput(Phrase("group: give a group or participants, and not both."))
    group = groups.named(known, wanted.group) if wanted.group else groups.of_keys(known, wanted.participants)
    scenario = preparation.with_ground(catalogue[wanted.scenario].scenario)
    if wanted.operator:
        return group, fleet.under_operator(scenario, wanted.operator)
    return group, preparation.for_group(scenario, group.members)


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
    group = groups.of_keys(environment.directory(connection), exercise.participants + keys).keys
    events.set_participants(connection, exercise.id, group)
    changes.mark(connection, events.all_ids(connection, exercise.id))
    for event_id in events.all_ids(connection, exercise.id):
        notify.of_event(environment, connection, event_search.visible(connection, caller.user, event_id))
    return replace(exercise, participants=group)


def _apply_control(exercise: Exercise, order: Control, rules: Rules) -> Exercise:
    statuses = {"pause": ExerciseStatus.PAUSED, "resume": ExerciseStatus.RUNNING}
    if order.action in statuses:
        return exercise.with_status(statuses[order.action], exercise.ticked)
    if order.action == "speed":
        if order.speed is None:
            raise InvalidInput(Phrase("speed: give a number from 1 to {fastest}.", fastest=FASTEST))
        return exercise.at_speed(order.speed, exercise.ticked)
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
    scenario, beacon = exercise.scenario, simulator.beacon_id(exercise.scenario)
    names = {scenario.address, scenario.registration, scenario.call_sign, beacon, beacon_name(beacon)}
    for user in environment.directory(connection).users.values():
        kept = tuple(
            block for block in user.blocks if block.aircraft not in names or block.created < exercise.started
        )
        if kept != user.blocks:
            directory.update_user(connection, user.id, blocks=kept)
