"""Exercise control."""

from flask import render_template, request, url_for
from htmx_flask import request as htmx_request
from werkzeug import Response

from ladr_lite.domain.exercise import Exercise
from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment
from ladr_lite.services.workshop import exercises, injects, scenarios
from ladr_lite.web import forms
from ladr_lite.web.access import pages
from ladr_lite.web.responses import go_to, stay

blueprint = pages(__name__)


@blueprint.get("/exercises")
def index() -> str:
    caller().require_exercise_control()
    listed = [entry for entry in exercises.listed(environment(), caller()) if not entry[0].cleared]
    if htmx_request.htmx:
        return render_template("exercises/progress.html", exercises=listed)
    return render_template(
        "exercises/index.html",
        exercises=listed,
        scenarios=scenarios.listed(environment(), caller()),
        selected=request.args.get("scenario", "caribbean"),
        players=exercises.players(environment(), caller()),
    )


@blueprint.post("/exercises")
def start() -> Response:
    started = exercises.start(environment(), caller(), context.form(exercises.Start))
    words = joined(
        " ", (Phrase("{title} has started.", title=Phrase(started.scenario.title)), _left_out(started))
    )
    return go_to(url_for(".index", scenario=started.name), words)


@blueprint.post("/first-flight")
def first_flight() -> Response:
    alone = "alone" in request.form
    flying = exercises.start_first_flight(environment(), caller(), alone=alone).scenario
    words = Phrase(
        "{aircraft} is flying from Mexico towards Miami. It appears once your profile covers it.",
        aircraft=flying.call_sign,
    )
    return stay(joined(" ", (words, alone and Phrase("Stand-ins play the other roles."))))


@blueprint.post("/exercises/<exercise_id>/control")
def control(exercise_id: str) -> Response:
    exercises.control(environment(), caller(), exercise_id, context.form(exercises.Control))
    return go_to(forms.page_before())


@blueprint.post("/exercises/<exercise_id>/injects")
def inject(exercise_id: str) -> Response:
    _, recipients = injects.send(environment(), caller(), exercise_id, context.form(injects.InjectForm))
    return stay(Phrase("Sent to {name}.", name=joined(", ", (one.name for one in recipients))))


@blueprint.post("/exercises/<exercise_id>/clear")
def clear(exercise_id: str) -> Response:
    exercises.clear(environment(), caller(), exercise_id)
    return go_to(url_for(".index"), Phrase("The exercise's events are cleared. The audit logs stay."))


@blueprint.post("/exercises/clear")
def clear_all() -> Response:
    exercises.clear_all(environment(), caller())
    return go_to(
        forms.page_before(), Phrase("Every exercise is cleared. The accounts and the audit logs stay.")
    )


def _left_out(exercise: Exercise) -> str:
    reached = scenarios.coverage(environment(), exercise.scenario).entities if exercise.participants else []
    names = [
        one.name
        for one in exercises.players(environment(), caller())
        if one.key in exercise.participants and one not in reached
    ]
    return (
        Phrase("It does not come near the area or the airlines of {names}.", names=joined(", ", names))
        if names
        else ""
    )
