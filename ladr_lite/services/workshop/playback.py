"""Playing running exercises. Each report takes the same path as any upload."""

import math
from collections.abc import Callable
from typing import Any

from ladr_lite.domain.access import scope_of
from ladr_lite.domain.accounts import Profile
from ladr_lite.domain.exercise import Exercise, ExerciseStatus
from ladr_lite.domain.journal import Action, Entry
from ladr_lite.domain.message import Channel, Topic
from ladr_lite.domain.records import WHOLE, StoredReport
from ladr_lite.domain.scenario import Briefing
from ladr_lite.formats.fixm.writer import write_upload
from ladr_lite.formats.sit185 import write_sit185
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.notifying import outgoing
from ladr_lite.services.uploads import ingest
from ladr_lite.services.uploads.types import Sender, Simulated, Upload
from ladr_lite.store import events, exercises, journal, search
from ladr_lite.store.database import Connection
from ladr_lite.store.uploads import SIMULATOR

# After a longer wait, as when the server was down, the rest counts as a pause. The second limit keeps a fast
# exercise from delaying the others for long.
_LONGEST_STEP_SECONDS = 5
_LONGEST_STEP_FLIGHT_SECONDS = 300


def play(environment: Environment) -> None:
    with environment.database.quick_read() as connection:
        running = [one for one in exercises.unfinished(connection) if one.status is ExerciseStatus.RUNNING]
    for exercise in running:
        _step(environment, exercise.id)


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
            longest = min(_LONGEST_STEP_SECONDS, _LONGEST_STEP_FLIGHT_SECONDS / exercise.speed)
            until = max(exercise.elapsed, min(until, exercise.reach(time, longest)))
            reached = _send_reports(environment, connection, exercise, until, must_stop)
            for briefing in exercise.scenario.briefings:
                if exercise.elapsed <= briefing.minute * 60 < reached:
                    _brief(environment, connection, exercise, briefing)
            is_done = reached >= until
            advanced = exercise.advanced_to(
                reached, max(time, exercise.ticked) if is_done else exercise.ticked
            )
            exercises.save(connection, advanced)
            if advanced.status is ExerciseStatus.FINISHED:
                events.touch(connection, events.all_ids(connection, exercise.id))
        if is_done:
            return


def _send_reports(
    environment: Environment,
    connection: Connection,
    exercise: Exercise,
    until: float,
    must_stop: Callable[[], bool],
) -> float:
    """Returns how far into the scenario it got. Reports of one moment are never parted."""
    previous = math.inf
    for transmission, report in exercise.reports_until(until, environment.rules):
        if transmission.arrives > previous and must_stop():
            return transmission.arrives
        previous = transmission.arrives
        body = write_upload(report, "EXERCISE")
        simulated = Simulated(exercise.id, transmission.episode, transmission.burst.seconds)
        sender = Sender(
            name="EXERCISE", source=SIMULATOR, contributor_code=report.contributor_code, simulated=simulated
        )
        upload = Upload(body=body, length=len(body), received=now())
        validated = ingest.examine(environment, sender, upload)
        if stored := ingest.record(environment, connection, [validated])[0].stored:
            _send_sit_185(environment, connection, stored)
    return until


def _send_sit_185(environment: Environment, connection: Connection, stored: StoredReport) -> None:
    """For an event's first report and its first cancellation.

    An MCC sends these whatever the RCC subscribes to.
    """
    whole = events.summaries_of(connection, stored.event_id)[WHOLE]
    first_cancellation = stored.cancels and events.cancellations(connection, stored.event_id) == 1
    if whole.report_count > 1 and not first_cancellation:
        return
    content = outgoing.OutgoingMessage(
        topic=Topic.SIT_185,
        subject=f"SIT 185 {'cancellation' if stored.cancels else 'initial alert'} for {whole.aircraft.label}",
        text=write_sit185(stored, stored.id),
        exercise=True,
        event_id=stored.event_id,
        tells_whole=True,
    )
    for user in environment.directory(connection).users.values():
        if user.entity.profile is Profile.RCC and user.entity.accredited:
            # It is too long for an SMS.
            channels = [channel for channel in user.subscription.channels if channel is not Channel.SMS]
            outgoing.to_user(
                environment,
                connection,
                user,
                content,
                channels or [Channel.EMAIL],
                inbox_only=not user.subscription.enabled,
            )


def _brief(environment: Environment, connection: Connection, exercise: Exercise, briefing: Briefing) -> None:
    event_id = next(reversed(events.all_ids(connection, exercise.id)), None)
    if event_id:
        author: dict[str, Any] = {
            "user_id": "",
            "user_name": "Exercise control",
            "entity_key": "",
            "entity_name": "Exercise control",
        }
        journal.add(
            connection,
            event_id,
            Entry(
                deed=Action.BRIEFED,
                time=now(),
                profile=briefing.to,
                details={"note": briefing.text},
                **author,
            ),
        )
        events.touch(connection, [event_id])
    content = outgoing.OutgoingMessage(
        topic=Topic.EXERCISE,
        subject=f"Message from exercise control: {exercise.scenario.title}",
        text=briefing.text,
        link=environment.link(f"/events/{event_id}") if event_id else None,
        exercise=True,
        event_id=event_id,
    )
    for user in environment.directory(connection).users.values():
        # Before the first report there is no event to decide by, so the whole role is told.
        if user.entity.profile is briefing.to and (
            not event_id or search.event(connection, scope_of(user.entity), event_id)
        ):
            outgoing.to_user(environment, connection, user, content, inbox_only=not user.subscription.enabled)
