"""Areas over the land, laid out for an SVG in plain longitude and latitude."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from ladr_lite.domain.airspace import Area
from ladr_lite.domain.shapes import polygons_of
from ladr_lite.services.airspace import countries

_SMALLEST_MARGIN_DEGREES = 4
_MOST_LABELS = 60


@dataclass(frozen=True, slots=True)
class AreaMap:
    view_box: str
    letter_size: float
    land: list[str]  # paths
    kept: list[str]
    areas: dict[str, str]  # by code
    labels: list[tuple[str, float, float]]


def drawn(areas: Sequence[Area], kept: Sequence[Area]) -> AreaMap:
    """`kept` are those of the present set that stay."""
    # Whichever way round the world shows them closer together.
    cut = min((-180, 0), key=lambda cut: _width(_east_of(cut, area.shape) for area in areas))
    shapes = {area.code: _east_of(cut, area.shape) for area in areas}
    west, south, east, north = shapely.total_bounds(list(shapes.values()))
    margin = max(_SMALLEST_MARGIN_DEGREES, (north - south) / 4)
    south, north = max(-90, south - margin), min(90, north + margin)
    margin = max(margin, north - south - (east - west) / 2) if east - west < 300 else 0
    west, east = west - margin, east + margin

    def path(parts: Iterable[BaseGeometry]) -> str:
        seen = [
            shapely.clip_by_rect(part.simplify((east - west) / 1200), west, south, east, north)
            for part in parts
        ]
        rings = (
            ring
            for part in seen
            for ring in shapely.get_rings(polygons_of(part))
            if ring.length > (east - west) / 300
        )
        return " ".join("M" + " ".join(f"{x:.3f},{-y:.3f}" for x, y in ring.coords) for ring in rings)

    land = [
        path([affinity.translate(shapely.MultiPolygon(country.rings), turn)])
        for turn in (-360, 0, 360)
        if west - turn < 180 and east - turn > -180
        for country in countries.every((west - turn, south, east - turn, north))
    ]
    middles = {
        code: max(polygons_of(shape), key=lambda part: part.area).point_on_surface()
        for code, shape in (shapes.items() if len(shapes) <= _MOST_LABELS else ())
    }
    return AreaMap(
        f"{west} {-north} {east - west} {north - south}",
        (east - west) / 65,
        land,
        [path([_east_of(cut, area.shape)]) for area in kept],
        {code: path([shape]) for code, shape in shapes.items()},
        [(code, point.x, -point.y) for code, point in middles.items()],
    )


def _east_of(longitude: float, shape: BaseGeometry) -> BaseGeometry:
    return shapely.MultiPolygon(
        [
            affinity.translate(part, 360) if part.bounds[2] <= longitude else part
            for part in polygons_of(shape)
        ]
    )


def _width(shapes: Iterable[BaseGeometry]) -> float:
    west, _, east, _ = shapely.total_bounds(list(shapes))
    return float(east - west)
