"""Scenarios and exercise control, for a facilitator or the administrator."""

from pydantic import Field

from ladr_lite.api.replies import Items, Reply, Time
from ladr_lite.api.routing import route
from ladr_lite.domain.exercises.exercise import Exercise, ExerciseStatus
from ladr_lite.domain.exercises.scenario import Ending
from ladr_lite.formats.reading import toml
from ladr_lite.formats.workshop.recorded_flight import points
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment
from ladr_lite.services.paging import Paging
from ladr_lite.services.workshop import exercises, injects, recordings, scenarios


class ScenarioReply(Reply):
    name: str
    title: str
    description: str
    ending: Ending
    minutes: float
    built_in: bool


class ImportedScenarioReply(Reply):
    name: str
    warnings: list[str]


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
    group: str | None
    ended: Time | None = Field(
        description="From then on its debrief never changes. Its flight may finish earlier."
    )
    stand_ins: bool
    aircraft: ExerciseAircraftReply


class InjectReply(Reply):
    id: str
    time: Time
    text: str
    recipients: list[str] = Field(description="Entity keys.")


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


@route("POST", "/scenarios/import", 201, consumes=("application/octet-stream",))
def import_recorded_flight(query: recordings.Choices) -> ImportedScenarioReply:
    """Make a scenario of a recorded flight: CSV, XLSX, KML, KMZ, GPX or a ZIP. Its aircraft is fictitious."""
    caller().require_exercise_control()
    data = context.body(points.MAX_BYTES, points.WHAT)
    saved, warnings = recordings.save(environment(), caller(), data, query)
    return ImportedScenarioReply(name=saved.name, warnings=warnings)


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
    """Pause, resume, change speed, force an ending, add participants, or end. `stop` ends it too."""
    exercises.control(environment(), caller(), exercise_id, body)
    return get_exercise(exercise_id)


@route("DELETE", "/exercises/<exercise_id>/events", 204)
def clear_exercise(exercise_id: str) -> None:
    """End an exercise and remove its events. Its debrief, its report and the audit logs stay."""
    exercises.clear(environment(), caller(), exercise_id)


@route("DELETE", "/exercises", 204)
def clear_all_exercises() -> None:
    """End every exercise and remove their events. The debriefs, the reports and the audit logs stay."""
    exercises.clear_all(environment(), caller())


@route("POST", "/exercises/<exercise_id>/injects", 201)
def send_inject(exercise_id: str, body: injects.InjectForm) -> InjectReply:
    """Send a message from exercise control to a role or an entity."""
    inject, recipients = injects.send(environment(), caller(), exercise_id, body)
    return InjectReply.of(inject, recipients=[one.key for one in recipients])


def _scenario(scenario_file: scenarios.ScenarioFile) -> ScenarioReply:
    return ScenarioReply.of(
        scenario_file.scenario,
        name=scenario_file.name,
        minutes=round(scenario_file.minutes, 1),
        built_in=scenario_file.built_in,
    )


def _exercise(exercise: Exercise, event_ids: list[str]) -> ExerciseReply:
    return ExerciseReply.of(exercise, scenario=exercise.name, event_ids=event_ids, aircraft=exercise.scenario)
