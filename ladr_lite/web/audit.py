"""The four audit logs on one page (3.1.9.1)."""

from flask import render_template

from ladr_lite.http import context
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services import audit
from ladr_lite.web.annotated_xml import listing
from ladr_lite.web.guards import pages

blueprint = pages(__name__)


@blueprint.get("/audit/<any(data, validation, security, admin):log>")
def search(log: str) -> str:
    found = audit.search(environment(), caller(), log, context.query(audit.LogQuery))
    return render_template(
        "audit/log.html",
        log=log,
        logs=audit.LOGS if user().is_administrator else audit.UPLOAD_LOGS,
        of_uploads=log in audit.UPLOAD_LOGS,
        rows=found.items,
        more=context.next_url(found.next_cursor),
    )


@blueprint.get("/audit/data/<int:upload_id>")
def upload(upload_id: int) -> str:
    record, body, reply = audit.upload(environment(), caller(), upload_id)
    return render_template(
        "audit/upload.html",
        record=record,
        kept=len(body),
        listing=listing(body, record.findings),
        reply=reply.decode(),
    )
