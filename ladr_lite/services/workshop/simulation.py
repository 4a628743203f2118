"""A scenario played outside the server: as messages to send to any LADR, or to write to files."""

import time
from collections.abc import Iterator
from dataclasses import replace
from uuid import uuid4

from ladr_lite.domain.exercises import exercise as exercise_rules
from ladr_lite.domain.exercises.exercise import ExerciseStatus
from ladr_lite.domain.exercises.scenario import Scenario
from ladr_lite.domain.thresholds import Rules
from ladr_lite.formats.fixm.writer import write_upload
from ladr_lite.services.environment import now
from ladr_lite.services.workshop.preparation import with_ground


def under_code(scenario: Scenario, contributor_code: str) -> Scenario:
    return replace(scenario, relays=tuple(replace(relay, code=contributor_code) for relay in scenario.relays))


def all_at_once(scenario: Scenario, rules: Rules) -> list[bytes]:
    """Timed so that the scenario has just ended."""
    exercise = exercise_rules.begin(
        str(uuid4()), scenario.title, with_ground(scenario), float("inf"), "", now(), rules
    )
    return [write_upload(report, "EXERCISE") for _, report in exercise.reports_until(exercise.length, rules)]


def as_they_fall_due(scenario: Scenario, speed: float, rules: Rules) -> Iterator[bytes]:
    exercise = exercise_rules.begin(
        str(uuid4()), scenario.title, with_ground(scenario), speed, "", now(), rules
    )
    last_arrival = max(
        (sent.arrives for sent, _ in exercise.reports_until(exercise.length, rules)), default=0
    )
    while exercise.status is ExerciseStatus.RUNNING and exercise.elapsed <= last_arrival:
        moment = now()
        until = exercise.reach(moment, longest_step_seconds=60)
        yield from (write_upload(report, "EXERCISE") for _, report in exercise.reports_until(until, rules))
        exercise = exercise.advanced_to(until, moment)
        time.sleep(0.1)
