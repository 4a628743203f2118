"""The audit row that every upload gets (3.1.1.3), with the words that it can be found by."""

from ladr_lite.domain.findings import Code, Outcome
from ladr_lite.domain.identity import identify
from ladr_lite.domain.rules import Rules
from ladr_lite.domain.verification.run import Fault
from ladr_lite.formats import xml
from ladr_lite.services import audit
from ladr_lite.services.uploads.types import UploadResult, ValidatedUpload
from ladr_lite.store import uploads
from ladr_lite.store.database import Connection
from ladr_lite.store.uploads import UploadRecord

_INTRUSIONS = (Code.WRONG_CONTRIBUTOR_CODE, Code.NOT_A_CONTRIBUTOR)


def write(connection: Connection, validated: ValidatedUpload, result: UploadResult, rules: Rules) -> None:
    sender, upload, verdict = validated.sender, validated.upload, result.verdict
    body = upload.body[: rules.oversize_kept_bytes] if upload.length > rules.max_upload_bytes else upload.body
    entry = UploadRecord(
        id=result.id,
        received=upload.received,
        user_name=sender.name,
        source=sender.source,
        contributor_code=None if sender.simulated else sender.contributor_code,
        outcome="unavailable" if result.fault is Fault.UNAVAILABLE else verdict.outcome,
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
