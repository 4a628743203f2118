"""A facilitator's first page."""

from flask import render_template
from htmx_flask import request as htmx_request

from ladr_lite.http.context import caller, environment
from ladr_lite.services.workshop import checklist as service
from ladr_lite.web.guards import pages
from ladr_lite.web.roster import address_for_the_room

blueprint = pages(__name__)


@blueprint.get("/workshop")
def checklist() -> str:
    found = service.load(environment(), caller())
    if htmx_request.htmx:
        return render_template("workshop/signed_in.html", checklist=found)
    return render_template("workshop/checklist.html", checklist=found, room=address_for_the_room())
