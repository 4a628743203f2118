"""No area is made out of a format that is not known."""

import gzip
import json
from pathlib import Path

import pytest

from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.formats.areas.reader import read_areas, read_files
from tests.support.messages import box, collection, zipped

OPENAIR = (Path(__file__).parents[2] / "files" / "areas-openair.txt").read_text()
CORNERS = ("N100000 E0200000", "N100000 E0210000", "N110000 E0210000")
RING = "<Polygon><exterior><posList>0 0 0 1 1 1 0 0</posList></exterior></Polygon>"


def each(pattern):
    return "".join(f"{pattern.format(one)}\n" for one in CORNERS)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("OpenAir", OPENAIR),
        ("OpenAir", OPENAIR.replace("\n", "\r").encode("utf-16")),
        ("OpenAir", zipped({"air.txt": OPENAIR.encode()})),
        ("Newport-Peace", "TITLE=Range\n" + each("POINT={}")),
        ("flight simulator", "[ARTCC]\n" + each("XAAA {}")),
        ("flight simulator", "XAAA|0|0|3|10|20|11|21|10|20\n10|20\n10|21\n11|21"),
        ("ARINC 424", f"SAFRUFXAAAZQZXF00100{'G N10000000E020000000':>33}{'':70}000012613"),
        ("WKT", 'name,WKT\nXAAA,"POLYGON ((20 10, 21 10, 21 11, 20 10))"'),
        ("MapInfo", 'Version 300\nCharset "Neutral"\nData\nRegion 1\n3\n20 10\n21 10\n21 11'),
        ("DXF", "  0\nSECTION\n  2\nENTITIES\n"),
        ("Osmosis", "XAAA\n1\n 2.0E+01 1.0E+01\n 2.1E+01 1.0E+01\n 2.1E+01 1.1E+01\nEND\nEND\n"),
        ("recorded track", "".join(f"$GPGLL,1{n}00.00,N,02{n * n}00.00,E,12000{n},A\n" for n in range(3))),
        ("recorded track", "time,lat,lon\n12:00,10,20\n12:01,10,21\n12:02,11,21"),
        ("AIXM 4.5", "<AIXM-Snapshot><Ase/></AIXM-Snapshot>"),
        ("IWXXM", f'<SIGMET xmlns="http://icao.int/iwxxm/3.0"><name>XAAA</name>{RING}</SIGMET>'),
        ("GPX", '<gpx xmlns="http://www.topografix.com/GPX/1/1"/>'),
        ("web page", "<!DOCTYPE html><html><p>" + each("{}")),
        ("Esri JSON", '{"geometryType": "esriGeometryPolygon", "features": []}'),
        ("PDF", "%PDF-1.4\nXAAA\n" + each("{}")),
        ("RTF", "{\\rtf1 XAAA}"),
        ("GeoPackage", b"SQLite format 3\0"),
        ("gzip", gzip.compress(b"{}")),
        ("picture", b"\x89PNG\r\n"),
        ("Word", zipped({"word/document.xml": b"<document/>"})),
        ("geodatabase", zipped({"fir.gdb/a1.gdbtable": b"\0"})),
        ("It holds: fir.tab", zipped({"fir.tab": b"!table"})),
        ("does not know: its corners are marked 'VTX'", "XAAA\n" + each("VTX {}")),
        ("does not know: its corners are marked 'XY'", OPENAIR.replace("DP ", "XY ")),
    ],
    ids=lambda value: value[:16] if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_refused_by_name(name, data):
    with pytest.raises(InvalidInput, match=name):
        read_areas(data.encode() if isinstance(data, str) else data, AreaKind.FIR)


@pytest.mark.parametrize("pattern", ["thence to {}", "XAAA FIR {}", "{} -", "XAAA: {}"])
def test_words_that_people_repeat_are_no_programs_format(pattern):
    assert [one.code for one in read_areas(f"XAAA\n{each(pattern)}".encode(), AreaKind.FIR).areas] == ["XAAA"]


def test_a_terminal_or_danger_area_is_no_fir_in_any_format_unless_it_is_asked_for():
    kinds = {"XAAA": "FIR", "XAAB": "TMA", "XAAC": "Danger area"}
    data = json.dumps(
        collection(*(box(code, 0, 0, 1, 1, type=kind) for code, kind in kinds.items()))
    ).encode()
    file = read_areas(data, AreaKind.FIR)
    assert ([one.code for one in file.areas], file.skipped[0]) == (["XAAA"], "XAAB: it is of type TMA")
    assert len(read_files([("all.geojson", data)], AreaKind.FIR, layer="all").areas) == 3
