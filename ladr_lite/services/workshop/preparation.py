"""Fitting a scenario to one run of it: its ground, its operator and an aircraft of its own."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from ladr_lite.domain.errors import Conflict
from ladr_lite.domain.exercises import fleet, simulator
from ladr_lite.domain.exercises.scenario import Ending, Scenario
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.people.access import EVERYTHING
from ladr_lite.domain.people.accounts import Entity, Profile
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.tracking.events import Validation
from ladr_lite.services.airspace import ground
from ladr_lite.services.environment import Environment
from ladr_lite.services.viewing import events
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import search
from ladr_lite.store.tracking.search import Criteria
from ladr_lite.store.workshop import exercises


def with_ground(scenario: Scenario) -> Scenario:
    """A route that ends lower than the nearest airport shows that the ground is lower there."""
    if scenario.ending is not Ending.CRASH or scenario.ground_ft is not None:
        return scenario
    end = scenario.waypoints[-1]
    return replace(
        scenario, ground_ft=min(end.altitude_ft, ground.height_ft(Position(end.latitude, end.longitude)))
    )


def crashing_at(scenario: Scenario, seconds: float) -> Scenario:
    def height(position: Position) -> float:
        return (
            ground.height_ft(position)
            if scenario.ending is Ending.CRASH or scenario.ground_ft is None
            else scenario.ground_ft
        )

    impact = simulator.impact_point(scenario, seconds, height(simulator.state_at(scenario, seconds).position))
    # Whatever the script had in mind, a stand-in operator must not now report that all is normal.
    return replace(
        simulator.crashing(scenario, seconds, impact, height(impact)), operator_finds=Validation.GENUINE
    )


def for_group(scenario: Scenario, group: Sequence[Entity]) -> Scenario:
    """Flown by the group's own airline, so that it has a part."""
    held = [code for one in group if one.profile is Profile.OPERATOR for code in one.designators]
    return fleet.under_operator(scenario, held[0]) if held and scenario.operator not in held else scenario


def with_free_aircraft(environment: Environment, connection: Connection, scenario: Scenario) -> Scenario:
    """An aircraft is in use while it flies, and while its event is recent and not cleared."""
    flying = {name for one in exercises.unfinished(connection) for name in fleet.names_of(one.scenario)}
    clocks = events.clocks(environment, connection)
    since = clocks.now - timedelta(hours=environment.rules.prominent_hours)

    def is_in_use(candidate: Scenario) -> bool:
        names = fleet.names_of(candidate)
        return bool(
            names & flying
            or search.versions(connection, EVERYTHING, Criteria(aircraft=names, since=since), clocks, 1)
        )

    if free := fleet.first_free(scenario, is_in_use):
        return free
    raise Conflict(Phrase("Every aircraft of this scenario is in use. Clear some exercises first."))
