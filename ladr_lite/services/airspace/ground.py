"""The height of the ground, as near as it can be told with no terrain data."""

from functools import lru_cache

import numpy as np
import shapely

from ladr_lite.domain.geodesy import Position, direction_of, directions, distance_nm
from ladr_lite.services.airspace import airports, countries

# The coast is too coarse to tell whether an airport on it is on land.
_AT_AN_AIRPORT_NM = 2


@lru_cache(maxsize=256)
def height_ft(position: Position) -> float:
    """On land, the nearest airport's, however small. At sea, 0."""
    every = list(airports.every())
    nearest = every[int(np.argmax(directions([one.position for one in every]) @ direction_of(position)))]
    is_on_land = distance_nm(position, nearest.position) < _AT_AN_AIRPORT_NM or _is_on_land(position)
    return round(nearest.elevation_ft) if is_on_land else 0


def _is_on_land(position: Position) -> bool:
    north, east = position
    return any(
        shapely.contains_xy(country.rings, east, north).sum() % 2
        for country in countries.every((east, north, east, north))
    )
