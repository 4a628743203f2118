"""The audit row that every upload gets (3.1.1.3), with the words that it can be found by."""

from ladr_lite.domain import times
from ladr_lite.domain.errors import Unavailable
from ladr_lite.domain.findings import Code, NoVerdict, Outcome, error
from ladr_lite.domain.reports.identity import identify
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.verification.run import Fault
from ladr_lite.formats.reading import xml
from ladr_lite.services import audit
from ladr_lite.services.environment import Environment
from ladr_lite.services.unlogged_uploads import RefusedUpload
from ladr_lite.services.uploads.types import Sender, Upload, UploadResult, ValidatedUpload
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.logs import uploads
from ladr_lite.store.logs.uploads import UploadRecord

_INTRUSIONS = (Code.WRONG_CONTRIBUTOR_CODE, Code.NOT_A_CONTRIBUTOR)


def write(connection: Connection, validated: ValidatedUpload, result: UploadResult, rules: Rules) -> None:
    sender, upload, verdict = validated.sender, validated.upload, result.verdict
    body = _kept_body(upload, rules)
    is_judged = result.has_verdict or result.fault is Fault.LOST_REPLY
    entry = UploadRecord(
        id=result.id,
        received=upload.received,
        user_name=sender.name,
        source=sender.source,
        contributor_code=None if sender.simulated else sender.contributor_code,
        outcome=verdict.outcome if is_judged else NoVerdict.of(result.status),
        status=result.status,
        message_id=verdict.message_id,
        event_id=verdict.event_id,
        dry_run=upload.dry_run,
        fault=result.fault,
        length=upload.length,
        findings=verdict.findings,
    )
    uploads.add(connection, entry, body, result.reply, _searchable(validated, entry, body))
    if any(finding.code in _INTRUSIONS for finding in verdict.findings):
        what, claimed = f"Upload {result.id}", verdict.contributor_code
        audit.record(connection, "security", sender.name, sender.source, audit.WRONG_CODE_USED, what, claimed)


def note_refusal(
    environment: Environment,
    sender: Sender,
    upload: Upload,
    message_id: str | None,
    status: int,
    cause: str,
    reply: bytes,
) -> None:
    """For an upload that got no verdict. `write_refusals` then makes its row."""
    refused = RefusedUpload(
        user_name=sender.name,
        source=sender.source,
        contributor_code=sender.contributor_code,
        received=upload.received,
        message_id=message_id,
        dry_run=upload.dry_run,
        body=_kept_body(upload, environment.rules),
        length=upload.length,
        status=status,
        cause=cause,
        reply=reply,
    )
    environment.unlogged_uploads.add([refused])


def write_refusals(environment: Environment, *, sums_too: bool = False) -> None:
    """What the database cannot take now waits for the next call."""
    if waiting := environment.unlogged_uploads.take(sums_too=sums_too):
        try:
            with environment.database.write() as connection:
                first_id = revisions.advance(connection, len(waiting)).cursor - len(waiting) + 1
                for upload_id, refused in enumerate(waiting, start=first_id):
                    _write_refusal(connection, upload_id, refused)
        except Unavailable:
            environment.unlogged_uploads.add(waiting)


def _write_refusal(connection: Connection, upload_id: int, refused: RefusedUpload) -> None:
    cause = refused.cause
    if refused.last_received:
        cause += (
            f" This row holds the first of {refused.count:,} uploads that were so answered, "
            f"up to {times.iso(refused.last_received)}."
        )
    entry = UploadRecord(
        id=upload_id,
        received=refused.received,
        user_name=refused.user_name,
        source=refused.source,
        contributor_code=refused.contributor_code,
        outcome=NoVerdict.of(refused.status),
        status=refused.status,
        message_id=refused.message_id,
        event_id=None,
        dry_run=refused.dry_run,
        fault=None,
        length=refused.length,
        findings=(error(Code.NO_VERDICT, cause),),
    )
    words = (
        entry.user_name,
        entry.source,
        entry.outcome,
        Code.NO_VERDICT,
        cause,
        xml.rough_text(refused.body[:4096]),
    )
    uploads.add(connection, entry, refused.body, refused.reply, " ".join(words))


def _kept_body(upload: Upload, rules: Rules) -> bytes:
    return upload.body[: rules.oversize_kept_bytes] if upload.length > rules.max_upload_bytes else upload.body


def _searchable(validated: ValidatedUpload, entry: UploadRecord, body: bytes) -> str:
    reading = validated.reading
    words = [entry.user_name, entry.source, reading.contributor_code, entry.outcome]
    words += [entry.message_id, entry.event_id, *(finding.code for finding in entry.findings)]
    if report := reading.report:
        words += [report.operator, report.activation_code, report.address, *identify(report).identifiers]
    elif reading.elements:
        words.append(" ".join(found[0].text or "" for found in reading.elements.values())[:2000])
    else:
        words.append(xml.rough_text(body[:4096]))
    if entry.outcome != Outcome.ACCEPTED:
        words += [finding.message for finding in entry.findings[:10]]
    return " ".join(filter(None, words))
