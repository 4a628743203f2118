"""The live board of a workshop."""

from flask import render_template, request
from htmx_flask import request as htmx_request

from ladr_lite.http.context import caller, environment, user
from ladr_lite.services.airspace import layers
from ladr_lite.services.workshop import board
from ladr_lite.web.guards import pages

blueprint = pages(__name__)


@blueprint.get("/board")
def page() -> str:
    found = board.load(environment(), caller())
    # While this stays the same, a refresh leaves the forms alone, with whatever is being typed in them.
    shown = " ".join(f"{group.exercise.id[:8]}-{len(group.entities)}" for group in found.groups)
    if htmx_request.htmx:
        is_same = request.args.get("shown", "") == shown
        return render_template("board/refresh.html", board=found, shown=shown, is_same=is_same)
    return render_template(
        "board/page.html", board=found, shown=shown, layers=layers.available(environment(), user())
    )
