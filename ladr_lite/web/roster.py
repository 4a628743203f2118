"""Importing a roster, and the sign-in cards that come of it."""

from flask import Response, render_template, request, send_file

from ladr_lite import resources
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment
from ladr_lite.services.workshop import roster
from ladr_lite.web.access import pages
from ladr_lite.web.responses import fragment

blueprint = pages(__name__)


@blueprint.get("/roster")
def page() -> str:
    caller().require_administrator()
    return render_template("roster/page.html")


@blueprint.get("/roster/example.csv")
def example() -> Response:
    caller().require_administrator()
    return send_file(resources.SEEDS / "roster-example.csv", "text/csv", as_attachment=True)


@blueprint.post("/roster")
def load() -> str:
    caller().require_administrator()
    data, _ = context.uploaded_file()
    if request.form.get("action") != "import":
        return fragment(
            "roster/preview.html",
            "Roster",
            previewed=data,
            plan=roster.preview(environment(), caller(), data),
        )
    # The facilitator's own address bar may say 127.0.0.1, which is no use on a card.
    is_own_machine = request.host.partition(":")[0] in ("127.0.0.1", "localhost")
    url = environment().link("/") if is_own_machine else request.url_root
    return fragment("roster/cards.html", "Roster", cards=roster.apply(environment(), caller(), data), url=url)
