"""The rings of an AIXM surface as corners: geodesics, arcs and borders, by OGC 12-028r1."""

import math
import re
from itertools import pairwise

import shapely
from shapely.ops import substring

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.geodesy import METRES_PER_NM, WGS84
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.shapes import Corner
from ladr_lite.formats.areas import gml, markup
from ladr_lite.formats.areas.aixm_features import Features, value
from ladr_lite.formats.areas.feature import MAX_CORNERS, Polygons, too_many_corners
from ladr_lite.formats.reading import text, xml

_LONGEST_PIECE_NM = 20
_ARC_STEP_DEGREES = 2
_FARTHEST_FROM_BORDER_NM = 5
_DEEPEST = 20
_METRES = {"m": 1, "km": 1000, "nm": METRES_PER_NM, "[nmi_i]": METRES_PER_NM, "ft": 0.3048, "[ft_i]": 0.3048}
_LONGITUDE_FIRST = re.compile(r".*CRS:?84", re.IGNORECASE)
_LATITUDE_FIRST = re.compile(r"(.*EPSG.*\D(4326|4258|4979))?", re.IGNORECASE)
_LINES = ("LineStringSegment", "LineString", "LinearRing")
_POINTS = ("{*}posList", "{*}pos", "{*}pointProperty", "{*}pointRep", "{*}coordinates")


