"""The upload (3.1.1, 3.1.3): validate, store and notify in one durable transaction, then reply."""

import math
import time
from collections.abc import Callable, Iterable, Sequence

from ladr_lite.domain.errors import Throttled, TryLater, Unavailable
from ladr_lite.domain.findings import Code, Outcome, Severity, Verdict, has_errors
from ladr_lite.domain.reports.report import Report
from ladr_lite.domain.tracking import report_checks
from ladr_lite.domain.tracking.records import StoredReport
from ladr_lite.domain.verification.faults import Attempt, refusal
from ladr_lite.domain.verification.run import Fault
from ladr_lite.formats.fixm.reader import Reading
from ladr_lite.formats.fixm.reply import json_reply, xml_reply
from ladr_lite.services.accreditation import faults
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.ids import new_id
from ladr_lite.services.judgement import tracks
from ladr_lite.services.notifying import notify
from ladr_lite.services.uploads import assign_event, check_stored, forwarding, upload_log, validate
from ladr_lite.services.uploads.types import (
    IngestContext,
    PendingUpload,
    Sender,
    Upload,
    UploadResult,
    ValidatedUpload,
)
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import reports

_Step = Callable[[IngestContext, PendingUpload, Report], None]


class SimulatedFailure(Unavailable):
    """A 503 that is put on, to test a contributor's retries."""

    def __init__(self, seconds: int = 1) -> None:
        super().__init__(
            "The upload could not be processed. Send it again under the same identifier.", seconds
        )


def failure_in(result: UploadResult) -> TryLater | None:
    """What a fault gives the sender in place of the verdict."""
    if result.has_verdict:
        return None
    seconds = math.ceil(result.fault_seconds)
    if result.fault is Fault.THROTTLED:
        return Throttled(
            "Too many requests. Slow down, and send it again under the same identifier.", seconds
        )
    return SimulatedFailure(seconds)


def receive(environment: Environment, caller: Caller, upload: Upload) -> UploadResult:
    """One upload that did not come through the API, such as one pasted into a page."""
    (result,) = receive_together(environment, [scan_and_examine(environment, Sender.of(caller), upload)])
    if failure := failure_in(result):
        raise failure
    return result


def scan_and_examine(environment: Environment, sender: Sender, upload: Upload) -> ValidatedUpload:
    threats = validate.virus_findings(upload.body, environment.settings)
    if has_errors(threats):
        return ValidatedUpload(sender, upload, Reading(threats))
    validated = examine(environment, sender, upload)
    validated.reading.findings += threats
    return validated


def examine(
    environment: Environment, sender: Sender, upload: Upload, *, fast_only: bool = False
) -> ValidatedUpload:
    """With `fast_only`, a breach of the schema raises NeedsExplaining."""
    if any(fault.code in (Code.TOO_LARGE, Code.BAD_CONTENT_ENCODING) for fault in upload.faults):
        return ValidatedUpload(sender, upload, Reading(list(upload.faults)))
    reading = validate.examine(
        upload.body,
        upload.length,
        upload.received,
        environment.schema,
        environment.rules,
        fast_only=fast_only,
    )
    reading.findings += upload.faults
    return ValidatedUpload(sender, upload, reading)


def receive_together(environment: Environment, uploads: Sequence[ValidatedUpload]) -> list[UploadResult]:
    """As if one after another, but with one commit. If this raises, none of them is stored."""
    with environment.database.write() as connection:
        results = record(environment, connection, uploads)
    for validated, result in zip(uploads, results, strict=True):
        if result.has_verdict:
            seconds = time.monotonic() - validated.upload.received_tick
            environment.metrics.upload(result.verdict.outcome, seconds)
    return results


def record(
    environment: Environment, connection: Connection, uploads: Sequence[ValidatedUpload]
) -> list[UploadResult]:
    """The steps that need the database, in order.

    Uploads that have nothing to do with each other take each step together, which keeps its code in the
    processor's cache. The result is that of taking them one by one.
    """
    revision = revisions.advance(connection, len(uploads))
    context = IngestContext.of(environment, connection, revision)
    numbered = list(enumerate(uploads, start=revision.cursor - len(uploads) + 1))
    decided: list[PendingUpload] = []
    while waiting := numbered[len(decided) :]:
        group = _unrelated(check_stored.start(context, *each) for each in waiting)
        _run_steps(context, group, check_stored.STEPS)
        # Two that name an aircraft differently may have turned out to meet in one event.
        group = _unrelated(group)
        for pending in group:
            _stop_if_not_to_store(context, pending)
        _run_steps(context, group, (_join_event, _store, _notify, _forward))
        decided += group
    results = [_result(pending) for pending in decided]
    for validated, result in zip(uploads, results, strict=True):
        upload_log.write(connection, validated, result, environment.rules)
    return results


