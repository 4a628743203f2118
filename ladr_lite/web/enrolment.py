"""Asking for access, and following the request."""

from flask import render_template, request, url_for
from werkzeug import Response

from ladr_lite.domain.people.accounts import DATA_USERS
from ladr_lite.domain.phrase import Phrase
from ladr_lite.http import context, session
from ladr_lite.http.context import environment, source
from ladr_lite.services.accounts import enrolment, sign_in
from ladr_lite.web.guards import pages, public
from ladr_lite.web.responses import go_to

blueprint = pages(__name__)


@blueprint.get("/request")
@public
def form() -> str:
    asked = request.args.get("profile")
    profile = asked if asked in DATA_USERS else "contributor"
    return render_template(
        "enrolment/form.html", profile=profile, profiles=DATA_USERS, at_once=enrolment.is_open(environment())
    )


@blueprint.post("/request")
@public
def apply() -> Response:
    application = context.form(enrolment.ApplicationWithPassword)
    made = enrolment.apply(environment(), application, source())
    if made.status == "approved" and (
        user := sign_in.by_form(environment(), application.username, application.password, source())
    ):
        session.begin(user)
        code = user.entity.contributor_code
        return go_to(
            url_for("contributors.page", code=code),
            Phrase("You are enrolled as developmental submitter {code}.", code=code),
        )
    return go_to(url_for(".status", request_id=made.id))


@blueprint.get("/request/<request_id>")
@public
def status(request_id: str) -> str:
    return render_template("enrolment/status.html", asked=enrolment.request_status(environment(), request_id))
