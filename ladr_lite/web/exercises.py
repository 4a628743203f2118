"""Exercise control and the debrief."""

from flask import render_template, url_for
from htmx_flask import request as htmx_request
from werkzeug import Response

from ladr_lite.http import context
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services.airspace import layers
from ladr_lite.services.workshop import debrief, exercises, scenarios
from ladr_lite.web.access import pages
from ladr_lite.web.responses import go_to, stay

blueprint = pages(__name__)


@blueprint.get("/exercises")
def index() -> str:
    listed = exercises.listed(environment(), caller())
    if htmx_request.htmx:
        return render_template("exercises/progress.html", exercises=listed)
    return render_template(
        "exercises/index.html", exercises=listed, scenarios=scenarios.listed(environment(), caller())
    )


@blueprint.post("/exercises")
def start() -> Response:
    started = exercises.start(environment(), caller(), context.form(exercises.Start))
    return go_to(url_for(".index"), f"{started.scenario.title} has started.")


@blueprint.post("/first-flight")
def first_flight() -> Response:
    flying = exercises.start_first_flight(environment(), caller()).scenario
    return stay(
        f"{flying.call_sign} is flying from Mexico towards Miami. It appears once your profile covers it."
    )


@blueprint.post("/exercises/<exercise_id>/control")
def control(exercise_id: str) -> Response:
    exercises.control(environment(), caller(), exercise_id, context.form(exercises.Control))
    return go_to(url_for(".index"))


@blueprint.post("/exercises/<exercise_id>/clear")
def clear(exercise_id: str) -> Response:
    exercises.clear(environment(), caller(), exercise_id)
    return go_to(url_for(".index"), "The exercise's events are cleared. The audit logs stay.")


@blueprint.get("/exercises/<exercise_id>/debrief")
def debriefing(exercise_id: str) -> str:
    exercise, parts = debrief.debrief(environment(), caller(), exercise_id)
    replay = [
        [[one.received.timestamp(), *one.position, one.cancels] for one in part.reports] for part in parts
    ]
    return render_template(
        "exercises/debrief.html",
        exercise=exercise,
        parts=parts,
        replay=replay,
        layers=layers.available(environment(), user()),
    )
