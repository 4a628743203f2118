"""Making an exercise's debrief from its events: the flight, what each participant did and when."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from ladr_lite.domain import times
from ladr_lite.domain.exercises import simulator, story
from ladr_lite.domain.exercises.debrief import (
    Attendee,
    Debrief,
    ReceivedPosition,
    TimelineEntry,
    Unit,
    in_order_of_roles,
)
from ladr_lite.domain.exercises.exercise import Exercise, ExerciseStatus
from ladr_lite.domain.exercises.scenario import Ending
from ladr_lite.domain.people.accounts import PLAYERS, WATCHERS, Entity, User
from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.domain.response import conversation
from ladr_lite.domain.response.journal import Entry
from ladr_lite.domain.tracking.records import WHOLE, StoredReport
from ladr_lite.services.airspace import airports
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.viewing import timeline
from ladr_lite.services.viewing.timeline import CONTROL, Moment, of_flight
from ladr_lite.services.workshop import progress
from ladr_lite.services.workshop.progress import EventState
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.notifying import notifications
from ladr_lite.store.tracking import events, reports, tracks


def as_of_now(environment: Environment, connection: Connection, exercise: Exercise) -> Debrief:
    known, airspace = environment.directory(connection), environment.airspace(connection)
    states = [
        progress.state_of(environment, connection, one) for one in events.all_ids(connection, exercise.id)
    ]
    entries = [entry for state in states for entry in state.entries]
    moments: list[Moment] = []
    received = []
    for state in states:
        stored = reports.of_event(connection, state.event.id, WHOLE)
        received.append(tuple(_track(connection, exercise, state, stored)))
        moments += _of_the_flight(exercise, state, stored)
        moments += of_participants(environment, connection, state)
    for start, end in exercise.pauses:
        what = Phrase("Paused for {span}", span=times.duration((end or now()) - start))
        moments.append(Moment(start, CONTROL, what, "pause"))
    for change in exercise.speed_changes:
        moments.append(
            Moment(change.time, CONTROL, Phrase("Set the speed to ×{speed:g}", speed=change.after), "speed")
        )
    moments += timeline.of_injects(environment, connection, exercise, entries)
    firs = dict.fromkeys(fir for place in exercise.flown() for fir in sorted(airspace.holding(place).firs))
    keys = exercise.participants or dict.fromkeys(key for moment in moments for key in moment.to)
    group = [one for key in keys if (one := known.entities.get(key)) and one.profile in PLAYERS]
    return Debrief(
        story=tuple(story.what_happened(exercise, list(firs), airports.place_in_words)),
        good_handling=tuple(story.good_handling(exercise)),
        group=tuple(map(Unit.of, group)),
        events=tuple(progress.of_event(exercise, state) for state in states),
        tracks=tuple(received),
        timeline=tuple(map(_entry, sorted(moments, key=lambda moment: moment.time))),
        attendance=tuple(_attendance(environment, exercise, list(known.users.values()), moments, entries)),
    )


def of_participants(environment: Environment, connection: Connection, state: EventState) -> list[Moment]:
    users = environment.directory(connection).users
    told: dict[str, dict[str | None, datetime]] = {}
    for one in reversed(notifications.of_event(connection, state.event.id)):
        if one.user_id in users:
            told.setdefault(users[one.user_id].entity.key, {})[one.fir] = one.created
    return [
        moment
        for one in state.stakeholders
        if one.entity.profile in PLAYERS
        for moment in _of_participant(state, one.entity, told.get(one.entity.key, {}), users)
    ]


def _of_participant(
    state: EventState, entity: Entity, told: dict[str | None, datetime], users: dict[str, User]
) -> Iterator[Moment]:
    for fir, time in told.items():
        what = Phrase("Was notified for {fir}", fir=fir) if fir else Phrase("Was notified")
        yield Moment(time, "", what, "notified", entity)
    if period := state.periods.get(entity.key):
        yield Moment(period.start, "", Phrase("Became responsible"), "responsible", entity)
        if period.end:
            yield Moment(period.end, "", Phrase("Was no longer responsible"), "responsible", entity)
    messages = {message.id: message for message in conversation.messages(state.entries)}
    for entry in state.entries:
        if entry.entity_key != entity.key or "notice" in entry.details:
            continue
        who = (entry.user_id in users and users[entry.user_id].full_name) or entry.user_name
        if entry.deed not in conversation.ACTIONS:
            yield timeline.of_entry(entry, who)
        elif (message := messages[entry.details["id"]]).sent is not entry:
            yield Moment(
                entry.time, who, Phrase("Read what {name} had sent", name=message.sent.author), "read", entity
            )
        else:
            sent = timeline.of_message(message, who)
            yield sent if message.read else replace(sent, what=joined(" ", (sent.what, Phrase("(not read)"))))


def _of_the_flight(exercise: Exercise, state: EventState, stored: list[StoredReport]) -> Iterator[Moment]:
    yield from timeline.of_areas(state.areas_entered)
    endings = simulator.turns(exercise.scenario, exercise.forced)
    impact = next((seconds for seconds, ending in endings if ending is Ending.CRASH), float("inf"))
    if crashed := [one for one in stored if (one.flight_seconds or 0) >= impact]:
        yield of_flight(crashed[0].received, Phrase("Crashed; the beacon goes on from one place"))
    if cancelling := [one for one in stored if one.cancels]:
        yield of_flight(cancelling[0].received, Phrase("The beacon cancelled"))
    else:
        is_over = exercise.status is ExerciseStatus.FINISHED
        what = Phrase("Last position") if is_over else Phrase("Last position so far")
        yield of_flight(state.event.summary.last_received, what)


def _track(
    connection: Connection, exercise: Exercise, state: EventState, stored: list[StoredReport]
) -> Iterator[ReceivedPosition]:
    doubts = tracks.doubts_of(connection, state.event.id, WHOLE)
    for one in (one for one in stored if not one.cancels):
        seconds = round(max(0, exercise.played_between(exercise.started, one.received)), 2)
        yield ReceivedPosition(seconds, *one.position, one.id in doubts)


def _entry(moment: Moment) -> TimelineEntry:
    # A SIT 185 is a page of text, which says no more here than its subject.
    words = "" if moment.kind == "sit185" else moment.words
    unit = Unit.of(moment.entity) if moment.entity else None
    return TimelineEntry(moment.time, moment.who, moment.what, moment.kind, unit, words, moment.to)


def _attendance(
    environment: Environment,
    exercise: Exercise,
    users: list[User],
    moments: Sequence[Moment],
    entries: Sequence[Entry],
) -> Iterator[Attendee]:
    """All who were to play, and the facilitators and observers who were there."""
    players = set(exercise.participants) or {
        key for one in moments for key in (*one.to, one.entity.key if one.entity else "")
    }
    active = {entry.user_id for entry in entries}
    active.update(
        user.id for user in users if environment.last_polls.get(user.id, exercise.started) > exercise.started
    )
    for user in sorted(users, key=lambda one: (*in_order_of_roles(one.entity), one.name)):
        took_part = user.id in active or user.name == exercise.started_by
        if user.entity.key in players or (took_part and user.entity.profile in WATCHERS):
            yield Attendee(user.full_name or user.name, user.name, Unit.of(user.entity), took_part)
