"""Importing a roster, and the sign-in cards that come of it."""

from typing import Annotated
from urllib.parse import urlsplit

from flask import jsonify, render_template, request, send_file, url_for
from markupsafe import Markup
from pydantic import Field, Json
from werkzeug import Response

from ladr_lite import resources
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading import fields
from ladr_lite.formats.reading.tables import NoHeader
from ladr_lite.formats.workshop.roster import LABELS, MEANINGS, ROLES, Corrections, Roster
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment
from ladr_lite.services.workshop import checklist, roster
from ladr_lite.web.guards import pages
from ladr_lite.web.responses import fragment, go_to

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
def load() -> Response | str:
    caller().require_exercise_control()
    answers = {
        kind: {
            name.partition(":")[2]: answer
            for name, answer in request.form.items()
            if name.startswith(f"{kind}:")
        }
        for kind in ("heading", "role")
    }
    data, _ = context.uploaded_file()
    form = context.form(_Import, ignore=tuple(name for name in request.form if ":" in name))
    corrections = Corrections(form.corrections or {}, answers["heading"], answers["role"])
    if form.action == "import":
        cards = roster.apply(environment(), caller(), data, corrections)
        return (
            _cards(cards)
            if cards
            else go_to(url_for("exercises.group_list"), Phrase("The groups are saved."))
        )
    try:
        plan = roster.preview(environment(), caller(), data, corrections)
    except NoHeader as refusal:
        if len(refusal.headings) < 2:
            raise
        return fragment(
            "roster/no_header.html",
            Phrase("Roster"),
            previewed=data,
            headings=refusal.headings,
            meanings=MEANINGS,
        )
    return fragment(
        "roster/preview.html",
        Phrase("Roster"),
        meanings=MEANINGS,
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


@blueprint.post("/roster/cards")
def new_cards() -> str:
    return _cards(checklist.cards_for_the_absent(environment(), caller()))


def _columns(read: Roster) -> list[str]:
    """Those that the file fills, and those that may need filling in."""
    shown = {"name", "username", "entity", "profile", "group", "designators", "firs"}
    for row in read.rows.values():
        shown |= (
            {*row.cells, "contributor_code"} if row.cells.get("profile") == "contributor" else {*row.cells}
        )
    return [column for column in LABELS if column in shown]


def address_for_the_room() -> dict[str, object]:
    import segno  # seldom needed

    # The facilitator's own address bar may say 127.0.0.1, which is no use on a card.
    url = environment().link("/") if _is_own_machine(request.url_root) else request.url_root
    code = segno.make(url, error="m", micro=False).svg_inline(omitsize=True, light="#fff", title=url)
    return {"url": url, "is_unreachable": _is_own_machine(url), "qr_code": Markup(code)}


def _cards(cards: list[roster.Card]) -> str:
    return fragment(
        "roster/cards.html",
        Phrase("Roster"),
        cards=cards,
        room=address_for_the_room(),
        areas=roster.area_names(environment()),
        roles=ROLES,
    )


def _is_own_machine(url: str) -> bool:
    return urlsplit(url).hostname in ("127.0.0.1", "localhost", "::1")
