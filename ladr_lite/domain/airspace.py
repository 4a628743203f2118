"""Which FIRs and SRRs a position lies in or near. Area edges are straight in longitude and latitude."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from ladr_lite.domain.geodesy import METRES_PER_NM, WGS84, Position, direction_of, directions

_SHORTEST_DEGREE_NM = 59.7
_EARTH_NM = 3440.065
_SPHERE_ERROR = 0.007
# Over this length an edge differs from the straight line on the local projection by a few metres.
_EDGE_STEP_DEGREES = 0.2
_CELL_DEGREES = 0.25
_CELL_RADIUS_NM = 11  # from its centre to a corner, rounded up


class AreaKind(StrEnum):
    FIR = "fir"
    SRR = "srr"
    SECTOR = "sector"  # a portion of an FIR, for notifications only (3.1.5.5)


@dataclass(frozen=True, slots=True)
class Area:
    code: str
    name: str
    shape: BaseGeometry  # valid, and cut at the antimeridian


@dataclass(frozen=True, slots=True)
class Whereabouts:
    firs: frozenset[str] = frozenset()
    near_firs: frozenset[str] = frozenset()  # includes `firs`
    srrs: frozenset[str] = frozenset()
    near_sectors: frozenset[str] = frozenset()

    def __or__(self, other: "Whereabouts") -> "Whereabouts":
        if self == other:
            return self
        return Whereabouts(
            self.firs | other.firs,
            self.near_firs | other.near_firs,
            self.srrs | other.srrs,
            self.near_sectors | other.near_sectors,
        )

    def __and__(self, other: "Whereabouts") -> "Whereabouts":
        return Whereabouts(
            self.firs & other.firs,
            self.near_firs & other.near_firs,
            self.srrs & other.srrs,
            self.near_sectors & other.near_sectors,
        )


class _Part:
    """One polygon of an area."""

    def __init__(self, code: str, shape: BaseGeometry) -> None:
        self.code, self.shape = code, shape
        shapely.prepare(shape)

    def holds(self, position: Position) -> bool:
        longitudes = (-180, 180) if abs(position.longitude) == 180 else (position.longitude,)
        return any(
            shapely.intersects_xy(self.shape, longitude, position.latitude) for longitude in longitudes
        )

    def is_within(self, position: Position, direction: NDArray[np.float64], nautical_miles: float) -> bool:
        """The nearest corner on a sphere settles nearly every case, and the ellipsoid the rest."""
        least, most = self.edge_between(direction)
        if not least <= nautical_miles <= most:
            return most < nautical_miles
        return any(
            _edge_nm(position, self.shape, box) <= nautical_miles
            for box in _boxes_around(position, nautical_miles)
        )

    def edge_between(self, direction: NDArray[np.float64]) -> tuple[float, float]:
        """The least and the most that the distance to the nearest edge can be, in nautical miles."""
        corner = math.acos(min(1, max(-1, float((self._corners @ direction).max())))) * _EARTH_NM
        step = _EDGE_STEP_DEGREES * _SHORTEST_DEGREE_NM
        return math.sqrt(max(0, (corner / (1 + _SPHERE_ERROR)) ** 2 - step**2)), corner / (1 - _SPHERE_ERROR)

    @cached_property
    def _corners(self) -> NDArray[np.float64]:
        corners = shapely.get_coordinates(shapely.segmentize(self.shape.boundary, _EDGE_STEP_DEGREES))
        return directions(corners[:, ::-1])


class _Cell(NamedTuple):
    """What is true of every position in one small cell, and the parts of which it depends on the position."""

    inside: frozenset[str]
    near: frozenset[str]  # includes `inside`
    may_hold: list[_Part]
    may_be_near: list[_Part]


class AreaIndex:
    def __init__(self, areas: Sequence[Area]) -> None:
        self.areas = {area.code: area for area in areas}
        # One entry for each part: an area on both sides of the antimeridian has a world-wide envelope.
        self._parts = [_Part(area.code, part) for area in areas for part in shapely.get_parts(area.shape)]
        self._tree = shapely.STRtree([part.shape for part in self._parts])
        self._about = lru_cache(maxsize=4096)(self._parts_about)
        self._cell = lru_cache(maxsize=4096)(self._survey)
        # GEOS builds a prepared shape's index on first use, which two threads must not do at once.
        self._lock = threading.Lock()

    def within(self, position: Position, nautical_miles: float) -> tuple[frozenset[str], frozenset[str]]:
        """The areas that hold the position, and those within a geodesic distance of it."""
        with self._lock:
            row, column = round(position.latitude / _CELL_DEGREES), round(position.longitude / _CELL_DEGREES)
            inside, near, may_hold, may_be_near = self._cell(row, column, nautical_miles)
            if may_hold:
                inside = inside.union(part.code for part in may_hold if part.holds(position))
                near |= inside
            if others := [part for part in may_be_near if part.code not in near]:
                direction = direction_of(position)
                near = near.union(p.code for p in others if p.is_within(position, direction, nautical_miles))
            return inside, near

    def first_inside(self, code: str, positions: Sequence[Position]) -> int | None:
        """The place of the first position that the area holds."""
        latitudes, longitudes = np.array(positions).reshape(-1, 2).T
        mirrored = np.where(abs(longitudes) == 180, -longitudes, longitudes)
        with self._lock:
            inside = [
                shapely.intersects_xy(part.shape, side, latitudes)
                for part in self._parts
                if part.code == code
                for side in (longitudes, mirrored)
            ]
        return next(map(int, np.flatnonzero(np.any(inside, axis=0))), None)

    def _survey(self, row: int, column: int, nautical_miles: float) -> _Cell:
        centre = Position(row * _CELL_DEGREES, column * _CELL_DEGREES)
        direction = direction_of(centre)
        inside, near, may_hold, may_be_near = set(), set(), [], []
        for part in self._about(round(centre.latitude), round(centre.longitude), nautical_miles):
            least, most = part.edge_between(direction)
            if least <= _CELL_RADIUS_NM:
                may_hold.append(part)
            elif part.holds(centre):
                inside.add(part.code)
            if most + _CELL_RADIUS_NM < nautical_miles:
                near.add(part.code)
            elif nautical_miles and least - _CELL_RADIUS_NM <= nautical_miles:
                may_be_near.append(part)
        return _Cell(frozenset(inside), frozenset(inside | near), may_hold, may_be_near)

    def _parts_about(self, latitude: int, longitude: int, nautical_miles: float) -> list[_Part]:
        """Those that can matter to any cell whose centre rounds to these degrees, and so is within 43 NM."""
        boxes = _boxes_around(Position(latitude, longitude), nautical_miles + 45 + _CELL_RADIUS_NM)
        return [
            self._parts[i]
            for i in {i for box in boxes for i in self._tree.query(shapely.box(*box), "intersects")}
        ]


class Airspace:
    def __init__(
        self, firs: Sequence[Area], srrs: Sequence[Area], buffer_nm: float, sectors: Sequence[Area] = ()
    ) -> None:
        self.firs = AreaIndex(firs)
        self.firs_stand_in_for_srrs = not srrs
        self.srrs = AreaIndex(srrs) if srrs else self.firs
        self.sectors = AreaIndex(sectors)
        self._buffer_nm = buffer_nm

    def own_areas(self, kind: AreaKind) -> dict[str, Area]:
        """With no FIR standing in."""
        srrs = {} if self.firs_stand_in_for_srrs else self.srrs.areas
        return {AreaKind.FIR: self.firs.areas, AreaKind.SRR: srrs, AreaKind.SECTOR: self.sectors.areas}[kind]

    def locate(self, position: Position) -> Whereabouts:
        # 0,0 means "no fix". Placing it would show the event to whoever manages the Gulf of Guinea.
        if position == (0, 0):
            return Whereabouts()
        inside, near = self.firs.within(position, self._buffer_nm)
        return Whereabouts(
            inside,
            near,
            inside if self.firs_stand_in_for_srrs else self.srrs.within(position, 0)[0],
            self.sectors.within(position, self._buffer_nm)[1] if self.sectors.areas else frozenset(),
        )

    def holding(self, position: Position) -> Whereabouts:
        """As `locate`, without what is only near, which takes longer to find."""
        if position == (0, 0):
            return Whereabouts()
        firs = self.firs.within(position, 0)[0]
        return Whereabouts(
            firs, srrs=firs if self.firs_stand_in_for_srrs else self.srrs.within(position, 0)[0]
        )


Bounds = tuple[float, float, float, float]


def split_at_antimeridian(west: float, south: float, east: float, north: float) -> list[Bounds]:
    """A box whose west edge is east of its east edge crosses 180."""
    if west <= east:
        return [(west, south, east, north)]
    return [(west, south, 180, north), (-180, south, east, north)]


def widened(box: Bounds, nautical_miles: float) -> Bounds:
    """By at least that on every side."""
    west, south, east, north = box
    reach = nautical_miles / _SHORTEST_DEGREE_NM
    south, north = max(-90, south - reach), min(90, north + reach)
    sideways = reach / max(1e-6, math.cos(math.radians(max(-south, north))))
    if east - west + 360 * (west > east) + 2 * sideways >= 360:
        return -180, south, 180, north
    return (west - sideways + 180) % 360 - 180, south, (east + sideways + 180) % 360 - 180, north


def touches(lines: Sequence[Sequence[tuple[float, float]]], box: Bounds) -> bool:
    """Either may be as small as a point."""
    shapes = [shapely.LineString(line) if len(set(line)) > 1 else shapely.Point(line[0]) for line in lines]
    halves = (
        shapely.MultiPoint(shapely.get_coordinates(shapely.box(*half))).convex_hull
        for half in split_at_antimeridian(*box)
    )
    return any(half.intersects(shape) for half in halves for shape in shapes)


def _boxes_around(position: Position, nautical_miles: float) -> list[Bounds]:
    reach = nautical_miles / _SHORTEST_DEGREE_NM + 0.01
    south, north = position.latitude - reach, position.latitude + reach
    furthest = max(abs(south), abs(north))
    half_width = reach / math.cos(math.radians(furthest)) if furthest < 90 else 180
    if half_width >= 180:
        return [(-180, south, 180, north)]
    west, east = ((position.longitude + side + 180) % 360 - 180 for side in (-half_width, half_width))
    return split_at_antimeridian(west, south, east, north)


def _edge_nm(position: Position, part: BaseGeometry, bounds: Bounds) -> float:
    """The distance to the nearest edge, on the azimuthal equidistant projection centred on the position."""
    west, south, east, north = bounds
    # Clipping drops an edge that lies along the box, as one on the antimeridian would.
    clipped = shapely.clip_by_rect(part.boundary, west - 0.01, south, east + 0.01, north)
    nearby = shapely.segmentize(clipped, _EDGE_STEP_DEGREES)
    corners = shapely.get_coordinates(nearby)
    if not len(corners):
        return math.inf
    origin = np.full_like(corners, (position.longitude, position.latitude))
    azimuths, _, metres = WGS84.inv(origin[:, 0], origin[:, 1], corners[:, 0], corners[:, 1])
    angles = np.radians(azimuths)
    projected = shapely.set_coordinates(
        nearby, np.column_stack((metres * np.sin(angles), metres * np.cos(angles)))
    )
    return float(shapely.distance(projected, shapely.Point(0, 0))) / METRES_PER_NM
