"""The forms by which one entity writes to another on an event."""

from flask import render_template, request
from werkzeug import Response

from ladr_lite.domain.errors import Conflict
from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.domain.response.conversation import MessageKind
from ladr_lite.formats.telegrams import alr
from ladr_lite.formats.telegrams.operator_report import OperatorReport
from ladr_lite.http import context
from ladr_lite.http.context import environment, user
from ladr_lite.services.viewing import alr_draft, event_view, events, messages
from ladr_lite.web import exercise_time
from ladr_lite.web.guards import pages
from ladr_lite.web.responses import stay

blueprint = pages(__name__)


@blueprint.post("/events/<event_id>/messages")
def send(event_id: str) -> Response:
    of_report, report = tuple(OperatorReport.model_fields), None
    if request.form.get("kind") == MessageKind.OPERATOR_REPORT:
        report = context.form(OperatorReport, ignore=tuple(messages.MessageForm.model_fields))
    form = context.form(messages.MessageForm, {"report": report}, ignore=(*of_report, "despite"))
    if form.kind is MessageKind.ALR and form.text:
        found = alr_draft.compare(environment(), user(), event_id, form.text)
        if found.disagreements and request.form.get("despite") != found.key:
            raise Conflict(joined(" ", (Phrase("It was not sent."), *found.disagreements)))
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
    event = events.one(environment(), user(), event_id).event
    exercise_time.follow(event_view.exercise_of(environment(), event))
    return render_template("event/alr_text.html", draft=alr_draft.draft(environment(), user(), event_id))


@blueprint.post("/events/<event_id>/alr")
def compare_alr(event_id: str) -> str:
    """It changes nothing. The text is too long for a query."""
    text = request.form.get("text", "")
    found = alr_draft.compare(environment(), user(), event_id, text)
    return render_template("event/alr_check.html", found=found if text.strip() else None)
