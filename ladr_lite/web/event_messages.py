"""The forms by which one entity writes to another on an event."""

from flask import render_template, request
from werkzeug import Response

from ladr_lite.domain.conversation import MessageKind
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats import alr
from ladr_lite.formats.operator_report import OperatorReport
from ladr_lite.http import context
from ladr_lite.http.context import environment, user
from ladr_lite.services.viewing import alr_draft, messages
from ladr_lite.web.access import pages
from ladr_lite.web.responses import stay

blueprint = pages(__name__)


@blueprint.post("/events/<event_id>/messages")
def send(event_id: str) -> Response:
    of_report, report = tuple(OperatorReport.model_fields), None
    if request.form.get("kind") == MessageKind.OPERATOR_REPORT:
        report = context.form(OperatorReport, ignore=tuple(messages.MessageForm.model_fields))
    form = context.form(messages.MessageForm, {"report": report}, ignore=of_report)
    sent = messages.send(environment(), user(), event_id, form)
    if sent.kind is MessageKind.ALR and not alr.phase_in(sent.text):
        return stay(Phrase("Sent to {name}. It names no phase, so none was recorded.", name=sent.to_name))
    return stay(Phrase("Sent to {name}.", name=sent.to_name))


@blueprint.post("/events/<event_id>/messages/read")
def mark_read(event_id: str) -> Response:
    messages.mark_read(environment(), user(), event_id, request.form.get("ids", "").split())
    return Response(status=204)


@blueprint.get("/events/<event_id>/alr")
def draft_alr(event_id: str) -> str:
    return render_template("event/alr_text.html", alr=alr_draft.draft(environment(), user(), event_id))
