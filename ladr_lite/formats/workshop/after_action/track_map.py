"""A picture of what was flown, over the coast and the FIR boundaries."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from io import BytesIO

import numpy as np
import shapely
from PIL import Image, ImageDraw, ImageFont
from shapely.geometry.base import BaseGeometry

from ladr_lite.domain.airspace import Bounds, split_at_antimeridian
from ladr_lite.domain.geodesy import Position
from ladr_lite.formats.reading.text import unaccented

# Drawn at twice the size and then reduced, as Pillow does not smooth lines.
_WIDTH, _HEIGHT = 2400, 1200
_LEAST_DEGREES = 3.5
_MOST_CITIES = 12
_SEA, _LAND, _COAST, _BOUNDARY, _INK, _TRACK = (
    "#dcebf5",
    "#f5f0e1",
    "#a39e8c",
    "#3d6a9e",
    "#333333",
    "#c62828",
)

_Pixel = tuple[float, float]


class TrackMap:
    def __init__(self, flown: Sequence[Position], doubtful: Sequence[Position]) -> None:
        self._flown, self._doubtful = flown, doubtful
        north, east = np.array([*flown, *doubtful]).T
        east = np.unwrap(east, period=360)
        self._north, self._east = (north.min() + north.max()) / 2, (east.min() + east.max()) / 2
        self._narrowing = max(0.1, math.cos(math.radians(self._north)))
        wanted = max(np.ptp(north), np.ptp(east) * self._narrowing * _HEIGHT / _WIDTH)
        self._scale = _HEIGHT / max(_LEAST_DEGREES, 1.5 * wanted)  # pixels in a degree of latitude
        self._taken: list[tuple[float, float, float, float]] = []

    @property
    def boxes(self) -> list[Bounds]:
        """What it shows."""
        up, across = _HEIGHT / 2 / self._scale, min(179.0, _WIDTH / 2 / self._scale / self._narrowing)
        west, east = ((self._east + side + 180) % 360 - 180 for side in (-across, across))
        return split_at_antimeridian(west, max(-90, self._north - up), east, min(90, self._north + up))

    def png(
        self,
        land: Sequence[BaseGeometry],
        firs: Mapping[str, BaseGeometry],
        cities: Iterable[tuple[str, Position]],
    ) -> bytes:
        """The greatest city comes first."""
        image = Image.new("RGB", (_WIDTH, _HEIGHT), _SEA)
        draw = ImageDraw.Draw(image)
        for part in self._clipped(land):
            draw.polygon(self._line(part), _LAND)
            draw.line(self._line(part), _COAST, 3)
        for part in self._clipped(shapely.boundary(list(firs.values()))):
            draw.line(self._line(part), _BOUNDARY, 3)
        self._draw_flight(draw)
        self._draw_scale(draw)
        for code, shape in firs.items():
            if shown := max(self._clipped([shape]), key=shapely.area, default=None):
                self._name(draw, code, self._line(shown.representative_point())[0], _BOUNDARY, 44)
        named = 0
        for name, (north, east) in cities:
            x, y = self._pixel(east, north)
            if named < _MOST_CITIES and self._name(draw, name, (x + 16, y), _INK, 34):
                draw.circle((x, y), 7, _INK)
                named += 1
        draw.rectangle((0, 0, _WIDTH - 1, _HEIGHT - 1), outline=_COAST, width=3)
        image.reduce(2).save(written := BytesIO(), "PNG", compress_level=3)
        return written.getvalue()

    def _draw_flight(self, draw: ImageDraw.ImageDraw) -> None:
        for north, east in self._doubtful:
            draw.circle(self._pixel(east, north), 9, outline=_INK, width=3)
        line = [self._pixel(east, north) for north, east in self._flown]
        draw.line(line, _TRACK, 9, "curve")
        draw.circle(line[0], 17, "white", _TRACK, 6)
        draw.circle(line[-1], 17, _TRACK)
        self._taken += [(x - 20, y - 20, x + 20, y + 20) for x, y in line]

    def _draw_scale(self, draw: ImageDraw.ImageDraw) -> None:
        miles = max(one for one in (10, 20, 50, 100, 200, 500, 1000) if one / 60 * self._scale < _WIDTH / 5)
        draw.line([(50, _HEIGHT - 45), (50 + miles / 60 * self._scale, _HEIGHT - 45)], _INK, 7)
        self._name(draw, f"{miles} NM", (50, _HEIGHT - 80), _INK, 34)

    def _name(self, draw: ImageDraw.ImageDraw, name: str, at: _Pixel, colour: str, size: int) -> bool:
        """Only where there is room. Pillow's own font has few accents."""
        if not (20 < at[0] < _WIDTH and 30 < at[1] < _HEIGHT - 30):
            return False
        text, font = unaccented(name).encode("ascii", "ignore").decode(), ImageFont.load_default(size)
        left, top, right, bottom = draw.textbbox(at, text, font, "lm", stroke_width=20)
        if right > _WIDTH or any(
            left < c and a < right and top < d and b < bottom for a, b, c, d in self._taken
        ):
            return False
        self._taken.append((left, top, right, bottom))
        draw.text(at, text, colour, font, "lm", stroke_width=4, stroke_fill="white")
        return True

    def _clipped(self, shapes: Iterable[BaseGeometry]) -> Iterator[BaseGeometry]:
        listed = list(shapes)
        for box in self.boxes if listed else ():
            yield from (
                one for one in shapely.get_parts(shapely.clip_by_rect(listed, *box)) if not one.is_empty
            )

    def _line(self, shape: BaseGeometry) -> list[_Pixel]:
        return [self._pixel(east, north) for east, north in shapely.get_coordinates(shape).tolist()]

    def _pixel(self, east: float, north: float) -> _Pixel:
        across = ((east - self._east + 180) % 360 - 180) * self._narrowing
        return _WIDTH / 2 + across * self._scale, _HEIGHT / 2 - (north - self._north) * self._scale
