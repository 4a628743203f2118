"""What the database has to say of an upload (3.1.3). These steps only read, so a dry run takes them all."""

from ladr_lite.domain import checks
from ladr_lite.domain.accounts import Standing
from ladr_lite.domain.events import Summary
from ladr_lite.domain.findings import Code, Finding, error, has_errors
from ladr_lite.domain.report import Report
from ladr_lite.domain.track import Fix
from ladr_lite.services import activation_codes, placement
from ladr_lite.services.intake import Arrival, Case, Sender, Sitting
from ladr_lite.store import reports
from ladr_lite.store.directory import Directory
from ladr_lite.store.events import Realm


def open_case(sitting: Sitting, upload_id: int, arrival: Arrival) -> Case:
    sender, _, reading = arrival
    findings = [*_sender_errors(sender, reading.contributor_code, sitting.directory), *reading.findings]
    return Case(upload_id, arrival, findings, None if has_errors(findings) else reading.report)


def _check_for_a_copy(sitting: Sitting, case: Case, report: Report) -> None:
    if copy := reports.earlier_copy(sitting.connection, report):
        case.findings, case.event_id, case.report = [_duplicate(report, copy)], copy.event_id, None


def _interpret(sitting: Sitting, case: Case, report: Report) -> None:
    sender, upload, _ = case.arrival
    tables = {} if sender.simulated else sitting.directory.activation_codes
    case.activation = activation_codes.look_up(tables.get(report.contributor_code, {}), report)
    if report.activation_code and not case.activation:
        case.findings.append(checks.unknown_activation_code(report))
    # An exercise that was paused overnight is still live.
    is_old = not sender.simulated and checks.is_old(report.time, upload.received, sitting.environment.rules)
    if is_old:
        case.findings.append(checks.age_warning(report.time, upload.received))
    case.historic = is_old or upload.historic


def _locate(sitting: Sitting, case: Case, report: Report) -> None:
    case.here = sitting.airspace.locate(report.position)


def _find_event(sitting: Sitting, case: Case, report: Report) -> None:
    sender, upload, _ = case.arrival
    newcomer = Summary.of(
        case.id, report, upload.received, case.here, cancels=case.cancels, historic=case.historic
    )
    code = report.contributor_code
    realm = _realm(sitting, sender, code)
    case.plan = placement.plan(sitting.connection, newcomer, code, realm, sitting.environment.rules)


def _check_track(sitting: Sitting, case: Case, report: Report) -> None:
    if case.plan and case.plan.event_id:
        fix = Fix(report.time, report.position, case.cancels, case.arrival.sender.flight_seconds)
        earlier = reports.fixes_up_to(sitting.connection, case.plan.event_id, report.time)
        case.findings += checks.track_warnings(
            fix, earlier, report.contributor_code, sitting.environment.rules
        )


STEPS = (_check_for_a_copy, _interpret, _locate, _find_event, _check_track)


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
    advice = (
        "Do not send it again." if copy.same_content else "This one differs: a new report needs a new UUID."
    )
    return error(Code.DUPLICATE_IDENTIFIER, f"Message {report.message_id} {stored} {advice}", "identifier")


def _realm(sitting: Sitting, sender: Sender, code: str) -> Realm:
    if simulated := sender.simulated:
        return Realm(
            f"exercise {simulated.exercise_id} {simulated.episode}", exercise_id=simulated.exercise_id
        )
    contributor = sitting.directory.contributors.get(code)
    on_trial = code in sitting.directory.verifying or (
        contributor is not None and contributor.standing is Standing.DEVELOPMENTAL
    )
    if sitting.environment.is_preprod and on_trial:
        return Realm(f"quarantine {code}", quarantined=True)
    return Realm()
