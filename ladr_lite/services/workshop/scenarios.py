"""The scenarios that come with LADR Lite, and those that facilitators add."""

from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ladr_lite import resources
from ladr_lite.domain import flight
from ladr_lite.domain.access import scope_of, tag
from ladr_lite.domain.accounts import DATA_USERS, Entity
from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.errors import Conflict, InvalidInput, NotFound
from ladr_lite.domain.scenario import Scenario
from ladr_lite.formats import fields, text
from ladr_lite.formats.scenario import read_scenario, write_scenario
from ladr_lite.services import audit
from ladr_lite.services.accounts import entities
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.store import exercises


def _points(typed: object) -> object:
    """One waypoint on each line."""
    if not isinstance(typed, str):
        return typed
    return [line.replace(",", " ").split() for line in typed.splitlines() if line.strip()]


class Sketch(fields.Form):
    """A scenario as the map's form gives it. The file's own rules check the rest."""

    title: fields.Name
    description: fields.Note = ""
    operator: fields.Designator
    address: fields.Address
    call_sign: fields.Mark | None = None
    registration: fields.Mark | None = None
    beacon_generation: int = 1
    waypoints: Annotated[list[list[float]], Field(max_length=200), BeforeValidator(_points)]
    altitude_ft: int = 35000
    speed_kt: int = 450
    minutes: int = 6
    activation: fields.Name = "avionics"
    ending: fields.Name

    def as_file(self) -> bytes:
        aircraft = self.model_dump(
            include={"operator", "address", "call_sign", "registration", "beacon_generation"},
            exclude_none=True,
        )
        flown = {
            "waypoints",
            "altitude_ft",
            "activation",
            "ending",
            "minutes" if len(self.waypoints) == 1 else "speed_kt",
        }
        values: dict[str, Any] = self.model_dump(include={"title", "description"})
        return write_scenario(values | {"aircraft": aircraft, "flight": self.model_dump(include=flown)})


@dataclass(frozen=True, slots=True)
class ScenarioFile:
    name: str
    text: str
    scenario: Scenario
    built_in: bool

    @property
    def minutes(self) -> float:
        return flight.flight_seconds(self.scenario) / 60


@dataclass(frozen=True, slots=True)
class Coverage:
    minutes: float
    firs: list[str]  # in the order flown
    buffer_only: list[str]
    entities: list[Entity]


@cache
def built_in() -> dict[str, ScenarioFile]:
    files = sorted((resources.SEEDS / "scenarios").glob("*.toml"))
    return {
        file.stem: _scenario_file(file.stem, file.read_text(encoding="utf-8"), built_in=True)
        for file in files
    }


def catalogue(environment: Environment) -> dict[str, ScenarioFile]:
    with environment.database.read() as connection:
        saved = exercises.saved_scenarios(connection)
    # A saved one wins, so a later release that ships the same name hides nobody's work.
    return built_in() | {name: _scenario_file(name, source, built_in=False) for name, source in saved.items()}


def listed(environment: Environment, caller: Caller) -> list[ScenarioFile]:
    caller.require_administrator()
    return list(catalogue(environment).values())


def named(environment: Environment, caller: Caller, name: str) -> ScenarioFile:
    caller.require_administrator()
    if found := catalogue(environment).get(name):
        return found
    raise NotFound(f"There is no scenario {text.quoted(name)}.")


def save(environment: Environment, caller: Caller, data: bytes, file_name: str) -> ScenarioFile:
    """Under a new name made from its title, so nothing is overwritten."""
    caller.require_administrator()
    scenario, source = read_scenario(data, file_name), text.decode(data, file_name)[0]
    with environment.database.write() as connection:
        name = entities.free_key(scenario.title, {"new", *built_in(), *exercises.saved_scenarios(connection)})
        exercises.save_scenario(connection, name, source)
        audit.administration(connection, caller, "scenario saved", name)
    return ScenarioFile(name, source, scenario, built_in=False)


def delete(environment: Environment, caller: Caller, name: str) -> None:
    if named(environment, caller, name).built_in:
        raise Conflict("A scenario that comes with LADR Lite cannot be deleted.")
    with environment.database.write() as connection:
        exercises.delete_scenario(connection, name)
        audit.administration(connection, caller, "scenario deleted", name)


def coverage_of_sketch(environment: Environment, caller: Caller, sketch: Sketch) -> Coverage:
    caller.require_administrator()
    scenario, airspace = read_scenario(sketch.as_file(), "The scenario"), environment.airspace()
    flown = [
        burst.seconds if burst.crashed_at is None else burst.crashed_at for burst in flight.bursts(scenario)
    ]
    if not flown:
        raise InvalidInput("The flight is too short for a single burst.")
    entered: dict[str, None] = {}
    reached = Whereabouts()
    for seconds in dict.fromkeys(flown):
        here = airspace.locate(flight.state_at(scenario, seconds).position)
        entered |= dict.fromkeys(sorted(here.firs))
        reached |= here
    tags = frozenset([tag("operator", scenario.operator), *(tag("near", fir) for fir in reached.near_firs)])
    concerned = [
        entity
        for entity in environment.directory().entities.values()
        if entity.profile in DATA_USERS and scope_of(entity).sees_whole(tags, quarantined=False)
    ]
    return Coverage(
        flight.flight_seconds(scenario) / 60,
        list(entered),
        sorted(reached.near_firs - reached.firs),
        concerned,
    )


def _scenario_file(name: str, source: str, *, built_in: bool) -> ScenarioFile:
    return ScenarioFile(name, source, read_scenario(source.encode(), f"{name}.toml"), built_in)
