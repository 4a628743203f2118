"""The upload and the heartbeat."""

from flask import Response, request
from pydantic import ConfigDict, Field

from ladr_lite.api.replies import Reply, Time
from ladr_lite.api.routing import route
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.findings import Code, Finding, Outcome, Severity, error, warning
from ladr_lite.formats import fields
from ladr_lite.formats.text import quoted
from ladr_lite.http import context
from ladr_lite.services import contributors, ingest


class UploadOptions(fields.Form):
    model_config = ConfigDict(extra="ignore")

    historic: bool = Field(False, description="Store it, but notify nobody (3.1.5.11).")
    dry_run: bool = Field(False, description="Give the verdict, and store only the audit row.")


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


_NO_OPTIONS = UploadOptions()


@route(
    "POST", "/messages", 201, 200, 400, 403, 409, 413, 422,
    consumes=("application/xml",), produces=("application/json", "application/xml"),
    reply=VerdictReply, lenient_query=UploadOptions,
)  # fmt: skip
def upload_message() -> Response:
    """Upload one FIXM 4.2 position report.

    The reply is XML, or JSON if Accept asks for it, and the LADR-Outcome header has the outcome.
    After a 503, or no reply, send the same message again: that is always safe.
    """
    environment = context.environment()
    options, faults = _options()
    body = request.stream.read(min(request.content_length or 2**62, environment.rules.max_upload_bytes + 1))
    wants_json = (
        request.accept_mimetypes.best_match(("application/xml", "application/json")) == "application/json"
    )
    upload = ingest.Upload(
        body=body,
        length=max(len(body), request.content_length or 0),
        received=context.received(),
        historic=options.historic,
        dry_run=options.dry_run,
        wants_json=wants_json,
        faults=faults,
    )
    receipt = ingest.receive(environment, context.caller(), upload)
    headers = {"LADR-Outcome": receipt.verdict.outcome.value}
    return Response(
        receipt.reply, receipt.status, headers, content_type=f"application/{'json' if wants_json else 'xml'}"
    )


@route("POST", "/heartbeat")
def send_heartbeat() -> HeartbeatReply:
    """Say that the contributor's system is up (3.1.1.4). An upload counts as a heartbeat too."""
    return HeartbeatReply(received=contributors.heartbeat(context.environment(), context.caller()))


def _options() -> tuple[UploadOptions, tuple[Finding, ...]]:
    """A mistake here is a finding like any other, so that the upload is still logged."""
    if not request.query_string:
        return _NO_OPTIONS, ()
    unknown = [name for name in request.args if name not in UploadOptions.model_fields][:5]
    ignored = (
        f"The parameter {quoted(name)} means nothing here; there are historic and dry_run."
        for name in unknown
    )
    try:
        return context.query(UploadOptions), tuple(
            warning(Code.VALUE_IGNORED, message) for message in ignored
        )
    except InvalidInput:
        return _NO_OPTIONS, (
            error(Code.BAD_PARAMETER, "The parameters historic and dry_run must be true or false."),
        )
