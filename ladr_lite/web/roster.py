"""Importing a roster, and the sign-in cards that come of it."""

from typing import Annotated
from urllib.parse import urlsplit

from flask import Response, jsonify, render_template, request, send_file
from markupsafe import Markup
from pydantic import Field, Json

from ladr_lite import resources
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats import fields
from ladr_lite.formats.roster import LABELS, ROLES, Roster
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment
from ladr_lite.services.workshop import roster
from ladr_lite.web.access import pages
from ladr_lite.web.responses import fragment

blueprint = pages(__name__)


class _Import(fields.Form):
    action: str = "preview"
    corrections: Json[dict[int, dict[str, Annotated[str, Field(max_length=2000)]]]] | None = None


@blueprint.get("/roster")
def page() -> str:
    return render_template("roster/page.html", people=roster.people(environment(), caller()), roles=ROLES)


@blueprint.get("/roster/example.csv")
def example() -> Response:
    caller().require_exercise_control()
    return send_file(resources.SEEDS / "roster-example.csv", "text/csv", as_attachment=True)


@blueprint.get("/roster/progress")
def progress() -> Response:
    return jsonify(done=roster.progress(environment(), caller()))


@blueprint.post("/roster")
def load() -> str:
    caller().require_exercise_control()
    (data, _), form = context.uploaded_file(), context.form(_Import)
    if form.action == "import":
        return _cards(roster.apply(environment(), caller(), data, form.corrections))
    plan = roster.preview(environment(), caller(), data, form.corrections)
    return fragment(
        "roster/preview.html",
        Phrase("Roster"),
        previewed=data,
        plan=plan,
        columns=_columns(plan.roster),
        areas=roster.area_names(environment()),
        labels=LABELS,
        roles=ROLES,
    )


@blueprint.post("/roster/people/<username>/card")
def new_card(username: str) -> str:
    return _cards([roster.new_card(environment(), caller(), username)])


def _columns(read: Roster) -> list[str]:
    """Those that the file fills, and those that may need filling in."""
    shown = {"name", "username", "entity", "profile", "designators", "firs"}
    for row in read.rows.values():
        shown |= (
            {*row.cells, "contributor_code"} if row.cells.get("profile") == "contributor" else {*row.cells}
        )
    return [column for column in LABELS if column in shown]


def _cards(cards: list[roster.Card]) -> str:
    import segno  # seldom needed

    # The facilitator's own address bar may say 127.0.0.1, which is no use on a card.
    url = environment().link("/") if _is_own_machine(request.url_root) else request.url_root
    code = segno.make(url, error="m", micro=False).svg_inline(omitsize=True, light="#fff", title=url)
    return fragment(
        "roster/cards.html",
        Phrase("Roster"),
        cards=cards,
        url=url,
        is_unreachable=_is_own_machine(url),
        qr_code=Markup(code),
        areas=roster.area_names(environment()),
        roles=ROLES,
    )


def _is_own_machine(url: str) -> bool:
    return urlsplit(url).hostname in ("127.0.0.1", "localhost", "::1")
