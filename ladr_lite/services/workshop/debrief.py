"""What happened in an exercise: the flight, what each participant did and when, and what was missed."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime

from ladr_lite.domain import conversation, flight, procedure, times
from ladr_lite.domain.access import scope_of
from ladr_lite.domain.accounts import PLAYERS, Entity, User
from ladr_lite.domain.errors import Forbidden, NotFound
from ladr_lite.domain.exercise import Exercise, ExerciseStatus
from ladr_lite.domain.journal import Action, Entry
from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.domain.records import Event, StoredReport
from ladr_lite.domain.responsibility import Period
from ladr_lite.domain.scenario import Ending
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.viewing.timeline import (
    CONTROL,
    Moment,
    of_areas,
    of_entry,
    of_flight,
    of_injects,
    of_message,
)
from ladr_lite.services.workshop import exercises, progress
from ladr_lite.services.workshop.progress import EntityProgress, EventState, Step
from ladr_lite.store import events, journal, notifications, reports, search
from ladr_lite.store import exercises as exercise_store
from ladr_lite.store.database import Connection


@dataclass(frozen=True, slots=True)
class Participant:
    entity: Entity
    notified: datetime | None
    firsts: dict[Action, datetime]
    timeline: list[Moment]
    missed: list[procedure.Task]
    responsible: bool = True  # at any time in the flight; otherwise it was informed only
    steps: list[Step] = field(default_factory=list)
    period: Period | None = None


@dataclass(frozen=True, slots=True)
class EventDebrief:
    event: Event
    reports: list[StoredReport]
    briefings: list[Entry]
    participants: list[Participant]
    flight: list[Moment] = field(default_factory=list)


def debrief(
    environment: Environment, caller: Caller, exercise_id: str
) -> tuple[Exercise, list[EventDebrief]]:
    """Exercise control may read it at any time, and its participants and observers once it has finished."""
    with environment.database.read() as connection:
        exercise = exercises.existing(connection, exercise_id)
        if not _took_part(connection, caller.user, exercise):
            raise NotFound(Phrase("There is no such exercise."))
        if exercise.status is not ExerciseStatus.FINISHED and not caller.user.runs_exercises:
            raise Forbidden(Phrase("The debrief opens once the exercise has finished."))
        states = (
            progress.state_of(environment, connection, one) for one in events.all_ids(connection, exercise_id)
        )
        return exercise, [_of_event(environment, connection, exercise, state) for state in states]


def taken_part_in(environment: Environment, caller: Caller) -> list[Exercise]:
    """Latest first."""
    with environment.database.read() as connection:
        return [
            one
            for one in reversed(exercise_store.not_cleared(connection))
            if _took_part(connection, caller.user, one)
        ]


def timeline(environment: Environment, exercise: Exercise, parts: list[EventDebrief]) -> list[Moment]:
    moments = [moment for part in parts for moment in part.flight]
    moments += [moment for part in parts for one in part.participants for moment in one.timeline]
    for start, end in exercise.pauses:
        moments.append(
            Moment(
                start,
                CONTROL,
                Phrase("Paused for {span}", span=times.duration((end or now()) - start)),
                "pause",
            )
        )
    with environment.database.read() as connection:
        briefings = [entry for part in parts for entry in part.briefings]
        moments += of_injects(environment, connection, exercise, briefings)
    return sorted(moments, key=lambda moment: moment.time)


def participants(
    environment: Environment, exercise: Exercise, parts: list[EventDebrief]
) -> list[Participant]:
    """Over all its events, with those of its group that the flight never reached."""
    known = environment.directory().entities
    found = {
        key: Participant(known[key], None, {}, [], [], responsible=False)
        for key in exercise.participants
        if key in known and known[key].profile in PLAYERS
    }
    for one in (one for part in parts for one in part.participants):
        so_far = found.get(one.entity.key) or Participant(one.entity, None, {}, [], [], responsible=False)
        found[one.entity.key] = Participant(
            one.entity,
            so_far.notified or one.notified,
            one.firsts | so_far.firsts,
            so_far.timeline + one.timeline,
            list(dict.fromkeys(so_far.missed + one.missed)),
            so_far.responsible or one.responsible,
        )
    return sorted(found.values(), key=lambda one: (PLAYERS.index(one.entity.profile), one.entity.name))


def _took_part(connection: Connection, user: User, exercise: Exercise) -> bool:
    entity = user.entity
    if user.watches_exercises or not (entity.accredited and entity.profile in PLAYERS):
        return user.watches_exercises
    if exercise.participants:
        return exercise.reaches(entity.key)
    seen = (
        search.event(connection, scope_of(entity), one) for one in events.all_ids(connection, exercise.id)
    )
    return any(event and event.whole for event in seen)


def _of_event(
    environment: Environment, connection: Connection, exercise: Exercise, state: EventState
) -> EventDebrief:
    event, users = state.event, environment.directory(connection).users
    told: dict[str, dict[str | None, datetime]] = {}
    for one in reversed(notifications.of_event(connection, event.id)):
        if one.user_id in users:
            told.setdefault(users[one.user_id].entity.key, {})[one.fir] = one.created
    found = [
        _participant(state, one, told.get(one.entity.key, {}), users)
        for one in progress.of_entities(exercise, state)
    ]
    stored = reports.of_event(connection, event.id, event.source)
    briefings = journal.of_events(connection, [event.id], [Action.BRIEFED]).get(event.id, [])
    return EventDebrief(event, stored, briefings, found, list(_flight(exercise, state, stored)))


def _participant(
    state: EventState, one: EntityProgress, told: dict[str | None, datetime], users: dict[str, User]
) -> Participant:
    entity, period = one.entity, one.period
    own = [
        entry for entry in state.entries if entry.entity_key == entity.key and "notice" not in entry.details
    ]
    messages = {message.id: message for message in conversation.messages(state.entries)}

    def moment_of(entry: Entry) -> Moment:
        who = (entry.user_id in users and users[entry.user_id].full_name) or entry.user_name
        if entry.deed not in conversation.ACTIONS:
            return of_entry(entry, who)
        message = messages[entry.details["id"]]
        if entry.deed is Action.READ_MESSAGE:
            return Moment(
                entry.time, who, Phrase("Read what {name} had sent", name=message.sent.author), "read", entity
            )
        sent = of_message(message, who)
        return sent if message.read else replace(sent, what=joined(" ", (sent.what, Phrase("(not read)"))))

    moments = [
        Moment(
            time,
            "",
            Phrase("Was notified for {fir}", fir=fir) if fir else Phrase("Was notified"),
            "notified",
            entity,
        )
        for fir, time in told.items()
    ]
    if period:
        moments.append(Moment(period.start, "", Phrase("Became responsible"), "responsible", entity))
    if period and period.end:
        moments.append(Moment(period.end, "", Phrase("Was no longer responsible"), "responsible", entity))
    return Participant(
        entity,
        one.notified,
        {entry.deed: entry.time for entry in reversed(own)},
        sorted([*moments, *map(moment_of, own)], key=lambda moment: moment.time),
        [step.task for step in one.steps if step.is_owed],
        period is not None,
        one.steps,
        period,
    )


def _flight(exercise: Exercise, state: EventState, stored: list[StoredReport]) -> Iterator[Moment]:
    yield from of_areas(state.areas_entered)
    endings = flight.turns(exercise.scenario, exercise.forced)
    impact = next((seconds for seconds, ending in endings if ending is Ending.CRASH), float("inf"))
    if crashed := [one for one in stored if (one.flight_seconds or 0) >= impact]:
        yield of_flight(crashed[0].received, Phrase("Crashed; the beacon goes on from one place"))
    if cancelling := [one for one in stored if one.cancels]:
        yield of_flight(cancelling[0].received, Phrase("The beacon cancelled"))
    else:
        yield of_flight(
            state.event.summary.last_received,
            Phrase("Last position")
            if exercise.status is ExerciseStatus.FINISHED
            else Phrase("Last position so far"),
        )
