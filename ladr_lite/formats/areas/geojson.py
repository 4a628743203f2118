"""Boundaries in GeoJSON (RFC 7946) and TopoJSON."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.areas.feature import MAX_CORNERS, Polygons, RawFeature, closed, too_many_corners


def json_features(document: Any) -> Iterator[RawFeature]:
    kind = str(document.get("type")).lower() if isinstance(document, dict) else None
    if kind == "topology":
        yield from _Topology(document).features()
    elif kind in ("featurecollection", "feature"):
        for feature in document["features"] if kind == "featurecollection" else [document]:
            yield RawFeature(_properties(feature), areas_in(feature.get("geometry")))
    elif kind in ("polygon", "multipolygon", "linestring", "multilinestring", "geometrycollection"):
        yield RawFeature({}, areas_in(document))
    else:
        raise InvalidInput(Phrase("The JSON is neither a GeoJSON FeatureCollection nor a TopoJSON Topology."))


def polygons_in(geometry: Any, member: str = "coordinates") -> Polygons:
    match str((geometry or {}).get("type")).lower():
        case "polygon":
            return [geometry[member]]
        case "multipolygon":
            return list(geometry[member])
        case "geometrycollection":
            return [polygon for part in geometry["geometries"] for polygon in polygons_in(part, member)]
    return []


def areas_in(geometry: Any) -> Polygons:
    return polygons_in(geometry) or closed(_lines_in(geometry, "coordinates"))


def _lines_in(geometry: Any, member: str) -> list[Any]:
    match str((geometry or {}).get("type")).lower():
        case "linestring":
            return [geometry[member]]
        case "multilinestring":
            return list(geometry[member])
        case "geometrycollection":
            return [line for part in geometry["geometries"] for line in _lines_in(part, member)]
    return []


def _properties(feature: Any) -> dict[str, Any]:
    return {"id": feature.get("id"), **(feature.get("properties") or {})}


class _Topology:
    def __init__(self, document: Any) -> None:
        self._objects = document["objects"].items()
        self._arcs = document["arcs"]
        self._corners = 0
        if transform := document.get("transform"):
            (width, height), (left, bottom) = (
                map(float, transform["scale"]),
                map(float, transform["translate"]),
            )
            summed = (accumulate(arc, lambda a, b: (a[0] + b[0], a[1] + b[1])) for arc in self._arcs)
            self._arcs = [[(p[0] * width + left, p[1] * height + bottom) for p in arc] for arc in summed]

    def features(self) -> Iterator[RawFeature]:
        for name, layer in self._objects:
            for shape in layer.get("geometries", [layer]):
                polygons = [[self._ring(ring) for ring in polygon] for polygon in polygons_in(shape, "arcs")]
                lines = map(self._ring, _lines_in(shape, "arcs"))
                yield RawFeature(_properties(shape), polygons or closed(lines), name)

    def _ring(self, references: list[int]) -> list[Any]:
        ring: list[Any] = []
        for reference in references:
            arc = self._arcs[reference] if reference >= 0 else self._arcs[~reference][::-1]
            # A small file can name one long arc any number of times.
            self._corners += len(arc)
            if self._corners > MAX_CORNERS:
                raise too_many_corners()
            ring += arc
        return ring
