"""Marking the events that time alone changes: one falls silent or leaves the front, or a block on it ends."""

from collections.abc import Callable
from datetime import datetime, timedelta

from ladr_lite.domain.exercises.exercise import Exercise, ExerciseStatus
from ladr_lite.domain.people.accounts import Entity
from ladr_lite.services.environment import Environment, now
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import changes, events
from ladr_lite.store.workshop import exercises

_MARKED_UNTIL = "time marked until"


class Watch:
    """For the events that go by the real clock. It writes only when there is something to mark."""

    def __init__(self, environment: Environment) -> None:
        self._environment = environment
        self._stored: str | None = None
        self._looked_until = environment.started

    def look(self) -> None:
        environment, time = self._environment, now()
        with environment.database.read() as connection:
            is_due = bool(self._passed(connection, time)) or self._stored is None
        if is_due:
            with environment.database.write() as connection:
                # Again, as another process may have been first.
                self._passed(connection, time := now()).mark(connection)
                revisions.set_value(connection, _MARKED_UNTIL, time.isoformat())
        self._looked_until = time

    def _passed(self, connection: Connection, time: datetime) -> "_Passed":
        if (stored := revisions.get_value(connection, _MARKED_UNTIL)) and stored != self._stored:
            self._stored, self._looked_until = stored, datetime.fromisoformat(stored)
        with_own_clock = {one.id for one in exercises.unfinished(connection)}
        # In either order, as the clock may have been set back.
        start, end = sorted((self._looked_until, time))
        passed = _Passed(self._environment, connection, start, end, lambda one: one not in with_own_clock)
        passed.ended_blocks = [
            (user.entity, block.aircraft)
            for user in self._environment.directory(connection).users.values()
            for block in user.blocks
            if start < block.until <= end
        ]
        return passed


def in_exercise(
    environment: Environment, connection: Connection, since: datetime, exercise: Exercise
) -> None:
    """Its clock has moved on from `since`. Once it has finished, its events go by the real clock."""
    end = now() if exercise.status is ExerciseStatus.FINISHED else exercise.clock
    _Passed(environment, connection, since, end, lambda one: one == exercise.id).mark(connection)


class _Passed:
    """What a stretch of time has changed. `counts` takes the id of an event's exercise."""

    def __init__(
        self,
        environment: Environment,
        connection: Connection,
        start: datetime,
        end: datetime,
        counts: Callable[[str | None], bool],
    ) -> None:
        def reaching(age: timedelta) -> list[tuple[str, str]]:
            found = changes.last_heard_between(connection, start - age, end - age)
            return [(event_id, source) for event_id, source, exercise_id in found if counts(exercise_id)]

        self._silent = reaching(timedelta(minutes=environment.rules.transmitting_minutes))
        self._old = reaching(timedelta(hours=environment.rules.prominent_hours))
        self.ended_blocks: list[tuple[Entity, str]] = []

    def __bool__(self) -> bool:
        return bool(self._silent or self._old or self.ended_blocks)

    def mark(self, connection: Connection) -> None:
        for event_id, source in self._silent:
            changes.mark(connection, [event_id], [source])
        for event_id, _ in self._old:
            events.touch(connection, [event_id])
        for entity, aircraft in self.ended_blocks:
            changes.mark_stakeholder(connection, entity, [aircraft])
