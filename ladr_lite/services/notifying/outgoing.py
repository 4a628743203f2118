"""Putting messages in the outbox, worded for each channel and always marked as coming from a test system."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from ladr_lite.domain.labels import for_storage
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.people.outgoing_message import Channel, Delivery, Envelope, Message, Topic
from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.domain.tracking.records import Event
from ladr_lite.formats.languages import ENGLISH, translated
from ladr_lite.formats.reading.text import one_line
from ladr_lite.formats.telegrams import sms_text
from ladr_lite.formats.telegrams.aftn import aftn_message, parts_of
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.ids import new_id
from ladr_lite.settings import Settings
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.notifying import outbox
from ladr_lite.store.workshop import exercises

NO_ADDRESS = Phrase("The account has no address for this channel.")
_EXERCISE = Phrase("EXERCISE")


@dataclass(frozen=True, slots=True, kw_only=True)
class OutgoingMessage:
    topic: Topic
    subject: str
    text: str
    link: str | None = None
    exercise: bool = False
    event_id: str | None = None
    notification_id: str | None = None
    data: dict[str, Any] = field(default_factory=dict)  # for programs, on AMQP
    tells_whole: bool = False  # it is only for those who see the whole event
    exercise_id: str | None = None  # of an inject


def is_set_up(settings: Settings, channel: Channel) -> bool:
    needs = {
        Channel.EMAIL: settings.mail_server,
        Channel.SMS: settings.sms_url,
        Channel.AFTN: settings.aftn_spool,
        Channel.AMQP: settings.amqp_url,
    }
    return bool(needs[channel])


def why_only_in_inbox(environment: Environment, channel: Channel, user: User | None) -> str | None:
    if user and user.demo:
        return Phrase("A demo account never causes a real message.")
    if not is_set_up(environment.settings, channel):
        return Phrase("This channel is not set up on this server.")
    return None


def address_of(environment: Environment, user: User, channel: Channel) -> str | None:
    if channel is Channel.AMQP:
        return environment.settings.amqp_address.replace("{environment}", environment.name).replace(
            "{user}", user.name
        )
    return {
        Channel.EMAIL: user.email,
        Channel.SMS: user.chosen.phone,
        Channel.AFTN: user.chosen.aftn_address,
    }[channel]


def envelopes(
    environment: Environment,
    connection: Connection,
    user: User,
    content: OutgoingMessage,
    channels: Iterable[Channel] | None = None,
) -> list[Envelope]:
    """One for each of the user's channels."""
    made: list[Envelope] = []
    for_inbox = _for_inbox(connection, content)
    for channel in channels or user.subscription.channels:
        address = address_of(environment, user, channel)
        message_id = new_id()
        # The AFTN's alphabet has no accents, and a program reads AMQP.
        is_for_a_person = channel in (Channel.EMAIL, Channel.SMS)
        language = (is_for_a_person and user.language_of_messages) or ENGLISH
        body = _body(environment, connection, content, channel, address, message_id, language)
        message = Message(
            id=message_id, address=address or "", subject=_subject(environment, content, language), body=body
        )
        envelope = _envelope(environment, content, channel, message, user)
        made.append(replace(envelope, is_copy=bool(made), **for_inbox))
    return made


def to_entity(
    environment: Environment,
    connection: Connection,
    key: str,
    event: Event,
    topic: Topic,
    subject: str,
    text: str,
) -> None:
    """Words about an event, to each user of an entity that sees the whole of it."""
    content = OutgoingMessage(
        topic=topic,
        subject=subject,
        text=text,
        link=environment.link(f"/events/{event.id}"),
        exercise=event.exercise_id is not None,
        event_id=event.id,
        tells_whole=True,
    )
    for user in environment.directory(connection).users_of(key):
        to_user(environment, connection, user, content)


def to_user(
    environment: Environment,
    connection: Connection,
    user: User,
    content: OutgoingMessage,
    channels: Iterable[Channel] | None = None,
    *,
    inbox_only: bool = False,
) -> None:
    made = envelopes(environment, connection, user, content, channels)
    if inbox_only:
        made = [
            replace(envelope, status=Delivery.INBOX, error=Phrase("You are not subscribed."))
            for envelope in made
        ]
    outbox.add(connection, made)
    # Open pages show the count of unread messages.
    revisions.advance(connection)


