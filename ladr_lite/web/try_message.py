"""Try a message: see each finding beside its line, then submit it."""

from flask import render_template, request

from ladr_lite import resources
from ladr_lite.domain.findings import Verdict
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.fixm.retime import shifted_to
from ladr_lite.formats.reading import xml
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services.uploads import ingest, validate
from ladr_lite.services.uploads.types import Upload
from ladr_lite.web.annotated_xml import listing
from ladr_lite.web.guards import pages
from ladr_lite.web.responses import fragment

blueprint = pages(__name__)


@blueprint.get("/try")
def page() -> str:
    example = _renewed((resources.SEEDS / "example-message.xml").read_bytes()).decode()
    return render_template(
        "try/page.html", example=example.replace(">001<", f">{user().entity.contributor_code or '001'}<")
    )


@blueprint.post("/try")
def verdict() -> str:
    file = request.files.get("file")
    body = file.read() if file and file.filename else xml.as_declared(request.form.get("xml", ""))
    if request.form.get("now"):
        body = _renewed(body)
    submitted = request.form.get("action") == "submit"
    found = _judged(body, submitted=submitted)
    shown = listing(body[: environment().rules.max_upload_bytes], found.findings)
    return fragment(
        "try/verdict.html", Phrase("Try a message"), verdict=found, submitted=submitted, listing=shown
    )


def _renewed(body: bytes) -> bytes:
    return shifted_to(context.received().replace(microsecond=0), [body])[0]


def _judged(body: bytes, *, submitted: bool) -> Verdict:
    if submitted or user().entity.contributor_code:
        upload = Upload(body=body, length=len(body), received=context.received(), dry_run=not submitted)
        return ingest.receive(environment(), caller(), upload).verdict
    return validate.check_alone(body, environment().schema, environment().rules)
