"""One clock for a page. On an exercise's page every time is exercise time."""

from datetime import datetime

from flask import g

from ladr_lite.domain.exercises.exercise import Exercise


def follow(exercise: Exercise | None) -> None:
    g.exercise = exercise


def exercise_of_page() -> Exercise | None:
    exercise: Exercise | None = g.get("exercise")
    return exercise


def happened(real: datetime) -> datetime:
    """When someone did something, by the page's clock. A position's own time is so already."""
    exercise = exercise_of_page()
    return exercise.clock_at(real) if exercise else real
