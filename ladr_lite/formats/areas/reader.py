"""A boundary file of any supported kind to a set of areas, with what was repaired and skipped."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import shapely

from ladr_lite.domain.airspace import Area, AreaKind
from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats import json_text, text, xml, zips
from ladr_lite.formats.areas.feature import (
    MAX_BYTES,
    MAX_CORNERS,
    MAX_FEATURES,
    MAX_UNPACKED_BYTES,
    RawFeature,
)
from ladr_lite.formats.areas.geojson import json_features
from ladr_lite.formats.areas.kml import kml_features
from ladr_lite.formats.areas.repair import repaired

_WHAT = "The boundary file"
_CODE_NAMES = ("code", "designator", "ident", "icaocode", "icao", "fir", "srr", "identifier", "id", "name")
_NAME_NAMES = ("name", "firname", "srrname", "title", "description")
_TYPE_NAMES = ("type", "kind", "typecode", "airspacetype", "firuir")
_UPPER_OR_NO_REGION = {"UIR", "NO_FIR", "NO-FIR", "NO FIR", "UTA"}
_CODE = re.compile(r"[A-Z0-9][A-Z0-9_.-]{0,39}")


@dataclass(slots=True)
class AreaFile:
    areas: list[Area] = field(default_factory=list)
    code_property: str = ""
    repaired: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_areas(data: bytes, kind: AreaKind, code_property: str | None = None) -> AreaFile:
    text.require_size(len(data), MAX_BYTES, _WHAT)
    result = AreaFile()
    try:
        features = list(islice(_features(data, result.notes), MAX_FEATURES + 1))
        corners = sum(len(ring) for feature in features for rings in feature.polygons for ring in rings)
    except (LookupError, TypeError, AttributeError, ValueError, ArithmeticError) as failure:
        raise InvalidInput(
            Phrase(
                "{what} lacks a part that its format needs, or has a wrong one ({failure}).",
                what=_WHAT,
                failure=failure,
            )
        ) from None
    if len(features) > MAX_FEATURES or corners > MAX_CORNERS:
        raise TooLarge(
            Phrase(
                "{what} may have {most:,} features and {other_most:,} corners. Simplify it.",
                what=_WHAT,
                most=MAX_FEATURES,
                other_most=MAX_CORNERS,
            )
        )
    if not features:
        raise InvalidInput(Phrase("{what} has no features.", what=_WHAT))
    rows = [{text.bare(name): _tidy(value) for name, value in one.properties.items()} for one in features]
    result.code_property = _code_property(rows, kind, code_property)

    parts: dict[str, list[Area]] = {}
    for number, (feature, row) in enumerate(zip(features, rows, strict=True), start=1):
        try:
            area = _area(feature, row, result)
        except InvalidInput as reason:
            result.skipped.append(f"{row.get(result.code_property) or f'Feature {number}'}: {reason}")
        else:
            parts.setdefault(area.code, []).append(area)
    for code, same in sorted(parts.items()):
        if len(same) > 1:
            result.repaired.append(f"{code}: joined {len(same)} features")
        result.areas.append(Area(code, same[0].name, shapely.union_all([area.shape for area in same])))
    if not result.areas:
        raise InvalidInput(
            Phrase(
                "{what} holds no usable area. {skipped}.", what=_WHAT, skipped="; ".join(result.skipped[:3])
            )
        )
    return result


def _features(data: bytes, notes: list[str]) -> Iterator[RawFeature]:
    if zips.is_zip(data):
        files = {name.lower(): body for name, body in zips.unpack(data, _WHAT, MAX_UNPACKED_BYTES).items()}
        if any(name.endswith(".shp") for name in files):
            from ladr_lite.formats.areas.shapefile import shapefile_features  # seldom needed

            yield from shapefile_features(files)
            return
        inner = [
            body for name, body in files.items() if name.endswith((".kml", "json")) and not zips.is_zip(body)
        ]
        if not inner:
            raise InvalidInput(Phrase("The ZIP holds no .shp, .kml or .geojson file."))
        for body in inner:
            text.require_size(len(body), MAX_BYTES, f"{_WHAT}, unpacked,")
            yield from _features(body, notes)
    elif data.startswith(b"\x00\x00\x27\x0a"):
        raise InvalidInput(Phrase("This is a .shp file alone. Zip it with its .dbf, .shx and .prj files."))
    elif (start := xml.rough_text(data[:4096]).lstrip("\ufeff \t\r\n")[:1]) == "<":
        yield from kml_features(data)
    elif start in ("{", "["):
        # Counted before parsing, which takes some forty times the file's size in memory.
        if data.count(b"[") + data.count(b"{") > 1.2 * MAX_CORNERS:
            raise TooLarge(
                Phrase("{what} has more than {most:,} corners. Simplify it.", what=_WHAT, most=MAX_CORNERS)
            )
        document, note = json_text.load(data, _WHAT)
        notes += [note] if note else []
        yield from json_features(document)
    else:
        raise InvalidInput(
            Phrase("{what} is not GeoJSON, TopoJSON, KML, KMZ or a zipped shapefile.", what=_WHAT)
        )


def _area(feature: RawFeature, row: dict[str, str], result: AreaFile) -> Area:
    name = next((row[key] for key in _NAME_NAMES if row.get(key)), "")
    stated_type = next((row[key].upper() for key in _TYPE_NAMES if row.get(key)), "")
    named_uir = not stated_type and re.search(r"\bUIR\b", name.upper()) and "FIR" not in name.upper()
    if stated_type in _UPPER_OR_NO_REGION or named_uir:
        raise InvalidInput(Phrase("it is of type {stated_type}", stated_type=stated_type or "UIR"))
    code = _as_code(row.get(result.code_property, ""))
    if not _CODE.fullmatch(code):
        raise InvalidInput(
            Phrase("it has no usable code under {code_property}", code_property=result.code_property)
        )
    repairs: set[str] = set()
    try:
        shape = repaired(feature.polygons, repairs)
    except (LookupError, TypeError, ValueError, ArithmeticError, shapely.errors.ShapelyError):
        raise InvalidInput(Phrase("its coordinates are not rings of longitude, latitude")) from None
    if shape.is_empty:
        raise InvalidInput(Phrase("it is not a polygon"))
    if repairs:
        result.repaired.append(f"{code}: {', '.join(sorted(repairs))}")
    return Area(code, name[:200] or code, shape)


def _code_property(rows: list[dict[str, str]], kind: AreaKind, chosen: str | None) -> str:
    """The first customary name that holds codes. One real file has only the country's letters under ICAO."""
    present = list(dict.fromkeys(name for row in rows for name, value in row.items() if value))

    def mostly(name: str, pattern: str) -> bool:
        return 2 * sum(bool(re.fullmatch(pattern, _as_code(row.get(name, "")))) for row in rows) >= len(rows)

    if chosen:
        candidates = [text.bare(chosen)] if text.bare(chosen) in present else []
    else:
        customary = [name for name in _CODE_NAMES if name in present]
        others = [name for name in present if name not in (*_CODE_NAMES, *_TYPE_NAMES)]
        indicators = [name for name in customary + others if mostly(name, r"[A-Z]{4}([-_.]\w+)?")]
        worded = [name for name in customary if mostly(name, rf"(?=.*[A-Z]){_CODE.pattern}")]
        preferred = indicators + worded if kind is AreaKind.FIR else worded + indicators
        candidates = ["code"] if "code" in present else preferred
    if not candidates:
        raise InvalidInput(
            Phrase(
                "No property {value} was found. The properties are: {present}. Name the one that holds the "
                "codes.",
                value=text.quoted(chosen) if chosen else "with the area codes",
                present=", ".join(present[:30]) or "none",
            )
        )
    return candidates[0]


def _as_code(value: str) -> str:
    return re.sub(r"\s+", "-", text.unaccented(value).upper())


def _tidy(value: object) -> str:
    return text.one_line(str(value)[:300]) if isinstance(value, str | int | float) else ""
