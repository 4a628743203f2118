"""A verification run's page, which is live while it is open and then is its report."""

from flask import render_template, request, url_for
from htmx_flask import request as htmx_request
from werkzeug import Response

from ladr_lite.domain.verification.caveats import caveats
from ladr_lite.domain.verification.run import DISCLAIMER, RunKind, RunStatus
from ladr_lite.formats.verification.run_drawings import drawings_of
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment
from ladr_lite.services.accreditation import evidence, verification
from ladr_lite.web.guards import pages
from ladr_lite.web.responses import go_to

blueprint = pages(__name__)


@blueprint.post("/runs")
def start() -> Response:
    # One form has a button for each kind.
    unused = () if request.form.get("kind") == RunKind.FLIGHT else verification.FLIGHT_OPTIONS
    started = verification.start(
        environment(), caller(), context.form(verification.RunOptions, ignore=unused)
    )
    return go_to(url_for(".page", run_id=started.id))


@blueprint.get("/runs/<run_id>")
def page(run_id: str) -> Response | str:
    run = verification.progress(environment(), caller(), run_id)
    shown = {"run": run, "drawings": drawings_of(run), "caveats": caveats(run)}
    if not htmx_request.htmx:
        checksum = evidence.checksum_of(environment(), run)
        return render_template("contributors/run.html", disclaimer=DISCLAIMER, checksum=checksum, **shown)
    if run.status is RunStatus.RUNNING:
        return render_template("contributors/checks.html", **shown)
    return go_to(url_for(".page", run_id=run.id))


@blueprint.post("/runs/<run_id>/finish")
def finish(run_id: str) -> Response:
    return go_to(url_for(".page", run_id=verification.finish(environment(), caller(), run_id).id))


@blueprint.post("/runs/<run_id>/abandon")
def abandon(run_id: str) -> Response:
    return go_to(url_for(".page", run_id=verification.abandon(environment(), caller(), run_id).id))
