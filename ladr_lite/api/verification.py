"""Verification runs."""

from flask import Response
from pydantic import Field

from ladr_lite.api.replies import Items, Reply, Time, attachment
from ladr_lite.api.routing import route
from ladr_lite.domain.errors import NotFound
from ladr_lite.domain.verification.run import CheckStatus, Lack, Run, RunKind, RunStatus
from ladr_lite.domain.verification.truth import BeaconState, TruePoint, truth_of
from ladr_lite.formats.verification import truth
from ladr_lite.formats.verification.junit import write_junit
from ladr_lite.formats.verification.run_report import report_of
from ladr_lite.http.context import caller, environment
from ladr_lite.services.accreditation import evidence, verification


class PointReply(Reply):
    latitude: float
    longitude: float


class TruePointReply(Reply):
    time: Time
    latitude: float
    longitude: float
    altitude_ft: float
    ground_speed_kt: float
    heading: float
    state: BeaconState


class FlightAircraftReply(Reply):
    address: str
    registration: str
    operator: str
    hex_id: str = Field(description="One that codes the address, for a system that sends a Hex ID.")


class CheckReply(Reply):
    code: str
    title: str
    paragraph: str | None = Field(description="Of Doc 10150.")
    status: CheckStatus
    detail: str
    remarks: list[str]
    evidence: list[int] = Field(description="Ids in the data audit log.")


class RunItem(Reply):
    id: str
    kind: RunKind
    status: RunStatus
    contributor_code: str
    started: Time
    finished: Time | None
    minutes: float | None = Field(description="The length of the flight.")
    lacks: list[Lack]


class RunReply(RunItem):
    organisation: str | None
    state: str | None
    adt_system: str | None
    ladr_lite_version: str | None = Field(description="When the run started.")
    system_name: str | None = Field(description="As the contributor stated it.")
    system_version: str | None = Field(description="As the contributor stated it.")
    void_reason: str | None = Field(description="Why the run is void, or will be when it is finished.")
    caveats: list[str] = Field(description="Such as what an earlier release did not record.")
    limits: dict[str, int | float] | None = Field(description="The rules in force when the run started.")
    position_card: list[PointReply] = Field(description="Empty in a flight test.")
    checks: list[CheckReply]
    uploads: int = Field(description="Those that were judged.")
    uploads_not_judged: int = Field(description="Those beyond the run's limit.")
    warnings: dict[str, int] = Field(description="How often each was given.")
    disclaimer: str
    aircraft: FlightAircraftReply | None
    truth: list[TruePointReply] | None


@route("POST", "/verification-runs", 201, optional_body=True)
def start_verification(body: verification.RunOptions) -> RunReply:
    """Start the caller's verification run. Some of its uploads will fail on purpose."""
    return _run(verification.start(environment(), caller(), body))


@route("GET", "/verification-runs")
def list_verifications(query: verification.RunQuery) -> Items[RunItem]:
    """The caller's runs, or for the administrator all, newest first."""
    return Items[RunItem].paged(verification.listed(environment(), caller(), query), RunItem.of)


@route("GET", "/verification-runs/<run_id>")
def get_verification(run_id: str) -> RunReply:
    """A run as it stands. Each pending check says what to send next."""
    return _run(verification.progress(environment(), caller(), run_id))


@route("POST", "/verification-runs/<run_id>/finish")
def finish_verification(run_id: str) -> RunReply:
    """End a run. A check that is still pending fails."""
    return _run(verification.finish(environment(), caller(), run_id))


@route("DELETE", "/verification-runs/<run_id>")
def abandon_verification(run_id: str) -> RunReply:
    """Abandon an open run, which is then cancelled. 409 for one that has a verdict."""
    return _run(verification.abandon(environment(), caller(), run_id))


@route("GET", "/verification-runs/<run_id>/junit.xml", produces=("application/xml",))
def get_verification_as_junit(run_id: str) -> Response:
    """A run as JUnit XML."""
    run = verification.progress(environment(), caller(), run_id)
    return attachment(
        Response(write_junit(run), content_type="application/xml"), f"verification-{run.id}.xml"
    )


@route("GET", "/verification-runs/<run_id>/evidence.zip", produces=("application/zip",))
def get_verification_evidence(run_id: str) -> Response:
    """A run's evidence for an authority: its report, every message and reply, the truth and the limits."""
    run = verification.progress(environment(), caller(), run_id)
    archive = evidence.of_run(environment(), run)
    return attachment(Response(archive, mimetype="application/zip"), run.evidence_file)


@route("GET", "/verification-runs/<run_id>/truth.csv", produces=("text/csv",))
def get_truth_as_csv(run_id: str) -> Response:
    """A flight test's truth as CSV."""
    return attachment(Response(truth.write_csv(_truth(run_id)), mimetype="text/csv"), "truth.csv")


@route("GET", "/verification-runs/<run_id>/truth.gpx", produces=("application/gpx+xml",))
def get_truth_as_gpx(run_id: str) -> Response:
    """A flight test's truth as GPX 1.1."""
    return attachment(Response(truth.write_gpx(_truth(run_id)), mimetype="application/gpx+xml"), "truth.gpx")


@route("GET", "/verification-runs/<run_id>/truth.nmea", produces=("text/plain",))
def get_truth_as_nmea(run_id: str) -> Response:
    """A flight test's truth as NMEA 0183."""
    return attachment(Response(truth.write_nmea(_truth(run_id)), mimetype="text/plain"), "truth.nmea")


def _truth(run_id: str) -> tuple[TruePoint, ...]:
    if flight := verification.stored(environment(), caller(), run_id).flight:
        return truth_of(flight)
    raise NotFound("A quick run has no truth. Start a run of the kind flight.")


def _run(run: Run) -> RunReply:
    return RunReply.model_validate(report_of(run))
