"""Boundaries in KML."""

from collections.abc import Iterator

from ladr_lite.formats.areas import markup
from ladr_lite.formats.areas.feature import RawFeature, closed
from ladr_lite.formats.reading import xml

ROOTS = ("kml", "Document", "Folder", "Placemark")


def kml_features(data: bytes) -> Iterator[RawFeature]:
    yield from placemarks(markup.parse(data))


def placemarks(root: xml.Element) -> Iterator[RawFeature]:
    words = markup.Words(1)

    def rings(polygon: xml.Element, boundary: str) -> list[list[list[str]]]:
        found = polygon.iterfind(f"{{*}}{boundary}/{{*}}LinearRing/{{*}}coordinates")
        return [markup.corners(ring.text, words) for ring in found]

    # GDAL writes each layer as a Folder, or as a Document in a Document.
    inner = (one for one in root.iter("{*}Folder", "{*}Document") if _is_in_a_document(one))
    layers = {folder: (folder.findtext("{*}name") or "").strip() for folder in inner}
    for placemark in root.iter("{*}Placemark"):
        if next(placemark.iterancestors("{*}Placemark"), None) is not None:
            continue
        properties = {"id": placemark.get("id"), "name": placemark.findtext("{*}name")}
        for field in placemark.iter("{*}Data", "{*}SimpleData"):
            properties[field.get("name", "")] = field.findtext("{*}value") or field.text
        polygons = [
            [*rings(polygon, "outerBoundaryIs"), *rings(polygon, "innerBoundaryIs")]
            for polygon in placemark.iter("{*}Polygon")
        ]
        paths = placemark.iter("{*}LineString", "{*}LinearRing")
        lines = (markup.corners(line.findtext("{*}coordinates"), words) for line in paths)
        layer = layers.get(placemark.getparent(), "")  # type: ignore[arg-type]
        yield RawFeature(properties, polygons or closed(lines), layer=layer)


def _is_in_a_document(folder: xml.Element) -> bool:
    return next(folder.iterancestors("{*}Folder", "{*}Document"), None) is not None
