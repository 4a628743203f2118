"""Shapes on a flat longitude and latitude plane, kept right at the antimeridian and the poles."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from ladr_lite.domain.geodesy import METRES_PER_NM, WGS84, Position

Corner = tuple[float, float]  # longitude, latitude


def polygons_of(shape: BaseGeometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def unwrap_ring(ring: Sequence[Corner]) -> list[Corner]:
    """Make longitudes continuous, each edge going the short way.

    A ring round a pole is closed over that pole.
    """
    corners = [ring[0], *(corner for before, corner in pairwise(ring) if corner != before)]
    if corners[0] != corners[-1]:
        corners.append(corners[0])
    unwrapped, shift = [corners[0]], 0.0
    for index, (start, end) in enumerate(pairwise(corners)):
        step = end[0] - start[0]
        if abs(step) > 180 and not _is_meant_to_be_long(corners, index):
            shift -= 360 * round(step / 360)
        unwrapped.append((end[0] + shift, end[1]))
    if shift:
        pole = math.copysign(90, sum(latitude for _, latitude in corners))
        unwrapped += [(unwrapped[-1][0], pole), (unwrapped[0][0], pole), unwrapped[0]]
    return unwrapped


def _is_meant_to_be_long(corners: Sequence[Corner], index: int) -> bool:
    """An edge along a pole, or from one side of the map to the other, is how a cap or a belt is drawn."""
    start, end = corners[index], corners[index + 1]
    before = corners[index - 1 if index else -2]
    after = corners[index + 2 if index + 2 < len(corners) else 1]
    along_pole = abs(start[1]) == abs(end[1]) == 90
    return along_pole or (abs(end[0] - start[0]) == 360 and before[0] == start[0] and after[0] == end[0])


def wrap(shape: BaseGeometry) -> BaseGeometry:
    """Cut a valid shape at the antimeridian and bring every piece into -180 to 180."""
    west, _, east, _ = shape.bounds
    if shape.is_empty or (west >= -180 and east <= 180):
        return shape
    world = shapely.box(-180, -90, 180, 90)
    turns = range(math.floor((west + 180) / 360), math.floor((east + 180) / 360) + 1)
    moved = (shapely.make_valid(affinity.translate(shape, -360 * turn)) for turn in turns)
    return shapely.union_all([piece for copy in moved for piece in polygons_of(copy & world)])


def edges_on_antimeridian(shape: BaseGeometry) -> list[tuple[float, float]]:
    """The spans of latitude where the shape really ends at 180, and is not just cut there."""
    east, west = (
        affinity.translate(shape & shapely.LineString([(x, -90), (x, 90)]), -x) for x in (180, -180)
    )
    return [(part.bounds[1], part.bounds[3]) for part in shapely.get_parts(east ^ west) if part.length > 0.01]


def geodesic_buffer(shape: BaseGeometry, nautical_miles: float) -> BaseGeometry:
    """The shape and its margin, for drawing. Decisions use exact distances instead."""
    pieces: list[BaseGeometry] = [shape]
    outline = shapely.segmentize(shape.simplify(0.01).boundary, 1.0)
    for line in shapely.get_parts(outline):
        discs = [_disc(corner, nautical_miles) for corner in line.coords]
        for one, other in pairwise(discs):
            holds_pole = any(disc.bounds[2] - disc.bounds[0] >= 359 for disc in (one, other))
            pieces.append(
                wrap(one | other if holds_pole else shapely.GeometryCollection([one, other]).convex_hull)
            )
    return shapely.union_all(pieces)


def _disc(centre: Corner, nautical_miles: float) -> BaseGeometry:
    bearings = np.arange(5, 360, 10.0)
    same = np.ones_like(bearings)
    longitudes, latitudes, _ = WGS84.fwd(
        centre[0] * same, centre[1] * same, bearings, nautical_miles * METRES_PER_NM * same
    )
    longitudes = (longitudes - centre[0] + 180) % 360 - 180 + centre[0]
    return shapely.make_valid(shapely.Polygon(unwrap_ring(list(zip(longitudes, latitudes, strict=True)))))


def track_lines(positions: Iterable[Position]) -> list[list[Corner]]:
    """The track as lines that never cross the antimeridian (RFC 7946, 3.1.9)."""
    lines: list[list[Corner]] = [[]]
    for latitude, longitude in positions:
        if lines[-1] and abs(longitude - lines[-1][-1][0]) > 180:
            from_longitude, from_latitude = lines[-1][-1]
            edge = math.copysign(180, from_longitude)
            span = longitude + 2 * edge - from_longitude
            crossing = from_latitude + (latitude - from_latitude) * (
                (edge - from_longitude) / span if span else 0
            )
            lines[-1].append((edge, crossing))
            lines.append([(-edge, crossing)])
        if not lines[-1] or lines[-1][-1] != (longitude, latitude):
            lines[-1].append((longitude, latitude))
    return [line for line in lines if len(set(line)) > 1]
