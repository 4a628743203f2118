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
from ladr_lite.domain.geodesy import (
    Position,
    bearing_and_distance_nm,
    compass_point,
    direction_of,
    directions,
)
from ladr_lite.domain.phrase import Phrase
from ladr_lite.services.once import once

_CANDIDATES = 12
_AT_THE_AIRPORT_NM = 2


class Airport(NamedTuple):
    code: str
    name: str
    position: Position
    # The data has no size, so: 0 is named international, 1 has an IATA code, 2 is any other.
    rank: int
    elevation_ft: float = 0


@dataclass(frozen=True, slots=True)
class Nearby:
    airport: Airport
    bearing: float  # from the aircraft, true
    distance_nm: float


def every() -> Iterator[Airport]:
    return (airport for airport, _ in _with_cities())


def place_in_words(position: Position) -> str:
    """As in "35 NM SE of La Paz": from the nearest airport, which is named by the city that it serves."""
    near = nearest(position)[0]
    city = _served().cities[near.airport.code] or near.airport.name
    if near.distance_nm < _AT_THE_AIRPORT_NM:
        return Phrase("Within {miles} NM of {airport}", miles=_AT_THE_AIRPORT_NM, airport=near.airport.name)
    bearing, _ = bearing_and_distance_nm(near.airport.position, position)
    return Phrase(
        "{miles:,.0f} NM {direction} of {city}",
        miles=near.distance_nm,
        direction=compass_point(bearing),
        city=city,
    )


@lru_cache(maxsize=256)
def nearest(position: Position, count: int = 3) -> list[Nearby]:
    """Among those with an IATA code: a farm strip is no help to an airliner."""
    airports, vectors, _ = _served()
    closest = np.argpartition(-(vectors @ direction_of(position)), _CANDIDATES)[:_CANDIDATES]
    measured = (
        Nearby(airports[i], *bearing_and_distance_nm(position, airports[i].position)) for i in closest
    )
    return sorted(measured, key=lambda nearby: nearby.distance_nm)[:count]


def _with_cities() -> Iterator[tuple[Airport, str]]:
    with (resources.package_folder("airportsdata") / "airports.csv").open(
        encoding="utf-8", newline=""
    ) as file:
        rows = csv.reader(file)
        wanted = itemgetter(
            *map(next(rows).index, ("icao", "iata", "name", "lat", "lon", "city", "elevation"))
        )
        for icao, iata, name, latitude, longitude, city, feet in map(wanted, rows):
            rank = 2 if not iata else 0 if "International" in name else 1
            yield Airport(icao, name, Position(float(latitude), float(longitude)), rank, float(feet)), city


class _Served(NamedTuple):
    airports: list[Airport]
    vectors: NDArray[np.float64]
    cities: dict[str, str]  # by code


@once
def _served() -> _Served:
    found = {airport: city for airport, city in _with_cities() if airport.rank < 2}
    cities = {airport.code: city for airport, city in found.items()}
    return _Served(list(found), directions([airport.position for airport in found]), cities)
