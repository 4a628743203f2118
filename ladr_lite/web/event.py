"""One event: its panel, its reports, and the forms on it."""

from typing import Any

from flask import redirect, render_template, request, url_for
from werkzeug import Response

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.response import journal, phase, procedure
from ladr_lite.http import context
from ladr_lite.http.context import environment, user
from ladr_lite.services.paging import Paging
from ladr_lite.services.viewing import event_actions, event_view, events, steps
from ladr_lite.services.workshop import training
from ladr_lite.web import exercise_time, viewer
from ladr_lite.web.charts import chart
from ladr_lite.web.display import REPORT_FIELDS, USUAL_FIELDS
from ladr_lite.web.guards import pages
from ladr_lite.web.responses import go_to, stay

blueprint = pages(__name__)


@blueprint.get("/events/<event_id>")
def page(event_id: str) -> Response | str:
    found = event_view.load(environment(), user(), event_id)
    if found.row.event.id != event_id:
        return redirect(url_for(".page", event_id=found.row.event.id))
    return viewer.page(**_panel(found), **_fields())


@blueprint.get("/events/<event_id>/panel")
def panel(event_id: str) -> Response | str:
    found = event_view.load(environment(), user(), event_id)
    if found.row.event.id != event_id:
        return go_to(
            url_for(".page", event_id=found.row.event.id),
            Phrase("A late report joined your event to this one."),
        )
    return render_template("event/refresh.html", **_panel(found))


@blueprint.get("/events/<event_id>/reports")
def reports(event_id: str) -> str:
    event, found = events.reports_of(environment(), user(), event_id, context.query(Paging))
    exercise_time.follow(event_view.exercise_of(environment(), event))
    more, doubts = context.next_url(found.next_cursor), events.doubts(environment(), event)
    return render_template(
        "event/reports.html", event=event, reports=found.items, more=more, doubts=doubts, **_fields()
    )


@blueprint.get("/events/<event_id>/reports/<int:report_id>")
def report(event_id: str, report_id: int) -> str:
    event, stored, doubt = event_view.report(environment(), user(), event_id, report_id)
    exercise_time.follow(event_view.exercise_of(environment(), event))
    return render_template("event/report.html", event=event, stored=stored, doubt=doubt, **_fields())


@blueprint.post("/report-fields")
def choose_fields() -> Response:
    choice = context.form(event_view.FieldChoice)
    if not choice.shown or not set(choice.shown) <= set(REPORT_FIELDS):
        raise InvalidInput(Phrase("Choose at least one of the fields."))
    event_view.choose_fields(environment(), user(), choice)
    return stay(Phrase("Saved. Select a point on the map to see them."))


@blueprint.post("/events/<event_id>/acknowledgement")
def acknowledge(event_id: str) -> Response:
    event_actions.acknowledge(environment(), user(), event_id)
    return stay(Phrase("Acknowledged."))


@blueprint.post("/events/<event_id>/validation")
def validate(event_id: str) -> Response:
    event_actions.validate(environment(), user(), event_id, context.form(event_actions.ValidationForm))
    return stay(Phrase("Your verdict is recorded."))


@blueprint.post("/events/<event_id>/annotations")
def annotate(event_id: str) -> Response:
    cleared = dict.fromkeys(request.form.getlist("clear"))
    event_actions.annotate(
        environment(),
        user(),
        event_id,
        context.form(event_actions.AnnotationForm, cleared, ignore=("clear",)),
    )
    return stay(Phrase("Saved."))


@blueprint.post("/events/<event_id>/steps")
def take_step(event_id: str) -> Response:
    steps.take_step(environment(), user(), event_id, context.form(steps.StepForm))
    return stay(Phrase("Recorded."))


def _fields() -> dict[str, Any]:
    chosen = event_view.chosen_fields(environment(), user()) or USUAL_FIELDS
    return {"report_fields": REPORT_FIELDS, "shown": [name for name in chosen if name in REPORT_FIELDS]}


def _panel(found: event_view.EventView) -> dict[str, Any]:
    exercise_time.follow(found.exercise)
    summary, entries = found.row.event.summary, found.entries
    span = (summary.first.time, summary.last.time)
    return {
        "view": found,
        "speeds": chart(
            Phrase("Ground speed, kt"), ((time, speed) for time, _, speed in found.profile), span=span
        ),
        "phases": procedure.PHASES,
        "contacted": procedure.contacted,
        "declared": phase.standing(entries),
        "declarations": phase.declarations(entries),
        "operators_word": journal.operators_word(entries),
        "findings": journal.findings(entries),
        "notes": journal.notes(entries),
        "may_name_operator": event_actions.may_name_operator(user(), found.row.event),
        "flight_plans": event_view.flight_plans(user(), found.exercise),
        "trains_alone": training.is_own(user(), found.exercise),
    }
