"""Boundaries in the files of a shapefile."""

import codecs
import logging
import struct
from collections.abc import Iterator
from io import BytesIO

import shapefile

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.areas.feature import RawFeature
from ladr_lite.formats.areas.geojson import polygons_in

# It warns of wrongly wound rings, which it then handles.
logging.getLogger("shapefile").setLevel(logging.ERROR)


def shapefile_features(files: dict[str, bytes]) -> Iterator[RawFeature]:
    """`files` are named in lower case."""
    for stem in (name.removesuffix(".shp") for name in files if name.endswith(".shp")):
        if f"{stem}.dbf" not in files:
            raise InvalidInput(
                Phrase(
                    "The ZIP has {stem}.shp but not {stem}.dbf, which holds the codes. Zip all its files.",
                    stem=stem,
                )
            )
        if files.get(f"{stem}.prj", b"").lstrip().upper().startswith(b"PROJ"):
            raise InvalidInput(
                Phrase(
                    "{stem}.shp is in a map projection. Export it in WGS 84 degrees (EPSG:4326).", stem=stem
                )
            )
        try:
            yield from _features(files[f"{stem}.shp"], files[f"{stem}.dbf"], files.get(f"{stem}.cpg", b""))
        except (shapefile.ShapefileException, struct.error, OSError, ValueError, MemoryError) as failure:
            raise InvalidInput(
                Phrase("{stem}.shp is damaged ({failure}). Export it again.", stem=stem, failure=failure)
            ) from None


def _features(shp: bytes, dbf: bytes, cpg: bytes) -> Iterator[RawFeature]:
    if 2 * int.from_bytes(shp[24:28]) != len(shp):
        raise shapefile.ShapefileException("its length is not the one in its header")
    # Latin-1 keeps each byte, so every value can then be tried as UTF-8 before the code page.
    reader = shapefile.Reader(shp=BytesIO(shp), dbf=BytesIO(dbf), encoding="latin-1")
    code_page = _code_page(cpg.decode("latin-1").strip())
    for shape, record in zip(reader.iterShapes(), reader.iterRecords(deleted_as_None=True), strict=True):
        if shape is not None and record is not None:
            properties = {name: _decoded(value, code_page) for name, value in record.as_dict().items()}
            yield RawFeature(properties, polygons_in(shape.__geo_interface__) if shape.points else [])


def _code_page(named: str) -> str:
    digits = named.removeprefix("ANSI ")
    try:
        return codecs.lookup(f"cp{digits}" if digits.isdecimal() else named).name
    except (LookupError, ValueError):
        return "cp1252"


def _decoded(value: object, code_page: str) -> object:
    if not isinstance(value, str):
        return value
    try:
        return value.encode("latin-1").decode()
    except UnicodeDecodeError:
        return value.encode("latin-1").decode(code_page, "replace")
