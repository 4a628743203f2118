"""Queueing a report for each peer LADR (3.1.2.2)."""

from ladr_lite.channels.peer import public_address
from ladr_lite.domain.people.outgoing_message import Delivery, Envelope, Message, Topic
from ladr_lite.domain.tracking.records import StoredReport
from ladr_lite.formats.fixm.writer import write_upload
from ladr_lite.services.environment import Environment
from ladr_lite.services.ids import new_id
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.notifying import outbox


def forward(environment: Environment, connection: Connection, stored: StoredReport) -> None:
    for peer in map(public_address, environment.settings.peers(environment.name)):
        message = Message(
            id=new_id(),
            address=f"{peer}/api/v1/messages{'?historic=true' if stored.historic else ''}",
            subject=f"Report {stored.report.message_id}",
            body=write_upload(stored.report).decode(),
        )
        envelope = Envelope(
            message=message,
            channel=peer,
            topic=Topic.FORWARD,
            status=Delivery.PENDING,
            created=stored.received,
            event_id=stored.event_id,
        )
        outbox.add(connection, [envelope])
