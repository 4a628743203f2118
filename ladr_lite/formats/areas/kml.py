"""Boundaries in KML."""

import re
from collections.abc import Iterator

from lxml import etree

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats import xml
from ladr_lite.formats.areas.feature import RawFeature


def kml_features(data: bytes) -> Iterator[RawFeature]:
    try:
        root = xml.parse(data)
    except xml.DoctypeFound:
        raise InvalidInput(Phrase("The KML has a DOCTYPE, which is never processed. Remove it.")) from None
    except etree.XMLSyntaxError as failure:
        raise InvalidInput(Phrase("The KML is not well-formed XML: {msg}.", msg=failure.msg)) from None
    if xml.local_name(root.tag) not in ("kml", "Document", "Folder", "Placemark"):
        raise InvalidInput(Phrase("The XML is not KML. Convert it to GeoJSON, for example with ogr2ogr."))
    for placemark in root.iter("{*}Placemark"):
        properties = {"id": placemark.get("id"), "name": placemark.findtext("{*}name")}
        for field in placemark.iter("{*}Data", "{*}SimpleData"):
            properties[field.get("name", "")] = field.findtext("{*}value") or field.text
        polygons = [
            [*_rings(polygon, "outerBoundaryIs"), *_rings(polygon, "innerBoundaryIs")]
            for polygon in placemark.iter("{*}Polygon")
        ]
        # People often draw an area as a path that returns to its start.
        paths = (_corners(line.findtext("{*}coordinates")) for line in placemark.iter("{*}LineString"))
        yield RawFeature(properties, polygons or [[path] for path in paths if path and path[0] == path[-1]])


def _rings(polygon: xml.Element, boundary: str) -> list[list[list[str]]]:
    return [
        _corners(ring.text) for ring in polygon.iterfind(f"{{*}}{boundary}/{{*}}LinearRing/{{*}}coordinates")
    ]


def _corners(coordinates: str | None) -> list[list[str]]:
    return [
        corner.split(",") for corner in re.sub(r" ?, ?", ",", " ".join((coordinates or "").split())).split()
    ]
