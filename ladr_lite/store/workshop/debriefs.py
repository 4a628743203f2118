"""What outlives an exercise's events: its debrief, and the observations on it."""

import sqlalchemy as sa

from ladr_lite.domain.exercises.debrief import Debrief, Observation
from ladr_lite.domain.exercises.exercise import Exercise
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tables import debriefs, exercises, observations


def add(connection: Connection, exercise_id: str, debrief: Debrief) -> None:
    connection.execute(debriefs.insert().values(exercise_id=exercise_id, debrief=debrief))


def one(connection: Connection, exercise_id: str) -> Debrief | None:
    query = sa.select(debriefs.c.debrief).where(debriefs.c.exercise_id == exercise_id)
    return connection.scalars(query).first()


def ended(connection: Connection) -> list[Exercise]:
    """Those that have a debrief, oldest first."""
    query = sa.select(exercises.c.exercise).join(debriefs, debriefs.c.exercise_id == exercises.c.id)
    return list(connection.scalars(query.order_by(exercises.c.started)))


def remove(connection: Connection, exercise_id: str) -> None:
    for table in (debriefs, observations):
        connection.execute(table.delete().where(table.c.exercise_id == exercise_id))


def add_observation(connection: Connection, exercise_id: str, observation: Observation) -> None:
    row = {"id": observation.id, "exercise_id": exercise_id}
    connection.execute(observations.insert().values(observation=observation, **row))


def observations_on(connection: Connection, exercise_id: str) -> list[Observation]:
    """Oldest first."""
    query = sa.select(observations.c.observation).where(observations.c.exercise_id == exercise_id)
    return list(connection.scalars(query.order_by(observations.c.number)))


def remove_observation(connection: Connection, observation_id: str) -> None:
    connection.execute(observations.delete().where(observations.c.id == observation_id))
