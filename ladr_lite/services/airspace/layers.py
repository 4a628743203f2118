"""The map's backdrop layers (3.1.7.6), as gzipped GeoJSON that is made once and then cached."""

import gzip
import hashlib
import json
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from importlib.metadata import version
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from ladr_lite.domain.airspace import AreaIndex, AreaKind
from ladr_lite.domain.errors import NotFound
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.domain.shapes import edges_on_antimeridian, geodesic_buffer, polygons_of
from ladr_lite.services.airspace import airports, areas, cities, countries
from ladr_lite.services.environment import Environment
from ladr_lite.store.tracking.areas import AreaSet

_DISCLAIMER = Phrase("Boundaries are for orientation only and imply no opinion on any territory's status.")
_FILES_KEPT = 60
# Raise it when the land is written differently, or browsers and the cache keep the old layer.
_LAND_EDITION = 3
_TINY_STATE_SQUARE_DEGREES = 0.1
_SMALL_ISLAND_DEGREES = 2  # of coast
_BUILDING = threading.Lock()

Feature = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Layer:
    name: str
    title: str
    source: str
    version: str  # changes whenever the content does, so a browser may keep it for good
    features: Callable[[], Iterable[Feature]]


def available(environment: Environment, user: User) -> dict[str, Layer]:
    sets, stamp, nm = areas.sets(environment), environment.revision().areas, environment.rules.fir_buffer_nm
    firs = _provenance(sets.get(AreaKind.FIR))
    stand_in = AreaKind.SRR not in sets
    own = sorted({*user.entity.firs, *user.subscription.filters.firs})
    edition = _version("airportsdata")
    airport_source = Phrase(
        "airportsdata of {date} (MIT licence). It does not follow the AIRAC cycle.",
        date=f"{edition[:4]}-{edition[4:6]}-{edition[6:8]}",
    )
    layers = [
        Layer(
            "states",
            Phrase("State boundaries"),
            joined(" ", (Phrase("Natural Earth 1:10m of May 2022, simplified."), _DISCLAIMER)),
            _short(_version(countries.PACKAGE), _LAND_EDITION),
            _states,
        ),
        Layer(
            "cities",
            Phrase("Cities"),
            Phrase("GeoNames (CC BY 3.0). The names are not translated."),
            _version(cities.PACKAGE),
            _cities,
        ),
        Layer(
            "firs",
            Phrase("FIRs"),
            joined(" ", (firs, _DISCLAIMER)),
            stamp,
            lambda: _areas(environment.airspace().firs),
        ),
        Layer(
            "srrs",
            Phrase("SRRs (FIRs stand in)") if stand_in else Phrase("SRRs"),
            Phrase("No SRR set is loaded, so each FIR stands in for one.")
            if stand_in
            else joined(" ", (_provenance(sets[AreaKind.SRR]), _DISCLAIMER)),
            stamp,
            lambda: _areas(environment.airspace().srrs),
        ),
        Layer(
            "buffer",
            Phrase("My {miles:g} NM buffer", miles=nm),
            Phrase("Geodesic, round {firs} of the FIR layer.", firs=", ".join(own))
            if own
            else Phrase("You have no FIR and no FIR filter."),
            _short(stamp, own, nm),
            partial(_buffers, environment, own),
        ),
        Layer("airports", Phrase("Airports"), airport_source, edition, partial(_airports, (0, 1))),
        Layer("airfields", Phrase("Smaller airfields"), airport_source, edition, partial(_airports, (2,))),
    ]
    return {layer.name: layer for layer in layers}


def own_area(environment: Environment, user: User) -> list[Position]:
    """Points that a view of the user's own FIRs and SRRs must hold, or else of those that it filters by."""
    airspace, entity, filters = environment.airspace(), user.entity, user.subscription.filters
    firs, srrs = (entity.firs, entity.srrs) if entity.firs or entity.srrs else (filters.firs, filters.srrs)
    own = [
        index.areas[code]
        for index, codes in ((airspace.firs, firs), (airspace.srrs, srrs))
        for code in codes
        if code in index.areas
    ]
    boxes = (part.bounds for area in own for part in polygons_of(area.shape))
    # The middle shows which way round the world a wide area goes.
    return [
        point
        for west, south, east, north in boxes
        for point in (Position(south, west), Position(south, (west + east) / 2), Position(north, east))
    ]


