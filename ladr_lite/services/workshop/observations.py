"""Observations: what facilitators and observers note on an exercise, for its report."""

from typing import Annotated

from pydantic import Field

from ladr_lite.domain.errors import Forbidden, InvalidInput, NotFound
from ladr_lite.domain.exercises.debrief import Observation, ObservationKind, Unit, in_order_of_roles
from ladr_lite.domain.exercises.exercise import Exercise
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading import fields
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.ids import new_id
from ladr_lite.services.workshop import debrief, exercises, injects
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.workshop import debriefs


class ObservationForm(fields.Form):
    kind: Annotated[ObservationKind, fields.AnyCase]
    text: fields.Statement
    entity: fields.Key | None = Field(None, description="The key of the participant that it is about.")


def listed(
    environment: Environment, caller: Caller, exercise_id: str
) -> tuple[Exercise, list[Observation], list[Unit]]:
    """Oldest first, and those that a new one may be about."""
    exercises.require_watcher(caller.user)
    with environment.database.read() as connection:
        exercise = exercises.existing(connection, exercise_id)
        found = debriefs.observations_on(connection, exercise_id)
        return exercise, found, _participants(environment, connection, exercise)


def add(environment: Environment, caller: Caller, exercise_id: str, form: ObservationForm) -> Observation:
    exercises.require_watcher(user := caller.user)
    with environment.database.write() as connection:
        units = _participants(environment, connection, exercises.existing(connection, exercise_id))
        about = next((one for one in units if one.key == form.entity), None)
        if form.entity and not about:
            raise InvalidInput(
                Phrase(
                    "entity: it has no part in this exercise. Choose from: {choices}.",
                    choices=", ".join(one.key for one in units),
                )
            )
        made = Observation(new_id(), now(), form.kind, form.text, about, user.full_name or user.name, user.id)
        debriefs.add_observation(connection, exercise_id, made)
    return made


def remove(environment: Environment, caller: Caller, exercise_id: str, observation_id: str) -> None:
    exercises.require_watcher(caller.user)
    with environment.database.write() as connection:
        found = [one for one in debriefs.observations_on(connection, exercise_id) if one.id == observation_id]
        if not found:
            raise NotFound(Phrase("There is no such observation."))
        if not may_remove(caller, found[0]):
            raise Forbidden(Phrase("Only its author or a facilitator may remove an observation."))
        debriefs.remove_observation(connection, observation_id)


def may_remove(caller: Caller, observation: Observation) -> bool:
    return caller.user.runs_exercises or observation.author_id == caller.user.id


def _participants(environment: Environment, connection: Connection, exercise: Exercise) -> list[Unit]:
    if exercise.ended:
        return [
            one for one in debrief.of_exercise(environment, connection, exercise).units if not one.is_stand_in
        ]
    return sorted(map(Unit.of, injects.group_of(environment, connection, exercise)), key=in_order_of_roles)