class Curves:
    def __init__(self, features: Features, root: xml.Element) -> None:
        self._features, self._words, self._steps_left = features, markup.Words(3), MAX_CORNERS
        envelope = root.find("{*}boundedBy/{*}Envelope")
        self._usual_system = "" if envelope is None else envelope.get("srsName", "")

    def polygons(self, surface: xml.Element) -> Polygons:
        return [
            [
                self._corners(self._features.content(ring), 0)
                for side in ("{*}exterior", "{*}interior")
                for ring in patch.iterchildren(side)
            ]
            for patch in surface.iter("{*}PolygonPatch", "{*}Polygon")
        ]

    def _corners(self, curve: xml.Element, depth: int) -> list[Corner]:
        """Of a ring, a curve or one of its segments."""
        if depth > _DEEPEST:
            raise refers_to_itself()
        kind = xml.local_name(curve.tag)
        if kind in ("Ring", "CompositeCurve"):
            corners = self._joined(curve, depth + 1)
        elif kind in ("Curve", "ElevatedCurve"):
            corners = [
                one for part in curve.iterfind("{*}segments/*") for one in self._corners(part, depth + 1)
            ]
        elif kind == "OrientableCurve":
            corners = self._corners(self._part(curve, "baseCurve"), depth + 1)
            corners = corners[::-1] if curve.get("orientation") == "-" else corners
        elif kind == "GeoBorderTimeSlice":
            corners = self._corners(self._part(curve, "border"), depth + 1)
        elif kind in ("GeodesicString", "Geodesic"):
            corners = self._geodesics(self._points(curve))
        elif kind in ("ArcByCenterPoint", "CircleByCenterPoint"):
            corners = self._arc(curve)
        elif kind in _LINES:
            corners = self._points(curve)
        else:
            raise InvalidInput(
                Phrase(
                    "a part of its boundary is of the kind {name}, which must be given as corners", name=kind
                )
            )
        if not corners:
            raise _lacks("posList")
        return corners

    def _joined(self, ring: xml.Element, depth: int) -> list[Corner]:
        members = [self._features.content(one) for one in ring.iterchildren("{*}curveMember")]
        pieces = [self._corners(one, depth) for one in members]
        borders = [xml.local_name(one.tag) == "GeoBorderTimeSlice" for one in members]
        corners: list[Corner] = []
        for at, piece in enumerate(pieces):
            if borders[at] and len(pieces) > 1:
                after, name = (at + 1) % len(pieces), text.quoted(value(members[at], "name"))
                start = _meeting(piece, pieces[at - 1], borders[at - 1], -1)
                piece = _along(piece, start, _meeting(piece, pieces[after], borders[after], 0), name)
            corners += piece
        return corners

    def _geodesics(self, points: list[Corner]) -> list[Corner]:
        corners = points[:1]
        for start, end in pairwise(points):
            # In an AIP, two points of one latitude are joined along the parallel.
            is_straight = start[0] == end[0] or start[1] == end[1]
            if not is_straight and (between := int(_miles(start, end) // _LONGEST_PIECE_NM)):
                self._count(between)
                corners += WGS84.npts(*start, *end, between)
            corners.append(end)
        return corners

    def _arc(self, arc: xml.Element) -> list[Corner]:
        (centre,), radius = self._points(arc), arc.find("{*}radius")
        if radius is None or (unit := radius.get("uom", "").lower()) not in _METRES:
            raise InvalidInput(Phrase("an arc has no radius in NM, km, m or ft"))
        start, end = 0.0, 360.0
        if xml.local_name(arc.tag) == "ArcByCenterPoint":
            start, end = float(value(arc, "startAngle")), float(value(arc, "endAngle"))
        # An angle is measured from the first axis towards the second.
        if self._is_longitude_first(arc):
            start, end = 90 - start, 90 - end
        steps = max(1, math.ceil(abs(end - start) / _ARC_STEP_DEGREES))
        self._count(steps)
        metres = float(radius.text or "") * _METRES[unit]
        return [WGS84.fwd(*centre, start + (end - start) * at / steps, metres)[:2] for at in range(steps + 1)]

    def _points(self, segment: xml.Element) -> list[Corner]:
        points: list[Corner] = []
        for part in segment.iterchildren(*_POINTS):
            if xml.local_name(part.tag).startswith("point"):
                if (position := next(self._features.content(part).iter("{*}pos"), None)) is None:
                    raise _lacks("pos")
                part = position
            order = 1 if self._is_longitude_first(part) else -1
            for pair in gml.pairs(part, self._words):
                longitude, latitude = map(float, pair[:2][::order])
                if not (abs(longitude) <= 360 and abs(latitude) <= 90):
                    raise InvalidInput(Phrase("the point {point} is not on the Earth", point=" ".join(pair)))
                points.append((longitude, latitude))
        self._count(len(points))
        return points

    def _is_longitude_first(self, element: xml.Element) -> bool:
        system = (gml.inherited(element, "srsName") or self._usual_system)[:100]
        if not (_LONGITUDE_FIRST.fullmatch(system) or _LATITUDE_FIRST.fullmatch(system)):
            raise InvalidInput(
                Phrase("it is in {system}, and not in WGS 84 degrees", system=text.quoted(system))
            )
        return bool(_LONGITUDE_FIRST.fullmatch(system))

    def _part(self, element: xml.Element, name: str) -> xml.Element:
        if (holder := element.find(f"{{*}}{name}")) is None:
            raise _lacks(name)
        return self._features.content(holder)

    def _count(self, corners: int) -> None:
        """A small file can link to one long border any number of times."""
        self._steps_left -= corners
        if self._steps_left < 0:
            raise too_many_corners()


def refers_to_itself() -> InvalidInput:
    return InvalidInput(Phrase("its boundary refers to itself"))


def _lacks(name: str) -> InvalidInput:
    return InvalidInput(Phrase("a part of its boundary has no {name}", name=name))


def _meeting(border: list[Corner], neighbour: list[Corner], is_a_border: bool, end: int) -> Corner:
    """Where a border meets the piece before or after it. Two borders meet at an end of one of them."""
    if not is_a_border:
        return neighbour[end]
    line, other = shapely.LineString(border), shapely.LineString(neighbour)
    ends = (border[0], border[-1], neighbour[0], neighbour[-1])
    return min(
        ends, key=lambda one: max(line.distance(shapely.Point(one)), other.distance(shapely.Point(one)))
    )


def _along(border: list[Corner], start: Corner, end: Corner, name: str) -> list[Corner]:
    """A link is to the whole border, of which the boundary follows only a part."""
    line = shapely.LineString(border)
    if line.is_closed or line.bounds[2] - line.bounds[0] > 180 or start == end:
        raise InvalidInput(Phrase("it is not clear which part of the border {name} it follows", name=name))
    part = substring(line, line.project(shapely.Point(start)), line.project(shapely.Point(end)))
    corners = [(one[0], one[1]) for one in part.coords]
    if (gap := max(_miles(start, corners[0]), _miles(end, corners[-1]))) > _FARTHEST_FROM_BORDER_NM:
        raise InvalidInput(
            Phrase("it is to follow the border {name}, but misses it by {miles:.0f} NM", name=name, miles=gap)
        )
    return corners


def _miles(start: Corner, end: Corner) -> float:
    return float(WGS84.inv(*start, *end)[2]) / METRES_PER_NM
