"""SIT 185, the message that a Cospas-Sarsat mission control centre sends to an RCC about an ELT(DT)."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime

from ladr_lite.domain import hex_id
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.records import StoredReport
from ladr_lite.domain.report import METRES_IN
from ladr_lite.formats.countries import country_name
from ladr_lite.formats.text import require_size

MAX_BYTES = 32 * 1024
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_ACTIVATIONS = {
    "100001": "MANUAL",
    "100002": "AUTOMATIC BY BEACON (G-SWITCH/PROBABLE CRASH)",
    "100003": "AUTOMATIC BY EXTERNAL MEANS (AVIONICS)",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Sit185:
    cancellation: bool
    hex_id: str | None
    address: str | None
    operator: str | None
    position: Position | None
    detected: datetime | None


def write_sit185(stored: StoredReport, number: int) -> str:
    """For an exercise, whose reports always carry an ELT(DT)'s Hex ID."""
    report = stored.report
    carried = report.hex_ids[0]
    beacon = hex_id.decode(carried)
    if beacon is None:
        raise ValueError(f"{carried} is no ELT(DT)")
    second = beacon.generation == 2
    when = f"{report.time:%d} {_MONTHS[report.time.month - 1]} {report.time:%y %H%M%S} UTC"
    feet = report.altitude_ft or 0
    lines = [
        "EXERCISE EXERCISE EXERCISE",
        f"1. DISTRESS TRACKING COSPAS-SARSAT {'USER CANCELLATION' if stored.cancels else 'INITIAL'} ALERT",
        f"2. MSG NO {number % 100000:05d} TESTMCC REF {hex_id.beacon_name(carried)}",
        "3. BEACON MESSAGE INFORMATION",
        f"BEACON TYPE {'SGB - ' if second else ''}ELT DISTRESS TRACKING",
        f"AIRCRAFT 24 BIT ADDRESS {report.address}",
        f"AIRCRAFT OPERATOR DESIGNATOR {report.operator}",
        second and f"TAC {beacon.approval} SERIAL NO {beacon.serial}",
        f"HEX ID {carried[:12]} {carried[12:]}" if second else f"HEX ID {carried}",
        (
            "COUNTRY OF BEACON REGISTRATION "
            f"{beacon.country}/{(country_name(beacon.country) or 'UNKNOWN').upper()}"
        ),
        not stored.cancels and f"ACTIVATION TYPE {_ACTIVATIONS.get(report.activation_code or '', 'UNKNOWN')}",
        "4. ALERT POSITION INFORMATION",
        f"DETECTED AT {when} BY MEOSAR",
        f"ALERT LAST DETECTED AT {when}",
        f"GNSS - {_angle(report.latitude, 'NS', 2)} {_angle(report.longitude, 'EW', 3)}",
        second and f"TIME OF GNSS POSITION UPDATE: {when}",
        f"ALTITUDE OF GNSS LOCATION: {feet * METRES_IN['FT']:.0f} METRES ({feet:.0f} FEET)",
        "5. OTHER INFORMATION",
        (
            "GNSS POSITION UNCERTAINTY PLUS-MINUS "
            f"{'10 METRES' if second else '2 SECONDS OF LATITUDE AND LONGITUDE'}"
        ),
        f"DETECTION FREQUENCY {'406.05' if second else '406.0400'} MHZ",
        "6. REMARKS",
        "EXERCISE MESSAGE FROM A TEST SYSTEM. NO BEACON WAS DETECTED.",
        "END OF MESSAGE",
    ]
    return "\n".join(line for line in lines if isinstance(line, str)) + "\n"


def read_sit185(pasted: str) -> Sit185:
    require_size(len(pasted), MAX_BYTES, "The SIT 185")
    # Pasted text brings emphasis marks and line breaks anywhere, even inside the Hex ID.
    text = " ".join(re.sub(r"[*_`]|</?[a-zA-Z]{1,8}>", "", pasted).upper().replace("–", "-").split())
    carried = _hex_id(text)
    beacon = hex_id.decode(carried or "")
    address = _group(r"24[ -]?BIT ADDRESS:? ([0-9A-F]{6})\b", text) or (beacon.address if beacon else None)
    if not (carried or address):
        raise InvalidInput("This text has neither a HEX ID nor a 24 BIT ADDRESS. Paste the whole SIT 185.")
    return Sit185(
        cancellation="CANCELLATION ALERT" in text,
        hex_id=carried,
        address=address,
        operator=_group(r"OPERATOR DESIGNATOR:? ([A-Z]{3})\b", text),
        position=_position(text),
        detected=_detected(text),
    )


def _angle(value: float, hemispheres: str, width: int) -> str:
    degrees, hundredths = divmod(round(abs(value) * 6000), 6000)
    return f"{degrees:0{width}d} {hundredths / 100:05.2f} {hemispheres[value < 0]}"


def _group(pattern: str, text: str) -> str | None:
    found = re.search(pattern, text)
    return found[1] if found else None


def _hex_id(text: str) -> str | None:
    for length in (23, 15):
        if found := _group(rf"HEX ID:? ((?:[0-9A-F] ?){{{length - 1}}}[0-9A-F])\b", text):
            return found.replace(" ", "")
    return _group(r"\bREF:? ([0-9A-F]{15})\b", text)


def _position(text: str) -> Position | None:
    found = re.search(
        r"GNSS ?- ?(\d\d) (\d\d(?:\.\d{1,6})?) ?([NS]) (\d{3}) (\d\d(?:\.\d{1,6})?) ?([EW])", text
    )
    if not found:
        return None
    latitude, longitude = (
        (int(found[at]) + float(found[at + 1]) / 60) * (-1 if found[at + 2] in "SW" else 1) for at in (1, 4)
    )
    return Position(latitude, longitude) if abs(latitude) <= 90 and abs(longitude) <= 180 else None


def _detected(text: str) -> datetime | None:
    found = re.search(r"DETECTED AT (\d\d) ([A-Z]{3}) (\d\d) (\d\d)(\d\d)(\d\d)? UTC", text)
    if not found:
        return None
    try:
        clock = (int(found[4]), int(found[5]), int(found[6] or 0))
        return datetime(2000 + int(found[3]), _MONTHS.index(found[2]) + 1, int(found[1]), *clock, tzinfo=UTC)
    except ValueError:
        return None
