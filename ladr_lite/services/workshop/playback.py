"""Playing running exercises. Each report takes the same path as any upload."""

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

# Bounds how long one step holds the database, also after the server has been down.
_LONGEST_STEP_SECONDS = 0.5


def play(environment: Environment) -> None:
    with environment.database.quick_read() as connection:
        running = [one.id for one in exercises.unfinished(connection) if one.status is ExerciseStatus.RUNNING]
    for exercise_id in running:
        # The reports and the progress are one transaction, so a crash neither loses nor repeats any.
        with environment.database.write() as connection:
            exercise = exercises.one(connection, exercise_id)
            if exercise and exercise.status is ExerciseStatus.RUNNING:
                _step(environment, connection, exercise)


def _step(environment: Environment, connection: Connection, exercise: Exercise) -> None:
    time = now()
    until = exercise.reach(time, _LONGEST_STEP_SECONDS)
    for transmission, report in exercise.reports_until(until, environment.rules):
        body = write_upload(report, "EXERCISE")
        simulated = Simulated(exercise.id, transmission.episode, transmission.burst.seconds)
        sender = Sender(
            name="EXERCISE", source=SIMULATOR, contributor_code=report.contributor_code, simulated=simulated
        )
        upload = Upload(body=body, length=len(body), received=now())
        validated = ingest.examine(environment, sender, upload)
        if stored := ingest.record(environment, connection, [validated])[0].stored:
            _send_sit_185(environment, connection, stored)
    for briefing in exercise.scenario.briefings:
        if exercise.elapsed <= briefing.minute * 60 < until:
            _brief(environment, connection, exercise, briefing)
    advanced = exercise.advanced_to(until, time)
    exercises.save(connection, advanced)
    if advanced.status is ExerciseStatus.FINISHED:
        events.touch(connection, events.all_ids(connection, exercise.id))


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
        author = {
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
