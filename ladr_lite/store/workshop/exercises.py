"""Exercises, and the scenarios that users have saved."""

from datetime import datetime

import sqlalchemy as sa

from ladr_lite.domain.exercises.exercise import Exercise, ExerciseStatus
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.prepared import Prepared
from ladr_lite.store.tables import events, exercises, injects, scenarios

_UNFINISHED = Prepared(
    sa.select(exercises.c.exercise).where(
        (exercises.c.status == ExerciseStatus.RUNNING) | (exercises.c.status == ExerciseStatus.PAUSED)
    )
)
_STAND_INS_DUE = Prepared(sa.select(exercises.c.id).where(exercises.c.stand_ins_due <= sa.bindparam("now")))


def save(connection: Connection, exercise: Exercise) -> None:
    row = {"id": exercise.id, "status": exercise.status, "started": exercise.started, "exercise": exercise}
    revisions.put(connection, exercises, row)


def one(connection: Connection, exercise_id: str) -> Exercise | None:
    return connection.scalars(sa.select(exercises.c.exercise).where(exercises.c.id == exercise_id)).first()


def of_event(connection: Connection, event_id: str) -> Exercise | None:
    query = sa.select(exercises.c.exercise).join(events, events.c.exercise_id == exercises.c.id)
    return connection.scalars(query.where(events.c.id == event_id)).first()


def unfinished(connection: Connection) -> list[Exercise]:
    return [row[0] for row in _UNFINISHED.run(connection)]


def newest(connection: Connection, limit: int) -> list[Exercise]:
    return list(
        connection.scalars(sa.select(exercises.c.exercise).order_by(exercises.c.started.desc()).limit(limit))
    )


def not_cleared(connection: Connection) -> list[Exercise]:
    """Those that are under way or have left something, oldest first."""
    query = sa.select(exercises.c.exercise).where(
        (exercises.c.status != ExerciseStatus.FINISHED)
        | sa.exists().where(events.c.exercise_id == exercises.c.id)
        | sa.exists().where(injects.c.exercise_id == exercises.c.id)
    )
    return list(connection.scalars(query.order_by(exercises.c.started)))


def set_stand_ins_due(connection: Connection, exercise_id: str, time: datetime | None) -> None:
    """When its stand-ins next look at what there is to do."""
    connection.execute(exercises.update().where(exercises.c.id == exercise_id).values(stand_ins_due=time))


def with_stand_ins_due(connection: Connection, now: datetime) -> list[str]:
    return [exercise_id for (exercise_id,) in _STAND_INS_DUE.run(connection, now=now)]


def save_scenario(connection: Connection, name: str, text: str) -> None:
    revisions.put(connection, scenarios, {"name": name, "text": text})


def delete_scenario(connection: Connection, name: str) -> bool:
    return bool(connection.execute(scenarios.delete().where(scenarios.c.name == name)).rowcount)


def saved_scenarios(connection: Connection) -> dict[str, str]:
    return {row.name: row.text for row in connection.execute(scenarios.select().order_by(scenarios.c.name))}
