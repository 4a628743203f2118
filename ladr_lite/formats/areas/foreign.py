"""Formats that people bring and that are not read. Each is refused by its name, with what to do instead."""

import re
from collections.abc import Iterable

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.formats.reading import xml

_CONVERT = Phrase("Convert it to GeoJSON, for example with QGIS or ogr2ogr.")
_UNPACK = Phrase("Unpack it, and load the files in it or a ZIP of them.")
_COPY = Phrase("Copy the corners out of it, and paste them under the name of each region.")
_ASK = Phrase("Ask for the regions in AIXM 5.1 or GeoJSON.")
_NO_BOUNDARY = Phrase("It holds no boundary of a region.")
_TRACK = (Phrase("a recorded track"), _NO_BOUNDARY)
_PICTURE = (Phrase("a picture"), _ASK)

# Each is a pattern, with the format's name and the advice.
_BY_FIRST_BYTES = {
    rb"%PDF-": ("PDF", _COPY),
    rb"\{\\rtf": ("RTF", _COPY),
    rb"\xd0\xcf\x11\xe0": (Phrase("an old Word or Excel file"), Phrase("Save it as .xlsx, CSV or text.")),
    rb"SQLite format 3\0": (Phrase("a GeoPackage or another SQLite database"), _CONVERT),
    rb"fgb.fgb": ("FlatGeobuf", _CONVERT),
    rb"PAR1": ("Parquet", _CONVERT),
    rb"AC10\d\d\0": ("AutoCAD DWG", _CONVERT),
    rb"\x1f\x8b": ("gzip", _UNPACK),
    rb"7z\xbc\xaf": ("7-Zip", _UNPACK),
    rb"Rar!\x1a": ("RAR", _UNPACK),
    rb".{257}ustar": ("tar", _UNPACK),
    rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*": _PICTURE,
}
_BY_TEXT = {
    r"^[ \t]*(DP[ \t]+[NS]?\d|V[ \t]+X[ \t]*=)": ("OpenAir", _ASK),
    r"^(POINT|CIRCLE RADIUS)=": ("Tim Newport-Peace SUA", _ASK),
    r"^\[(ARTCC( HIGH| LOW)?|AIRSPACE)\]|^[\w-]+\|[01]\|[01]\|\d+\|": (
        Phrase("a flight simulator's file"),
        _ASK,
    ),
    r"^[ST][A-Z ]{3}U[FCR].{100,}\d{9}\s*$": ("ARINC 424", _ASK),
    r"POLYGON ?Z? ?\(\s*\(": ("WKT", _CONVERT),
    r"\AVersion\s+\d+\s+Charset": ("MapInfo MIF", _CONVERT),
    r"^\s*0\s+SECTION\s+2\s": ("AutoCAD DXF", _CONVERT),
    r"^END\s+END\s*\Z": ("Osmosis polygon", _CONVERT),
    r"^\$G[A-Z](GGA|RMC|GLL),|^B\d{13}[NS]\d{8}[EW]": _TRACK,
}
_BY_XML_ROOT = {
    r"AIXM-(Snapshot|Update)": ("AIXM 4.5", _ASK),
    r"OFMX-\w+": ("OFMX", _ASK),
    r"OPENAIP": ("openAIP", _ASK),
    r"\{.*iwxxm.*|\{.*wmo\.int.*": ("IWXXM", _NO_BOUNDARY),
    r"(\{.*\})?gpx": ("GPX", _CONVERT),
    r"osm": ("OpenStreetMap XML", _CONVERT),
    r"(\{.*\})?svg": _PICTURE,
    r"\{.*:spreadsheet\}Workbook": ("Excel XML", Phrase("Save it as .xlsx, CSV or text.")),
    r"(\{.*\})?(Service)?ExceptionReport": (Phrase("a map server's error report"), _NO_BOUNDARY),
}
_BY_NAME_IN_A_ZIP = {
    r"word/document\.xml": ("Word", _COPY),
    r"content\.xml": ("OpenDocument", Phrase("Save it as .xlsx, CSV or text.")),
    r".*\.gdbtable": (Phrase("an Esri geodatabase"), _CONVERT),
}
_WEB_PAGE = re.compile(r"<(!doctype html|html)\b", re.IGNORECASE)
_TRACK_HEADING = re.compile(r"(?i)(date)?time(stamp)?|utc|(ground)?speed|callsign")


class NoBoundaries(InvalidInput):
    """A ZIP may hold such a file beside its boundaries."""


def refuse_file(data: bytes, what: str) -> None:
    for pattern, known in _BY_FIRST_BYTES.items():
        if re.match(pattern, data, re.DOTALL):
            raise _refusal(what, *known)
    if _WEB_PAGE.search(xml.rough_text(data[:1024])):
        raise _refusal(what, Phrase("a web page"), _COPY)


def refuse_text(data: bytes, what: str) -> None:
    source = "\n".join(filter(None, (line.strip() for line in xml.rough_text(data).splitlines())))
    for pattern, known in _BY_TEXT.items():
        if re.search(pattern, source, re.MULTILINE):
            raise _refusal(what, *known)


def refuse_table(bare_headings: Iterable[str], what: str) -> None:
    if any(map(_TRACK_HEADING.fullmatch, bare_headings)):
        raise _refusal(what, *_TRACK)


def refuse_xml(root: xml.Element, what: str) -> None:
    for pattern, known in _BY_XML_ROOT.items():
        if re.fullmatch(pattern, str(root.tag)):
            raise _refusal(what, *known)


def refuse_json(document: object, what: str) -> None:
    if isinstance(document, dict) and "type" not in document and {"geometryType", "rings"} & set(document):
        raise _refusal(what, "Esri JSON", _CONVERT)


def refuse_zip(names: Iterable[str], what: str) -> None:
    for name in names:
        for pattern, known in _BY_NAME_IN_A_ZIP.items():
            if re.fullmatch(pattern, name):
                raise _refusal(what, *known)


def _refusal(what: str, name: str, advice: str) -> NoBoundaries:
    said = Phrase("{what} is {name}, which LADR Lite does not read.", what=what, name=name)
    return NoBoundaries(joined(" ", (said, advice)))
