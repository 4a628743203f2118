"""The demo's first screen, and training alone."""

from flask import redirect, render_template, url_for
from werkzeug import Response

from ladr_lite.http import context, session
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services.accounts.language import note_sign_in
from ladr_lite.services.workshop import training
from ladr_lite.web import language
from ladr_lite.web.guards import pages
from ladr_lite.web.responses import go_to

blueprint = pages(__name__)


@blueprint.app_template_global()
def is_in_demo() -> bool:
    return bool(training.accounts_for(environment(), user()))


@blueprint.get("/start")
def doors() -> Response | str:
    return render_template("training/doors.html") if is_in_demo() else redirect(url_for("viewer.index"))


@blueprint.get("/train")
def briefing() -> str:
    offer = training.offer(environment(), user())
    return render_template("training/briefing.html", offer=offer, speed=training.SPEED)


@blueprint.post("/train")
def start() -> Response:
    account, exercise = training.start(environment(), caller(), context.form(training.Choice))
    if account.id != user().id:
        # A person who has chosen a language keeps it in the new role.
        note_sign_in(environment(), account, language.of_browser(), user().language)
        session.begin(account)
    return go_to(url_for("viewer.index", exercise=exercise.id))


@blueprint.post("/train/<exercise_id>/finish")
def finish(exercise_id: str) -> Response:
    training.finish(environment(), caller(), exercise_id)
    return go_to(url_for("debrief.page", exercise_id=exercise_id))


@blueprint.get("/connect")
def connect() -> Response | str:
    return render_template("training/connect.html") if is_in_demo() else redirect(url_for("assets.api_docs"))
