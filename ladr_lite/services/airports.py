"""The world's airports, from the airportsdata package."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ladr_lite import resources
from ladr_lite.domain.geodesy import Position, bearing_and_distance_nm

_CANDIDATES = 12


class Airport(NamedTuple):
    code: str
    name: str
    position: Position
    # The data has no size, so: 0 is named international, 1 has an IATA code, 2 is any other.
    rank: int


@dataclass(frozen=True, slots=True)
class Nearby:
    airport: Airport
    bearing: float  # from the aircraft, true
    distance_nm: float


def every() -> Iterator[Airport]:
    with (resources.package_folder("airportsdata") / "airports.csv").open(
        encoding="utf-8", newline=""
    ) as file:
        for row in csv.DictReader(file):
            rank = 2 if not row["iata"] else 0 if "International" in row["name"] else 1
            yield Airport(row["icao"], row["name"], Position(float(row["lat"]), float(row["lon"])), rank)


@lru_cache(maxsize=256)
def nearest(position: Position, count: int = 3) -> list[Nearby]:
    """Among those with an IATA code: a farm strip is no help to an airliner."""
    airports, directions = _served()
    closest = np.argpartition(-(directions * _directions([position])).sum(axis=1), _CANDIDATES)[:_CANDIDATES]
    measured = (
        Nearby(airports[i], *bearing_and_distance_nm(position, airports[i].position)) for i in closest
    )
    return sorted(measured, key=lambda nearby: nearby.distance_nm)[:count]


@cache
def _served() -> tuple[list[Airport], NDArray[np.float64]]:
    airports = [airport for airport in every() if airport.rank < 2]
    return airports, _directions([airport.position for airport in airports])


def _directions(positions: list[Position]) -> NDArray[np.float64]:
    latitudes, longitudes = np.radians(positions).T
    return np.column_stack(
        (np.cos(latitudes) * np.cos(longitudes), np.cos(latitudes) * np.sin(longitudes), np.sin(latitudes))
    )
