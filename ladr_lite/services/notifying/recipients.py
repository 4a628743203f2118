"""Checking a message's recipient again at the time of sending: its access, and its address."""

from dataclasses import replace

from ladr_lite.domain.people.access import scope_of
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.people.outgoing_message import Channel, Delivery, Envelope
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.telegrams.aftn import readdressed
from ladr_lite.services.environment import Environment
from ladr_lite.services.notifying import outgoing
from ladr_lite.store.notifying import outbox


def as_of_now(environment: Environment, envelope: Envelope) -> Envelope:
    """It is still pending only if it is to be sent."""
    if envelope.user_id is None:
        return envelope
    user = environment.directory().users.get(envelope.user_id)
    if user is None or not _may_read(environment, user, envelope):
        return replace(
            envelope, status=Delivery.WITHHELD, error=Phrase("The user no longer had access to it.")
        )
    channel, message = Channel(envelope.channel), envelope.message
    address = outgoing.address_of(environment, user, channel)
    if not address:
        return replace(envelope, status=Delivery.FAILED, error=outgoing.NO_ADDRESS)
    if address == message.address:
        return envelope
    body = readdressed(message.body, address) if channel is Channel.AFTN else message.body
    return replace(envelope, message=replace(message, address=address, body=body))


def _may_read(environment: Environment, user: User, envelope: Envelope) -> bool:
    if envelope.event_id is None:
        return True
    with environment.database.quick_read() as connection:
        return outbox.is_within(connection, envelope.number, scope_of(user.entity))
