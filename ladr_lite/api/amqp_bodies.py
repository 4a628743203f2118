"""The two kinds of body that go to a user's AMQP queue, and their JSON Schemas."""

from typing import Literal

from flask import Response
from pydantic import Field
from pydantic_core import to_json

from ladr_lite.api import changes
from ladr_lite.api.event_replies import AircraftReply, EventDetail
from ladr_lite.api.json_schemas import standalone
from ladr_lite.api.replies import Reply, Time
from ladr_lite.api.routing import route
from ladr_lite.services.environment import Environment
from ladr_lite.services.viewing.publication import Item


class _Body(Reply):
    id: str = Field(description="The same in a repeat.")
    test: Literal[True] = Field(description="LADR Lite is a test system, not for real distress.")
    environment: Literal["integration", "preprod"]


class ChangeMessage(_Body):
    """An item of the change feed, or the order to start again."""

    topic: Literal["change", "start_again"]
    generation: int = Field(
        description="If it is higher than the last, drop every event that you hold. If lower, discard this."
    )
    sequence: int = Field(description="Discard this unless it is higher than the last for the same event.")
    event_id: str | None = Field(description="Null only in `start_again`.")
    event: EventDetail | None = Field(description="Null if it has gone.")
    merged_into: str | None


class NotifiedPosition(Reply):
    latitude: float
    longitude: float
    time: Time
    doubt: str | None = None


class NotificationMessage(_Body):
    """A notification, or other words for a person. Only a notification has the fields from `fir` on."""

    topic: Literal["notification", "test", "notice", "message", "alr", "exercise", "sit185"]
    event_id: str | None
    notification_id: str | None
    exercise: bool
    subject: str
    text: str
    link: str | None
    fir: str | None = Field(None, description="The flight information region that it is about.")
    operator: str = ""
    aircraft: AircraftReply | None = None
    current_fir: str | None = None
    test_coded: bool = False
    last_position: NotifiedPosition | None = None
    last_trusted_position: NotifiedPosition | None = None
    rival_position: NotifiedPosition | None = None


@route(
    "GET",
    "/schemas/amqp/<any(notification, change):kind>.json",
    produces=("application/schema+json",),
    public=True,
)
def get_amqp_schema(kind: Literal["notification", "change"]) -> Response:
    """The JSON Schema of one kind of AMQP body."""
    model = ChangeMessage if kind == "change" else NotificationMessage
    return Response(to_json(standalone(model), indent=1), mimetype="application/schema+json")


def change_body(environment: Environment, item: Item) -> str:
    change = item.change and changes.item_of(environment, item.reader, item.change.event_id)
    return ChangeMessage.model_validate(
        {
            "id": item.id,
            "test": True,
            "environment": environment.name,
            "topic": item.topic,
            "generation": item.generation,
            "sequence": item.change.number if item.change else 0,
            **(dict(change) if change else dict.fromkeys(changes.ChangeReply.model_fields)),
        }
    ).model_dump_json()
