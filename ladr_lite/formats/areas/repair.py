"""Untidy rings made into one valid shape, with a record of what was done."""

import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from ladr_lite.domain import shapes
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.areas.feature import Polygons


def repaired(polygons: Polygons, repairs: set[str]) -> BaseGeometry:
    """Adds to `repairs`. The shape is empty if nothing with an area is left."""
    pieces = []
    for rings in polygons:
        outer, *holes = [_ring(ring, repairs) for ring in rings] or [shapely.Polygon()]
        pieces += shapes.polygons_of(outer - shapely.union_all(holes) if holes else outer)
    return shapely.union_all(pieces)


def _ring(points: list[list[float | str]], repairs: set[str]) -> BaseGeometry:
    corners = [_corner(point) for point in points]
    if len(set(corners)) < 3:
        repairs.add(Phrase("dropped a ring of fewer than three corners"))
        return shapely.Polygon()
    if corners[0] != corners[-1]:
        repairs.add(Phrase("closed an open ring"))
    shape: BaseGeometry = shapely.Polygon(shapes.unwrap_ring(corners))
    west, _, east, _ = shape.bounds
    if east - west > 720:
        raise InvalidInput(Phrase("a ring winds round the world more than once"))
    if not shape.is_valid:
        repairs.add(Phrase("mended a ring that crosses or touches itself"))
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    if west < -180 or east > 180:
        crosses = (west + 180) // 360 != (east + 180 - 1e-9) // 360
        if crosses or any(abs(longitude) > 180 for longitude, _ in corners):
            repairs.add(
                Phrase("cut at the antimeridian")
                if crosses
                else Phrase("brought longitudes into -180 to 180")
            )
        shape = shapes.wrap(shape) if crosses else affinity.translate(shape, -360 * ((west + 180) // 360))
    return shapely.make_valid(shape)


def _corner(point: list[float | str]) -> shapes.Corner:
    if isinstance(point, str) or len(point) > 4:
        raise InvalidInput(Phrase("a corner is not longitude, latitude with decimal points"))
    # Rounding to a centimetre puts 179.99999999 on the antimeridian, where it was meant to be.
    longitude, latitude = round(float(point[0]), 7), round(float(point[1]), 7)
    if not (abs(longitude) <= 540 and abs(latitude) <= 90):
        swapped = abs(longitude) <= 90 and abs(latitude) <= 360
        cause = (
            Phrase("longitude must come first")
            if swapped
            else Phrase("it must be in WGS 84 degrees (EPSG:4326)")
        )
        raise InvalidInput(
            Phrase(
                "the corner {longitude:.10g}, {latitude:.10g} is not on the Earth: {cause}",
                longitude=longitude,
                latitude=latitude,
                cause=cause,
            )
        )
    return longitude, latitude
