"""SIT 185, the message that a Cospas-Sarsat mission control centre sends to an RCC about an ELT(DT)."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.exercises.simulator import altitude_band_m
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.reports import hex_id
from ladr_lite.domain.reports.report import METRES_IN
from ladr_lite.domain.tracking.records import StoredReport
from ladr_lite.formats.countries import country_name, mid_of_address
from ladr_lite.formats.reading.positions import read_position, with_plain_marks
from ladr_lite.formats.reading.text import require_size, unaccented

MAX_BYTES = 32 * 1024
DOA_ERROR_NM = 2
# The best first.
_POSITION_SOURCES = (
    "GNSS", "ENCODED", "MCC REFERENCE", "CONFIRMED", "RESOLVED", "DOA", "DOPPLER(?: A)?", "DOPPLER B",
)  # fmt: skip
_ANGLE = r"\d{1,3}[\d .,:°'\"]{0,16}"
_POSITION = re.compile(rf"\b{_ANGLE}[NS][ ,;/-]{{0,3}}{_ANGLE}[EW](?![A-Z])")
# What follows a source's name, unless it is a word such as NIL, or the number of the next paragraph.
_FIGURES = r"(?: POSITION)? ?[-:=]? ?(?!\d+\. [A-Z]{2})(?=((?:LAT\w*:? )?[-+NS]? ?\d.{0,50}))"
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
    only_the_day: bool = False  # is known of when it was detected
    other_positions: tuple[Position, ...] = ()  # of two Doppler positions, either may be the true one
    unread_position: str | None = None  # the words that should have given one, if none could be read


def write_sit185(
    stored: StoredReport, number: int, *, altitude_ft: float | None = None, doa: Position | None = None
) -> str:
    """For an exercise, whose reports always carry an ELT(DT)'s Hex ID.

    `altitude_ft` is the beacon's, which the upload may lack. `doa` is an independent position after a crash.
    """
    report = stored.report
    carried = report.hex_ids[0]
    beacon = hex_id.decode(carried)
    if beacon is None:
        raise ValueError(Phrase("{carried} is no ELT(DT)", carried=carried))
    second, address = beacon.generation == 2, report.address or beacon.address or ""
    when = f"{report.time:%d} {_MONTHS[report.time.month - 1]} {report.time:%y %H%M%S} UTC"
    kind = "USER CANCELLATION" if stored.cancels else "DOA POSITION MATCH" if doa else "INITIAL"
    # A first-generation cancellation holds no position.
    has_position = second or not stored.cancels
    feet = report.altitude_ft if altitude_ft is None else altitude_ft
    # A fictitious aircraft has a reserved address, and is registered where its beacon is.
    flag_state = _country(mid_of_address(address) or beacon.country)
    lines = [
        "EXERCISE EXERCISE EXERCISE",
        f"1. DISTRESS TRACKING COSPAS-SARSAT {kind} ALERT",
        f"2. MSG NO {number % 100000:05d} TESTMCC REF {hex_id.beacon_name(carried)}",
        "3. BEACON MESSAGE INFORMATION",
        f"BEACON TYPE {'SGB - ' if second else ''}ELT DISTRESS TRACKING",
        f"AIRCRAFT 24 BIT ADDRESS {address} ASSIGNED TO {flag_state}",
        f"AIRCRAFT OPERATOR DESIGNATOR {report.operator}",
        second and f"TAC {beacon.approval} SERIAL NO {beacon.serial}",
        f"HEX ID {carried[:12]} {carried[12:]}" if second else f"HEX ID {carried}",
        f"COUNTRY OF BEACON REGISTRATION {beacon.country}/{_country(beacon.country)}",
        not stored.cancels and f"ACTIVATION TYPE {_ACTIVATIONS.get(report.activation_code or '', 'UNKNOWN')}",
        "4. ALERT POSITION INFORMATION",
        f"DETECTED AT {when} BY MEOSAR",
        f"ALERT LAST DETECTED AT {when}",
        f"GNSS - {_position_in_words(report.position, 2) if has_position else 'NIL'}",
        second and f"TIME OF GNSS POSITION UPDATE: {when}",
        has_position and feet is not None and _altitude(feet, second=second),
        doa and f"DOA - {_position_in_words(doa, 1)} ESTIMATED ERROR {DOA_ERROR_NM:03d}NMS",
        "5. OTHER INFORMATION",
        has_position
        and (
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
    require_size(len(pasted), MAX_BYTES, Phrase("The SIT 185"))
    # Pasted text brings emphasis marks and line breaks anywhere, even inside the Hex ID.
    text = " ".join(with_plain_marks(re.sub(r"[*_`]|</?[a-zA-Z]{1,8}>", "", pasted)).split())
    carried = _hex_id(text)
    beacon = hex_id.decode(carried or "")
    address = _group(r"24[ -]?BIT ADDRESS:? ([0-9A-F]{6})\b", text) or (beacon.address if beacon else None)
    if not (carried or address):
        raise InvalidInput(
            Phrase("This text has neither a HEX ID nor a 24 BIT ADDRESS. Paste the whole SIT 185.")
        )
    (positions, unread), (detected, only_the_day) = _positions(text), _detected(text)
    return Sit185(
        cancellation="CANCELLATION ALERT" in text,
        hex_id=carried,
        address=address,
        operator=_group(r"OPERATOR DESIGNATOR:? ([A-Z]{3})\b", text),
        position=next(iter(positions), None),
        other_positions=tuple(positions[1:]),
        unread_position=None if positions else next(iter(unread), None),
        detected=detected,
        only_the_day=only_the_day,
    )


def _country(mid: int) -> str:
    return unaccented(country_name(mid) or "UNKNOWN").upper()


def _altitude(feet: float, *, second: bool) -> str:
    if second:
        return f"ALTITUDE OF GNSS LOCATION: {feet * METRES_IN['FT']:.0f} METRES ({feet:.0f} FEET)"
    low, high = altitude_band_m(feet)

    def band(unit: str, of: Callable[[int], int]) -> str:
        if high is None:
            return f"ABOVE {of(low)} {unit}"
        return f"BETWEEN {of(low)} AND {of(high)} {unit}" if low else f"BELOW {of(high)} {unit}"

    in_feet = band("FEET", lambda metres: round(metres / METRES_IN["FT"] / 100) * 100)
    return f"ALTITUDE OF GNSS LOCATION {band('METRES', int)}\n({in_feet})"


def _position_in_words(position: Position, decimals: int) -> str:
    def angle(value: float, hemispheres: str, width: int) -> str:
        degrees, parts = divmod(round(abs(value) * 60 * 10**decimals), 60 * 10**decimals)
        return (
            f"{degrees:0{width}d} {parts / 10**decimals:0{decimals + 3}.{decimals}f} {hemispheres[value < 0]}"
        )

    return f"{angle(position.latitude, 'NS', 2)} {angle(position.longitude, 'EW', 3)}"


def _group(pattern: str, text: str) -> str | None:
    found = re.search(pattern, text)
    return found[1] if found else None


def _hex_id(text: str) -> str | None:
    for length in (23, 15):
        if found := _group(rf"HEX ID:? ((?:[0-9A-F] ?){{{length - 1}}}[0-9A-F])\b", text):
            return found.replace(" ", "")
    return _group(r"\bREF:? ([0-9A-F]{15})\b", text)


def _positions(text: str) -> tuple[list[Position], list[str]]:
    """Those that can be read, and the words of those that cannot."""
    text = re.sub(r"\b(NORTH|SOUTH|EAST|WEST)\b", lambda side: side[0][0], text)
    given = [words for source in _POSITION_SOURCES for words in re.findall(rf"\b{source}{_FIGURES}", text)]
    positions, unread = [], []
    for words in given:
        found = _POSITION.match(words)
        try:
            positions.append(read_position(found[0] if found else "")[0])
        except ValueError:
            unread.append(re.split(r" (?:\d+\. )?(?!LON)[A-Z]{3}", words)[0])
    # Under a name that we do not know, it could be any position, such as a ship's.
    return positions, unread or _POSITION.findall(text)


def _detected(text: str) -> tuple[datetime | None, bool]:
    """And whether only its day is given."""
    found = re.search(
        r"DETECTED AT:? (\d\d?) ([A-Z]{3}) ((?:20)?\d\d)\b(?: (\d\d):?(\d\d)(?::?(\d\d))? ?(?:UTC|Z|\b))?",
        text,
    )
    if not found:
        return None, False
    try:
        day = (2000 + int(found[3]) % 100, _MONTHS.index(found[2]) + 1, int(found[1]))
        hour, minute, second = (int(part or 0) for part in found.groups()[3:])
        return datetime(*day, hour, minute, second, tzinfo=UTC), found[4] is None
    except ValueError:
        return None, False
