"""The facts of an event's flight, read from the operator's reports in its journal, and who may see them."""

from collections.abc import Iterable, Iterator, Sequence

from ladr_lite.domain.people.access import sees_facts, those_who_see
from ladr_lite.domain.people.accounts import Entity
from ladr_lite.domain.people.audience import Audience
from ladr_lite.domain.response import conversation, facts
from ladr_lite.domain.response.conversation import EventMessage, MessageKind
from ladr_lite.domain.response.facts import Facts
from ladr_lite.domain.response.journal import Entry
from ladr_lite.domain.response.responsibility import ROLE_OF, Role
from ladr_lite.domain.tracking.records import Event
from ladr_lite.formats.telegrams.operator_report import OperatorReport, facts_in
from ladr_lite.services.environment import Environment
from ladr_lite.services.viewing import areas_flown, responsible, stakeholders
from ladr_lite.store.engine.database import Connection


def of_journal(entries: Iterable[Entry]) -> Facts:
    """Whoever asks. `entries` must include the messages."""
    return _of_messages(conversation.messages(entries))


def stated_in(report: OperatorReport | None, text: str) -> facts.Values:
    """`text` is the whole message, which holds the report's fields too."""
    return facts_in(report, text.partition("\nRemarks: ")[2]) if report else facts_in(OperatorReport(), text)


def news_in(entries: Iterable[Entry]) -> Iterator[tuple[Entry, facts.Values]]:
    """Each report that changed a fact, with only what it changed."""
    standing: facts.Values = {}
    for sent, stated in _statements(conversation.messages(entries)):
        if changed := {name: value for name, value in stated.items() if standing.get(name) != value}:
            yield sent, changed
        standing |= stated


def seen_by(
    environment: Environment,
    connection: Connection,
    entity: Entity,
    event: Event,
    entries: list[Entry],
    roles: dict[Role, responsible.Responsible],
) -> Facts | None:
    """None if the entity may not see them."""
    return (
        of_journal(entries) if are_open_to(environment, connection, entity, event, entries, roles) else None
    )


def are_open_to(
    environment: Environment,
    connection: Connection,
    entity: Entity,
    event: Event,
    entries: list[Entry],
    roles: dict[Role, responsible.Responsible] | None = None,
) -> bool:
    """`event` is as the entity sees it. Give `roles` if you have them: they take a while to work out."""

    def has_been_responsible() -> bool:
        known = roles
        if known is None:
            concerned = stakeholders.listed(environment, connection, None, event, entries)
            known = responsible.of_event(environment, connection, event, entries, concerned)
        duty = known[ROLE_OF[entity.profile]].duty
        return duty.was_ever_held_by(entity) or areas_flown.held_by_doubtful_positions(
            environment, connection, event, entries, duty.units, entity
        )

    return sees_facts(entity, event, has_been_responsible)


def readers(
    environment: Environment,
    connection: Connection,
    event: Event,
    entries: list[Entry],
    roles: dict[Role, responsible.Responsible],
) -> Audience:
    seeing = those_who_see(event, environment.directory(connection).entities.values())
    allowed = (one for one in seeing if are_open_to(environment, connection, one, event, entries, roles))
    return Audience(entity_keys=tuple(one.key for one in allowed))


def known_to(
    environment: Environment, connection: Connection, entity: Entity, event: Event, entries: list[Entry]
) -> Facts:
    """A unit that may not see the facts still knows those that were reported to it, while they stand."""
    every = conversation.messages(entries)
    standing = _of_messages(every)
    if not standing.stated or are_open_to(environment, connection, entity, event, entries):
        return standing
    told = _of_messages([one for one in every if one.to == entity.key]).stated
    return Facts(**{name: one for name, one in told.items() if one.value == standing.values[name]})


def _of_messages(messages: Sequence[EventMessage]) -> Facts:
    return facts.standing(_statements(messages))


def _statements(messages: Sequence[EventMessage]) -> Iterator[tuple[Entry, facts.Values]]:
    return ((one.sent, _stated_in(one)) for one in messages if one.kind is MessageKind.OPERATOR_REPORT)


def _stated_in(message: EventMessage) -> facts.Values:
    report = message.sent.details.get("report")
    return stated_in(OperatorReport.model_validate_json(report) if report else None, message.text)
