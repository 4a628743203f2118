"""Exercises, and the scenarios that users have saved."""

import sqlalchemy as sa

from ladr_lite.domain.exercise import Exercise, ExerciseStatus
from ladr_lite.store import revisions
from ladr_lite.store.database import Connection
from ladr_lite.store.prepared import Prepared
from ladr_lite.store.tables import exercises, scenarios

_UNFINISHED = Prepared(
    sa.select(exercises.c.exercise).where(
        (exercises.c.status == ExerciseStatus.RUNNING) | (exercises.c.status == ExerciseStatus.PAUSED)
    )
)


def save(connection: Connection, exercise: Exercise) -> None:
    row = {"id": exercise.id, "status": exercise.status, "started": exercise.started, "exercise": exercise}
    revisions.put(connection, exercises, row)


def one(connection: Connection, exercise_id: str) -> Exercise | None:
    return connection.scalars(sa.select(exercises.c.exercise).where(exercises.c.id == exercise_id)).first()


def unfinished(connection: Connection) -> list[Exercise]:
    return [row[0] for row in _UNFINISHED.run(connection)]


def newest(connection: Connection, limit: int) -> list[Exercise]:
    return list(
        connection.scalars(sa.select(exercises.c.exercise).order_by(exercises.c.started.desc()).limit(limit))
    )


def save_scenario(connection: Connection, name: str, text: str) -> None:
    revisions.put(connection, scenarios, {"name": name, "text": text})


def delete_scenario(connection: Connection, name: str) -> bool:
    return bool(connection.execute(scenarios.delete().where(scenarios.c.name == name)).rowcount)


def saved_scenarios(connection: Connection) -> dict[str, str]:
    return {row.name: row.text for row in connection.execute(scenarios.select().order_by(scenarios.c.name))}
