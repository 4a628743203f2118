"""Making a scenario on the map or from a recorded flight, and uploading, downloading and deleting one."""

from flask import jsonify, render_template, request, url_for
from werkzeug import Response

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase, joined, reason_of
from ladr_lite.domain.response import procedure
from ladr_lite.formats.workshop.recorded_flight.points import UnknownUnit
from ladr_lite.formats.workshop.scenario import MAX_MINUTES
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services.airspace import layers
from ladr_lite.services.workshop import recordings, scenarios
from ladr_lite.services.workshop.sketch import Sketch, doubt_about, waypoints_in
from ladr_lite.web.guards import pages
from ladr_lite.web.responses import fragment, go_to

blueprint = pages(__name__)


@blueprint.get("/scenarios/new")
def sketch() -> str:
    caller().require_exercise_control()
    return render_template(
        "exercises/sketch.html",
        layers=layers.available(environment(), user()),
        expected=procedure.EXPECTED_MINUTES,
    )


@blueprint.post("/scenarios/waypoints")
def waypoints() -> Response:
    """For the map, which draws them as they are typed."""
    caller().require_exercise_control()
    try:
        return jsonify(waypoints_in(request.form.get("waypoints", "")))
    except ValueError as problem:
        raise InvalidInput(Phrase("Waypoints: {problem}.", problem=reason_of(problem))) from None


@blueprint.post("/scenarios/reach")
def coverage() -> str:
    found = scenarios.coverage_of_sketch(environment(), caller(), _sketch())
    return render_template("exercises/coverage.html", coverage=found, doubt=_doubt())


@blueprint.post("/scenarios/new")
def save_sketch() -> Response:
    return _saved(
        scenarios.save(environment(), caller(), _sketch().as_file(), Phrase("The scenario")), _doubt()
    )


@blueprint.post("/scenarios")
def upload() -> Response:
    return _saved(scenarios.save(environment(), caller(), *context.uploaded_file()))


@blueprint.get("/scenarios/import")
def recording() -> str:
    caller().require_exercise_control()
    return render_template("exercises/recording.html", layers=layers.available(environment(), user()))


@blueprint.post("/scenarios/import")
def import_recording() -> Response | str:
    caller().require_exercise_control()
    (data, _), chosen = context.uploaded_file(), context.form(recordings.Choices, ignore=("action",))
    if request.form.get("action") == "save":
        saved, warnings = recordings.save(environment(), caller(), data, chosen)
        return _saved(saved, *warnings)
    try:
        found = recordings.preview(environment(), caller(), data, chosen)
    except UnknownUnit:
        found = None
    return fragment(
        "exercises/recording_preview.html",
        Phrase("Recorded flight"),
        previewed=data,
        preview=found,
        chosen=chosen,
        most_minutes=MAX_MINUTES,
    )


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
    return go_to(url_for("exercises.index"), Phrase("The scenario is deleted."))


def _saved(scenario_file: scenarios.ScenarioFile, *warnings: str | None) -> Response:
    saved = Phrase("Saved as {name}. It is ready to start.", name=scenario_file.name)
    words = joined(" ", (saved, scenario_file.note, *warnings))
    return go_to(url_for("exercises.index", scenario=scenario_file.name), words)


def _doubt() -> str | None:
    return doubt_about(request.form.get("waypoints", ""))


def _sketch() -> Sketch:
    caller().require_exercise_control()
    typed, parts = request.form, ("minute", "to", "text")
    rows = zip(*(typed.getlist(f"message.{part}") for part in parts), strict=False)
    tables = {
        table: {
            name.partition(".")[2]: text
            for name, text in typed.items()
            if name.startswith(f"{table}.") and text
        }
        for table in ("flight_plan", "expected_minutes")
    }
    messages = [dict(zip(parts, row, strict=True)) for row in rows if row[2].strip()]
    return context.form(
        Sketch, {"messages": messages, **tables}, ignore=tuple(name for name in typed if "." in name)
    )
