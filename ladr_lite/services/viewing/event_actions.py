"""What users record on an event: acknowledgement, validation (3.1.6), annotations and their steps."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from ladr_lite.domain import procedure, times
from ladr_lite.domain.accounts import Profile, User
from ladr_lite.domain.errors import Conflict, Forbidden, InvalidInput, NotFound
from ladr_lite.domain.events import Validation
from ladr_lite.domain.geodesy import degrees_and_minutes
from ladr_lite.domain.journal import Action, Entry
from ladr_lite.domain.message import Topic
from ladr_lite.domain.records import Event
from ladr_lite.formats import fields
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.notifying import outgoing
from ladr_lite.services.uploads import assign_event
from ladr_lite.services.viewing import events
from ladr_lite.store import events as event_store
from ladr_lite.store import journal, notifications
from ladr_lite.store.database import Connection

_Upper = BeforeValidator(lambda value: value.strip().upper() if isinstance(value, str) else value)
_BlankIsNone = BeforeValidator(lambda value: value if value != "" else None)
_STEP_OWNERS = {
    Action.INFORMED_ATS: Profile.OPERATOR,
    Action.DECLARED_PHASE: Profile.ANSP,
    Action.CONTACTED_RCC: Profile.ANSP,
    Action.CHECKED_POSITION: Profile.RCC,
    Action.OFFERED_HANDOVER: Profile.RCC,
    Action.ACCEPTED_HANDOVER: Profile.RCC,
}

Details = dict[str, str]


class ValidationForm(fields.Form):
    finding: Annotated[Validation, _Upper]
    note: fields.Note | None = None


class AnnotationForm(fields.Form):
    """A field that is left out stays as it is. Null clears it."""

    call_sign: Annotated[fields.Mark | None, _BlankIsNone] = None
    flight_number: Annotated[fields.AircraftName | None, _BlankIsNone] = None
    address: Annotated[fields.Address | None, _BlankIsNone] = None
    registration: Annotated[fields.AircraftName | None, _BlankIsNone] = None
    note: fields.Note | None = None


class StepForm(fields.Form):
    step: Literal[
        "informed_ats",
        "declared_phase",
        "contacted_rcc",
        "checked_position",
        "offered_handover",
        "accepted_handover",
    ]
    phase: Annotated[Literal["INCERFA", "ALERFA", "DETRESFA", "NONE"], _Upper] | None = None
    to: fields.Key | None = Field(None, description="The key of the RCC that is to take over.")
    note: fields.Note | None = None


def readable(event: Event, viewer: User, entries: Iterable[Entry]) -> list[Entry]:
    """Whoever sees only its own reports sees only its own actions. A briefing is for its role."""
    return [
        entry
        for entry in entries
        if (event.whole or entry.entity_key == viewer.entity.key)
        and (
            entry.deed is not Action.BRIEFED
            or entry.profile is viewer.entity.profile
            or viewer.is_administrator
        )
    ]


def history(environment: Environment, user: User, event: Event) -> list[Entry]:
    with environment.database.read() as connection:
        return readable(event, user, journal.of_event(connection, event.id))


def mark_seen(environment: Environment, user: User, event_ids: Iterable[str]) -> None:
    """This silences the user's alarm. It is no acknowledgement."""

    def first_time(connection: Connection, event: Event) -> Details | None:
        return (
            None if any(entry.user_id == user.id for entry in journal.of_event(connection, event.id)) else {}
        )

    for event_id in event_ids:
        # One that has just been cleared must not keep the others sounding.
        with suppress(NotFound):
            _record(environment, user, event_id, Action.SEEN, first_time)


def acknowledge(environment: Environment, user: User, event_id: str) -> str:
    def unless_repeated(connection: Connection, event: Event) -> Details | None:
        waiting = notifications.acknowledge(connection, user.id, event.id, now())
        before = any(
            e.user_id == user.id and e.deed is Action.ACKNOWLEDGED
            for e in journal.of_event(connection, event.id)
        )
        return {} if waiting or not before else None

    return _record(environment, user, event_id, Action.ACKNOWLEDGED, unless_repeated)


