"""The few SpatiaLite functions that the store and a file's triggers call, for SQLite without it.

Geometries are written in SpatiaLite's own layout. So one file serves both, even at the same time.
"""

import struct
from collections.abc import Iterator
from typing import Any

import shapely

_POINT = 1
_HEAD = struct.Struct("<BBi4dB")  # start, little-endian, SRID, bounding box, end of the box
_WKB_PART, _SPATIALITE_PART, _END = 0x01, 0x69, b"\xfe"


def stand_in_for_spatialite(connection: Any) -> None:
    def index(table: str, row: int, geometry: bytes) -> None:
        west, south, east, north = _HEAD.unpack_from(geometry)[3:7]
        connection.execute(f'INSERT INTO "{table}" VALUES (?, ?, ?, ?, ?)', (row, west, east, south, north))

    connection.create_function("ST_GeomFromWKB", 2, from_wkb)
    connection.create_function("AsBinary", 1, as_wkb)
    connection.create_function("RTreeAlign", 3, index)
    # The store writes no other kind than a column's own.
    connection.create_function("GeometryConstraints", 3, lambda *_: 1)
    # The first migration calls these. `spatial_index` does their work.
    for name in ("RecoverGeometryColumn", "CreateSpatialIndex"):
        connection.create_function(name, -1, lambda *_: None)


def from_wkb(wkb: bytes, srid: int) -> bytes:
    """Of a little-endian point or multipolygon."""
    bounds = struct.unpack_from("<2d", wkb, 5) * 2 if wkb[1] == _POINT else shapely.from_wkb(wkb).bounds
    return _HEAD.pack(0, 1, srid, *bounds, 0x7C) + _with_parts_marked(wkb[1:], _SPATIALITE_PART) + _END


def as_wkb(geometry: bytes) -> bytes:
    return b"\x01" + _with_parts_marked(geometry[_HEAD.size : -1], _WKB_PART)


def _with_parts_marked(body: bytes, mark: int) -> bytes:
    """The two layouts differ only in the byte before each polygon."""
    marked = bytearray(body)
    for start in () if body[0] == _POINT else _polygon_starts(body):
        marked[start] = mark
    return bytes(marked)


def _polygon_starts(body: bytes) -> Iterator[int]:
    def count(at: int) -> int:
        return int.from_bytes(body[at : at + 4], "little")

    place = 8
    for _ in range(count(4)):
        yield place
        rings, place = count(place + 5), place + 9
        for _ in range(rings):
            place += 4 + 16 * count(place)
