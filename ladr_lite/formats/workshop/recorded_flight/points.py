"""What each reader of a recorded flight gives, and the limits that they share."""

import math
from typing import NamedTuple

from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.phrase import Phrase

WHAT = Phrase("The recorded flight")
MAX_BYTES = 50 * 1024 * 1024
# The longest flights take 20 hours: 72,000 positions at one a second, and as many rows without one.
MAX_POINTS = 200_000
_SIGNS = str.maketrans(",−(", ".--", ")")


class Point(NamedTuple):
    """A row or an element of the file, with whatever it lacks."""

    seconds: float | None
    position: Position | None
    altitude_ft: float | None


class Reading(NamedTuple):
    points: list[Point]
    notes: list[str]


class UnknownUnit(InvalidInput):
    """The caller must say whether the altitudes are in feet or in metres."""


def require_few_enough(count: int) -> None:
    if count > MAX_POINTS:
        raise TooLarge(Phrase("{what} has more than {most:,} rows.", what=WHAT, most=MAX_POINTS))


def number(text: str | None) -> float | None:
    # A spreadsheet may write a negative number in brackets.
    plain = (text or "").translate(_SIGNS)
    try:
        value = float(plain)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def position(latitude: float | None, longitude: float | None) -> Position | None:
    """0, 0 stands for no position."""
    if latitude is None or longitude is None or abs(latitude) > 90 or abs(longitude) > 180:
        return None
    return Position(latitude, longitude) if latitude or longitude else None
