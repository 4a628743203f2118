"""Checks that need stored data (3.1.3): duplicates, the event, the track. They only read, as in a dry run."""

from functools import reduce
from operator import add

from ladr_lite.domain.findings import DIFFERS, Code, Finding, error, has_errors
from ladr_lite.domain.people.accounts import Standing
from ladr_lite.domain.reports.report import Report
from ladr_lite.domain.tracking import report_checks
from ladr_lite.domain.tracking.events import Summary
from ladr_lite.domain.tracking.records import WHOLE, track_report
from ladr_lite.domain.tracking.track import Fix
from ladr_lite.services.accreditation import activation_codes
from ladr_lite.services.judgement.tracks import Judge
from ladr_lite.services.uploads import assign_event
from ladr_lite.services.uploads.types import IngestContext, PendingUpload, Sender, ValidatedUpload
from ladr_lite.store.people.directory import Directory
from ladr_lite.store.tracking import reports
from ladr_lite.store.tracking.events import EventScope


def start(context: IngestContext, upload_id: int, validated: ValidatedUpload) -> PendingUpload:
    sender, _, reading = validated
    findings = [*_sender_errors(sender, reading.contributor_code, context.directory), *reading.findings]
    return PendingUpload(upload_id, validated, findings, None if has_errors(findings) else reading.report)


def _check_for_duplicate(context: IngestContext, pending: PendingUpload, report: Report) -> None:
    if copy := reports.earlier_copy(context.connection, report):
        pending.findings, pending.event_id, pending.report = [_duplicate(report, copy)], copy.event_id, None


def _read_code_and_age(context: IngestContext, pending: PendingUpload, report: Report) -> None:
    sender, upload, _ = pending.validated
    tables = {} if sender.simulated else context.directory.activation_codes
    pending.activation = activation_codes.look_up(tables.get(report.contributor_code, {}), report)
    if report.activation_code and not pending.activation:
        pending.findings.append(report_checks.unknown_activation_code(report))
    # An exercise that was paused overnight is still live.
    is_old = not sender.simulated and report_checks.is_old(
        report.time, upload.received, context.environment.rules
    )
    if is_old:
        pending.findings.append(report_checks.age_warning(report.time, upload.received))
    pending.historic = is_old or upload.historic


def _locate(context: IngestContext, pending: PendingUpload, report: Report) -> None:
    pending.here = context.airspace.locate(report.position)


def _find_event(context: IngestContext, pending: PendingUpload, report: Report) -> None:
    sender, upload, _ = pending.validated
    newcomer = Summary.of(
        pending.id, report, upload.received, pending.here, cancels=pending.cancels, historic=pending.historic
    )
    code = report.contributor_code
    event_scope = _scope(context, sender, code)
    pending.plan = assign_event.plan(
        context.connection, newcomer, code, event_scope, context.environment.rules
    )


def _check_cancellation(context: IngestContext, pending: PendingUpload, report: Report) -> None:
    assert pending.plan
    if pending.cancels:
        event = reduce(add, (parts[WHOLE] for parts in pending.plan.joined.values()), pending.plan.newcomer)
        if event.first.cancels or not event.last.cancels:
            pending.findings.append(
                report_checks.cancellation_without_effect(has_distress=not event.first.cancels)
            )


def _check_track(context: IngestContext, pending: PendingUpload, report: Report) -> None:
    assert pending.plan
    fix = Fix(report.time, report.position, pending.cancels, pending.validated.sender.flight_seconds)
    new = track_report(pending.id, fix, report.sent, report.accuracy, report.contributor_code)
    judge = Judge(context.connection, context.airspace, context.environment.rules)
    pending.judged, warnings = judge.with_report(
        pending.plan.joined, new, report.contributor_code, pending.here
    )
    pending.findings += warnings


STEPS = (_check_for_duplicate, _read_code_and_age, _locate, _find_event, _check_cancellation, _check_track)


def _sender_errors(sender: Sender, claimed: str | None, directory: Directory) -> list[Finding]:
    code = claimed if sender.is_peer else sender.contributor_code
    if sender.simulated:
        return []
    if not (code or sender.is_peer):
        message = (
            f"The account {sender.name} belongs to no contributor. Upload with a contributor's credentials."
        )
        return [error(Code.NOT_A_CONTRIBUTOR, message)]
    if claimed and claimed != code:
        message = (
            f"The message says contributor {claimed}, but {sender.name} sends for {code}. Write {code} there."
        )
        return [error(Code.WRONG_CONTRIBUTOR_CODE, message, "contributorCode")]
    contributor = directory.contributors.get(code or "")
    if contributor and contributor.standing is Standing.SUSPENDED:
        message = (
            f"Contributor {code} is suspended. Ask the administrator; "
            "your contributor's page gives the reason."
        )
        return [error(Code.CONTRIBUTOR_SUSPENDED, message, "contributorCode")]
    return []


def _duplicate(report: Report, copy: reports.EarlierCopy) -> Finding:
    stored = f"is already stored, in event {copy.event_id}."
    if copy.message_id != report.message_id:
        message = f"An equal message, {copy.message_id}, {stored} Do not send it again."
        return error(Code.DUPLICATE_CONTENT, message, "identifier")
    advice = "Do not send it again." if copy.same_content else f"{DIFFERS}: a new report needs a new UUID."
    return error(Code.DUPLICATE_IDENTIFIER, f"Message {report.message_id} {stored} {advice}", "identifier")


def _scope(context: IngestContext, sender: Sender, code: str) -> EventScope:
    if simulated := sender.simulated:
        return EventScope(
            f"exercise {simulated.exercise_id} {simulated.episode}",
            exercise_id=simulated.exercise_id,
            participants=simulated.participants,
        )
    contributor = context.directory.contributors.get(code)
    on_trial = code in context.directory.verifying or (
        contributor is not None and contributor.standing is Standing.DEVELOPMENTAL
    )
    if context.environment.is_preprod and on_trial:
        return EventScope(f"quarantine {code}", quarantined=True)
    return EventScope()
