"""A contributor's page, its certificate, and its faults on demand."""

from flask import render_template, url_for
from werkzeug import Response

from ladr_lite.domain.contributors.accreditation import NEXT_STEPS
from ladr_lite.domain.phrase import Counted, Phrase, joined
from ladr_lite.domain.verification.caveats import caveats
from ladr_lite.domain.verification.run import DISCLAIMER
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services import audit
from ladr_lite.services.accounts import tokens
from ladr_lite.services.accreditation import activation_codes, contributors, evidence, faults, monitoring
from ladr_lite.web.guards import pages
from ladr_lite.web.responses import go_to

blueprint = pages(__name__)


@blueprint.get("/contributors/<code>")
def page(code: str) -> str:
    found = contributors.details(environment(), caller(), code)
    may_order_faults = user().entity.contributor_code == code and not environment().is_preprod
    return render_template(
        "contributors/page.html",
        details=found,
        next_steps=NEXT_STEPS[found.contributor.standing],
        tokens=tokens.of_user(environment(), user()),
        latest=monitoring.latest_messages(environment(), caller(), code),
        monitored=monitoring.figures(environment(), caller(), code),
        ordered=faults.remaining(environment(), caller()) if may_order_faults else None,
        may_order_faults=may_order_faults,
        codes=activation_codes.table(environment(), caller(), code),
        attempts=audit.intrusion_report(environment(), caller(), code),
    )


@blueprint.post("/contributors/<code>/status")
def change_status(code: str) -> Response:
    changed = contributors.change_status(
        environment(), caller(), code, context.form(contributors.StatusChange)
    )
    return go_to(
        url_for(".page", code=code),
        Phrase("Contributor {code} is now {standing}.", code=code, standing=changed.standing),
    )


@blueprint.post("/contributors/<code>/changes")
def declare_change(code: str) -> Response:
    contributors.declare_change(environment(), caller(), code, context.form(contributors.DeclaredChange))
    return go_to(
        url_for(".page", code=code), Phrase("The change is recorded. Pass a new verification run to go on.")
    )


@blueprint.post("/contributors/<code>/activation-codes")
def replace_codes(code: str) -> Response:
    notes: list[str] = []
    stored = activation_codes.replace(environment(), caller(), code, context.uploaded_file()[0], notes)
    done = Counted(
        "Your table now has {count:,} code.", "Your table now has {count:,} codes.", count=len(stored)
    )
    return go_to(url_for(".page", code=code), joined(" ", (done, *notes)))


@blueprint.get("/contributors/<code>/certificate")
def certificate(code: str) -> str:
    found = contributors.certified(environment(), caller(), code)
    run = found.passed_run
    return render_template(
        "contributors/certificate.html",
        details=found,
        remarks=[*run.remarks, *caveats(run)] if run else [],
        checksum=evidence.checksum_of(environment(), run),
        disclaimer=DISCLAIMER,
    )


@blueprint.post("/faults")
def order_faults() -> Response:
    own_page = _own_page()
    ordered = faults.order(environment(), caller(), context.form(faults.FaultOrder))
    return go_to(
        own_page,
        Counted(
            "The fault is set for your next upload.",
            "The fault is set for your next {count} uploads.",
            count=ordered.count,
        ),
    )


@blueprint.post("/faults/end")
def end_faults() -> Response:
    own_page = _own_page()
    faults.end(environment(), caller())
    return go_to(own_page, Phrase("Your uploads get no more faults."))


def _own_page() -> str:
    return url_for(".page", code=faults.contributor_code_of(user()))
