"""A verification run's page, which is live while it is open and then is its report."""

from typing import Any

from flask import render_template, request, url_for
from htmx_flask import request as htmx_request
from werkzeug import Response

from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.verification.run import DISCLAIMER, Run, RunKind, RunStatus
from ladr_lite.domain.verification.truth import truth_of
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services.accreditation import verification
from ladr_lite.services.airspace import layers
from ladr_lite.web.access import pages
from ladr_lite.web.charts import chart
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
    shown = {"run": run, "disclaimer": DISCLAIMER, **_plots(run)}
    if htmx_request.htmx:
        is_open = run.status is RunStatus.RUNNING
        return (
            render_template("contributors/checks.html", **shown)
            if is_open
            else go_to(url_for(".page", run_id=run.id))
        )
    if run.flight is None:
        return render_template("contributors/run.html", **shown)
    truth = [[*point.position, point.state] for point in truth_of(run.flight)]
    return render_template(
        "contributors/run.html", truth=truth, layers=layers.available(environment(), user()), **shown
    )


@blueprint.post("/runs/<run_id>/finish")
def finish(run_id: str) -> Response:
    return go_to(url_for(".page", run_id=verification.finish(environment(), caller(), run_id).id))


@blueprint.post("/runs/<run_id>/abandon")
def abandon(run_id: str) -> Response:
    return go_to(url_for(".page", run_id=verification.abandon(environment(), caller(), run_id).id))


def _plots(run: Run) -> dict[str, Any]:
    if run.flight is None:
        return {}
    rules, span = environment().rules, (run.flight.start, run.flight.end)
    series = (
        (
            Phrase("Position error, NM"),
            rules.flight_tolerance_nm,
            [(one.time, one.error_nm) for one in run.measured],
        ),
        (Phrase("Delay, s"), rules.latency_seconds, [(one.time, one.delay_seconds) for one in run.measured]),
    )
    return {
        "charts": [
            chart(
                Phrase("{title} (limit {limit:g})", title=title, limit=limit),
                values,
                limit=limit,
                span=span,
                always_limit=True,
            )
            for title, limit, values in series
        ],
        "reported": [[*one.position, one.error_nm > rules.flight_tolerance_nm] for one in run.measured],
    }
