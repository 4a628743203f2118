"""Each parser on an input and on ten times as much, in a process whose memory is capped."""

import io
import json
import math
import multiprocessing
import resource
import time
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from functools import partial

import openpyxl
import shapefile

from benchmarks.world import Figure
from ladr_lite import memory, resources
from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.formats.activation_codes import read_activation_codes
from ladr_lite.formats.areas.reader import read_areas
from ladr_lite.formats.fixm.reader import read_upload
from ladr_lite.formats.fixm.schema import UploadSchema
from ladr_lite.formats.telegrams.sit185 import read_sit185
from ladr_lite.formats.workshop.recorded_flight.reader import read_recording
from ladr_lite.formats.workshop.roster import read_roster
from ladr_lite.formats.workshop.scenario import read_scenario
from tests.support.messages import edited, zipped

CAP_MEGABYTES = 500
_MOST_GROWTH = 15  # linear, with room for an unsteady machine


_PLACEMARK = (
    "<Placemark><TimeStamp><when>{0}</when></TimeStamp>"
    "<Point><coordinates>{2},{1},9000</coordinates></Point></Placemark>"
)


def _ring(corners: int) -> list[list[float]]:
    turns = (2 * math.pi * n / corners for n in (*range(corners), 0))
    return [[round(20 + 9 * math.sin(turn), 6), round(40 + 9 * math.cos(turn), 6)] for turn in turns]


def _shapefile(corners: int) -> bytes:
    parts = {name: io.BytesIO() for name in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts) as writer:
        writer.field("code", "C")
        writer.poly([_ring(corners)])
        writer.record("LZZZ")
    return zipped({f"a.{name}": part.getvalue() for name, part in parts.items()})


def _people(count: int) -> list[tuple[str, ...]]:
    return [
        ("Name", "Organisation", "Role"),
        *((f"José {n}", f"Centre {n // 5}", "RCC") for n in range(count)),
    ]


def _flight(count: int) -> list[tuple[str, float, float]]:
    start = datetime(2026, 3, 1, tzinfo=UTC)
    return [
        ((start + timedelta(seconds=n)).isoformat(), round(n / 5e3, 5), round(n / 600, 5))
        for n in range(count)
    ]


def _workbook(rows: list[tuple]) -> bytes:
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.worksheets[0].append(row)
    book.save(saved)
    return saved.getvalue()


def _inputs() -> dict[str, tuple[Callable[[bytes], object], Callable[[int], bytes | str], int]]:
    """By name: the parser, what makes an input of a size, and the smaller size."""
    areas = partial(read_areas, kind=AreaKind.SRR)
    upload = partial(read_upload, schema=UploadSchema(resources.SCHEMAS))
    scenario = (resources.SEEDS / "scenarios" / "cancellation.toml").read_text(encoding="utf-8")

    def pairs(corners: int, between: str) -> str:
        return " ".join(f"{x}{between}{y}" for x, y in _ring(corners))

    def inside_a_message(extra: str) -> bytes:
        return edited("</fx:aircraft>", f"{extra}</fx:aircraft>")

    return {
        "An upload, unknown elements": (upload, lambda n: inside_a_message("<x/>" * n), 2500),
        "An upload, faulty elements": (upload, lambda n: inside_a_message("<fx:registration/>" * n), 2500),
        "GeoJSON, corners": (
            areas,
            lambda n: json.dumps(
                {"type": "Feature", "id": "A", "geometry": {"type": "Polygon", "coordinates": [_ring(n)]}}
            ),
            10_000,
        ),
        "TopoJSON, corners": (
            areas,
            lambda n: json.dumps(
                {
                    "type": "Topology",
                    "arcs": [_ring(n)],
                    "objects": {"a": {"type": "Polygon", "id": "A", "arcs": [[0]]}},
                }
            ),
            10_000,
        ),
        "KML, corners": (
            areas,
            lambda n: (
                f"<Placemark "
                f"id='A'><LineString><coordinates>{pairs(n, ',')}</coordinates></LineString></Placemark>"
            ),
            10_000,
        ),
        "KMZ, empty elements": (areas, lambda n: zipped({"a.kml": f"<kml>{'<a/>' * n}</kml>"}), 50_000),
        "GML, corners": (
            areas,
            lambda n: (
                f"<Polygon><name>A</name><exterior><posList>{pairs(n, ' ')}</posList></exterior></Polygon>"
            ),
            10_000,
        ),
        "A shapefile, corners": (areas, _shapefile, 10_000),
        "A list of corners": (
            areas,
            lambda n: "A\n" + "".join(f"{y:.5f}N {x:09.5f}E - " for x, y in _ring(n)),
            1000,
        ),
        "A roster in Windows-1252, rows": (
            read_roster,
            lambda n: "\n".join(map(",".join, _people(n))).encode("cp1252"),
            300,
        ),
        "A roster in xlsx, rows": (read_roster, lambda n: _workbook(_people(n)), 300),
        "Activation codes, rows": (
            read_activation_codes,
            lambda n: (
                "data_source,code,meaning,cancels\n"
                + "".join(f"ELT_DT,{one},Meaning,no\n" for one in range(n))
            ),
            400,
        ),
        "A scenario, messages": (
            partial(read_scenario, name="a.toml"),
            lambda n: scenario + '[[messages]]\nminute = 1\nto = "rcc"\ntext = "Words"\n' * n,
            9,
        ),
        "A recorded flight in CSV, rows": (
            read_recording,
            lambda n: "time,lat,lon,feet\n" + "".join(f"{t},{y},{x},35000\n" for t, y, x in _flight(n)),
            10_000,
        ),
        "A recorded flight in KML, placemarks": (
            read_recording,
            lambda n: "<kml>" + "".join(_PLACEMARK.format(*one) for one in _flight(n)) + "</kml>",
            10_000,
        ),
        "A recorded flight in xlsx, rows": (
            read_recording,
            lambda n: _workbook([("time", "lat", "lon"), *_flight(n)]),
            10_000,
        ),
        "A SIT 185, lines": (
            lambda data: read_sit185(data.decode()),
            lambda n: "HEX ID 1D1220F03BBFDFF\n" + "GNSS - 21 30.00 N 080\n" * n,
            80,
        ),
    }


def _measure(name: str) -> tuple[float, float, bool]:
    """The seconds for each size, and whether the larger was refused."""
    resource.setrlimit(resource.RLIMIT_DATA, (CAP_MEGABYTES * 2**20,) * 2)
    parse, make, size = _inputs()[name]
    memory.spare_the_collector()  # as the server does

    def best_of_five(made: bytes | str) -> tuple[float, bool]:
        data, seconds, refused = made.encode() if isinstance(made, str) else made, [], False
        for _ in range(5):
            start = time.process_time()
            try:
                parse(data)
            except InvalidInput:
                refused = True
            seconds.append(time.process_time() - start)
        return min(seconds), refused

    return best_of_five(make(size))[0], *best_of_five(make(10 * size))


def parsers() -> Iterator[Figure]:
    for name, (_, _, size) in _inputs().items():
        # A forked process would count the memory of the earlier parts against its cap.
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            small, large, refused = pool.apply(_measure, (name,))
        value = f"{large * 1000:,.1f} ms against {small * 1000:,.1f} ms, {large / small:.1f} times"
        value += "; refused" * refused
        yield Figure(
            f"{name}: {10 * size:,} against {size:,}", value, str(_MOST_GROWTH), large / small <= _MOST_GROWTH
        )
