"""Boundaries in GML 2 and 3: features, or a bare geometry as IMO's GISIS exports a SAR region."""

import re
from collections.abc import Iterator

from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.areas import markup
from ladr_lite.formats.areas.feature import Polygons, RawFeature, closed
from ladr_lite.formats.reading import text, xml

_MEMBERS = ("{*}featureMember", "{*}featureMembers", "{*}member", "{*}hasMember")
_POLYGONS = ("{*}Polygon", "{*}PolygonPatch")
_ARCS = ("{*}Arc", "{*}ArcString", "{*}ArcByCenterPoint", "{*}Circle", "{*}CircleByCenterPoint")
_NUMBERS = ("{*}posList", "{*}pos", "{*}coordinates")
# By these names EPSG's own order holds, which is latitude first. By "EPSG:4326", custom has it the other way.
_LATITUDE_FIRST = re.compile(r"(urn:.*:EPSG:.*|.*/def/crs/EPSG/.*/)(4326|4258|4979)", re.IGNORECASE)


def gml_features(root: xml.Element, notes: list[str]) -> Iterator[RawFeature]:
    reader = _Reader()
    members = [child for member in root.iterchildren(*_MEMBERS) for child in member]
    for feature in members:
        leaves = (one for one in feature.iter("{*}*") if not len(one) and (one.text or "").strip())
        stated = {xml.local_name(one.tag): one.text for one in reversed(list(leaves))}
        properties = {name: words for name, words in stated.items() if f"{{*}}{name}" not in _NUMBERS}
        yield reader.feature(feature, properties, list(feature.iter(*_POLYGONS)))
    by_name: dict[str, list[xml.Element]] = {}
    for polygon in () if members else root.iter(*_POLYGONS):
        by_name.setdefault(_name(polygon) or _name(root), []).append(polygon)
    for name, polygons in (by_name or ({} if members else {_name(root): []})).items():
        yield reader.feature(root, {"name": name}, polygons)
    if reader.assumed_the_order:
        notes.append(Phrase("The GML names no reference system, so longitude was taken to come first."))


def _name(element: xml.Element) -> str:
    return element.findtext("{*}name") or element.findtext("{*}description") or ""


class _Reader:
    def __init__(self) -> None:
        self._words = markup.Words(3)
        self.assumed_the_order = False

    def feature(
        self, whole: xml.Element, properties: dict[str, str | None], polygons: list[xml.Element]
    ) -> RawFeature:
        if any(next(polygon.iter(*_ARCS), None) is not None for polygon in polygons):
            return RawFeature(properties, [], fault=Phrase("it has an arc, which must be given as corners"))
        links = (one.get(markup.HREF) for polygon in polygons for one in polygon.iter() if not len(one))
        if link := next(filter(None, links), None):
            fault = Phrase("a part of it is only a link, to {name}", name=text.quoted(link))
            return RawFeature(properties, [], fault=fault)
        shapes: Polygons = [
            [
                self._ring(ring)
                for sides in (("exterior", "outerBoundaryIs"), ("interior", "innerBoundaryIs"))
                for ring in polygon
                if xml.local_name(ring.tag) in sides
            ]
            for polygon in polygons
        ]
        return RawFeature(properties, shapes or closed(map(self._ring, whole.iter("{*}LineString"))))

    def _ring(self, ring: xml.Element) -> list[list[str]]:
        corners = [one for part in ring.iter(*_NUMBERS) for one in pairs(part, self._words)]
        system = inherited(ring, "srsName") or ""
        self.assumed_the_order |= not system
        # Some files name EPSG's order and do not keep it.
        if _LATITUDE_FIRST.fullmatch(system[:100]) and all(abs(float(one[0])) <= 90 for one in corners):
            return [one[1::-1] for one in corners]
        return corners


def pairs(part: xml.Element, words: markup.Words) -> list[list[str]]:
    """Of a pos, a posList or coordinates, in the file's own order of axes."""
    if xml.local_name(part.tag) == "coordinates":
        return markup.corners(part.text, words)
    numbers, width = words.of(part.text), int(inherited(part, "srsDimension") or 2)
    if width not in (2, 3) or len(numbers) % width:
        raise ValueError(f"{len(numbers)} numbers in corners of {width}")
    return [numbers[at : at + 2] for at in range(0, len(numbers), width)]


def inherited(element: xml.Element, attribute: str) -> str | None:
    return next(filter(None, (one.get(attribute) for one in (element, *element.iterancestors()))), None)
