"""Playing running exercises. Each report takes the same path as any upload."""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta

from ladr_lite.domain.exercises.exercise import Exercise, ExerciseStatus, Pause
from ladr_lite.formats.fixm.writer import write_upload
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.uploads import ingest
from ladr_lite.services.uploads.types import Sender, Simulated, Upload
from ladr_lite.services.viewing import passing_time
from ladr_lite.services.workshop import injects, sit185_alerts, stand_ins
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.logs.uploads import SIMULATOR
from ladr_lite.store.tracking import events
from ladr_lite.store.workshop import exercises

# After a longer wait, as when the server was down, the rest counts as a pause. The second limit keeps a fast
# exercise from delaying the others for long.
_LONGEST_STEP_SECONDS = 5
_LONGEST_STEP_FLIGHT_SECONDS = 300
_SERVER_WAS_DOWN = timedelta(seconds=60)
_SERVER_WAS_RESTARTED = timedelta(seconds=_LONGEST_STEP_SECONDS)


def play(environment: Environment) -> None:
    with environment.database.quick_read() as connection:
        running = [one for one in exercises.unfinished(connection) if one.status is ExerciseStatus.RUNNING]
    for exercise in running:
        _step(environment, exercise.id)
    stand_ins.act(environment)


def _step(environment: Environment, exercise_id: str) -> None:
    """Up to the present, in as many short transactions as it takes.

    Each holds its reports and the progress, so a crash neither loses nor repeats any.
    """
    time, until = now(), math.inf
    while True:
        must_stop = environment.database.priority.give_way()
        with environment.database.write() as connection:
            # Read afresh, because the facilitator may have changed it in between.
            exercise = exercises.one(connection, exercise_id)
            if exercise is None or exercise.status is not ExerciseStatus.RUNNING:
                return
            exercise = _without_downtime(exercise, time, environment.started)
            longest = min(_LONGEST_STEP_SECONDS, _LONGEST_STEP_FLIGHT_SECONDS / exercise.speed)
            until = max(exercise.elapsed, min(until, exercise.reach(time, longest)))
            reached = _send_reports(environment, connection, exercise, until, must_stop)
            sit185_alerts.send_with_no_event(environment, connection, exercise, reached)
            for briefing in exercise.briefings_until(reached):
                injects.send_timed(environment, connection, exercise, briefing)
            is_done = reached >= until
            advanced = exercise.advanced_to(
                reached, max(time, exercise.ticked) if is_done else exercise.ticked
            )
            exercises.save(connection, advanced)
            passing_time.in_exercise(environment, connection, exercise.clock, advanced)
            if exercise.stand_ins and (
                exercise.briefings_until(reached) or any(exercise.reports_until(reached, environment.rules))
            ):
                exercises.set_stand_ins_due(connection, exercise.id, time)
            if advanced.status is ExerciseStatus.FINISHED:
                events.touch(connection, events.all_ids(connection, exercise.id))
        if is_done:
            return


def _without_downtime(exercise: Exercise, time: datetime, started: datetime) -> Exercise:
    """So that it is no part of anyone's response time. `started` is when this server did."""
    if exercise.ticked - now() > timedelta(seconds=1):  # the clock has been put back
        return replace(exercise, ticked=time)
    if time - exercise.ticked < (
        _SERVER_WAS_RESTARTED if exercise.ticked < started <= time else _SERVER_WAS_DOWN
    ):
        return exercise
    return replace(exercise, ticked=time, pauses=(*exercise.pauses, Pause(exercise.ticked, time)))


def _send_reports(
    environment: Environment,
    connection: Connection,
    exercise: Exercise,
    until: float,
    must_stop: Callable[[], bool],
) -> float:
    """Returns how far into the scenario it got. Reports of one moment are never parted."""
    previous, alerted = math.inf, None
    for transmission, report in exercise.reports_until(until, environment.rules):
        if transmission.arrives > previous and must_stop():
            return transmission.arrives
        previous, burst = transmission.arrives, transmission.burst
        body = write_upload(report, "EXERCISE")
        simulated = Simulated(exercise.id, transmission.episode, burst.seconds, exercise.participants)
        sender = Sender(
            name="EXERCISE", source=SIMULATOR, contributor_code=report.contributor_code, simulated=simulated
        )
        # After the real clock has been put back, the exercise's own is ahead of it.
        received = max(now(), exercise.stamp(transmission.arrives))
        upload = Upload(body=body, length=len(body), received=received)
        validated = ingest.examine(environment, sender, upload)
        if stored := ingest.record(environment, connection, [validated])[0].stored:
            areas = environment.airspace(connection).locate(stored.position)
            # While these stay the same, so does the answer.
            if alerted != (state := (stored.event_id, sit185_alerts.kind_for(burst), areas)):
                sit185_alerts.send_if_new(environment, connection, exercise, burst, stored)
                alerted = state
    return until
