"""From a file to its positions, in order of time."""

from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.exercises import simulator
from ladr_lite.domain.exercises.recording import RecordedPosition
from ladr_lite.domain.geodesy import Position, distance_nm
from ladr_lite.domain.phrase import Phrase, labelled, reason_of
from ladr_lite.formats.reading import text, xml, zips
from ladr_lite.formats.workshop import scenario
from ladr_lite.formats.workshop.recorded_flight import markup, table
from ladr_lite.formats.workshop.recorded_flight.points import MAX_BYTES, WHAT, Point, Reading, UnknownUnit

_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".kml", ".kmz", ".gpx")
_MOST_FILES_TRIED = 10
_USUAL_FT = 35000
# Transponders report no finer, so a file in metres gives the same altitudes as one in feet.
_STEP_FT = 25


class Recording(NamedTuple):
    positions: list[RecordedPosition]  # two or more, from second 0
    warnings: list[str]


def read_recording(data: bytes, unit: table.Unit | None = None, *, zips_deep: int = 2) -> Recording:
    """`unit` is that of altitudes for which a table names none."""
    text.require_size(len(data), MAX_BYTES, WHAT)
    if not data.strip():
        raise InvalidInput(Phrase("{what} is empty.", what=WHAT))
    if zips.is_zip(data) and b"xl/workbook.xml" not in data and zips_deep:
        return _best_of_zip(data, unit, zips_deep - 1)
    start = xml.rough_text(data[:400]).lstrip("\ufeff \t\r\n")
    if start.startswith(("{", "%PDF")):
        raise InvalidInput(
            Phrase(
                "{what} is {kind}. Download it as CSV, KML or GPX.",
                what=WHAT,
                kind="JSON" if start[0] == "{" else "PDF",
            )
        )
    return _tidied(markup.read(data) if start.startswith("<") else table.read(data, unit))


def _best_of_zip(data: bytes, unit: table.Unit | None, zips_deep: int) -> Recording:
    """A download may hold one flight in several forms, and other files beside it."""
    files = zips.unpack(data, WHAT, MAX_BYTES)
    names = sorted((one for one in files if one.lower().endswith(_ENDINGS)), key=lambda one: -len(files[one]))
    read, refusals = dict[str, Recording](), list[InvalidInput]()
    for name in names[:_MOST_FILES_TRIED]:
        try:
            read[name] = read_recording(files[name], unit, zips_deep=zips_deep)
        except InvalidInput as refusal:
            if isinstance(refusal, TooLarge | UnknownUnit):
                refusals.insert(0, refusal)
            else:
                refusals.append(InvalidInput(labelled(text.quoted(name), reason_of(refusal))))
    if not read:
        raise next(
            iter(refusals), InvalidInput(Phrase("The ZIP file holds no CSV, XLSX, KML, KMZ or GPX file."))
        )
    name, best = max(read.items(), key=lambda one: len(one[1].positions))
    if len(read) > 1:
        best.warnings.append(
            Phrase(
                "The ZIP file holds several tracks. {name} has the most positions, and was used.",
                name=text.quoted(name),
            )
        )
    return best


def _tidied(reading: Reading) -> Recording:
    placed = [one for one in reading.points if one.position]
    if not placed:
        raise InvalidInput(
            Phrase(
                "{what} holds no position that can be read. Each needs a latitude and a longitude, in "
                "degrees.",
                what=WHAT,
            )
        )
    timed = {round(one.seconds, 3): one for one in reversed(placed) if one.seconds is not None}
    if len(timed) < 2:
        raise InvalidInput(
            Phrase(
                "{what} has no times, so its speed cannot be told. It needs two or more positions, each with "
                "its own time.",
                what=WHAT,
            )
        )
    seconds = sorted(timed)
    kept, warnings = [timed[one] for one in seconds], reading.notes
    positions = [
        RecordedPosition(round(time - seconds[0], 3), _rounded(one.position), feet)
        for time, one, feet in zip(seconds, kept, _altitudes(seconds, kept, warnings), strict=True)
        if one.position
    ]
    _require_flyable(positions)
    if count := len(reading.points) - len(placed):
        warnings.append(
            Phrase("Rows with no position that can be read were passed over: {count:,}.", count=count)
        )
    if count := len(placed) - len(kept):
        warnings.append(
            Phrase("Positions with no time of their own were passed over: {count:,}.", count=count)
        )
    return Recording(positions, warnings)


def _rounded(position: Position) -> Position:
    return Position(round(position.latitude, 5), round(position.longitude, 5))


def _altitudes(seconds: list[float], points: list[Point], warnings: list[str]) -> list[int]:
    """One that is missing or impossible lies between its neighbours."""
    known = {
        time: one.altitude_ft
        for time, one in zip(seconds, points, strict=True)
        if one.altitude_ft is not None and scenario.LOWEST_FT <= one.altitude_ft <= scenario.HIGHEST_FT
    }
    if impossible := sum(one.altitude_ft is not None for one in points) - len(known):
        warnings.append(
            Phrase(
                "Altitudes that no airliner reaches were passed over: {count:,}. Check their unit.",
                count=impossible,
            )
        )
    if not any(known.values()):
        warnings.append(
            Phrase("The file gives no altitudes, so the aircraft flies at {feet:,} ft.", feet=_USUAL_FT)
        )
        return [_USUAL_FT] * len(points)
    return [
        round(one / _STEP_FT) * _STEP_FT
        for one in np.interp(seconds, list(known), list(known.values())).tolist()
    ]


def _require_flyable(positions: list[RecordedPosition]) -> None:
    speed_kt = median(
        distance_nm(one.position, later.position) / (later.seconds - one.seconds) * 3600
        for one, later in pairwise(positions)
    )
    if speed_kt > 2 * simulator.FASTEST_KT:
        raise InvalidInput(
            Phrase(
                "{what} would fly at {speed:,.0f} kt, so the unit of its times cannot be told. Write them as "
                "2026-03-04 09:00:30, and keep the rows of one aircraft.",
                what=WHAT,
                speed=speed_kt,
            )
        )
