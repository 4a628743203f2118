"""Injects: a scenario's timed messages, and those that exercise control types on the spot."""

from collections.abc import Collection

from pydantic import Field

from ladr_lite.domain.errors import Conflict, InvalidInput
from ladr_lite.domain.exercises.exercise import Exercise, Inject, InjectKind
from ladr_lite.domain.exercises.scenario import Briefing
from ladr_lite.domain.exercises.stand_ins import STAND_INS
from ladr_lite.domain.people.access import EVERYTHING, those_who_see
from ladr_lite.domain.people.accounts import PLAYERS, Entity, Profile
from ladr_lite.domain.people.audience import Audience
from ladr_lite.domain.people.notifications import passes_filters
from ladr_lite.domain.people.outgoing_message import Topic
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.response.journal import Action, Entry, phrases_in
from ladr_lite.domain.tracking.records import Event
from ladr_lite.formats.reading import fields
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.ids import new_id
from ladr_lite.services.notifying import outgoing
from ladr_lite.services.viewing import event_actions
from ladr_lite.services.viewing.timeline import CONTROL, ROLES_IN_WORDS
from ladr_lite.services.workshop import exercises, progress
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import changes, events, journal, search
from ladr_lite.store.workshop import injects


class InjectForm(fields.Form):
    to: fields.Name = Field(description="A profile (operator, ansp, rcc or state), or else an entity's key.")
    text: fields.Statement


def send(
    environment: Environment, caller: Caller, exercise_id: str, form: InjectForm
) -> tuple[Inject, list[Entity]]:
    """To a role, it reaches all who play that, whether or not they see the event yet."""
    caller.require_exercise_control()
    # The page's way to name an entity whose key is that of a profile.
    key = form.to.removeprefix("entity:")
    with environment.database.write() as connection:
        exercise = exercises.existing(connection, exercise_id)
        if exercise.cleared:
            raise Conflict(Phrase("This exercise has been cleared."))
        group = group_of(environment, connection, exercise)
        role = next((profile for profile in PLAYERS if profile == form.to.lower()), None)
        recipients = [one for one in group if (one.profile is role if role else one.key == key)]
        if not recipients:
            choices = [*dict.fromkeys(one.profile for one in group), *(one.key for one in group)]
            raise InvalidInput(
                Phrase(
                    "to: nobody in this exercise plays that. Choose from: {choices}.",
                    choices=", ".join(choices),
                )
            )
        audit.administration(
            connection, caller, "EXERCISE inject", f"{exercise.name} ({exercise.id}) to {key}"
        )
        to = role or recipients[0]
        return _deliver(environment, connection, exercise, to, form.text, recipients), recipients


def send_timed(
    environment: Environment, connection: Connection, exercise: Exercise, briefing: Briefing
) -> None:
    """To those of its role whom the flight concerns. Before its first report, that is all of them."""
    event = _latest_event(connection, exercise)
    recipients = concerned_of_role(environment, connection, exercise, briefing.to, event)
    # A stand-in acts only on an event.
    if exercise.stand_ins and briefing.passed_on and exercise.scenario.relays:
        duties = progress.state_of(environment, connection, event.id).duties.values() if event else ()
        recipients += [
            one
            for one in STAND_INS
            if one.profile is briefing.to and (not recipients or any(duty.is_held_by(one) for duty in duties))
        ]
    _deliver(environment, connection, exercise, briefing.to, Phrase(briefing.text), recipients)


def group_of(environment: Environment, connection: Connection, exercise: Exercise) -> list[Entity]:
    known = environment.directory(connection).entities.values()
    return [one for one in known if one.profile in PLAYERS and one.accredited and exercise.reaches(one.key)]


def concerned_of_role(
    environment: Environment, connection: Connection, exercise: Exercise, role: Profile, event: Event | None
) -> list[Entity]:
    """Each sees the event, and not all its users have filtered that out. With no event, all of the role."""
    players = [one for one in group_of(environment, connection, exercise) if one.profile is role]
    if event is None:
        return players
    users = environment.directory(connection).users.values()
    interested = {user.entity.key for user in users if passes_filters(user, event.summary)}
    return [one for one in those_who_see(event, players) if one.key in interested]


def _latest_event(connection: Connection, exercise: Exercise) -> Event | None:
    ids = events.all_ids(connection, exercise.id)
    return search.event(connection, EVERYTHING, ids[-1]) if ids else None


def _deliver(
    environment: Environment,
    connection: Connection,
    exercise: Exercise,
    to: Profile | Entity,
    text: str,
    recipients: Collection[Entity],
) -> Inject:
    event = _latest_event(connection, exercise)
    inject = Inject(
        id=new_id(),
        kind=InjectKind.MESSAGE,
        time=now(),
        to=None if isinstance(to, Entity) else ROLES_IN_WORDS[to],
        text=text,
        event_id=event.id if event else None,
        is_scripted=isinstance(text, Phrase),
    )
    injects.add(connection, exercise.id, inject, [one.key for one in recipients])
    if event:
        addressed = {"to": to.key, "to_name": to.name} if isinstance(to, Entity) else {}
        entry = Entry(
            deed=Action.BRIEFED,
            time=inject.time,
            user_id="",
            user_name=CONTROL,
            entity_key="",
            entity_name=CONTROL,
            profile=to.profile if isinstance(to, Entity) else to,
            details={"note": text, "inject": inject.id} | addressed,
            phrases=phrases_in({"note": text}),
        )
        journal.add(connection, event.id, entry)
        events.touch(connection, [event.id])
        users = environment.directory(connection).users.values()
        readers = {user.entity for user in users if event_actions.may_read_inject(user, entry)}
        keys = sorted(entity.key for entity in those_who_see(event, readers))
        changes.mark_for(connection, event.id, Audience(entity_keys=tuple(keys)))
    for entity in recipients:
        # The inbox hides what is about an event that its reader cannot see.
        event_id = event.id if event and those_who_see(event, [entity]) else None
        content = outgoing.OutgoingMessage(
            topic=Topic.EXERCISE,
            subject=Phrase("Message from exercise control"),
            text=text,
            link=environment.link(f"/events/{event_id}") if event_id else None,
            exercise=True,
            event_id=event_id,
            exercise_id=exercise.id,
        )
        for user in environment.directory(connection).users_of(entity.key):
            outgoing.to_user(environment, connection, user, content, inbox_only=not user.subscription.enabled)
    return inject