def to_administrators(
    environment: Environment, connection: Connection, subject: str, text: str, path: str
) -> None:
    content = OutgoingMessage(topic=Topic.NOTICE, subject=subject, text=text, link=environment.link(path))
    for user in environment.directory(connection).users.values():
        if user.is_administrator:
            to_user(environment, connection, user, content)


def to_super_users(
    environment: Environment, connection: Connection, entity_key: str, content: OutgoingMessage
) -> None:
    for user in environment.directory(connection).users_of(entity_key):
        if user.super_user:
            to_user(environment, connection, user, content)


def to_address(
    environment: Environment, connection: Connection, address: str, content: OutgoingMessage
) -> None:
    """E-mail to someone who has no account."""
    body = _body(environment, connection, content, Channel.EMAIL, address, "")
    message = Message(id=new_id(), address=address, subject=_subject(environment, content), body=body)
    outbox.add(connection, [_envelope(environment, content, Channel.EMAIL, message, None)])


def _for_inbox(connection: Connection, content: OutgoingMessage) -> dict[str, Any]:
    if content.topic is Topic.SECRET:
        return {}
    exercise = None
    if content.exercise_id:
        exercise = exercises.one(connection, content.exercise_id)
    elif content.exercise and content.event_id:
        exercise = exercises.of_event(connection, content.event_id)
    return {
        "own_subject": for_storage(content.subject),
        "own_text": for_storage(content.text),
        "exercise_time": exercise and exercise.clock_at(now()),
    }


def _envelope(
    environment: Environment, content: OutgoingMessage, channel: Channel, message: Message, user: User | None
) -> Envelope:
    status = Delivery.PENDING
    if reason := why_only_in_inbox(environment, channel, user):
        status = Delivery.INBOX
    elif not message.address:
        status, reason = Delivery.FAILED, NO_ADDRESS
    return Envelope(
        message=message,
        channel=channel,
        topic=content.topic,
        status=status,
        error=reason,
        created=now(),
        user_id=user.id if user else None,
        event_id=content.event_id,
        notification_id=content.notification_id,
        tells_whole=content.tells_whole,
        exercise_id=content.exercise_id,
    )


def _subject(environment: Environment, content: OutgoingMessage, language: str = ENGLISH) -> str:
    mark = Phrase("[LADR Lite TEST, {environment}]", environment=environment.name_in_words)
    return one_line(
        translated(joined(" ", (content.exercise and _EXERCISE, mark, content.subject)), language)
    )[:250]


def _sms(environment: Environment, content: OutgoingMessage, language: str) -> str:
    def marked(subject: str) -> str:
        text = Phrase(
            "LADR Lite TEST {environment}: {subject}. Not an alert.",
            environment=environment.name_in_words,
            subject=subject,
        )
        return translated(joined(" ", (content.exercise and _EXERCISE, text)), language)

    links = (content.link, environment.link("/")) if content.link else ()
    return sms_text.fitted(marked, translated(content.subject, language), links)


def _body(
    environment: Environment,
    connection: Connection,
    content: OutgoingMessage,
    channel: Channel,
    address: str | None,
    message_id: str,
    language: str = ENGLISH,
) -> str:
    if channel is Channel.SMS:
        return _sms(environment, content, language)
    if channel is Channel.AMQP:
        marks_for_programs = {"test": True, "environment": environment.name, "exercise": content.exercise}
        wording = {"subject": _subject(environment, content), "text": content.text, "link": content.link}
        identity = {
            "id": message_id,
            "topic": content.topic,
            "event_id": content.event_id,
            "notification_id": content.notification_id,
        }
        return json.dumps(identity | marks_for_programs | wording | content.data, indent=1)
    heading = Phrase(
        "LADR Lite, {environment} environment: a test system, not for real distress.",
        environment=environment.name_in_words,
    )
    marks = joined(" ", [_EXERCISE] * 3 * content.exercise)
    paragraphs = [translated(part, language).strip() for part in (marks, heading, content.text)]
    if channel is Channel.EMAIL:
        return "\n\n".join(filter(None, [*paragraphs, content.link])) + "\n"
    serial = int(revisions.get_value(connection, "aftn serial") or 0) + 1
    originator = environment.settings.aftn_originator
    message = aftn_message(
        "\n".join(paragraphs),
        addressee=address or "ZZZZZZZZ",
        originator=originator,
        filed=now(),
        serial=serial,
        priority="SS" if content.topic is Topic.ALR else "DD",
    )
    revisions.set_value(connection, "aftn serial", str(serial + len(parts_of(message)) - 1))
    return message
