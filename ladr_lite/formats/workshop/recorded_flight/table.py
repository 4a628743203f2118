"""A recorded flight as a table. Sites name their columns freely, so a heading is known by its words."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import Literal

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.reports.report import METRES_IN
from ladr_lite.formats.reading import tables, text
from ladr_lite.formats.reading.positions import read_position
from ladr_lite.formats.workshop.recorded_flight import clock, points
from ladr_lite.formats.workshop.recorded_flight.points import MAX_POINTS, WHAT, Point, Reading, UnknownUnit

Unit = Literal["ft", "m"]


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_LATITUDE, _LONGITUDE = _set("lat latitude latitud"), _set("lon lng long longitude longitud")
_POSITION = _set("position posicion posicao pos coordinates coordenadas coordonnees latlon latlng wkt")
_TIME = _set(
    "time timestamp utc gmt zulu datetime date epoch seconds hora fecha tiempo heure temps horodatage data"
)
_FEET, _METRES = _set("ft feet pies pieds pes"), _set("m meters metres metros")
# OpenSky's two are in metres.
_IN_METRES = _set("baroaltitude geoaltitude")
_ALTITUDE = (
    _set("alt altitude altitud altura elevation ele height hauteur fl feet meters metres") | _IN_METRES
)
_ADDRESS = _set("hex icao24")
# A column of these is about the thing, and is not the thing.
_ABOUT = _set("accel acceleration rate per source selected mcp accuracy error fpm speed")
_FEET_IN = {"ft": 1, "m": 1 / METRES_IN["FT"], "fl": 100}
_HIGHEST_METRES = 16_000
_MOST_TIME_COLUMNS = 4
_ALTITUDE_CELL = re.compile(r"(fl)?\s*(-?[\d\s.,']*\d(?:e[+-]?\d+)?)\s*(ft|m)?")
_GROUPED = re.compile(r"-?(\d{1,2}[.,])?\d{1,3}")


def read(data: bytes, unit: Unit | None) -> Reading:
    for reading in tables.every_reading(data, WHAT, MAX_POINTS + 2 * tables.HEADER_WITHIN_ROWS):
        rows = (cells for _, cells in reading)
        for cells in islice(rows, tables.HEADER_WITHIN_ROWS):
            if len(cells) > 1 and (header := _Header(cells)).place:
                return header.read(list(islice(rows, MAX_POINTS + 1)), unit)
    raise InvalidInput(
        Phrase(
            "{what} is not KML or GPX, and has no header row with Latitude and Longitude, or with Position.",
            what=WHAT,
        )
    )


class _Header:
    def __init__(self, headings: Sequence[str]) -> None:
        self._headings = headings
        spaced = (re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text.unaccented(one[:100])) for one in headings)
        self._words = [re.findall(r"[a-z0-9]+", one.lower()) for one in spaced]
        self.times = self._with(_TIME)[:_MOST_TIME_COLUMNS]
        north, east = self._with(_LATITUDE), self._with(_LONGITUDE)
        both = [one for one in north if one in east and self._words[one][3:] == []]
        apart = [one for one in north if one not in east][:1] + [one for one in east if one not in north][:1]
        together = both or [one for one in self._with(_POSITION) if one not in self.times]
        self.place = apart if apart[1:] else together[:1]

    def read(self, rows: list[Sequence[str]], unit: Unit | None) -> Reading:
        points.require_few_enough(len(rows))
        rows = [row for row in rows if any(row)]

        def column(number: int) -> list[str]:
            return [row[number].strip() if number < len(row) else "" for row in rows]

        for number in self._with(_ADDRESS)[:1]:
            if (count := len(set(filter(None, column(number))))) > 1:
                raise InvalidInput(
                    Phrase("{what} holds {count:,} aircraft. Keep the rows of one.", what=WHAT, count=count)
                )
        none: list[float | None] = [None] * len(rows)
        # A spreadsheet may have cut the seconds from one column and left them in another.
        times = max(
            (clock.in_seconds(column(one)) for one in self.times), key=lambda one: len(set(one)), default=none
        )
        places = map(self._position, *map(column, self.place))
        altitudes, notes = none, list[str]()
        for number in self._with(_ALTITUDE)[:1]:
            altitudes = self._in_feet(number, column(number), unit, notes)
        return Reading(list(map(Point, times, places, altitudes)), notes)

    def _with(self, wanted: frozenset[str]) -> list[int]:
        """The columns whose heading has one of these words. A sentence is a title, and no heading."""
        return [
            number
            for number, words in enumerate(self._words)
            if wanted.intersection(words) and _ABOUT.isdisjoint(words) and len(words) < 7
        ]

    def _position(self, *cells: str) -> Position | None:
        if cells[1:] and None not in (numbers := [*map(points.number, cells)]):
            return points.position(*numbers)
        is_swapped = cells[0].upper().startswith("POINT") or (
            not cells[1:] and next(iter(self._words[self.place[0]])) in _LONGITUDE
        )
        if is_swapped:
            east, north, *_ = (*re.findall(r"-?[\d.]+", cells[0][:100]), "", "")
            return points.position(points.number(north), points.number(east))
        with suppress(ValueError):
            return points.position(*read_position("; ".join(cells))[0]) if all(cells) else None
        return None

    def _in_feet(
        self, number: int, cells: list[str], chosen: Unit | None, notes: list[str]
    ) -> list[float | None]:
        found = [_ALTITUDE_CELL.fullmatch(cell[:30].lower()) for cell in cells]
        figures = [re.sub(r"[\s']", "", one[2]) if one else "" for one in found]
        # 24,000 and 24.000 are the same height, unless other cells show that the mark starts a fraction.
        if all(
            _GROUPED.fullmatch(one) and not re.search(r"[.,]\d\d?$", one) for one in filter(None, figures)
        ):
            figures = [re.sub(r"[.,]", "", one) for one in figures]
        values = [points.number(re.sub(r"[.,](?=.*[.,])", "", one)) for one in figures]
        units = [one and (one[1] or one[3]) for one in found]
        bare = [value for value, unit in zip(values, units, strict=True) if value and not unit]
        common = self._unit(number, chosen, max(bare), notes) if bare else "ft"
        return [value and value * _FEET_IN[unit or common] for value, unit in zip(values, units, strict=True)]

    def _unit(self, number: int, chosen: Unit | None, highest: float, notes: list[str]) -> str:
        words, heading = self._words[number], text.quoted(self._headings[number])
        for unit, names in (("ft", _FEET), ("m", _METRES | _IN_METRES), ("fl", _set("fl"))):
            if names.intersection(words):
                return unit
        # Flightradar24 names no unit, and gives feet.
        if chosen or (["position"] in self._words and ["direction"] in self._words):
            return chosen or "ft"
        if highest > _HIGHEST_METRES:
            notes.append(
                Phrase(
                    "The column {heading} names no unit. It is too high for metres, so it was read as feet.",
                    heading=heading,
                )
            )
            return "ft"
        raise UnknownUnit(
            Phrase(
                "altitude_unit: the column {heading} names no unit, and could be in feet or in metres. "
                "Choose ft or m.",
                heading=heading,
            )
        )
