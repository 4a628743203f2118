"""Scenarios and exercise control, for a facilitator or the administrator."""

from pydantic import Field

from ladr_lite.api.replies import Items, Reply, Time
from ladr_lite.api.routing import route
from ladr_lite.domain.accounts import Profile
from ladr_lite.domain.exercise import Exercise, ExerciseStatus
from ladr_lite.domain.journal import Action
from ladr_lite.domain.scenario import Ending
from ladr_lite.formats import toml
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment
from ladr_lite.services.paging import Paging
from ladr_lite.services.workshop import debrief, exercises, injects, scenarios


class ScenarioReply(Reply):
    name: str
    title: str
    description: str
    ending: Ending
    minutes: float
    built_in: bool


class ExerciseAircraftReply(Reply):
    operator: str
    address: str
    call_sign: str | None
    registration: str | None


class ExerciseReply(Reply):
    id: str
    status: ExerciseStatus
    event_ids: list[str]
    scenario: str
    speed: float
    started: Time
    clock: Time
    elapsed: float
    length: float
    participants: list[str]
    stand_ins: bool
    aircraft: ExerciseAircraftReply


class InjectReply(Reply):
    id: str
    time: Time
    text: str
    recipients: list[str] = Field(description="Entity keys.")


class MomentReply(Reply):
    seconds: float = Field(description="Real seconds from the start, less the pauses.")
    time: Time
    entity: str | None = Field(description="Null for the flight and for exercise control.")
    kind: str = Field(
        description="flight, pause, inject, sit185, notified, responsible, message, read or a step."
    )
    text: str
    to: list[str] = Field(description="Who got a message, an inject or a SIT 185.")


class PerformanceReply(Reply):
    entity: str
    name: str
    profile: Profile
    stand_in: bool
    responsible: bool = Field(description="At any time in the flight.")
    missed: list[Action]


class DebriefReply(Reply):
    timeline: list[MomentReply]
    participants: list[PerformanceReply]


@route("GET", "/scenarios")
def list_scenarios(query: Paging) -> Items[ScenarioReply]:
    """The scenarios that can be played."""
    return Items[ScenarioReply].sliced(scenarios.listed(environment(), caller()), query, _scenario)


@route("POST", "/scenarios", 201, consumes=("application/toml", "text/plain"))
def add_scenario() -> ScenarioReply:
    """Save a scenario file, under a name made from its title."""
    return _scenario(
        scenarios.save(environment(), caller(), context.body(toml.MAX_BYTES, "The scenario"), "The scenario")
    )


@route("GET", "/exercises")
def list_exercises(query: Paging) -> Items[ExerciseReply]:
    """The exercises under way, then the latest that have finished."""
    return Items[ExerciseReply].sliced(
        exercises.listed(environment(), caller()), query, lambda entry: _exercise(*entry)
    )


@route("POST", "/exercises", 201)
def start_exercise(body: exercises.Start) -> ExerciseReply:
    """Start a scenario."""
    return _exercise(exercises.start(environment(), caller(), body), [])


@route("GET", "/exercises/<exercise_id>")
def get_exercise(exercise_id: str) -> ExerciseReply:
    """An exercise as it stands."""
    return _exercise(*exercises.one(environment(), caller(), exercise_id))


@route("POST", "/exercises/<exercise_id>/control")
def control_exercise(exercise_id: str, body: exercises.Control) -> ExerciseReply:
    """Pause, resume, change speed, force an ending, add participants, or stop."""
    exercises.control(environment(), caller(), exercise_id, body)
    return get_exercise(exercise_id)


@route("DELETE", "/exercises/<exercise_id>/events", 204)
def clear_exercise(exercise_id: str) -> None:
    """Stop an exercise and remove its events. The audit logs stay."""
    exercises.clear(environment(), caller(), exercise_id)


@route("DELETE", "/exercises", 204)
def clear_all_exercises() -> None:
    """Stop every exercise and remove their events. The audit logs stay."""
    exercises.clear_all(environment(), caller())


@route("POST", "/exercises/<exercise_id>/injects", 201)
def send_inject(exercise_id: str, body: injects.InjectForm) -> InjectReply:
    """Send a message from exercise control to a role or an entity."""
    inject, recipients = injects.send(environment(), caller(), exercise_id, body)
    return InjectReply.of(inject, recipients=[one.key for one in recipients])


@route("GET", "/exercises/<exercise_id>/debrief")
def get_debrief(exercise_id: str) -> DebriefReply:
    """Open to the exercise's participants and to observers once it has finished."""
    exercise, parts = debrief.debrief(environment(), caller(), exercise_id)
    timeline = [
        MomentReply.of(
            moment,
            seconds=round(exercise.played_between(exercise.started, moment.time), 1),
            entity=moment.entity and moment.entity.key,
            text=": ".join(filter(None, (moment.what, "" if moment.kind == "sit185" else moment.words))),
        )
        for moment in debrief.timeline(environment(), exercise, parts)
    ]
    participants = [
        PerformanceReply.of(
            one.entity,
            entity=one.entity.key,
            stand_in=one.entity.is_stand_in,
            responsible=one.responsible,
            missed=[task.action for task in one.missed],
        )
        for one in debrief.participants(environment(), exercise, parts)
    ]
    return DebriefReply(timeline=timeline, participants=participants)


def _scenario(scenario_file: scenarios.ScenarioFile) -> ScenarioReply:
    return ScenarioReply.of(
        scenario_file.scenario,
        name=scenario_file.name,
        minutes=round(scenario_file.minutes, 1),
        built_in=scenario_file.built_in,
    )


def _exercise(exercise: Exercise, event_ids: list[str]) -> ExerciseReply:
    return ExerciseReply.of(exercise, scenario=exercise.name, event_ids=event_ids, aircraft=exercise.scenario)
