"""What a value should look like, and what the sender probably meant."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime

from ladr_lite.domain import times
from ladr_lite.formats.reading.text import quoted

_TIME = "a UTC time such as 2026-03-01T10:00:00Z"
_FORMS = {
    "identifier": "a version 4 (random) UUID such as 3f2b8c1e-7a4d-4e9b-a1c6-5d0e9f8a7b21",
    "timestamp": _TIME,
    "timeAtPosition": _TIME,
    "contributorCode": "three digits such as 001",
    "version": "three digits such as 001",
    "adtActivationMethod": "six digits such as 100003",
    "aircraftAddress": "six upper-case hexadecimal digits such as AC82EC",
    "otherCommunicationCapabilities": "at most 4096 characters",
    "selectiveCallingCode": "four upper-case letters from A to S, without I, N and O",
    "carriedEltHexIdentifier": "15 or 23 upper-case letters and digits",
    "registration": "up to seven upper-case letters and digits such as XABJH",
    "altitude": "a number such as 35000",
    "horizontalAccuracy": "a number of 0 or more",
    "groundSpeed": "a number of 0 or more",
    "heading": "a number from 0 to 360",
    "pos": "latitude then longitude in decimal degrees with a space between, such as '45.50167 -73.565'",
    "aircraftIdentification": "two to seven upper-case letters and digits such as BAW1234",
    "designatorIcao": "the operator's three-letter ICAO designator, or ZGA if it has none",
}
_SYNONYMS = {
    "BARO": "BAROMETRIC", "GPS": "GNSS", "TRUE": "TRUE_NORTH",
    "MAGNETIC": "MAGNETIC_NORTH", "MAG": "MAGNETIC_NORTH",
    "KTS": "KT", "KN": "KT", "KNOTS": "KT", "KMH": "KM_H", "KPH": "KM_H", "FEET": "FT", "METRES": "M",
    "METERS": "M", "DEGREES": "DEG", "ELTDT": "ELT_DT",
}  # fmt: skip
_DIGITS = {"contributorCode": 3, "version": 3, "adtActivationMethod": 6}
_ANGLE = r"([NSEW])\s*(\d{2,3})[° ]?(\d\d(?:\.\d+)?)'?"

Guess = tuple[str, str]  # the cause, and the value with it mended


def expected_form(name: str, choices: Sequence[str]) -> str:
    if choices:
        return choices[0] if len(choices) == 1 else f"one of {', '.join(choices)}"
    return _FORMS.get(name, "a value that the schema allows")


def likely_cause(name: str, value: str, is_valid: Callable[[str], bool]) -> str:
    """A sentence that names the mistake, or nothing.

    A mended value is offered only if the schema takes it.
    """
    for cause, mended in _guesses(name, value):
        if mended and mended != value and is_valid(mended):
            return f" {cause}: send {quoted(mended)}."
    if name == "selectiveCallingCode" and re.fullmatch(r"[A-Z0-9]{4,6}", value):
        return f" Send this SELCAL in fx:otherCommunicationCapabilities, as selectiveCallingCode={value}."
    if name == "identifier" and re.fullmatch(r"[0-9a-fA-F-]{36}", value):
        return " It is not of version 4: the third group starts with 4, and the fourth with 8, 9, a or b."
    if name == "uom" and value == "FL":
        return " Send a flight level in feet: FL350 is 35000 FT, BAROMETRIC."
    if name == "pos" and len(value.split()) > 2:
        return " An altitude goes in ladr:altitude."
    if name in ("timestamp", "timeAtPosition") and re.match(
        r"\s*\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z\s*$", value
    ):
        return " There is no such date or time; a leap second is written as :59."
    return ""


def _guesses(name: str, value: str) -> Iterator[Guess]:
    bare = value.strip()
    upper = bare.upper()
    yield "White space counts here", bare
    yield "It has lower case", upper
    yield "It is spelled otherwise here", _SYNONYMS.get(re.sub(r"[^A-Z]", "", upper), "")
    if name in ("timestamp", "timeAtPosition"):
        yield from _time_guesses(upper)
    elif name == "pos":
        yield from _position_guesses(upper)
    elif name in ("altitude", "horizontalAccuracy", "groundSpeed", "heading"):
        if re.fullmatch(r"\d{1,3}([, ]\d{3})+", bare):
            yield "Use no thousands separator, and a point for a decimal comma", re.sub(r"[, ]", "", bare)
        yield "It has a decimal comma", bare.replace(",", ".")
        yield "The unit goes in the uom attribute", re.sub(r"\s*[A-Z/°]+$", "", upper)
    elif name in _DIGITS:
        yield "It has lost its leading zeros", bare.zfill(_DIGITS[name]) if bare else ""
    elif name == "identifier":
        yield "Send the bare UUID", bare.strip("{}").removeprefix("urn:uuid:")
    else:
        yield "It is written with an underscore", re.sub(r"[-/ ]", "_", upper)
        yield (
            "Leave out the hyphen" if "-" in upper else "Leave out the separators",
            re.sub(r"[-\s.]|^0X", "", upper),
        )


def _time_guesses(value: str) -> Iterator[Guess]:
    if written := re.fullmatch(r"(\d\d)/(\d\d)/(\d{4})[/ ](\d\d:\d\d:\d\d)", value):
        day, month, year, clock = written.groups()
        yield "Appendix A's DD/MM/YYYY is for display only", f"{year}-{month}-{day}T{clock}Z"
    try:
        time = datetime.fromisoformat(value)
        if time.tzinfo:
            yield "It must be written in UTC and end in Z", times.iso(time)
        elif len(value) > len("2026-03-01"):
            yield "It does not end in Z. If it is UTC", times.iso(time.replace(tzinfo=UTC))
    except (ValueError, OverflowError):
        return


def _position_guesses(value: str) -> Iterator[Guess]:
    if re.fullmatch(r"-?\d+(,\d+)?\s+-?\d+(,\d+)?", value):
        yield "It has a decimal comma", value.replace(",", ".")
    yield "A space separates the two numbers, not a comma", " ".join(re.split(r"\s*[,;]\s*", value))
    angles = re.findall(_ANGLE, value)
    if len(angles) == 2:
        decimal = [(int(d) + float(m) / 60) * (-1 if side in "SW" else 1) for side, d, m in angles]
        yield "Appendix A's degrees and minutes are for display only", f"{decimal[0]:.5f} {decimal[1]:.5f}"
