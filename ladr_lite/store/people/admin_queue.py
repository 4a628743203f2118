"""What waits for the administrator: requests for access, and users' feedback."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tables import access_requests, feedback


@dataclass(frozen=True, slots=True, kw_only=True)
class AccessRequest:
    id: str
    created: datetime
    source: str
    form: dict[str, Any]
    password_hash: str | None  # dropped once the request is decided
    status: str = "open"
    reason: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Feedback:
    id: str
    created: datetime
    user_name: str
    event_id: str | None
    text: str
    closed: datetime | None = None


def save_request(connection: Connection, request: AccessRequest) -> None:
    revisions.put(connection, access_requests, asdict(request))


def request(connection: Connection, request_id: str) -> AccessRequest | None:
    row = (
        connection.execute(access_requests.select().where(access_requests.c.id == request_id))
        .mappings()
        .first()
    )
    return AccessRequest(**row) if row else None


def open_requests(connection: Connection) -> list[AccessRequest]:
    query = (
        access_requests.select().where(access_requests.c.status == "open").order_by(access_requests.c.created)
    )
    return [AccessRequest(**row) for row in connection.execute(query).mappings()]


def add_feedback(connection: Connection, item: Feedback) -> None:
    connection.execute(feedback.insert(), asdict(item))


def close_feedback(connection: Connection, feedback_id: str, time: datetime) -> bool:
    return bool(
        connection.execute(feedback.update().where(feedback.c.id == feedback_id).values(closed=time)).rowcount
    )


def open_feedback(connection: Connection) -> list[Feedback]:
    query = feedback.select().where(feedback.c.closed.is_(None)).order_by(feedback.c.created)
    return [Feedback(**row) for row in connection.execute(query).mappings()]
