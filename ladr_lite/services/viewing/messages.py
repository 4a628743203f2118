"""Messages between the entities that see an event: free text, the operator's report and the ALR."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated

from pydantic import Field

from ladr_lite.domain.errors import Forbidden, InvalidInput, TryLater
from ladr_lite.domain.people.accounts import PLAYERS, Entity, User
from ladr_lite.domain.people.outgoing_message import Topic
from ladr_lite.domain.phrase import Phrase, labelled
from ladr_lite.domain.response import conversation, facts, notices, phase, procedure
from ladr_lite.domain.response.conversation import EventMessage, MessageKind
from ladr_lite.domain.response.journal import Action, Entry
from ladr_lite.domain.response.responsibility import ROLE_OF, Role
from ladr_lite.domain.tracking.records import Event
from ladr_lite.formats.reading import fields
from ladr_lite.formats.telegrams import alr
from ladr_lite.formats.telegrams.operator_report import OperatorReport, write_report
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.ids import new_id
from ladr_lite.services.notifying import outgoing
from ladr_lite.services.viewing import event_actions, events, flight_facts, responsible, stakeholders
from ladr_lite.services.viewing.event_actions import Details
from ladr_lite.services.viewing.responsible import Responsible
from ladr_lite.services.viewing.stakeholders import Stakeholder
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import changes, journal

_NOT_RESPONSIBLE = Phrase("went to a unit that was not responsible")


class MessageForm(fields.Form):
    to: fields.Name = Field(description="The key of an entity that sees the event.")
    kind: Annotated[MessageKind, fields.AnyCase] = MessageKind.TEXT
    text: fields.Statement | None = Field(None, description="Beside `report`, these are its remarks.")
    report: OperatorReport | None = Field(None, description="An `operator_report`, field by field.")


@dataclass(frozen=True, slots=True)
class Draft:
    to: Entity
    kind: MessageKind
    text: str
    report: OperatorReport | None = None
    is_misdirected: bool = False  # another entity of the recipient's role is the responsible one


def visible(event: Event, viewer: User, entries: Iterable[Entry]) -> list[EventMessage]:
    """The sender, the recipient and exercise control see a message."""
    sees_all = event.exercise_id is not None and viewer.runs_exercises
    found = conversation.messages(entries) if event.whole else []
    return [one for one in found if sees_all or one.is_between(viewer.entity.key)]


def recipients(user: User, event: Event, concerned: Iterable[Stakeholder]) -> list[Entity]:
    if not event.whole or user.entity.profile not in PLAYERS:
        return []
    return [one.entity for one in concerned if one.entity.key != user.entity.key]


def of_event(environment: Environment, user: User, event_id: str) -> list[EventMessage]:
    """Oldest first."""
    with environment.database.read() as connection:
        event = events.visible(connection, user, event_id)
        return visible(event, user, journal.of_event(connection, event.id))


def mark_read(environment: Environment, user: User, event_id: str, message_ids: Collection[str]) -> None:
    """Of those that are to the user's entity. Messages can be read while the database takes no writes."""
    with suppress(TryLater), environment.database.write() as connection:
        event = events.visible(connection, user, event_id)
        for one in visible(event, user, journal.of_event(connection, event.id)):
            if one.id in message_ids and one.to == user.entity.key and not one.read:
                record_privately(
                    environment, connection, user, event, Action.READ_MESSAGE, {"id": one.id}, now()
                )


def send(environment: Environment, user: User, event_id: str, form: MessageForm) -> EventMessage:
    with environment.database.write() as connection:
        event = events.visible(connection, user, event_id)
        if not event.whole or user.entity.profile not in PLAYERS:
            raise Forbidden(
                Phrase("Only an operator, ATS unit, RCC or State that sees the whole event sends messages.")
            )
        entries = journal.of_event(connection, event.id)
        concerned = stakeholders.listed(environment, connection, user, event, entries)
        draft = _draft(user, form, recipients(user, event, concerned))
        roles = responsible.of_event(environment, connection, event, entries, concerned)
        if role := ROLE_OF.get(draft.to.profile):
            duty = roles[role].duty
            draft = replace(draft, is_misdirected=bool(duty.holders) and not duty.is_held_by(draft.to))
        named, time = alr.phase_in(draft.text) if draft.kind is MessageKind.ALR else None, now()
        if named and phase.raises(user.entity.key, named, entries):
            declared = {"phase": named, "note": ""}
            event_actions.add_entry(connection, user, event, Action.DECLARED_PHASE, declared, time)
        marks = _tell_of_new_facts(environment, connection, user, event, draft, entries, roles)
        deliver(environment, connection, user, event, draft, time, marks)
        return conversation.messages(journal.of_event(connection, event.id))[-1]


