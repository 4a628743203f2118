"""A boundary as its file gives it, before any repair."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ladr_lite.domain.errors import TooLarge
from ladr_lite.domain.phrase import Phrase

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
    layer: str = ""  # where its file has several
    fault: str | None = None  # why its shape cannot be used
    repairs: frozenset[str] = frozenset()  # those that its reader has already made


def too_many_corners() -> TooLarge:
    return TooLarge(
        Phrase("The boundaries have more than {most:,} corners. Simplify them.", most=MAX_CORNERS)
    )


def closed(lines: Iterable[list[Any]]) -> Polygons:
    """People often draw an area as a line that returns to its start."""
    return [[line] for line in lines if len(line) > 3 and line[0][:2] == line[-1][:2]]