def gzipped(environment: Environment, user: User, name: str) -> tuple[bytes, str]:
    """The layer and its version."""
    layer = available(environment, user).get(name)
    if layer is None:
        raise NotFound(Phrase("There is no such layer."))
    file = (
        environment.settings.instance
        / "cache"
        / f"{name}-{_short(layer.version, _version('ladr-lite'))}.geojson.gz"
    )
    with suppress(OSError):
        return file.read_bytes(), layer.version
    # One at a time: a room full of browsers asks for the same layer in the same second.
    with _BUILDING:
        with suppress(OSError):
            return file.read_bytes(), layer.version
        features = ",".join(json.dumps(feature, separators=(",", ":")) for feature in layer.features())
        packed = gzip.compress(f'{{"type":"FeatureCollection","features":[{features}]}}'.encode(), 6)
        with suppress(OSError):  # with a full disk the map still works
            file.parent.mkdir(exist_ok=True)
            file.with_suffix(".part").write_bytes(packed)
            file.with_suffix(".part").replace(file)
            for old in sorted(file.parent.iterdir(), key=lambda path: path.stat().st_mtime)[:-_FILES_KEPT]:
                old.unlink()
    return packed, layer.version


def _provenance(area_set: AreaSet | None) -> str:
    if area_set is None:
        return Phrase("None are loaded.")
    cycle = f"AIRAC {area_set.airac}" if area_set.airac else Phrase("AIRAC cycle unknown")
    return Phrase(
        "{source} {cycle}; loaded {date}.",
        source=Phrase(area_set.source.rstrip(".") + "."),
        cycle=cycle,
        date=area_set.loaded.date(),
    )


def _areas(index: AreaIndex) -> Iterator[Feature]:
    for area in index.areas.values():
        label = max(polygons_of(area.shape), key=lambda part: part.area).point_on_surface()
        place = [round(label.x, 2), round(label.y, 2)]
        yield _feature(
            area.shape.simplify(0.003),
            code=area.code,
            label=place,
            along180=edges_on_antimeridian(area.shape),
        )


def _buffers(environment: Environment, codes: list[str]) -> Iterator[Feature]:
    known = environment.airspace().firs.areas
    for code in (code for code in codes if code in known):
        yield _feature(
            geodesic_buffer(known[code].shape, environment.rules.fir_buffer_nm).simplify(0.003), code=code
        )


def _states() -> Iterator[Feature]:
    for code, label_at, zoom, rings in sorted(countries.every(), key=lambda country: country.label_zoom):
        # The map fills by the even-odd rule, so rings need not be sorted into shells and holes.
        outline = shapely.MultiPolygon([_coarse(ring) for ring in shapely.simplify(rings, 0.015)])
        label = [round(label_at.longitude, 2), round(label_at.latitude, 2)]
        # From afar, the name of a tiny State would seem to be its neighbour's.
        is_tiny = outline.area < _TINY_STATE_SQUARE_DEGREES
        yield _feature(outline, code=code, label=label, zoom=round(zoom) + (2 if is_tiny else 0))


def _coarse(ring: shapely.Polygon) -> shapely.Polygon:
    """A third decimal is much of the download, and only a small island's shape needs it."""
    return ring if ring.length < _SMALL_ISLAND_DEGREES else shapely.transform(ring, lambda xy: xy.round(2))


def _cities() -> Iterator[Feature]:
    return (_point(city.position, 2, name=city.name, zoom=city.zoom) for city in cities.main())


def _airports(ranks: tuple[int, ...]) -> Iterator[Feature]:
    chosen = (airport for airport in airports.every() if airport.rank in ranks)
    return (_point(airport.position, 4, code=airport.code, rank=airport.rank) for airport in chosen)


def _point(position: Position, decimals: int, **properties: object) -> Feature:
    coordinates = [round(position.longitude, decimals), round(position.latitude, decimals)]
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": "Point", "coordinates": coordinates},
    }


def _feature(shape: BaseGeometry, **properties: object) -> Feature:
    polygons = [
        [shapely.get_coordinates(ring).round(3).tolist() for ring in shapely.get_rings(part)]
        for part in polygons_of(shape)
    ]
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": "MultiPolygon", "coordinates": polygons},
    }


def _short(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


_version = cache(version)
