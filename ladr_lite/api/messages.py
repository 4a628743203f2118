"""The heartbeat, and how the OpenAPI document describes the upload, which `uploads` answers."""

from ladr_lite.api import uploads
from ladr_lite.api.replies import Reply, Time
from ladr_lite.api.routing import Operation, declare, route
from ladr_lite.api.upload_request import UploadOptions
from ladr_lite.domain.findings import Code, Outcome, Severity
from ladr_lite.http import context
from ladr_lite.services.accreditation import contributors


class FindingReply(Reply):
    severity: Severity
    code: Code
    message: str
    path: str | None
    line: int | None


class VerdictReply(Reply):
    outcome: Outcome
    message_id: str | None
    event_id: str | None
    findings: list[FindingReply]


class HeartbeatReply(Reply):
    received: Time


declare(
    Operation(
        method="POST",
        path=uploads.PATH,
        name="upload_message",
        group="messages",
        description="""Upload one FIXM 4.2 position report.

        The reply is XML, or JSON if Accept asks for it, and the LADR-Outcome header has the outcome.
        After a 503, or no reply, send the same message again: that is always safe.
        """,
        statuses=(201, 200, 400, 403, 409, 413, 422),
        consumes=("application/xml",),
        produces=("application/json", "application/xml"),
        reply=VerdictReply,
        lenient_query=UploadOptions,
    )
)


@route("POST", "/heartbeat")
def send_heartbeat() -> HeartbeatReply:
    """Say that the contributor's system is up (3.1.1.4). An upload counts as a heartbeat too."""
    return HeartbeatReply(received=contributors.heartbeat(context.environment(), context.caller()))
