"""The position card: points to report, chosen so that each common mistake lands somewhere of its own."""

import math
from collections.abc import Iterator
from random import Random

from ladr_lite.domain.geodesy import Position, distance_nm

_NEAR_MISS_NM = 3


def random_card(random: Random) -> tuple[Position, ...]:
    """One point in each quadrant, and one on each side of the antimeridian."""
    # No two points share a number of degrees, so a wrong one cannot be taken for another.
    latitudes = random.sample(range(10, 44, 2), 6)
    longitudes = [*random.sample(range(48, 88, 2), 4), 179, 179]
    signs = [(1, 1), (1, -1), (-1, 1), (-1, -1), (1, 1), (-1, -1)]

    def angle(degrees: int) -> float:
        return round(degrees + random.randrange(250, 590) / 600, 5)

    return tuple(
        Position(north * angle(latitude), east * angle(longitude))
        for latitude, longitude, (north, east) in zip(latitudes, longitudes, signs, strict=True)
    )


def minutes_as_decimals(angle: float) -> float:
    """45°30.1' misread as 45.301."""
    whole = math.trunc(angle)
    return round(whole + (angle - whole) * 0.6, 5)


def diagnose(point: Position, sent: Position, tolerance_nm: float) -> str | None:
    """Why `sent` is a wrong try at the point, or None if it is no try at it."""
    if cause := common_mistake(point, sent, tolerance_nm):
        return cause
    miss = distance_nm(point, sent)
    return f"it is {miss:.2f} NM off; send five decimals" if tolerance_nm < miss <= _NEAR_MISS_NM else None


def common_mistake(point: Position, sent: Position, tolerance_nm: float) -> str | None:
    found = (
        cause for cause, mistaken in mistaken_forms(point) if distance_nm(mistaken, sent) <= tolerance_nm
    )
    return next(found, None)


def mistaken_forms(point: Position) -> Iterator[tuple[str, Position]]:
    latitude, longitude = point
    if abs(longitude) <= 90:
        yield "latitude and longitude are swapped; pos is latitude first", Position(longitude, latitude)
    for north, east in ((-1, 1), (1, -1), (-1, -1)):
        yield "a sign is lost; south and west are negative", Position(north * latitude, east * longitude)
    yield (
        "minutes are read as decimals; divide the minutes by 60",
        Position(minutes_as_decimals(latitude), minutes_as_decimals(longitude)),
    )
