"""An upload's bytes to a report and findings. Whatever can be read of a broken message is still checked."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from itertools import chain

from ladr_lite.domain.findings import Code, Finding, error, has_errors, warning
from ladr_lite.domain.reports.report import METRES_IN, Measure, Report
from ladr_lite.domain.tracking import report_checks
from ladr_lite.formats.fixm.names import ROOT, path_of
from ladr_lite.formats.fixm.schema import UploadSchema
from ladr_lite.formats.fixm.syntax import parse_or_explain
from ladr_lite.formats.reading.text import quoted
from ladr_lite.formats.reading.xml import Element, local_name

_UUID = re.compile(r"[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}")
_TIME = re.compile(r"(-?\d{4,9})-(\d\d)-(\d\d)T(\d\d):(\d\d):(\d\d)(?:\.(\d+))?Z")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|[+-]?INF|NaN")
_SELCAL_ENTRY = re.compile(r"(?:^|;)\s*selectiveCallingCode\s*=\s*([A-Z0-9]{4,6})\s*(?:;|$)")
IDENTIFIERS = (
    "aircraftAddress", "registration", "aircraftIdentification",
    "selectiveCallingCode", "carriedEltHexIdentifier",
)  # fmt: skip
_UNITS = {"altitude": ("FT", "M"), "horizontalAccuracy": tuple(METRES_IN), "groundSpeed": ("KT", "KM_H")}
# Beyond this a change of unit overflows.
_LARGEST_NUMBER = 1e300


@dataclass(slots=True)
class Reading:
    findings: list[Finding] = field(default_factory=list)
    report: Report | None = None
    message_id: str | None = None
    contributor_code: str | None = None
    time: datetime | None = None
    elements: dict[str, list[Element]] = field(default_factory=dict)

    def located(self, findings: Iterable[Finding]) -> tuple[Finding, ...]:
        """The findings with their paths and lines: errors first, each kind in the order of the message."""
        placed = []
        for finding in findings:
            if found := self.elements.get(finding.element or ""):
                finding = replace(finding, path=path_of(found[0]), line=found[0].sourceline)
            placed.append(finding)
        return tuple(sorted(placed, key=lambda finding: (finding.severity, finding.line or 0)))

    def text(self, name: str) -> str | None:
        found = self.elements.get(name)
        return found[0].text or "" if found else None


def read_upload(body: bytes, schema: UploadSchema, *, fast_only: bool = False) -> Reading:
    root = parse_or_explain(body)
    if isinstance(root, Finding):
        return Reading([root])
    reading = Reading(schema.findings(root, fast_only=fast_only))
    if local_name(root.tag) != ROOT:
        return reading
    for element in root.iter():
        reading.elements.setdefault(local_name(element.tag), []).append(element)

    identifier = (reading.text("identifier") or "").strip().lower()
    reading.message_id = identifier if _UUID.fullmatch(identifier) else None
    code = reading.text("contributorCode") or ""
    reading.contributor_code = code if re.fullmatch(r"[0-9]{3}", code) else None
    reading.report = _report(reading)
    if reading.report:
        reading.findings += report_checks.report_findings(reading.report)
    elif "flight" in reading.elements and not _names_an_aircraft(reading):
        reading.findings.append(report_checks.no_identity())
    return reading


def parse_time(text: str) -> datetime | None:
    """None if it is no UTC time. OverflowError if its year is too far off to calculate with."""
    match = _TIME.fullmatch(text.strip())
    if not match:
        return None
    year, month, day, hour, minute, second = map(int, match.groups()[:6])
    if not 1000 <= year <= 9000:
        raise OverflowError(year)
    microsecond = int((match[7] or "")[:6].ljust(6, "0"))
    try:
        # XML Schema allows 24:00:00 for the end of a day.
        return datetime(year, month, day, 0, minute, second, microsecond, UTC) + timedelta(hours=hour)
    except ValueError:
        return None


def _report(reading: Reading) -> Report | None:
    schema_valid = not reading.findings
    sent, reading.time = _time(reading, "timestamp"), _time(reading, "timeAtPosition")
    position = _position(reading, schema_valid=schema_valid)
    altitude, accuracy, speed, heading = (
        _measure(reading, name, schema_valid=schema_valid)
        for name in ("altitude", "horizontalAccuracy", "groundSpeed", "heading")
    )
    if has_errors(reading.findings):
        return None
    operator, message_id, code = reading.text("designatorIcao"), reading.message_id, reading.contributor_code
    if not (sent and reading.time and position and operator and message_id and code):
        # Only another edition of the schema lets a message get this far.
        needed = "identifier, timestamp, contributorCode, pos, timeAtPosition and designatorIcao"
        reading.findings.append(error(Code.MISSING_ELEMENT, f"A report needs a usable {needed}.", ROOT))
        return None
    return Report(
        message_id=message_id,
        sent=sent,
        contributor_code=code,
        data_source=_data_source(reading),
        data_source_version=reading.text("version"),
        activation_code=reading.text("adtActivationMethod"),
        operator=operator,
        latitude=position[0],
        longitude=position[1],
        time=reading.time,
        address=reading.text("aircraftAddress"),
        registrations=tuple((reading.text("registration") or "").split()),
        call_sign=reading.text("aircraftIdentification"),
        selcal=_selcal(reading),
        other_communication=reading.text("otherCommunicationCapabilities"),
        hex_ids=tuple(element.text or "" for element in reading.elements.get("carriedEltHexIdentifier", ())),
        altitude=altitude,
        altitude_source=reading.elements["altitude"][0].get("altitudeSource") if altitude else None,
        accuracy=accuracy,
        ground_speed=speed,
        heading=heading.value if heading else None,
        heading_reference=reading.elements["heading"][0].get("zeroBearingType") if heading else None,
    )


def _time(reading: Reading, name: str) -> datetime | None:
    text = reading.text(name) or ""
    try:
        return parse_time(text)
    except OverflowError:
        message = (
            f"The year in {quoted(text)} cannot be real. Send the present date; "
            "this looks like an unset clock."
        )
        reading.findings.append(error(Code.TIME_OUT_OF_RANGE, message, name))
        return None


def _number(reading: Reading, name: str, text: str, *, schema_valid: bool) -> float | None:
    if not _NUMBER.fullmatch(text):
        if schema_valid:  # libxml2 lets "1e" pass
            reading.findings.append(
                error(Code.INVALID_VALUE, f"{name} holds {quoted(text)}; send a number.", name)
            )
        return None
    value = float(text)
    if not math.isfinite(value) or abs(value) > _LARGEST_NUMBER:
        problem = f"{name} holds {quoted(text)}, which is not a finite number."
        reading.findings.append(
            error(Code.NUMBER_NOT_FINITE, f"{problem} Send the last good fix with its own time.", name)
            if name == "pos"
            else warning(
                Code.NUMBER_NOT_FINITE,
                f"{problem} The position is kept. Leave it out when it is unknown.",
                name,
            )
        )
        return None
    return value + 0.0  # -0.0 becomes 0.0


def _position(reading: Reading, *, schema_valid: bool) -> tuple[float, float] | None:
    if "pos" not in reading.elements:
        return None
    words = (reading.text("pos") or "").split()
    numbers = [_number(reading, "pos", word, schema_valid=schema_valid) for word in words[:2]]
    if len(words) < 2 and all(_NUMBER.fullmatch(word) for word in words):
        held = "one number" if words else "nothing"
        message = (
            f"fb:pos holds {held}. Send two numbers, latitude then longitude, such as '45.50167 -73.565'."
        )
        reading.findings.append(error(Code.POSITION_INCOMPLETE, message, "pos"))
    if len(words) != 2 or numbers[0] is None or numbers[1] is None:
        return None
    reading.findings += report_checks.position_errors(numbers[0], numbers[1])
    return numbers[0], numbers[1]


def _measure(reading: Reading, name: str, *, schema_valid: bool) -> Measure | None:
    """The schema lets the extension repeat. The first value is the report's, and all must be usable."""
    measures = []
    for element in reading.elements.get(name, ())[:20]:
        value = _number(reading, name, (element.text or "").strip(), schema_valid=schema_valid)
        if value is not None:
            measures.append(Measure(value, element.get("uom", "")))
    if any(other != measures[0] for other in measures[1:]):
        message = f"{name} is given more than once, with different values. The first is used; send only one."
        reading.findings.append(warning(Code.VALUE_IGNORED, message, name))
    if schema_valid and measures and measures[0].unit not in _UNITS.get(name, ("DEG",)):
        message = f"{name} is in the unit {quoted(measures[0].unit)}, which LADR Lite cannot convert."
        reading.findings.append(warning(Code.VALUE_IGNORED, message, name))
        return None
    return measures[0] if measures else None


def _data_source(reading: Reading) -> str:
    for type_of_adt in reading.elements.get("typeOfAdt", ()):
        for choice in chain.from_iterable(type_of_adt.iterchildren("{*}type")):
            return choice.text or ""
    return ""


def _selcal(reading: Reading) -> str | None:
    entry = _SELCAL_ENTRY.search(reading.text("otherCommunicationCapabilities") or "")
    return reading.text("selectiveCallingCode") or (entry[1] if entry else None)


def _names_an_aircraft(reading: Reading) -> bool:
    return bool(_selcal(reading)) or any((reading.text(name) or "").strip() for name in IDENTIFIERS)
