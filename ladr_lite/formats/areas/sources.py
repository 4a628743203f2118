"""Telling a boundary file's format, and reading its features."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import PurePosixPath

from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.phrase import Phrase, joined, labelled, reason_of
from ladr_lite.formats.areas import aixm, foreign, gml, kml, markup
from ladr_lite.formats.areas.corners import corner_features
from ladr_lite.formats.areas.feature import (
    MAX_BYTES,
    MAX_CORNERS,
    MAX_UNPACKED_BYTES,
    RawFeature,
    too_many_corners,
)
from ladr_lite.formats.areas.foreign import NoBoundaries
from ladr_lite.formats.areas.geojson import json_features
from ladr_lite.formats.reading import json_text, text, xml, zips

WHAT = Phrase("The boundary file")
_SECTION = re.compile(r"\[[A-Z ]+\]")
_BOUNDARIES = (".kml", "json", ".gml", ".aixm")
# These are read only if they hold boundaries: a ZIP often has a read-me or metadata under such a name.
_PERHAPS = (".xml", ".csv", ".txt")
_BELONG_TO_OTHERS = (
    ".shp",
    ".dbf",
    ".shx",
    ".prj",
    ".cpg",
    ".qix",
    ".sbn",
    ".sbx",
    ".shp.xml",
    ".png",
    ".xsd",
    ".gfs",
)


def features_in(data: bytes, name: str, types: Collection[str], notes: list[str]) -> Iterator[RawFeature]:
    """A feature's layer is named after its file, unless the file has layers of its own.

    `types` are those of the airspaces to take from AIXM.
    """
    text.require_size(len(data), MAX_BYTES, WHAT)
    stem = PurePosixPath(name).stem
    for feature in (_in_a_zip if zips.is_zip(data) else _in_one_file)(data, types, notes):
        yield feature if feature.layer else replace(feature, layer=stem)


def _in_a_zip(data: bytes, types: Collection[str], notes: list[str]) -> Iterator[RawFeature]:
    files = zips.unpack(data, WHAT, MAX_UNPACKED_BYTES)
    if "xl/workbook.xml" in files:
        yield from corner_features(data, WHAT, notes)
        return
    has_any = any(name.lower().endswith(".shp") for name in files)
    if has_any:
        from ladr_lite.formats.areas.shapefile import shapefile_features  # seldom needed

        yield from shapefile_features({name.lower(): body for name, body in files.items()}, notes)
    unread, refusals = [], []
    for name, body in files.items():
        if name.lower().endswith(_BELONG_TO_OTHERS):
            continue
        if zips.is_zip(body) or not name.lower().endswith(_BOUNDARIES + _PERHAPS):
            unread.append(name)
            continue
        try:
            yield from features_in(body, name, types, notes)
            has_any = True
        except NoBoundaries as refusal:
            unread.append(name)
            refusals.append(labelled(name, reason_of(refusal)))
        except (InvalidInput, TooLarge) as refusal:
            raise type(refusal)(labelled(name, reason_of(refusal))) from None
    if not has_any:
        foreign.refuse_zip(files, WHAT)
        nothing = Phrase("The ZIP holds no .shp, .kml, .gml or .geojson file, and no list of corners.")
        held = unread and Phrase("It holds: {names}.", names=joined(", ", unread[:20]))
        raise InvalidInput(joined(" ", (nothing, held or None, *refusals[:3])))
    if unread:
        notes.append(
            Phrase("These files in the ZIP were not read: {names}.", names=joined(", ", unread[:20]))
        )


def _unknown() -> NoBoundaries:
    return NoBoundaries(
        Phrase(
            "{what} is not GeoJSON, TopoJSON, KML, KMZ, GML, AIXM 5.1, a zipped shapefile or a list of "
            "corners.",
            what=WHAT,
        )
    )


def _in_one_file(data: bytes, types: Collection[str], notes: list[str]) -> Iterator[RawFeature]:
    beginning = xml.rough_text(data[:4096]).lstrip("\ufeff \t\r\n")
    start = beginning[:1]
    if data.startswith(b"\x00\x00\x27\x0a"):
        raise InvalidInput(Phrase("This is a .shp file alone. Zip it with its .dbf, .shx and .prj files."))
    if not start and len(data) <= 4096:
        raise NoBoundaries(Phrase("{what} is empty.", what=WHAT))
    foreign.refuse_file(data, WHAT)
    if start == "<":
        root = markup.parse(data)
        foreign.refuse_xml(root, WHAT)
        if xml.local_name(root.tag) in kml.ROOTS:
            yield from kml.placemarks(root)
        elif aixm.is_aixm(root):
            yield from aixm.airspaces(root, types, notes)
        elif next(root.iter("{*}posList", "{*}pos", "{*}coordinates"), None) is not None:
            yield from gml.gml_features(root, notes)
        else:
            raise _unknown()
    elif start == "{" or (start == "[" and not _SECTION.match(beginning)):
        # Counted before parsing, which takes some forty times the file's size in memory.
        if data.count(b"[") + data.count(b"{") > 1.2 * MAX_CORNERS or data.count(b",") > 3.5 * MAX_CORNERS:
            raise too_many_corners()
        document, note = json_text.load(data, WHAT)
        notes += filter(None, [note])
        foreign.refuse_json(document, WHAT)
        yield from json_features(document)
    elif (b"\0" not in data or text.marked_encoding(data)) and (found := corner_features(data, WHAT, notes)):
        yield from found
    else:
        raise _unknown()
