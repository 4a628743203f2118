"""The upload and the heartbeat."""

from functools import lru_cache
from wsgiref.types import WSGIEnvironment

from flask import Response, request
from pydantic import ConfigDict, Field
from werkzeug import Request
from werkzeug.datastructures import MIMEAccept
from werkzeug.http import parse_accept_header

from ladr_lite.api.replies import Reply, Time
from ladr_lite.api.routing import route
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.findings import Code, Finding, Outcome, Severity, error, warning
from ladr_lite.formats import fields
from ladr_lite.formats.text import quoted
from ladr_lite.http import context
from ladr_lite.services.accreditation import contributors
from ladr_lite.services.uploads import ingest
from ladr_lite.services.uploads.types import Upload, UploadResult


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
    body = request.stream.read(min(request.content_length or 2**62, environment.rules.max_upload_bytes + 1))
    upload = upload_in(request.environ, body, max(len(body), request.content_length or 0))
    receipt = ingest.receive(environment, context.caller(), upload)
    return Response(receipt.reply, receipt.status, reply_headers(upload, receipt))


@route("POST", "/heartbeat")
def send_heartbeat() -> HeartbeatReply:
    """Say that the contributor's system is up (3.1.1.4). An upload counts as a heartbeat too."""
    return HeartbeatReply(received=contributors.heartbeat(context.environment(), context.caller()))


def upload_in(environ: WSGIEnvironment, body: bytes, length: int) -> Upload:
    options, faults = _options(environ.get("QUERY_STRING", ""))
    return Upload(
        body=body,
        length=length,
        received=environ[context.RECEIVED],
        historic=options.historic,
        dry_run=options.dry_run,
        wants_json=_wants_json(environ.get("HTTP_ACCEPT", "")),
        faults=faults,
    )


def reply_headers(upload: Upload, receipt: UploadResult) -> list[tuple[str, str]]:
    media_type = "application/json" if upload.wants_json else "application/xml"
    return [("Content-Type", media_type), ("LADR-Outcome", receipt.verdict.outcome.value)]


@lru_cache(maxsize=32)
def _wants_json(accept: str) -> bool:
    offered = ("application/xml", "application/json")
    return parse_accept_header(accept, MIMEAccept).best_match(offered) == "application/json"


@lru_cache(maxsize=32)
def _options(query: str) -> tuple[UploadOptions, tuple[Finding, ...]]:
    """A mistake here is a finding like any other, so that the upload is still logged."""
    given = Request({"QUERY_STRING": query}, populate_request=False).args
    unknown = [name for name in given if name not in UploadOptions.model_fields][:5]
    ignored = tuple(
        warning(
            Code.VALUE_IGNORED,
            f"The parameter {quoted(name)} means nothing here; there are historic and dry_run.",
        )
        for name in unknown
    )
    try:
        return fields.parse(UploadOptions, context.values_of(given)), ignored
    except InvalidInput:
        mistake = error(Code.BAD_PARAMETER, "The parameters historic and dry_run must be true or false.")
        return UploadOptions(), (mistake,)
