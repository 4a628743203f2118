"""A boundary as its file gives it, before any repair."""

from dataclasses import dataclass
from typing import Any

MAX_BYTES = 32 * 1024 * 1024
MAX_UNPACKED_BYTES = 64 * 1024 * 1024
MAX_FEATURES = 5000
MAX_CORNERS = 1_000_000

# Polygons, each a list of rings (the outer one first), each a list of [longitude, latitude].
Polygons = list[Any]


@dataclass(frozen=True, slots=True)
class RawFeature:
    properties: dict[str, Any]
    polygons: Polygons
