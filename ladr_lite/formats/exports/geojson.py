"""GeoJSON, RFC 7946."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from ladr_lite.formats.exports.features import Exported, Feature, features


def as_geojson(feature: Feature) -> dict[str, Any]:
    geometry: dict[str, Any] | None = None
    if feature.point:
        geometry = {"type": "Point", "coordinates": [feature.point.longitude, feature.point.latitude]}
    elif feature.lines and len(feature.lines) == 1:
        geometry = {"type": "LineString", "coordinates": feature.lines[0]}
    elif feature.lines:
        geometry = {"type": "MultiLineString", "coordinates": feature.lines}
    return {"type": "Feature", "id": feature.id, "geometry": geometry, "properties": feature.properties}


def write(events: Iterable[Exported]) -> Iterator[bytes]:
    yield b'{"type": "FeatureCollection", "features": ['
    for number, feature in enumerate(features(events)):
        yield (b",\n" if number else b"\n") + json.dumps(as_geojson(feature)).encode()
    yield b"\n]}\n"
