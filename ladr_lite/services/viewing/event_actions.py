"""What users record on an event: acknowledgement, validation (3.1.6) and annotations."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime
from typing import Annotated

from pydantic import BeforeValidator, Field

from ladr_lite.domain.errors import Conflict, Forbidden, InvalidInput, NotFound
from ladr_lite.domain.people.accounts import WATCHERS, Profile, User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.reports.identity import names_an_operator
from ladr_lite.domain.response import conversation
from ladr_lite.domain.response.journal import Action, Entry, phrases_in
from ladr_lite.domain.tracking.events import Validation
from ladr_lite.domain.tracking.records import WHOLE, Event
from ladr_lite.formats.reading import fields
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.judgement import flags
from ladr_lite.services.notifying import notify
from ladr_lite.services.viewing import events
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.notifying import notifications
from ladr_lite.store.tracking import changes, journal
from ladr_lite.store.tracking import events as event_store
from ladr_lite.store.workshop import exercises

_BlankIsNone = BeforeValidator(lambda value: value if value != "" else None)

_NAME_OPERATORS = (Profile.RCC, Profile.ADMINISTRATOR)

Details = dict[str, str]


class ValidationForm(fields.Form):
    finding: Annotated[Validation, fields.InCapitals]
    note: fields.Note | None = None


class AnnotationForm(fields.Form):
    """A field that is left out stays as it is. Null clears it."""

    call_sign: Annotated[fields.Mark | None, _BlankIsNone] = None
    flight_number: Annotated[fields.AircraftName | None, _BlankIsNone] = None
    address: Annotated[fields.Address | None, _BlankIsNone] = None
    registration: Annotated[fields.AircraftName | None, _BlankIsNone] = None
    note: fields.Note | None = None
    operator: Annotated[fields.Designator | None, _BlankIsNone] = Field(
        None, description="Where no report gives a 3LD, an RCC or the administrator may name it."
    )


def readable(event: Event, viewer: User, entries: Iterable[Entry]) -> list[Entry]:
    """Whoever sees only its own reports sees only its own actions. An inject is for its role or entity.

    Messages are left out: `messages.visible` gives those.
    """
    return [
        entry
        for entry in entries
        if (event.whole or entry.entity_key == viewer.entity.key)
        and entry.deed not in conversation.ACTIONS
        and (entry.deed is not Action.BRIEFED or may_read_inject(viewer, entry))
    ]


def may_read_inject(viewer: User, entry: Entry) -> bool:
    is_addressed = entry.details.get("to") in (None, viewer.entity.key)
    return viewer.watches_exercises or (entry.profile is viewer.entity.profile and is_addressed)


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
            record(environment, user, event_id, Action.SEEN, first_time)


def dismiss_notice(environment: Environment, user: User, event_id: str, key: str) -> None:
    def unless_repeated(connection: Connection, event: Event) -> Details | None:
        own = journal.of_user(connection, user.id, [event.id]).get(event.id, ())
        return None if any(entry.details.get("notice") == key for entry in own) else {"notice": key}

    with suppress(NotFound):
        record(environment, user, event_id, Action.SEEN, unless_repeated)


def acknowledge(environment: Environment, user: User, event_id: str) -> str:
    def unless_repeated(connection: Connection, event: Event) -> Details | None:
        waiting = notifications.acknowledge(connection, user.id, event.id, now())
        before = any(
            e.user_id == user.id and e.deed is Action.ACKNOWLEDGED
            for e in journal.of_event(connection, event.id)
        )
        return {} if waiting or not before else None

    return record(environment, user, event_id, Action.ACKNOWLEDGED, unless_repeated)


def validate(environment: Environment, user: User, event_id: str, form: ValidationForm) -> str:
    return record(
        environment,
        user,
        event_id,
        Action.VALIDATED,
        lambda *_: {"finding": form.finding, "note": form.note or ""},
    )


def annotate(environment: Environment, user: User, event_id: str, form: AnnotationForm) -> str:
    given = {name: value or "" for name, value in form.model_dump(exclude_unset=True).items()}
    if not given:
        raise InvalidInput(
            Phrase(
                "Give at least one of {model_fields}.", model_fields=", ".join(AnnotationForm.model_fields)
            )
        )

    def details(connection: Connection, event: Event) -> Details:
        if "operator" in given:
            _require_may_name(user, event, given["operator"])
        return given

    return record(environment, user, event_id, Action.ANNOTATED, details)


def may_name_operator(user: User, event: Event) -> bool:
    return event.whole and user.entity.profile in _NAME_OPERATORS and not event.summary.reported_operators


def _require_may_name(user: User, event: Event, designator: str) -> None:
    if not event.whole or user.entity.profile not in _NAME_OPERATORS:
        raise Forbidden(Phrase("Only an RCC or the administrator may name the operator."))
    if designator and not may_name_operator(user, event):
        raise Conflict(
            Phrase(
                "The reports give the operator, {operator}. Tell your doubt in a note.",
                operator=event.summary.operator,
            )
        )
    if not names_an_operator(designator):
        raise InvalidInput(
            Phrase(
                "operator: {designator} means that there is none. Give the airline's own 3LD.",
                designator=designator,
            )
        )


def record(
    environment: Environment,
    user: User,
    event_id: str,
    action: Action,
    details_of: Callable[[Connection, Event], Details | None],
) -> str:
    """Returns the event's present id. With no details there is nothing new to record."""
    with environment.database.write() as connection:
        event = events.visible(connection, user, event_id)
        if action is not Action.SEEN:
            require_player(user)
        if (details := details_of(connection, event)) is not None:
            add_entry(connection, user, event, action, details, now())
            if details.get("operator"):
                notify.of_event(environment, connection, events.visible(connection, user, event.id))
    return event.id


def require_player(user: User) -> None:
    if user.entity.profile in WATCHERS:
        raise Forbidden(Phrase("Facilitators and observers watch an event, and record nothing on it."))


def add_entry(
    connection: Connection, user: User, event: Event, action: Action, details: Details, time: datetime
) -> None:
    entry = Entry(
        deed=action,
        time=time,
        user_id=user.id,
        user_name=user.name,
        entity_key=user.entity.key,
        entity_name=user.entity.name,
        # An airline that only relayed another's reports does not speak as that aircraft's operator.
        profile=user.entity.profile if event.whole else Profile.CONTRIBUTOR,
        details=details,
        phrases=phrases_in(details),
    )
    # A message is private: `messages.record` marks it where it shows.
    if action is not Action.SEEN and action not in conversation.ACTIONS:
        changes.mark(connection, [event.id], [WHOLE, user.entity.contributor_code or WHOLE])
    journal.add(connection, event.id, entry)
    if action in (Action.VALIDATED, Action.ANNOTATED, Action.DECLARED_PHASE):
        flags.refresh_findings(connection, event.id)
    if event.exercise_id:
        exercises.set_stand_ins_due(connection, event.exercise_id, time)
    event_store.touch(connection, [event.id])
