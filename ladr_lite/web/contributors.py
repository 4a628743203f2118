"""A contributor's page, its verification runs and its certificate."""

from flask import render_template, url_for
from htmx_flask import request as htmx_request
from werkzeug import Response

from ladr_lite.domain.accreditation import NEXT_STEPS
from ladr_lite.domain.verification.run import DISCLAIMER
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services import audit
from ladr_lite.services.accounts import tokens
from ladr_lite.services.accreditation import activation_codes, contributors, verification
from ladr_lite.web.access import pages
from ladr_lite.web.display import counted
from ladr_lite.web.responses import go_to

blueprint = pages(__name__)


@blueprint.get("/contributors/<code>")
def page(code: str) -> str:
    found = contributors.details(environment(), caller(), code)
    return render_template(
        "contributors/page.html",
        details=found,
        next_steps=NEXT_STEPS[found.contributor.standing],
        tokens=tokens.of_user(environment(), user()),
        uploads=audit.search(
            environment(), caller(), "data", audit.LogQuery(contributor=code, limit=10)
        ).items,
        codes=activation_codes.table(environment(), caller(), code),
        attempts=audit.intrusion_report(environment(), caller(), code)[:20],
    )


@blueprint.post("/contributors/<code>/status")
def change_status(code: str) -> Response:
    changed = contributors.change_status(
        environment(), caller(), code, context.form(contributors.StatusChange)
    )
    return go_to(url_for(".page", code=code), f"Contributor {code} is now {changed.standing}.")


@blueprint.post("/contributors/<code>/changes")
def declare_change(code: str) -> Response:
    contributors.declare_change(environment(), caller(), code, context.form(contributors.DeclaredChange))
    return go_to(url_for(".page", code=code), "The change is recorded. Pass a new verification run to go on.")


@blueprint.post("/contributors/<code>/activation-codes")
def replace_codes(code: str) -> Response:
    stored = activation_codes.replace(environment(), caller(), code, context.uploaded_file()[0])
    return go_to(url_for(".page", code=code), f"Your table now has {counted(len(stored), 'code')}.")


@blueprint.get("/contributors/<code>/certificate")
def certificate(code: str) -> str:
    found = contributors.certified(environment(), caller(), code)
    return render_template("contributors/certificate.html", details=found, disclaimer=DISCLAIMER)


@blueprint.post("/runs")
def start_run() -> Response:
    return go_to(url_for(".run", run_id=verification.start(environment(), caller()).id))


@blueprint.get("/runs/<run_id>")
def run(run_id: str) -> str:
    template = "contributors/checks.html" if htmx_request.htmx else "contributors/run.html"
    return render_template(
        template, run=verification.progress(environment(), caller(), run_id), disclaimer=DISCLAIMER
    )


@blueprint.post("/runs/<run_id>/finish")
def finish_run(run_id: str) -> Response:
    return go_to(url_for(".run", run_id=verification.finish(environment(), caller(), run_id).id))
