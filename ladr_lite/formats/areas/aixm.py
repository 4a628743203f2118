"""Airspaces in AIXM 5.1, in which States publish their FIRs."""

import math
from collections import Counter
from collections.abc import Collection, Iterator

import shapely
from shapely.geometry.base import BaseGeometry

from ladr_lite.domain import shapes
from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.phrase import Phrase, either, reason_of
from ladr_lite.formats.areas.aixm_curves import Curves, refers_to_itself
from ladr_lite.formats.areas.aixm_features import Features, value
from ladr_lite.formats.areas.feature import RawFeature
from ladr_lite.formats.areas.foreign import NoBoundaries
from ladr_lite.formats.areas.markup import HREF
from ladr_lite.formats.areas.repair import repaired
from ladr_lite.formats.reading import text, xml

TYPES = {AreaKind.FIR: ("FIR", "FIR_UIR"), AreaKind.SRR: ("SRR",), AreaKind.SECTOR: ("SECTOR", "SECTOR_C")}
_NAMESPACE = "{http://www.aixm.aero/schema/5"
_DEEPEST = 20
_FEET = {"FL": 100, "M": 1 / 0.3048, "SM": 10 / 0.3048}


def is_aixm(root: xml.Element) -> bool:
    return any(str(one.tag).startswith(_NAMESPACE) for one in (root, *root.iter("{*}timeSlice")))


def airspaces(root: xml.Element, types: Collection[str], notes: list[str]) -> Iterator[RawFeature]:
    """Only those of these types. A feature's layer is its type."""
    features, wanted = Features(root), set(map(text.bare, types))
    typed = [(_type_of(slices), slices) for slices in features.of_kind("Airspace")]
    others = Counter(kind for kind, _ in typed if text.bare(kind) not in wanted)
    listed = ", ".join(f"{kind or '?'} ({count})" for kind, count in others.most_common(20))
    if others.total() == len(typed):
        raise NoBoundaries(
            Phrase(
                "This AIXM file has no airspace of type {types}. Its types are: {listed}. To load one, name "
                "it as the layer.",
                types=either(types),
                listed=listed or Phrase("none"),
            )
        )
    if others:
        notes.append(Phrase("Airspaces of other types were left out: {listed}.", listed=listed))
    builder = _Builder(features, Curves(features, root))
    for kind, slices in typed:
        if text.bare(kind) in wanted:
            yield builder.feature(slices, kind)


def _type_of(slices: list[xml.Element]) -> str:
    """AIXM 5.1 has no type for an SRR, so it is OTHER:SRR, or OTHER with a local type."""
    kind = _stated(slices, "type").upper()
    return (kind in ("", "OTHER") and _stated(slices, "localType").upper()) or kind.removeprefix("OTHER:")


def _stated(slices: list[xml.Element], name: str) -> str:
    return next(filter(None, (value(one, name) for one in slices)), "")


class _Builder:
    def __init__(self, features: Features, curves: Curves) -> None:
        self._features, self._curves = features, curves
        self._built: dict[xml.Element, BaseGeometry] = {}

    def feature(self, slices: list[xml.Element], kind: str) -> RawFeature:
        polygons, fault, repairs = [], None, set[str]()
        try:
            slices = [self._features.in_force(slices), *slices]
            for one in shapes.polygons_of(self._shape(slices[0], 0, repairs)):
                polygons.append([list(ring.coords) for ring in (one.exterior, *one.interiors)])
        except TooLarge:
            raise
        except InvalidInput as reason:
            fault = reason_of(reason)
        except (ValueError, ArithmeticError, shapely.errors.ShapelyError) as failure:
            fault = Phrase("a value in it cannot be read ({failure})", failure=str(failure)[:100])
        name = _stated(slices, "name")
        properties = {"code": _stated(slices, "designator") or name, "name": name}
        return RawFeature(properties, polygons, kind, fault, frozenset(repairs))

    def _shape(self, airspace: xml.Element, depth: int, repairs: set[str]) -> BaseGeometry:
        if airspace in self._built:
            return self._built[airspace]
        if depth > _DEEPEST:
            raise refers_to_itself()
        shape: BaseGeometry = shapely.Polygon()
        lowest, highest = math.inf, -math.inf
        for operation, volume in _components(airspace):
            part, (floor, ceiling) = self._projection(volume, depth, repairs), self._heights(volume)
            if operation in ("", "BASE", "UNION"):
                shape, lowest, highest = shape | part, min(lowest, floor), max(highest, ceiling)
            elif operation == "INTERS":
                shape &= part
            elif operation != "SUBTR":
                raise InvalidInput(
                    Phrase("its parts are joined by {name}, which is not known", name=operation)
                )
            elif floor <= lowest and ceiling >= highest:  # or else the airspace still lies over that ground
                shape -= part
        if shape.is_empty:
            raise InvalidInput(Phrase("the file gives no boundary for it"))
        return self._built.setdefault(airspace, shape)

    def _projection(self, volume: xml.Element, depth: int, repairs: set[str]) -> BaseGeometry:
        surface = volume.find("{*}horizontalProjection")
        if surface is not None and (len(surface) or surface.get(HREF)):
            shape = repaired(self._curves.polygons(self._features.content(surface)), repairs)
        elif (contributor := self._contributor(volume)) is not None:
            shape = self._shape(contributor, depth + 1, repairs)
        else:
            shape = shapely.Polygon()
        if shape.is_empty:
            raise InvalidInput(Phrase("the file gives no boundary for it"))
        return shape

    def _contributor(self, volume: xml.Element) -> xml.Element | None:
        link = volume.find("{*}contributorAirspace/*/{*}theAirspace")
        return None if link is None else self._features.content(link)

    def _heights(self, volume: xml.Element) -> tuple[float, float]:
        """In feet. A volume that states none has those of the airspace from which it takes its shape."""
        volumes = [volume]
        if not value(volume, "upperLimit") and (contributor := self._contributor(volume)) is not None:
            volumes = [one for _, one in _components(contributor)]
        floors = (_feet(one, "lowerLimit", 0) for one in volumes)
        return min(floors), max(_feet(one, "upperLimit", math.inf) for one in volumes)


def _components(airspace: xml.Element) -> list[tuple[str, xml.Element]]:
    """Each operation with its volume, in order."""
    components = airspace.findall("{*}geometryComponent/*")
    components.sort(
        key=lambda one: (value(one, "operation") != "BASE", int(value(one, "operationSequence") or 0))
    )
    return [
        (value(one, "operation"), next(one.iterfind("{*}theAirspaceVolume/*"), one)) for one in components
    ]


def _feet(volume: xml.Element, name: str, otherwise: float) -> float:
    """GND, UNL, FLOOR and CEILING are no numbers."""
    limit = volume.find(f"{{*}}{name}")
    if limit is None or not value(volume, name)[-1:].isdigit():
        return otherwise
    return float(value(volume, name)) * _FEET.get(limit.get("uom", ""), 1)
