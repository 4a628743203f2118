"""The world's main cities, from GeoNames."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ladr_lite import resources
from ladr_lite.domain.geodesy import Position

PACKAGE = "geotext"
_ZOOMS = range(5, 9)
# A square of the map, this many pixels wide, names one city.
_SQUARE = 112
_CAPITAL_WEIGHT = 5


class City(NamedTuple):
    name: str
    position: Position
    zoom: int  # from which a map has room for it


def main() -> Iterator[City]:
    """The greatest first. So an island's only town is named from afar, and a suburb never is."""
    taken: set[tuple[int, int, int]] = set()
    for _, name, position in sorted(_every(), key=lambda city: -city[0]):
        x = position.longitude / 360
        y = math.asinh(math.tan(math.radians(position.latitude))) / math.tau
        squares = [
            (zoom, math.floor(x * 256 * 2**zoom / _SQUARE), math.floor(y * 256 * 2**zoom / _SQUARE))
            for zoom in _ZOOMS
        ]
        if free := [square for square in squares if square not in taken]:
            taken.update(free)
            yield City(name, position, free[0][0])


def _every() -> Iterator[tuple[int, str, Position]]:
    with (resources.package_folder(PACKAGE) / "data" / "cities15000.txt").open(encoding="utf-8") as file:
        for line in file:
            cells = line.split("\t")
            name, latitude, longitude, kind, people = (cells[place] for place in (1, 4, 5, 7, 14))
            if kind != "PPLX":  # a part of a city
                weight = int(people) * (_CAPITAL_WEIGHT if kind == "PPLC" else 1)
                yield weight, name, Position(float(latitude), float(longitude))
