"""Making a scenario on the map, and uploading, downloading and deleting one."""

from flask import render_template, url_for
from werkzeug import Response

from ladr_lite.http import context
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services import layers, scenarios
from ladr_lite.web.gate import done, pages

blueprint = pages(__name__)


@blueprint.get("/scenarios/new")
def sketch() -> str:
    caller().require_administrator()
    return render_template("exercises/sketch.html", layers=layers.available(environment(), user()))


@blueprint.post("/scenarios/reach")
def reach() -> str:
    found = scenarios.reach_of_sketch(environment(), caller(), context.form(scenarios.Sketch))
    return render_template("exercises/reach.html", reach=found)


@blueprint.post("/scenarios/new")
def save_sketch() -> Response:
    return _saved(
        scenarios.save(environment(), caller(), context.form(scenarios.Sketch).as_file(), "The scenario")
    )


@blueprint.post("/scenarios")
def upload() -> Response:
    return _saved(scenarios.save(environment(), caller(), *context.uploaded_file()))


@blueprint.get("/scenarios/<name>.toml")
def download(name: str) -> Response:
    filed = scenarios.named(environment(), caller(), name)
    return Response(
        filed.text,
        mimetype="application/toml",
        headers={"Content-Disposition": f"attachment; filename={filed.name}.toml"},
    )


@blueprint.post("/scenarios/<name>/delete")
def delete(name: str) -> Response:
    scenarios.delete(environment(), caller(), name)
    return done(url_for("exercises.index"), "The scenario is deleted.")


def _saved(filed: scenarios.Filed) -> Response:
    return done(url_for("exercises.index"), f"Saved as {filed.name}. Start it or download it below.")
