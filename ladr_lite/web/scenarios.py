"""Making a scenario on the map, and uploading, downloading and deleting one."""

from flask import render_template, url_for
from werkzeug import Response

from ladr_lite.http import context
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services.airspace import layers
from ladr_lite.services.workshop import scenarios
from ladr_lite.web.access import pages
from ladr_lite.web.responses import go_to

blueprint = pages(__name__)


@blueprint.get("/scenarios/new")
def sketch() -> str:
    caller().require_administrator()
    return render_template("exercises/sketch.html", layers=layers.available(environment(), user()))


@blueprint.post("/scenarios/reach")
def coverage() -> str:
    found = scenarios.coverage_of_sketch(environment(), caller(), context.form(scenarios.Sketch))
    return render_template("exercises/coverage.html", coverage=found)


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
    scenario_file = scenarios.named(environment(), caller(), name)
    return Response(
        scenario_file.text,
        mimetype="application/toml",
        headers={"Content-Disposition": f"attachment; filename={scenario_file.name}.toml"},
    )


@blueprint.post("/scenarios/<name>/delete")
def delete(name: str) -> Response:
    scenarios.delete(environment(), caller(), name)
    return go_to(url_for("exercises.index"), "The scenario is deleted.")


def _saved(scenario_file: scenarios.ScenarioFile) -> Response:
    return go_to(url_for("exercises.index"), f"Saved as {scenario_file.name}. Start it or download it below.")
