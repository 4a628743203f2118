"""Distances and bearings on WGS 84, and positions as Appendix A writes them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Geod

from ladr_lite.domain.phrase import Phrase

WGS84 = Geod(ellps="WGS84")
METRES_PER_NM = 1852.0


class Position(NamedTuple):
    latitude: float
    longitude: float


def bearing_and_distance_nm(start: Position, end: Position) -> tuple[float, float]:
    bearing, _, metres = WGS84.inv(start.longitude, start.latitude, end.longitude, end.latitude)
    return bearing % 360, metres / METRES_PER_NM


def distance_nm(start: Position, end: Position) -> float:
    return bearing_and_distance_nm(start, end)[1]


def travel(start: Position, bearing: float, nautical_miles: float) -> Position:
    longitude, latitude, _ = WGS84.fwd(
        start.longitude, start.latitude, bearing, nautical_miles * METRES_PER_NM
    )
    return Position(latitude, longitude)


def directions(positions: ArrayLike) -> NDArray[np.float64]:
    """Unit vectors, for finding the nearest of many places with one product."""
    latitudes, longitudes = np.radians(positions).T
    return np.column_stack(
        (np.cos(latitudes) * np.cos(longitudes), np.cos(latitudes) * np.sin(longitudes), np.sin(latitudes))
    )


def compass_point(bearing: float) -> str:
    return ("N", "NE", "E", "SE", "S", Phrase("SW"), Phrase("W"), Phrase("NW"))[round(bearing / 45) % 8]


def direction_of(position: Position) -> NDArray[np.float64]:
    latitude, longitude = map(math.radians, position)
    return np.array(
        (
            math.cos(latitude) * math.cos(longitude),
            math.cos(latitude) * math.sin(longitude),
            math.sin(latitude),
        )
    )


def degrees_and_minutes(position: Position) -> str:
    """As in N45°30.1' W073°33.9'."""
    return f"{_angle(position.latitude, 'NS', 2)} {_angle(position.longitude, 'EW', 3)}"


def _angle(value: float, hemispheres: str, width: int) -> str:
    # Rounding to tenths first carries 59.96' into the next degree.
    degrees, tenths = divmod(round(abs(value) * 600), 600)
    return f"{hemispheres[value < 0]}{degrees:0{width}d}°{tenths / 10:04.1f}'"