def deliver(
    environment: Environment,
    connection: Connection,
    user: User,
    event: Event,
    draft: Draft,
    time: datetime,
    marks: Details | None = None,
) -> None:
    """With it go the steps that it completes. Those are seen by all, and hold none of its words."""
    own = [entry for entry in journal.of_event(connection, event.id) if entry.entity_key == user.entity.key]

    def record(action: Action, details: Details) -> None:
        event_actions.add_entry(connection, user, event, action, details, time)

    finding, last = draft.report and draft.report.finding, procedure.latest(own, Action.VALIDATED)
    if finding and not (last and last.details["finding"] == finding):
        record(Action.VALIDATED, {"finding": finding, "note": ""})
    to = {"to": draft.to.key, "to_name": draft.to.name}
    details = {"id": new_id(), **to, "kind": draft.kind, "text": draft.text}
    if draft.report:
        details["report"] = draft.report.model_dump_json()
    record_privately(environment, connection, user, event, Action.SENT_MESSAGE, details | (marks or {}), time)
    step = conversation.step_completed(draft.kind, user.entity.profile, draft.to.profile)
    if step and not any(entry.deed is step and entry.details.get("to") == draft.to.key for entry in own):
        record(step, {"note": _NOT_RESPONSIBLE if draft.is_misdirected else "", **to})
    topic = Topic.ALR if draft.kind is MessageKind.ALR else Topic.MESSAGE
    subject = labelled(event.summary.aircraft.label, draft.kind.received_from(user.entity.name))
    outgoing.to_entity(environment, connection, draft.to.key, event, topic, subject, draft.text)


def _tell_of_new_facts(
    environment: Environment,
    connection: Connection,
    user: User,
    event: Event,
    draft: Draft,
    entries: list[Entry],
    roles: dict[Role, Responsible],
) -> Details:
    """The responsible units may be acting on an earlier report or an ALR. Returns who was told."""
    passed_on = (MessageKind.OPERATOR_REPORT, MessageKind.ALR)
    if draft.kind is not MessageKind.OPERATOR_REPORT or not any(
        one.kind in passed_on for one in conversation.messages(entries)
    ):
        return {}
    standing = flight_facts.of_journal(entries).values
    stated = flight_facts.stated_in(draft.report, draft.text)
    changed = {name: value for name, value in stated.items() if standing.get(name) != value}
    holders = (one.key for role in (Role.ATS_UNIT, Role.RCC) for one in roles[role].duty.holders)
    others = [key for key in holders if key != draft.to.key] if changed else []
    subject = labelled(event.summary.aircraft.label, notices.facts_changed_by(user.entity.name))
    for key in others:
        outgoing.to_entity(
            environment, connection, key, event, Topic.NOTICE, subject, facts.listed(changed, "\n")
        )
    return {notices.FACTS_TOLD_TO: " ".join(others)} if others else {}


def record_privately(
    environment: Environment,
    connection: Connection,
    user: User,
    event: Event,
    action: Action,
    details: Details,
    time: datetime,
) -> None:
    """A message or its reading. The feed tells only those to whom it shows, or it would be no secret."""

    def standing(entries: list[Entry]) -> tuple[dict[Role, Responsible], object]:
        concerned = stakeholders.listed(environment, connection, user, event, entries)
        roles = responsible.of_event(environment, connection, event, entries, concerned)
        return roles, (responsible.named(roles), [one.entity.key for one in concerned])

    before = journal.of_event(connection, event.id)
    event_actions.add_entry(connection, user, event, action, details, time)
    after = journal.of_event(connection, event.id)
    roles, seen_by_all = standing(after)
    # A unit that has sent or read a message is no longer missing.
    if seen_by_all != standing(before)[1]:
        changes.mark(connection, [event.id])
    elif flight_facts.of_journal(after) != flight_facts.of_journal(before):
        changes.mark_for(
            connection, event.id, flight_facts.readers(environment, connection, event, after, roles)
        )


def _draft(user: User, form: MessageForm, others: list[Entity]) -> Draft:
    if route := conversation.FORMS.get(form.kind):
        if user.entity.profile is not route.sender:
            raise Forbidden(
                Phrase(
                    "Only the {sender} role sends this.",
                    sender=route.sender.in_words,
                )
            )
        others = [entity for entity in others if entity.profile is route.recipient]
    to = next((entity for entity in others if entity.key == form.to), None)
    if to is None:
        choices = ", ".join(entity.key for entity in others) or Phrase("there is none yet")
        raise InvalidInput(
            Phrase(
                "to: choose one that sees this event and can take it: {choices}.",
                choices=choices,
            )
        )
    if form.report and form.kind is not MessageKind.OPERATOR_REPORT:
        raise InvalidInput(Phrase("report: only an operator_report has these fields."))
    if form.report and any(value not in (None, "") for _, value in form.report):
        return Draft(to, form.kind, write_report(form.report, form.text), form.report)
    if not form.text:
        raise InvalidInput(Phrase("There is nothing to send: it is empty."))
    return Draft(to, form.kind, form.text)
