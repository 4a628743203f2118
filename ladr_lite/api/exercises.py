"""Scenarios and exercise control, for the administrator."""

from ladr_lite.api.replies import Items, Reply, Time
from ladr_lite.api.routing import route
from ladr_lite.domain.exercise import Exercise, ExerciseStatus
from ladr_lite.domain.scenario import Ending
from ladr_lite.formats import toml
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment
from ladr_lite.services.paging import Paging
from ladr_lite.services.workshop import exercises, scenarios


class ScenarioReply(Reply):
    name: str
    title: str
    description: str
    ending: Ending
    minutes: float
    built_in: bool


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
    """Pause, resume, change speed, force an ending, or stop."""
    exercises.control(environment(), caller(), exercise_id, body)
    return get_exercise(exercise_id)


@route("DELETE", "/exercises/<exercise_id>/events", 204)
def clear_exercise(exercise_id: str) -> None:
    """Stop an exercise and remove its events. The audit logs stay."""
    exercises.clear(environment(), caller(), exercise_id)


def _scenario(scenario_file: scenarios.ScenarioFile) -> ScenarioReply:
    return ScenarioReply.of(
        scenario_file.scenario,
        name=scenario_file.name,
        minutes=round(scenario_file.minutes, 1),
        built_in=scenario_file.built_in,
    )


def _exercise(exercise: Exercise, event_ids: list[str]) -> ExerciseReply:
    return ExerciseReply.of(exercise, scenario=exercise.name, event_ids=event_ids)
