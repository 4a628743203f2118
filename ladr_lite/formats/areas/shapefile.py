"""Boundaries in the files of a shapefile."""

import codecs
import logging
import struct
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO

import shapefile

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.areas.feature import RawFeature
from ladr_lite.formats.areas.geojson import areas_in
from ladr_lite.formats.reading import code_pages, text

# It warns of wrongly wound rings, which it then handles.
logging.getLogger("shapefile").setLevel(logging.ERROR)


def shapefile_features(files: dict[str, bytes], notes: list[str] | None = None) -> Iterator[RawFeature]:
    """`files` are named in lower case. Adds to `notes` if a code page had to be assumed."""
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
            table = files[f"{stem}.dbf"]
            code_page = _code_page(
                files.get(f"{stem}.cpg", b""), table, f"{stem}.dbf", [] if notes is None else notes
            )
            yield from _features(files[f"{stem}.shp"], table, code_page, stem.rpartition("/")[2])
        except (shapefile.ShapefileException, struct.error, OSError, ValueError, MemoryError) as failure:
            raise InvalidInput(
                Phrase("{stem}.shp is damaged ({failure}). Export it again.", stem=stem, failure=failure)
            ) from None


def _features(shp: bytes, dbf: bytes, code_page: str, layer: str) -> Iterator[RawFeature]:
    if 2 * int.from_bytes(shp[24:28]) != len(shp):
        raise shapefile.ShapefileException("its length is not the one in its header")
    # Latin-1 keeps each byte, so every value can then be tried as UTF-8 before the code page.
    reader = shapefile.Reader(shp=BytesIO(shp), dbf=BytesIO(dbf), encoding="latin-1")
    for shape, record in zip(reader.iterShapes(), reader.iterRecords(deleted_as_None=True), strict=True):
        if shape is not None and record is not None:
            properties = {name: _decoded(value, code_page) for name, value in record.as_dict().items()}
            yield RawFeature(properties, areas_in(shape.__geo_interface__) if shape.points else [], layer)


def _code_page(cpg: bytes, dbf: bytes, name: str, notes: list[str]) -> str:
    named = cpg.decode("latin-1").strip().removeprefix("ANSI ")
    with suppress(LookupError, ValueError):
        return codecs.lookup(f"cp{named}" if named.isdecimal() else named).name
    records = dbf[int.from_bytes(dbf[8:10], "little") :]
    with suppress(UnicodeDecodeError):
        records.decode()
        return "utf-8"
    guess = code_pages.guess(records) or code_pages.Guess("cp1252")
    notes.append(text.doubt_about(guess, records, name))
    return guess.encoding


def _decoded(value: object, code_page: str) -> object:
    if not isinstance(value, str):
        return value
    try:
        return value.encode("latin-1").decode()
    except UnicodeDecodeError:
        return value.encode("latin-1").decode(code_page, "replace")
