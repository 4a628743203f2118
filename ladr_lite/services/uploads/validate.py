"""Checks that need no stored data: an upload's size, viruses, the schema and the rules."""

from datetime import datetime

from ladr_lite.channels import clamd
from ladr_lite.domain.errors import Unavailable
from ladr_lite.domain.findings import Code, Finding, Verdict, error, has_errors, warning
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking import report_checks
from ladr_lite.formats.fixm.reader import Reading, read_upload
from ladr_lite.formats.fixm.schema import UploadSchema
from ladr_lite.services.accreditation import activation_codes
from ladr_lite.services.environment import now
from ladr_lite.settings import Settings


def examine(
    body: bytes,
    length: int,
    received: datetime,
    schema: UploadSchema,
    rules: Rules,
    *,
    fast_only: bool = False,
) -> Reading:
    if length > rules.max_upload_bytes:
        message = (
            f"The upload is {length:,} bytes; the limit is {rules.max_upload_bytes:,}. "
            "Send one position in each message, which takes about 2,500."
        )
        return Reading([error(Code.TOO_LARGE, message)])
    reading = read_upload(body, schema, fast_only=fast_only)
    if reading.time:
        reading.findings += report_checks.time_errors(reading.time, received, rules)
    if reading.report:
        reading.findings += report_checks.impossible_measures(reading.report, rules).values()
        reading.findings += report_checks.accuracy_warnings(reading.report, rules)
    return reading


def virus_findings(body: bytes, settings: Settings) -> list[Finding]:
    if not settings.clamd_address:
        return []
    try:
        virus = clamd.scan(settings.clamd_address, body)
    except Unavailable:
        if settings.clamd_required:
            raise
        return [
            warning(
                Code.NOT_SCANNED, "The virus scanner is down, so this message was not scanned. Do nothing."
            )
        ]
    if virus:
        return [error(Code.VIRUS_FOUND, f"The virus scanner found {virus}. Check the sending system.")]
    return []


def check_alone(body: bytes, schema: UploadSchema, rules: Rules) -> Verdict:
    """The verdict with no server: nothing of the sender, duplicates or the track, and the default codes."""
    received = now()
    reading = examine(body, len(body), received, schema, rules)
    if reading.report and not has_errors(reading.findings):
        report = reading.report
        if report_checks.is_old(report.time, received, rules):
            reading.findings.append(report_checks.age_warning(report.time, received))
        if report.activation_code and not activation_codes.look_up({}, report):
            reading.findings.append(report_checks.unknown_activation_code(report))
    return Verdict(reading.located(reading.findings), reading.message_id, None, reading.contributor_code)
