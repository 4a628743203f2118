"""The synchronous reply to an upload (Doc 10150, 3.1.1.2), as XML or JSON."""

import json
from datetime import datetime
from typing import Any

from ladr_lite.domain import times
from ladr_lite.domain.findings import Finding, Outcome, Verdict
from ladr_lite.formats.fixm.names import LADR
from ladr_lite.formats.reading.xml import comment_text

UNREADABLE = "00000000-0000-4000-8000-000000000000"


def xml_reply(verdict: Verdict, reply_id: str, received: datetime, validated: datetime) -> bytes:
    """A template is enough: the values are UUIDs, digits and times, and the comments are made safe."""
    receipt, now = times.iso(received), times.iso(validated)
    valid = verdict.outcome is Outcome.ACCEPTED
    comments = "".join(f"  <!-- {_comment(finding)} -->\n" for finding in verdict.findings)
    event = ""
    if verdict.event_id:
        event += f'    <ladr:identifier codeSpace="urn:uuid">{verdict.event_id}</ladr:identifier>\n'
    if verdict.contributor_code:
        event += f"    <ladr:contributorCode>{verdict.contributor_code}</ladr:contributorCode>\n"
    if event:
        event = f"  <ladr:distressEvent>\n{event}  </ladr:distressEvent>\n"
    referenced = verdict.message_id or UNREADABLE
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<ladr:LadrApplicationMessage xmlns:ladr="{LADR}">
{comments}  <ladr:metadata>
    <ladr:identifier codeSpace="urn:uuid">{reply_id}</ladr:identifier>
    <ladr:timestamp>{now}</ladr:timestamp>
    <ladr:receiptTime>{receipt}</ladr:receiptTime>
    <ladr:type>DISTRESS_EVENT_UPLOAD_VALIDATION_MESSAGE</ladr:type>
    <ladr:validationStatus>{"VALID" if valid else "NOT_VALID"}</ladr:validationStatus>
    <ladr:referencedMessageIdentifier codeSpace="urn:uuid">{referenced}</ladr:referencedMessageIdentifier>
    <ladr:tunv>{now}</ladr:tunv>
    <ladr:tval>{now}</ladr:tval>
  </ladr:metadata>
{event}</ladr:LadrApplicationMessage>
""".encode()


def json_reply(verdict: Verdict) -> bytes:
    return json.dumps(
        {
            "outcome": verdict.outcome,
            "message_id": verdict.message_id,
            "event_id": verdict.event_id,
            "findings": [finding_fields(finding) for finding in verdict.findings],
        }
    ).encode()


def finding_fields(finding: Finding) -> dict[str, Any]:
    return {name: getattr(finding, name) for name in ("severity", "code", "message", "path", "line")}


def _comment(finding: Finding) -> str:
    place = ", ".join(filter(None, (f"line {finding.line}" if finding.line else None, finding.path)))
    text = f"{finding.severity} {finding.code}: {finding.message}" + (f" ({place})" if place else "")
    return comment_text(text)
