"""Areas, audit logs and metrics."""

from typing import Literal

from flask import Response
from pydantic import Field

from ladr_lite.api.messages import FindingReply
from ladr_lite.api.replies import Items, Reply, Time, attachment
from ladr_lite.api.routing import route
from ladr_lite.domain.airspace import AreaKind
from ladr_lite.formats.areas.feature import MAX_BYTES
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment
from ladr_lite.services import audit
from ladr_lite.services.airspace import areas
from ladr_lite.services.operation import service_levels
from ladr_lite.services.paging import Paging
from ladr_lite.store.logs.audit import AuditRecord
from ladr_lite.store.logs.uploads import UploadRecord


class AreaImport(areas.Provenance):
    dry_run: bool = Field(False, description="Say what would be loaded, and change nothing.")


class ImportReply(Reply):
    count: int
    codes: list[str]
    code_property: str
    repaired: list[str]
    skipped: list[str]
    notes: list[str]
    warning: str | None = Field(description="Set if the import removes areas that entities hold.")


class UploadRow(Reply):
    id: int
    received: Time
    user_name: str
    source: str
    contributor_code: str | None
    outcome: str
    status: int
    message_id: str | None
    event_id: str | None
    dry_run: bool
    length: int
    findings: list[FindingReply]


class UploadDetail(UploadRow):
    reply: str


class LogRow(Reply):
    id: int
    time: Time
    actor: str
    source: str
    action: str
    detail: str
    contributor_code: str | None


@route(
    "PUT",
    "/areas/<any(fir, srr, sector):kind>",
    consumes=("application/geo+json", "application/octet-stream"),
)
def put_areas(kind: Literal["fir", "srr", "sector"], query: AreaImport) -> ImportReply:
    """Replace a set or add to it (administrator): GeoJSON, TopoJSON, KML, GML, AIXM, corners, or a ZIP."""
    file = areas.preview(
        environment(), caller(), AreaKind(kind), context.body(MAX_BYTES, "The boundary file"), query
    )
    removal = areas.removal(environment(), AreaKind(kind), file, add=query.add)
    if not query.dry_run:
        areas.install(environment(), caller(), AreaKind(kind), file, query)
    return ImportReply.of(
        file,
        count=len(file.areas),
        codes=[area.code for area in file.areas],
        warning=removal and removal.warning,
    )


@route("GET", "/audit/<any(data, validation, security, admin):log>")
def search_audit_log(
    log: Literal["data", "validation", "security", "admin"], query: audit.LogQuery
) -> Items[UploadRow | LogRow]:
    """Search a log, newest first. The validation log is the invalid data of 3.1.4.4.

    A contributor may read its own rows of the first two.
    """

    def render(row: UploadRecord | AuditRecord) -> UploadRow | LogRow:
        return UploadRow.of(row) if isinstance(row, UploadRecord) else LogRow.of(row)

    return Items[UploadRow | LogRow].paged(audit.search(environment(), caller(), log, query), render)


@route("GET", "/audit/data/<int:upload_id>")
def get_upload(upload_id: int) -> UploadDetail:
    """One upload, with the reply that it got."""
    record, _, reply = audit.upload(environment(), caller(), upload_id)
    return UploadDetail.of(record, reply=reply.decode())


@route("GET", "/audit/data/<int:upload_id>/body", produces=("application/octet-stream",))
def get_upload_body(upload_id: int) -> Response:
    """The bytes as received. Of an oversized upload, the first 4 KiB."""
    _, body, _ = audit.upload(environment(), caller(), upload_id)
    return attachment(Response(body, content_type="application/octet-stream"), f"upload-{upload_id}.xml")


@route("GET", "/contributors/<code>/intrusions")
def list_intrusion_attempts(code: str, query: Paging) -> Items[LogRow]:
    """The latest attempts on a contributor's accounts and code (3.2.19)."""
    return Items[LogRow].sliced(audit.intrusion_report(environment(), caller(), code), query, LogRow.of)


@route("GET", "/metrics", produces=("text/plain",))
def get_metrics() -> Response:
    """Prometheus metrics (the administrator, or a monitor account)."""
    return Response(
        service_levels.prometheus_text(environment(), caller()),
        content_type="text/plain; version=0.0.4; charset=utf-8",
    )
