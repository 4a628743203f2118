"""Who may read which debrief. Until its exercise ends, a debrief is provisional and is made afresh."""

from ladr_lite.domain.errors import Conflict, Forbidden, NotFound
from ladr_lite.domain.exercises.debrief import Debrief
from ladr_lite.domain.exercises.exercise import Exercise, ExerciseStatus
from ladr_lite.domain.people.access import scope_of
from ladr_lite.domain.people.accounts import PLAYERS, User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.services.workshop import debrief_making, exercises
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import events, search
from ladr_lite.store.workshop import debriefs
from ladr_lite.store.workshop import exercises as exercise_store


def read(environment: Environment, caller: Caller, exercise_id: str) -> tuple[Exercise, Debrief]:
    with environment.database.read() as connection:
        exercise = readable(connection, caller.user, exercise_id)
        return exercise, of_exercise(environment, connection, exercise)


def readable(connection: Connection, user: User, exercise_id: str) -> Exercise:
    """Exercise control may read it at any time, and its participants and observers once it has finished."""
    exercise = exercises.existing(connection, exercise_id)
    if not _took_part(connection, user, exercise):
        raise NotFound(Phrase("There is no such exercise."))
    if exercise.status is not ExerciseStatus.FINISHED and not user.runs_exercises:
        raise Forbidden(Phrase("The debrief opens once the exercise has finished."))
    return exercise


def of_exercise(environment: Environment, connection: Connection, exercise: Exercise) -> Debrief:
    if not exercise.ended:
        return debrief_making.as_of_now(environment, connection, exercise)
    if kept := debriefs.one(connection, exercise.id):
        return kept
    raise NotFound(Phrase("This exercise's debrief and report have been deleted."))


def taken_part_in(environment: Environment, caller: Caller) -> list[Exercise]:
    """Latest first."""
    with environment.database.read() as connection:
        found = {one.id: one for one in exercise_store.not_cleared(connection) + debriefs.ended(connection)}
        latest_first = sorted(found.values(), key=lambda one: one.started, reverse=True)
        return [one for one in latest_first if _took_part(connection, caller.user, one)]


def delete(environment: Environment, caller: Caller, exercise_id: str) -> None:
    """With it go the report and the observations."""
    caller.require_exercise_control()
    with environment.database.write() as connection:
        exercise = exercises.existing(connection, exercise_id)
        if not exercise.cleared:
            raise Conflict(Phrase("Clear the exercise's events first."))
        debriefs.remove(connection, exercise_id)
        audit.administration(
            connection, caller, "EXERCISE report deleted", f"{exercise.name} ({exercise_id})"
        )


def _took_part(connection: Connection, user: User, exercise: Exercise) -> bool:
    entity = user.entity
    if user.watches_exercises or not (entity.accredited and entity.profile in PLAYERS):
        return user.watches_exercises
    if exercise.participants:
        return exercise.reaches(entity.key)
    if exercise.ended and (kept := debriefs.one(connection, exercise.id)):
        return any(one.key == entity.key for one in kept.units)
    seen = (
        search.event(connection, scope_of(entity), one) for one in events.all_ids(connection, exercise.id)
    )
    return any(event and event.whole for event in seen)
