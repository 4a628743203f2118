"""A position as pilots, charts, GPS receivers and spreadsheets write it."""

import re
import unicodedata

from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.reports.report import Measure

_EXAMPLES = Phrase("Write it as -15.33, -71.38 or 1520S07123W or S15°20.0' W071°23.0'")
_LONGEST = 120
_MARKS = str.maketrans("º˚′’‘´″”“−–—", "°°" + "'" * 4 + '"' * 3 + "---")
_NUMBER = r"\d+(?:[.,]\d+)?"
_FEET = re.compile(r"[\s,;/]+(?:FL? ?(\d{2,3})|(-?\d{1,2}[ ,.]\d{3}|-?\d{1,5}) ?(FT|FEET|PIES|PIEDS|PES|M))$")
_POINT_NAME = re.compile(r"^[A-Z]{3,5}[\s,;:]+")
# O is west in Spanish, French and Portuguese, and L is east in Portuguese.
_SIGNS = {"N": 1, "S": -1, "E": 1, "L": 1, "W": -1, "O": -1}
_SIDE = f"([{''.join(_SIGNS)}])"
_ANGLE = r"(\d[\d.,:°'\" ]*?)"
_BETWEEN = r"[\s,;/-]*"
_REST = r"(?:[\s,;/]+(-?\d{1,5}))?"
_SIDE_FIRST = re.compile(rf"{_SIDE} ?{_ANGLE}{_BETWEEN}{_SIDE} ?{_ANGLE}(?:[,;/] +(-?\d{{1,5}}))?")
_SIDE_LAST = re.compile(rf"{_ANGLE}{_SIDE}{_BETWEEN}{_ANGLE}{_SIDE}{_REST}")


def read_position(typed: str) -> tuple[Position, float | None]:
    """With the altitude in feet, if one follows. Raises ValueError with the cause."""
    text, feet = _tidied(typed[: _LONGEST + 1]), None
    if altitude := _FEET.search(text):
        feet = int(altitude[1]) * 100 if altitude[1] else int(re.sub(r"[ ,.]", "", altitude[2]))
        feet = round(Measure(feet, "M").feet) if altitude[3] == "M" else feet
        text = text[: altitude.start()]
    if len(typed) > _LONGEST:
        raise ValueError(Phrase("this is too long for a position. {examples}", examples=_EXAMPLES))
    if found := _SIDE_FIRST.fullmatch(text):
        position, rest = _by_sides((found[2], found[1]), (found[4], found[3])), found[5]
    elif found := _SIDE_LAST.fullmatch(text):
        position, rest = _by_sides((found[1], found[2]), (found[3], found[4])), found[5]
    else:
        position, rest = _by_signs(text)
    if abs(position.latitude) > 90:
        raise ValueError(Phrase("the latitude, which comes first, is over 90°"))
    if abs(position.longitude) > 180:
        raise ValueError(Phrase("the longitude is over 180°"))
    return position, feet if rest is None else float(rest)


def as_in_flight_plans(position: Position) -> str:
    """To the minute, as in 2257N08422W (Doc 4444, Appendix 3, 1.6.3)."""
    (north, north_minutes), (east, east_minutes) = (divmod(round(abs(angle) * 60), 60) for angle in position)
    return (
        f"{north:02d}{north_minutes:02d}{'NS'[position.latitude < 0]}"
        f"{east:03d}{east_minutes:02d}{'EW'[position.longitude < 0]}"
    )


def with_plain_marks(typed: str) -> str:
    """In capitals, with one sign each for degrees, minutes, seconds and minus."""
    return unicodedata.normalize("NFKC", typed.translate(_MARKS)).upper().replace("''", '"')


def _tidied(typed: str) -> str:
    text = re.sub(r"[][()]", "", with_plain_marks(typed))
    text = re.sub(r"\b(LAT|LATITUDE?|LONG?|LNG|LONGITUDE?)\b[.:=]*", " ", text)
    return _POINT_NAME.sub("", " ".join(text.split())).strip(" ,;")


def _by_sides(*angles: tuple[str, str]) -> Position:
    north, east = sorted(angles, key=lambda angle: angle[1] not in "NS")
    if north[1] not in "NS" or east[1] in "NS":
        raise ValueError(Phrase("it needs one of N and S, and one of E and W"))
    return Position(_degrees(north[0], 2) * _SIGNS[north[1]], _degrees(east[0], 3) * _SIGNS[east[1]])


def _by_signs(text: str) -> tuple[Position, str | None]:
    if ";" in text:
        parts = text.split(";")
    elif "°" in text:
        parts = [
            part.rstrip(", ") for part in re.split(rf"(?<![\d.+-])(?<!\d,)(?=[+-]?{_NUMBER} ?°)", text)[1:]
        ]
    else:
        # With no decimal point and with spaces between the numbers, a comma between digits is decimal.
        parts = re.split(r", |,? |/" if "." not in text and " " in text else r"[ ,/]+", text)
        if len(parts) == 4 and "." not in text and " " not in text and "/" not in text:
            parts = [".".join(parts[:2]), ".".join(parts[2:])]
    angles = [re.fullmatch(rf"([+-]?) ?{_ANGLE}", part.strip()) for part in parts if part.strip()]
    if (
        len(angles) not in (2, 3)
        or not all(angles)
        or (angles[2:] and not re.fullmatch(r"-?[\d.]+", parts[2].strip()))
    ):
        raise ValueError(Phrase("this is no position. {examples}", examples=_EXAMPLES))
    north, east = (_degrees(one[2], None) * (-1 if one[1] == "-" else 1) for one in filter(None, angles[:2]))
    return Position(north, east), parts[2].strip() if angles[2:] else None


def _degrees(text: str, width: int | None) -> float:
    """`width` is that of the degrees where minutes may follow them with no space."""
    numbers = [number.replace(",", ".") for number in re.findall(_NUMBER, text)]
    if len(numbers) == 1 and width:
        whole, point, fraction = numbers[0].partition(".")
        # A leading zero is often left out.
        pairs = (len(whole) - width + 1) // 2 if len(whole) > width else 0
        head = len(whole) - 2 * pairs
        numbers = [whole[:head], *re.findall("..", whole[head:])]
        numbers[-1] += point + fraction
    if len(numbers) > 3 or any("." in number for number in numbers[:-1]):
        raise ValueError(Phrase("this is no position. {examples}", examples=_EXAMPLES))
    if any(float(number) >= 60 for number in numbers[1:]):
        raise ValueError(Phrase("minutes and seconds must be under 60"))
    return sum(float(number) / 60**place for place, number in enumerate(numbers))
