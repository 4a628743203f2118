"""Boundary files of any supported kind to one set of areas, with what was repaired and skipped."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import shapely

from ladr_lite.domain.airspace import Area, AreaKind
from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.phrase import Phrase, joined, labelled, reason_of
from ladr_lite.formats.areas import aixm, codes
from ladr_lite.formats.areas.feature import MAX_CORNERS, MAX_FEATURES, RawFeature, too_many_corners
from ladr_lite.formats.areas.repair import repaired
from ladr_lite.formats.areas.sources import WHAT, features_in
from ladr_lite.formats.reading import text

_OTHER_LAYERS = r"states?|countr(y|ies)|land|coast\w*|ne\d+m\w+|admin\w*|(uir|tma|ctr|cta|uta)s?"

_Layer = list[tuple[RawFeature, codes.Row]]


@dataclass(slots=True)
class AreaFile:
    areas: list[Area] = field(default_factory=list)
    code_property: str = ""
    repaired: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_areas(data: bytes, kind: AreaKind, code_property: str | None = None) -> AreaFile:
    return read_files([("", data)], kind, code_property)


def read_files(
    files: Sequence[tuple[str, bytes]],
    kind: AreaKind,
    code_property: str | None = None,
    layer: str | None = None,
    code: str | None = None,
) -> AreaFile:
    """`files` are names and contents. With `code`, all that they hold is one area of that code."""
    result, layers = AreaFile(), dict[str, _Layer]()
    for feature in _features(files, [layer] if layer else aixm.TYPES[kind], result.notes):
        row = codes.row_of(feature.properties) or codes.row_of({"name": feature.layer})
        if kind is AreaKind.FIR and not (layer or code) and (fault := codes.why_no_fir(row)):
            feature = replace(feature, polygons=[], fault=fault)
        layers.setdefault(feature.layer, []).append((feature, (row | {"code": code}) if code else row))
    if not layers:
        raise InvalidInput(Phrase("{what} has no features.", what=WHAT))
    parts: dict[str, list[Area]] = {}
    skipped_firs: set[str] = set()
    for members in _chosen(layers, kind, layer, result.notes):
        for area in _areas(members, kind, None if code else code_property, result, skipped_firs):
            parts.setdefault(area.code, []).append(area)
    if holes := sorted(skipped_firs - parts.keys()):
        note = Phrase(
            "These were skipped, and no other feature has their code: {codes}.", codes=" ".join(holes)
        )
        result.notes.append(note)
    for one, same in sorted(parts.items()):
        if len(same) > 1:
            names = joined(", ", dict.fromkeys(area.name for area in same[:5]))
            result.repaired.append(
                Phrase("{code}: joined {count} features ({names})", code=one, count=len(same), names=names)
            )
        result.areas.append(replace(same[0], shape=shapely.union_all([area.shape for area in same])))
    if not result.areas:
        skipped = joined("; ", result.skipped[:3])
        raise InvalidInput(Phrase("{what} holds no usable area. {skipped}.", what=WHAT, skipped=skipped))
    if kind is AreaKind.FIR and (odd := [one for one in parts if not re.fullmatch("[A-Z]{4}", one)]):
        result.notes.append(
            Phrase(
                "These are no four-letter indicators, so it may be that no unit holds them: {codes}.",
                codes=" ".join(odd[:20]),
            )
        )
    result.notes[:] = dict.fromkeys(result.notes)
    return result


def _features(
    files: Sequence[tuple[str, bytes]], types: Sequence[str], notes: list[str]
) -> Iterator[RawFeature]:
    count = corners = 0
    for name, data in files:
        own_notes: list[str] = []
        try:
            for feature in features_in(data, name, types, own_notes):
                count += 1
                corners += sum(len(ring) for rings in feature.polygons for ring in rings)
                if corners > MAX_CORNERS:
                    raise too_many_corners()
                if count > MAX_FEATURES:
                    raise TooLarge(
                        Phrase("{what} has more than {most:,} features.", what=WHAT, most=MAX_FEATURES)
                    )
                yield feature
        except (LookupError, TypeError, AttributeError, ValueError, ArithmeticError) as failure:
            raise InvalidInput(
                Phrase(
                    "{what} lacks a part that its format needs, or has a wrong one ({failure}).",
                    what=name if files[1:] else WHAT,
                    failure=failure,
                )
            ) from None
        except InvalidInput as refusal:
            raise InvalidInput(labelled(name, reason_of(refusal))) if files[1:] else refusal from None
        notes += [labelled(name, note) if files[1:] and name else note for note in own_notes]


def _chosen(layers: dict[str, _Layer], kind: AreaKind, wanted: str | None, notes: list[str]) -> list[_Layer]:
    """Each test narrows the choice, unless it would leave nothing."""
    if wanted:
        names = [name for name in layers if text.bare(name) == text.bare(wanted)]
        if not names:
            present = joined(", ", list(layers)[:30]) or Phrase("none")
            raise InvalidInput(
                Phrase(
                    "There is no layer {name}. The layers are: {present}.",
                    name=text.quoted(wanted),
                    present=present,
                )
            )
        return [layers[name] for name in names]
    others = "|".join([_OTHER_LAYERS, *(f"{other}s?" for other in AreaKind if other is not kind)])
    names = [name for name in layers if not re.fullmatch(others, text.bare(name))] or list(layers)
    if kind is AreaKind.FIR:
        names = [name for name in names if _has_indicators(layers[name])] or names
    if left_out := [name for name in layers if name not in names]:
        notes.append(
            Phrase(
                "These layers were left out: {names}. To load one, name it as the layer.",
                names=joined(", ", left_out),
            )
        )
    return [layers[name] for name in names]


def _has_indicators(layer: _Layer) -> bool:
    rows = [row for _, row in layer]
    with suppress(InvalidInput):
        return codes.are_indicators(rows, codes.code_property(rows, AreaKind.FIR, None))
    return False


def _areas(
    layer: _Layer, kind: AreaKind, chosen: str | None, result: AreaFile, skipped_firs: set[str]
) -> Iterator[Area]:
    code_property = codes.code_property([row for _, row in layer], kind, chosen)
    result.code_property = result.code_property or code_property
    for number, (feature, row) in enumerate(layer, start=1):
        try:
            yield _area(feature, codes.code_in(row, code_property, kind), codes.name_in(row), result)
        except InvalidInput as reason:
            name = row.get(code_property) or codes.name_in(row) or Phrase("Feature {number}", number=number)
            result.skipped.append(labelled(name, reason_of(reason)))
            if kind is AreaKind.FIR and (indicator := codes.indicator_in(row, code_property)):
                skipped_firs.add(indicator)


def _area(feature: RawFeature, code: str, name: str, result: AreaFile) -> Area:
    repairs = set(feature.repairs)
    try:
        shape = repaired(feature.polygons, repairs)
    except (LookupError, TypeError, ValueError, ArithmeticError, shapely.errors.ShapelyError):
        raise InvalidInput(Phrase("its coordinates are not rings of longitude, latitude")) from None
    if shape.is_empty:
        raise InvalidInput(
            feature.fault or Phrase("it is not a polygon, or a line that returns to its start")
        )
    if repairs:
        result.repaired.append(labelled(code, joined(", ", sorted(repairs))))
    return Area(code, name[:200] or code, shape)
