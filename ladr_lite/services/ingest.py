"""The upload (3.1.1, 3.1.3): validate, store and notify in one durable transaction, then reply."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple
from uuid import uuid4

from ladr_lite.domain import checks
from ladr_lite.domain.accounts import Profile, Standing
from ladr_lite.domain.errors import Unavailable
from ladr_lite.domain.events import Summary
from ladr_lite.domain.findings import Code, Finding, Outcome, Verdict, error, has_errors
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.identity import identify
from ladr_lite.domain.records import StoredReport
from ladr_lite.domain.report import Report
from ladr_lite.domain.verification.run import Fault
from ladr_lite.formats import xml
from ladr_lite.formats.fixm.reader import Reading
from ladr_lite.formats.fixm.reply import json_reply, xml_reply
from ladr_lite.services import (
    activation_codes,
    audit,
    examination,
    forwarding,
    notify,
    placement,
    verification,
)
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.store import reports, revisions, uploads
from ladr_lite.store.database import Connection
from ladr_lite.store.directory import Directory
from ladr_lite.store.events import Realm
from ladr_lite.store.revisions import Revision
from ladr_lite.store.uploads import UploadRecord


class ActedFailure(Unavailable):
    """The 503 that a verification run puts on."""


class Simulated(NamedTuple):
    exercise_id: str
    episode: int
    flight_seconds: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Sender:
    name: str
    source: str
    contributor_code: str | None
    is_peer: bool = False  # relays under any contributor's code
    simulated: Simulated | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Upload:
    body: bytes  # of an oversized upload, only the start
    length: int
    received: datetime
    historic: bool = False
    dry_run: bool = False
    wants_json: bool = False
    faults: tuple[Finding, ...] = ()  # what was wrong with the request around it


class Receipt(NamedTuple):
    verdict: Verdict
    status: int
    reply: bytes
    stored: StoredReport | None
    fault: Fault | None


def receive(environment: Environment, caller: Caller, upload: Upload) -> Receipt:
    entity = caller.user.entity
    sender = Sender(
        name=caller.user.name,
        source=caller.source,
        contributor_code=entity.contributor_code,
        is_peer=entity.profile is Profile.PEER,
    )
    threats = examination.virus_findings(upload.body, environment.settings)
    reading = Reading() if has_errors(threats) else examine(environment, upload)
    reading.findings += threats
    receipt = environment.database.write_together(
        lambda connection: record(environment, connection, sender, upload, reading)
    )
    if receipt.fault:
        raise ActedFailure("The upload could not be processed. Send it again under the same identifier.", 1)
    environment.meter.upload(receipt.verdict.outcome, (now() - upload.received).total_seconds())
    return receipt


def examine(environment: Environment, upload: Upload) -> Reading:
    reading = examination.examine(
        upload.body, upload.length, upload.received, environment.schema, environment.rules
    )
    reading.findings += upload.faults
    return reading


def record(
    environment: Environment, connection: Connection, sender: Sender, upload: Upload, reading: Reading
) -> Receipt:
    """The steps that need the database, in order."""
    revision = revisions.advance(connection)
    directory = environment.directory(connection, revision)
    findings = [*_sender_errors(sender, reading.contributor_code, directory), *reading.findings]
    report = None if has_errors(findings) else reading.report
    event_id, stored, fault = None, None, None

    if report and (copy := reports.earlier_copy(connection, report)):
        findings, event_id = [_duplicate(report, copy)], copy.event_id
    elif report:
        if report.contributor_code in directory.verifying and not (
            upload.dry_run or sender.simulated or sender.is_peer
        ):
            fault = verification.fault_for_next_message(connection, report.contributor_code)
        if fault is not Fault.UNAVAILABLE:
            event_id, stored = _accept(environment, connection, revision, sender, upload, report, findings)

    verdict = Verdict(reading.located(findings), reading.message_id, event_id, reading.contributor_code)
    # A dry run creates nothing, so it does not say 201.
    status = 200 if upload.dry_run and verdict.outcome is Outcome.ACCEPTED else verdict.http_status
    reply = (
        json_reply(verdict) if upload.wants_json else xml_reply(verdict, str(uuid4()), upload.received, now())
    )
    receipt = Receipt(verdict, status, reply, stored, fault)
    if fault:
        receipt = receipt._replace(
            status=503, reply=b"503 Service Unavailable, acted out for a verification run."
        )
    _log(environment, connection, revision.cursor, sender, upload, reading, receipt)
    return receipt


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


def _accept(
    environment: Environment,
    connection: Connection,
    revision: Revision,
    sender: Sender,
    upload: Upload,
    report: Report,
    findings: list[Finding],
) -> tuple[str | None, StoredReport | None]:
    """Adds its warnings to `findings`."""
    rules, code, directory = (
        environment.rules,
        report.contributor_code,
        environment.directory(connection, revision),
    )
    own_codes = {} if sender.simulated else directory.activation_codes.get(code, {})
    activation = activation_codes.look_up(own_codes, report)
    if report.activation_code and not activation:
        findings.append(checks.unknown_activation_code(report))
    # An exercise that was paused overnight is still live.
    old = not sender.simulated and checks.is_old(report.time, upload.received, rules)
    if old:
        findings.append(checks.age_warning(report.time, upload.received))

    stored = StoredReport(
        id=revision.cursor,
        event_id="",
        report=report,
        received=upload.received,
        cancels=bool(activation and activation.cancels),
        activation_meaning=activation.meaning if activation else None,
        historic=old or upload.historic,
        flight_seconds=sender.simulated.flight_seconds if sender.simulated else None,
    )
    here = environment.airspace(connection, revision).locate(Position(report.latitude, report.longitude))
    newcomer = Summary.of(
        stored.id, report, upload.received, here, cancels=stored.cancels, historic=stored.historic
    )
    realm = _realm(environment, sender, code, directory)
    plan = placement.plan(connection, newcomer, code, realm, rules)
    if plan.event_id:
        earlier = reports.fixes_up_to(connection, plan.event_id, report.time)
        findings += checks.track_warnings(stored.fix, earlier, code, rules)
    if upload.dry_run:
        return None, None

    event_id, summaries = placement.apply(connection, plan, revision.cursor)
    stored = replace(stored, event_id=event_id)
    reports.add(connection, stored)
    if not stored.historic:
        notify.notify(environment, connection, revision, realm, stored, summaries, here)
    # What a peer sent is never passed on, so two instances that point at each other make no loop.
    if realm == Realm() and not sender.is_peer:
        forwarding.forward(environment, connection, stored)
    return event_id, stored


def _realm(environment: Environment, sender: Sender, code: str, directory: Directory) -> Realm:
    if simulated := sender.simulated:
        return Realm(
            f"exercise {simulated.exercise_id} {simulated.episode}", exercise_id=simulated.exercise_id
        )
    contributor = directory.contributors.get(code)
    on_trial = code in directory.verifying or (
        contributor is not None and contributor.standing is Standing.DEVELOPMENTAL
    )
    return Realm(f"quarantine {code}", quarantined=True) if environment.is_preprod and on_trial else Realm()


def _log(
    environment: Environment,
    connection: Connection,
    upload_id: int,
    sender: Sender,
    upload: Upload,
    reading: Reading,
    receipt: Receipt,
) -> None:
    verdict, rules = receipt.verdict, environment.rules
    body = upload.body[: rules.oversize_kept_bytes] if upload.length > rules.max_upload_bytes else upload.body
    entry = UploadRecord(
        id=upload_id,
        received=upload.received,
        user_name=sender.name,
        source=sender.source,
        contributor_code=None if sender.simulated else sender.contributor_code,
        outcome="unavailable" if receipt.fault is Fault.UNAVAILABLE else verdict.outcome,
        status=receipt.status,
        message_id=verdict.message_id,
        event_id=verdict.event_id,
        dry_run=upload.dry_run,
        fault=receipt.fault,
        length=upload.length,
        findings=verdict.findings,
    )
    words = [
        sender.name,
        sender.source,
        verdict.contributor_code,
        entry.outcome,
        verdict.message_id,
        verdict.event_id,
    ]
    words += [finding.code for finding in verdict.findings]
    if report := reading.report:
        words += [report.operator, report.activation_code, report.address, *identify(report).identifiers]
    elif reading.elements:
        words.append(" ".join(found[0].text or "" for found in reading.elements.values())[:2000])
    else:
        words.append(xml.rough_text(body[:4096]))
    if verdict.outcome is not Outcome.ACCEPTED:
        words += [finding.message for finding in verdict.findings[:10]]
    uploads.add(connection, entry, body, receipt.reply, " ".join(filter(None, words)))

    if any(
        finding.code in (Code.WRONG_CONTRIBUTOR_CODE, Code.NOT_A_CONTRIBUTOR) for finding in verdict.findings
    ):
        claimed = verdict.contributor_code
        audit.record(
            connection,
            "security",
            sender.name,
            sender.source,
            audit.WRONG_CODE_USED,
            f"Upload {upload_id}",
            claimed,
        )
