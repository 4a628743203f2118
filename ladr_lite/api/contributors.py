"""A contributor's status, activation codes and verification runs."""

from flask import Response

from ladr_lite.api.replies import Items, Reply, Time, attachment
from ladr_lite.api.routing import route
from ladr_lite.domain.accounts import Standing
from ladr_lite.domain.verification.run import DISCLAIMER, CheckStatus, Run, RunStatus
from ladr_lite.formats import tables
from ladr_lite.formats.junit import write_junit
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment
from ladr_lite.services.accreditation import activation_codes, contributors, verification
from ladr_lite.services.paging import Paging


class StepReply(Reply):
    time: Time
    status: Standing
    actor: str
    reason: str


class ContributorReply(Reply):
    code: str
    status: Standing
    since: Time
    last_heard: Time | None
    steps: list[StepReply]


class CodeReply(Reply):
    data_source: str
    code: str
    meaning: str
    cancels: bool
    default: bool


class PointReply(Reply):
    latitude: float
    longitude: float


class CheckReply(Reply):
    code: str
    title: str
    status: CheckStatus
    detail: str
    evidence: list[int]


class RunReply(Reply):
    id: str
    status: RunStatus
    contributor_code: str
    started: Time
    finished: Time | None
    position_card: list[PointReply]
    checks: list[CheckReply]
    disclaimer: str


@route("GET", "/contributors/<code>")
def get_contributor(code: str) -> ContributorReply:
    """A contributor's step, history and heartbeat (itself, or the administrator)."""
    found = contributors.details(environment(), caller(), code)
    steps = [StepReply.of(step, status=step.standing) for step in found.steps]
    return ContributorReply.of(
        found.contributor, status=found.contributor.standing, last_heard=found.heard.last_heard, steps=steps
    )


@route("POST", "/contributors/<code>/status")
def change_status(code: str, body: contributors.StatusChange) -> ContributorReply:
    """Move a contributor to its next step (administrator). 409 where the step is not yet earned."""
    contributors.change_status(environment(), caller(), code, body)
    return get_contributor(code)


@route("POST", "/contributors/<code>/changes")
def declare_change(code: str, body: contributors.DeclaredChange) -> ContributorReply:
    """Declare a change to the ADT system (1.4.3). The contributor becomes developmental again."""
    contributors.declare_change(environment(), caller(), code, body)
    return get_contributor(code)


@route("GET", "/contributors/<code>/activation-codes")
def list_activation_codes(code: str, query: Paging) -> Items[CodeReply]:
    """The codes in force for a contributor: its own, over the defaults."""
    table = activation_codes.table(environment(), caller(), code)
    return Items[CodeReply].sliced(table, query, lambda entry: CodeReply.of(entry[0], default=entry[1]))


@route("PUT", "/contributors/<code>/activation-codes", consumes=("text/csv", "application/json"))
def put_activation_codes(code: str) -> Items[CodeReply]:
    """Replace a contributor's table. The columns are data_source, code, meaning and cancels."""
    stored = activation_codes.replace(
        environment(), caller(), code, context.body(tables.MAX_BYTES, "The table")
    )
    return Items[CodeReply](items=[CodeReply.of(entry, default=False) for entry in stored], next=None)


@route("POST", "/verification-runs", 201)
def start_verification() -> RunReply:
    """Start the caller's verification run. Two of its uploads will be answered 503."""
    return _run(verification.start(environment(), caller()))


@route("GET", "/verification-runs/<run_id>")
def get_verification(run_id: str) -> RunReply:
    """A run as it stands. Each pending check says what to send next."""
    return _run(verification.progress(environment(), caller(), run_id))


@route("POST", "/verification-runs/<run_id>/finish")
def finish_verification(run_id: str) -> RunReply:
    """End a run. A check that is still pending fails."""
    return _run(verification.finish(environment(), caller(), run_id))


@route("GET", "/verification-runs/<run_id>/junit.xml", produces=("application/xml",))
def get_verification_as_junit(run_id: str) -> Response:
    """A run as JUnit XML."""
    run = verification.progress(environment(), caller(), run_id)
    return attachment(
        Response(write_junit(run), content_type="application/xml"), f"verification-{run.id}.xml"
    )


def _run(run: Run) -> RunReply:
    return RunReply.of(run, position_card=[PointReply.of(point) for point in run.card], disclaimer=DISCLAIMER)
