"""The world's airports, from the airportsdata package."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ladr_lite import resources
from ladr_lite.domain.geodesy import Position, bearing_and_distance_nm, direction_of, directions
from ladr_lite.services.once import once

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
        rows = csv.reader(file)
        wanted = itemgetter(*map(next(rows).index, ("icao", "iata", "name", "lat", "lon")))
        for icao, iata, name, latitude, longitude in map(wanted, rows):
            rank = 2 if not iata else 0 if "International" in name else 1
            yield Airport(icao, name, Position(float(latitude), float(longitude)), rank)


@lru_cache(maxsize=256)
def nearest(position: Position, count: int = 3) -> list[Nearby]:
    """Among those with an IATA code: a farm strip is no help to an airliner."""
    airports, vectors = _served()
    closest = np.argpartition(-(vectors @ direction_of(position)), _CANDIDATES)[:_CANDIDATES]
    measured = (
        Nearby(airports[i], *bearing_and_distance_nm(position, airports[i].position)) for i in closest
    )
    return sorted(measured, key=lambda nearby: nearby.distance_nm)[:count]


@once
def _served() -> tuple[list[Airport], NDArray[np.float64]]:
    airports = [airport for airport in every() if airport.rank < 2]
    return airports, directions([airport.position for airport in airports])
