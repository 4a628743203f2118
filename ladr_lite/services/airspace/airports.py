"""The world's airports, from the airportsdata package."""

import csv
import re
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
# Some airports have only the name of a town or an island, which would be taken for that place.
_AN_AIRFIELD = re.compile(
    r"\b(air ?(port|field|strip|park|base|station|force)|a[eé]ro|field|heliport|base)", re.IGNORECASE
)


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
    with (resources.package_folder("airportsdata") / "airports.csv").open(
        encoding="utf-8", newline=""
    ) as file:
        rows = csv.reader(file)
        wanted = itemgetter(*map(next(rows).index, ("icao", "iata", "name", "lat", "lon", "elevation")))
        for icao, iata, name, latitude, longitude, feet in map(wanted, rows):
            rank = 2 if not iata else 0 if "International" in name else 1
            yield Airport(icao, name, Position(float(latitude), float(longitude)), rank, float(feet))


def place_in_words(position: Position) -> str:
    """As in "35 NM SE of La Coloma Airport". The city that an airport serves may be far from it."""
    near = nearest(position)[0]
    name = near.airport.name
    if not _AN_AIRFIELD.search(name):
        name = Phrase("{name} airport", name=name)
    if near.distance_nm < _AT_THE_AIRPORT_NM:
        return Phrase("Within {miles} NM of {airport}", miles=_AT_THE_AIRPORT_NM, airport=name)
    bearing, _ = bearing_and_distance_nm(near.airport.position, position)
    return Phrase(
        "{miles:,.0f} NM {direction} of {airport}",
        miles=near.distance_nm,
        direction=compass_point(bearing),
        airport=name,
    )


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
    found = [airport for airport in every() if airport.rank < 2]
    return found, directions([airport.position for airport in found])
