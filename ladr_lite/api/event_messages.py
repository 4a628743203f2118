"""Messages between the entities that see an event."""

from pydantic import Field

from ladr_lite.api.replies import Items, Reply, Time
from ladr_lite.api.routing import route
from ladr_lite.domain.response.conversation import EventMessage, MessageKind
from ladr_lite.http.context import environment, user
from ladr_lite.services.paging import Paging
from ladr_lite.services.viewing import alr_draft, messages


class MessageReply(Reply):
    id: str
    sender: str = Field(serialization_alias="from", description="An entity's key, as is `to`.")
    to: str
    kind: MessageKind
    text: str
    time: Time
    read: bool
    read_at: Time | None


class AlrReply(Reply):
    text: str


@route("GET", "/events/<event_id>/messages")
def list_event_messages(event_id: str, query: Paging) -> Items[MessageReply]:
    """Those to and from the caller's entity, oldest first. Those to it then count as read."""
    listed = Items[MessageReply].sliced(messages.of_event(environment(), user(), event_id), query, _message)
    if new := [one.id for one in listed.items if one.to == user().entity.key and not one.read]:
        messages.mark_read(environment(), user(), event_id, new)
    return listed


@route("POST", "/events/<event_id>/messages", 201)
def send_event_message(event_id: str, body: messages.MessageForm) -> MessageReply:
    """Send another entity free text, the operator's report or an ALR. A form completes its step."""
    return _message(messages.send(environment(), user(), event_id, body))


@route("GET", "/events/<event_id>/alr")
def draft_alr(event_id: str) -> AlrReply:
    """An ALR for the caller's ATS unit to edit and send."""
    return AlrReply(text=alr_draft.draft(environment(), user(), event_id).text)


def _message(message: EventMessage) -> MessageReply:
    sent, read = message.sent, message.read
    return MessageReply.of(message, sender=sent.entity_key, time=sent.time, read=bool(read), read_at=read)
