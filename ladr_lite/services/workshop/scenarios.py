"""The scenarios that come with LADR Lite, and those that facilitators add."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, reduce
from operator import add, or_

from ladr_lite import resources
from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.errors import Conflict, InvalidInput, NotFound
from ladr_lite.domain.exercises import simulator
from ladr_lite.domain.exercises.exercise import begin
from ladr_lite.domain.exercises.scenario import Ending, Relay, Scenario
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.people.access import scope_of, tags_of
from ladr_lite.domain.people.accounts import PLAYERS, Entity, Profile
from ladr_lite.domain.people.notifications import due
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.tracking.events import Summary
from ladr_lite.formats.countries import country_name
from ladr_lite.formats.reading import text
from ladr_lite.formats.workshop.scenario import read_scenario
from ladr_lite.services import audit
from ladr_lite.services.accounts import entities
from ladr_lite.services.airspace import airports
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.workshop import preparation
from ladr_lite.services.workshop.sketch import Sketch
from ladr_lite.store.workshop import exercises


@dataclass(frozen=True, slots=True)
class ScenarioFile:
    name: str
    text: str
    scenario: Scenario
    built_in: bool
    note: str | None = None  # on saving, if its encoding had to be assumed

    @property
    def minutes(self) -> float:
        return simulator.flight_seconds(self.scenario) / 60


@dataclass(frozen=True, slots=True)
class Coverage:
    minutes: float
    firs: list[str]  # in the order flown
    buffer_only: list[str]
    entities: list[Entity]
    ground_ft: float | None = None  # where it crashes
    country: str | None = None  # of the beacon
    warnings: tuple[str, ...] = ()
    starts: str = ""  # in words, so that a mistyped waypoint shows
    ends: str = ""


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
    caller.require_exercise_control()
    return list(catalogue(environment).values())


def named(environment: Environment, caller: Caller, name: str) -> ScenarioFile:
    caller.require_exercise_control()
    if found := catalogue(environment).get(name):
        return found
    raise NotFound(Phrase("There is no scenario {name}.", name=text.quoted(name)))


def save(environment: Environment, caller: Caller, data: bytes, file_name: str) -> ScenarioFile:
    """Under a new name made from its title, so nothing is overwritten."""
    caller.require_exercise_control()
    scenario, (source, note) = read_scenario(data, file_name), text.decode(data, file_name)
    with environment.database.write() as connection:
        name = entities.free_key(
            scenario.title, {"new", "import", *built_in(), *exercises.saved_scenarios(connection)}
        )
        exercises.save_scenario(connection, name, source)
        audit.administration(connection, caller, "scenario saved", name)
    return ScenarioFile(name, source, scenario, built_in=False, note=note)


def delete(environment: Environment, caller: Caller, name: str) -> None:
    if named(environment, caller, name).built_in:
        raise Conflict(Phrase("A scenario that comes with LADR Lite cannot be deleted."))
    with environment.database.write() as connection:
        exercises.delete_scenario(connection, name)
        audit.administration(connection, caller, "scenario deleted", name)


def coverage_of_sketch(environment: Environment, caller: Caller, sketch: Sketch) -> Coverage:
    caller.require_exercise_control()
    return coverage(environment, preparation.with_ground(sketch.scenario()))


def coverage(environment: Environment, scenario: Scenario) -> Coverage:
    flown = _positions(scenario)
    if not flown:
        raise InvalidInput(Phrase("The flight is too short for a single burst."))
    crossed = areas_crossed(environment, scenario)
    reached = reduce(or_, crossed)
    return Coverage(
        simulator.flight_seconds(scenario) / 60,
        list(dict.fromkeys(fir for here in crossed for fir in sorted(here.firs))),
        sorted(reached.near_firs - reached.firs),
        _concerned(environment, scenario, reached),
        scenario.ground_ft if scenario.ending is Ending.CRASH else None,
        country_name(scenario.country),
        tuple(_contradictions(scenario)),
        *(airports.place_in_words(flown[end]) for end in (0, -1)),
    )


def areas_crossed(environment: Environment, scenario: Scenario) -> list[Whereabouts]:
    """In the order flown."""
    return list(dict.fromkeys(map(environment.airspace().locate, _positions(scenario))))


def _positions(scenario: Scenario) -> list[Position]:
    return [simulator.state_of(scenario, burst).position for burst in simulator.bursts(scenario)]


def _concerned(environment: Environment, scenario: Scenario, reached: Whereabouts) -> list[Entity]:
    """Those that will see the flight, by the rules that its reports will meet.

    Every RCC sees it, so one that is far away counts only if it will be notified.
    """
    time, known = now(), environment.directory()
    scenario = replace(scenario, relays=scenario.relays or (Relay(),))
    exercise = begin("preview", scenario.title, scenario, 1, "", time, environment.rules)
    # Only the place differs between one contributor's reports.
    sent = {
        one.contributor_code: one for _, one in exercise.reports_until(exercise.length, environment.rules)
    }
    if not sent:
        return []
    summary = reduce(
        add, (Summary.of(0, one, time, reached, cancels=False, historic=False) for one in sent.values())
    )
    tags = tags_of(summary)
    notified = {user.entity.key for user in known.users.values() if due(user, summary, reached, frozenset())}
    return [
        entity
        for entity in known.entities.values()
        if entity.profile in PLAYERS
        and scope_of(entity).sees_whole(tags, quarantined=False, exercise=True)
        and (entity.profile is not Profile.RCC or entity.key in notified or _is_near(entity, reached))
    ]


def _contradictions(scenario: Scenario) -> Iterator[str]:
    minutes = simulator.flight_seconds(scenario) / 60
    last = max((one.minute for one in scenario.briefings), default=0)
    if last > minutes + scenario.minutes_after_crash:
        yield Phrase("The exercise will run on until its last message, at minute {minute:g}.", minute=last)
    if scenario.operator_answers and not any(one.to is Profile.OPERATOR for one in scenario.briefings):
        yield Phrase("No timed message gives the operator news of the crew. Add one, or send an inject.")
    if scenario.flight_plan and scenario.flight_plan.endurance_after(minutes) == 0:
        yield Phrase("The fuel runs out before the route ends. The endurance is that at departure.")


def _is_near(rcc: Entity, reached: Whereabouts) -> bool:
    return not (rcc.firs or rcc.srrs) or bool(
        reached.near_firs & set(rcc.firs) or reached.srrs & set(rcc.srrs)
    )


def _scenario_file(name: str, source: str, *, built_in: bool) -> ScenarioFile:
    return ScenarioFile(name, source, read_scenario(source.encode(), f"{name}.toml"), built_in)