def _unrelated(group: Iterable[PendingUpload]) -> list[PendingUpload]:
    """The first uploads, up to one whose result could depend on an earlier one's."""
    taken: list[PendingUpload] = []
    names: set[str] = set()
    for pending in group:
        if not names.isdisjoint(own := pending.names):
            break
        names |= own
        taken.append(pending)
    return taken


def _run_steps(context: IngestContext, group: list[PendingUpload], steps: Iterable[_Step]) -> None:
    for step in steps:
        for pending in group:
            if pending.report:
                step(context, pending, pending.report)


def _stop_if_not_to_store(context: IngestContext, pending: PendingUpload) -> None:
    """A dry run goes no further, nor does an upload that is to fail on purpose."""
    sender, upload, reading = pending.validated
    known, code, put_on = context.directory, sender.contributor_code, None
    if upload.dry_run:
        pending.report = None
    elif code and code in known.verifying and not sender.simulated:
        is_storable = pending.report is not None
        attempt = Attempt(upload.received, reading.message_id or "", is_storable, pending.cancels)
        put_on = faults.take_for_run(context.connection, code, attempt, context.environment.rules)
    elif sender.name in known.faulted and not sender.simulated:
        put_on = faults.take_ordered(context.connection, known.users_by_name[sender.name.lower()].id)
    if put_on:
        pending.fault, pending.fault_seconds = put_on
        pending.report = pending.report if put_on.fault.stores else None
        if put_on.fault.is_refusal:
            warnings = [finding for finding in pending.findings if finding.severity is Severity.WARNING]
            pending.findings, pending.event_id = [refusal(put_on.fault), *warnings], None


def _join_event(context: IngestContext, pending: PendingUpload, report: Report) -> None:
    assert pending.plan
    judged = {source: view.track for source, view in pending.judged.items()}
    pending.event_id, pending.summaries = assign_event.apply(
        context.connection, pending.plan, pending.id, judged
    )
    tracks.save(context.connection, pending.event_id, pending.judged)


def _store(context: IngestContext, pending: PendingUpload, report: Report) -> None:
    assert pending.event_id
    pending.stored = StoredReport(
        id=pending.id,
        event_id=pending.event_id,
        report=report,
        received=pending.validated.upload.received,
        cancels=pending.cancels,
        activation_meaning=pending.activation.meaning if pending.activation else None,
        historic=pending.historic,
        flight_seconds=pending.validated.sender.flight_seconds,
        impossible=tuple(report_checks.impossible_measures(report, context.environment.rules)),
    )
    reports.add(context.connection, pending.stored)


def _notify(context: IngestContext, pending: PendingUpload, report: Report) -> None:
    assert pending.plan and pending.stored
    if not pending.historic:
        notify.notify_for_report(
            context.environment,
            context.connection,
            context.directory,
            context.directory_stamp,
            pending.plan.event_scope,
            pending.stored,
            pending.summaries,
            pending.here,
        )


def _forward(context: IngestContext, pending: PendingUpload, report: Report) -> None:
    assert pending.plan and pending.stored
    # What a peer sent is never passed on, so two instances that point at each other make no loop.
    if pending.plan.event_scope.is_open and not pending.validated.sender.is_peer:
        forwarding.forward(context.environment, context.connection, pending.stored)


def _result(pending: PendingUpload) -> UploadResult:
    _, upload, reading = pending.validated
    findings = reading.located(pending.findings)
    verdict = Verdict(findings, reading.message_id, pending.event_id, reading.contributor_code)
    if pending.fault and pending.fault.withholds_verdict:
        status = 429 if pending.fault is Fault.THROTTLED else 503
        reply = f"{status}, put on to test the sender's retries.".encode()
    else:
        # A dry run creates nothing, so it does not say 201.
        status = 200 if upload.dry_run and verdict.outcome is Outcome.ACCEPTED else verdict.http_status
        reply = (
            json_reply(verdict) if upload.wants_json else xml_reply(verdict, new_id(), upload.received, now())
        )
    return UploadResult(
        pending.id, verdict, status, reply, pending.stored, pending.fault, pending.fault_seconds
    )