def validate(environment: Environment, user: User, event_id: str, form: ValidationForm) -> str:
    return _record(
        environment,
        user,
        event_id,
        Action.VALIDATED,
        lambda *_: {"finding": form.finding, "note": form.note or ""},
    )


def annotate(environment: Environment, user: User, event_id: str, form: AnnotationForm) -> str:
    given = {name: value or "" for name, value in form.model_dump(exclude_unset=True).items()}
    if not given:
        raise InvalidInput(f"Give at least one of {', '.join(AnnotationForm.model_fields)}.")
    return _record(environment, user, event_id, Action.ANNOTATED, lambda *_: given)


def take_step(environment: Environment, user: User, event_id: str, form: StepForm) -> str:
    action = Action(form.step)

    def details(connection: Connection, event: Event) -> Details:
        if user.entity.profile is not _STEP_OWNERS[action] or not event.whole:
            raise Forbidden(f"This step is for the {_STEP_OWNERS[action].in_words} role.")
        recorded = {"note": form.note or ""}
        if action is Action.DECLARED_PHASE:
            if form.phase is None:
                raise InvalidInput("phase: choose INCERFA, ALERFA, DETRESFA or NONE.")
            return recorded | {"phase": form.phase}
        if action is Action.CHECKED_POSITION:
            last = event.last_position
            return recorded | {
                "position": f"{degrees_and_minutes(last.position)} at {times.plain(last.report.time)}"
            }
        if action is Action.OFFERED_HANDOVER:
            return recorded | _offer(environment, connection, user, event, form.to)
        offer = procedure.open_handover(journal.of_event(connection, event.id))
        if action is Action.ACCEPTED_HANDOVER and not (offer and offer.details["to"] == user.entity.key):
            raise Conflict("No RCC has offered you the coordination of this event.")
        return recorded

    return _record(environment, user, event_id, action, details)


def _offer(
    environment: Environment, connection: Connection, user: User, event: Event, to: str | None
) -> Details:
    known = environment.directory(connection)
    holder, next_rcc = (
        procedure.coordinator(journal.of_event(connection, event.id)),
        known.entities.get(to or ""),
    )
    if holder and holder.entity_key != user.entity.key:
        raise Conflict(f"{holder.entity_name} coordinates this event, so only it can hand over.")
    if (
        not next_rcc
        or next_rcc.profile is not Profile.RCC
        or not next_rcc.accredited
        or next_rcc.key == user.entity.key
    ):
        raise NotFound("to: choose another RCC.")
    content = outgoing.OutgoingMessage(
        topic=Topic.NOTICE,
        subject=f"{user.entity.name} offers you coordination of {event.summary.aircraft.label}",
        text="Open the event to accept. Until then, coordination stays where it is.",
        link=environment.link(f"/events/{event.id}"),
        exercise=event.exercise_id is not None,
        event_id=event.id,
    )
    for colleague in known.users_of(next_rcc.key):
        outgoing.to_user(environment, connection, colleague, content)
    return {"to": next_rcc.key, "to_name": next_rcc.name}


def _record(
    environment: Environment,
    user: User,
    event_id: str,
    action: Action,
    details_of: Callable[[Connection, Event], Details | None],
) -> str:
    """Returns the event's present id. With no details there is nothing new to record."""
    with environment.database.write() as connection:
        event = events.visible(connection, user, event_id)
        if (details := details_of(connection, event)) is not None:
            entry = Entry(
                deed=action,
                time=now(),
                user_id=user.id,
                user_name=user.name,
                entity_key=user.entity.key,
                entity_name=user.entity.name,
                # An airline that only relayed another's reports does not speak as that aircraft's operator.
                profile=user.entity.profile if event.whole else Profile.CONTRIBUTOR,
                details=details,
            )
            journal.add(connection, event.id, entry)
            if action in (Action.VALIDATED, Action.ANNOTATED):
                assign_event.refresh_findings(connection, event.id)
            event_store.touch(connection, [event.id])
    return event.id
