"""A run's truth as CSV, and a flight's also as GPX 1.1 and NMEA 0183, for a test rig or a GNSS simulator."""

from collections.abc import Sequence
from functools import reduce
from operator import xor

from lxml import etree

from ladr_lite.domain import times
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.reports.report import METRES_IN
from ladr_lite.domain.verification.truth import TruePoint
from ladr_lite.formats.reading.xml import Element

_GPX = "http://www.topografix.com/GPX/1/1"
_MINUTE_PARTS = 100_000


def write_csv(truth: Sequence[TruePoint]) -> bytes:
    rows = (
        f"{times.iso(one.time)},{one.latitude:.6f},{one.longitude:.6f},{one.altitude_ft:.0f},"
        f"{one.ground_speed_kt:.1f},{one.heading:.1f},{one.state}"
        for one in truth
    )
    return _lines([",".join(TruePoint._fields), *rows])


def write_card(card: Sequence[Position]) -> bytes:
    rows = (
        f"{number},{latitude:.5f},{longitude:.5f}" for number, (latitude, longitude) in enumerate(card, 1)
    )
    return _lines(["point,latitude,longitude", *rows])


def write_gpx(truth: Sequence[TruePoint]) -> bytes:
    """GPX has no speed or heading. A point's `type` is the beacon's state."""

    def add(parent: Element, name: str, text: str | None = None, **attributes: str) -> Element:
        child = etree.SubElement(parent, f"{{{_GPX}}}{name}", attributes)
        child.text = text
        return child

    root = etree.Element(f"{{{_GPX}}}gpx", nsmap={None: _GPX}, version="1.1", creator="LADR Lite")
    track = add(root, "trk")
    add(track, "name", "TEST: a made-up flight for verification")
    segment = add(track, "trkseg")
    for one in truth:
        # GPX has -180 but no 180.
        longitude = -180 if one.longitude == 180 else one.longitude
        point = add(segment, "trkpt", lat=f"{one.latitude:.6f}", lon=f"{longitude:.6f}")
        for name, text in (("ele", _metres(one)), ("time", times.iso(one.time)), ("type", one.state)):
            add(point, name, text)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def write_nmea(truth: Sequence[TruePoint]) -> bytes:
    """An RMC and a GGA sentence for each second. Neither has a place for the beacon's state."""
    sentences = []
    for one in truth:
        clock, place = (
            f"{one.time:%H%M%S}.00",
            f"{_angle(one.latitude, 'NS', 2)},{_angle(one.longitude, 'EW', 3)}",
        )
        sentences += [
            f"GPRMC,{clock},A,{place},{one.ground_speed_kt:.1f},{one.heading:.1f},{one.time:%d%m%y},,,A",
            f"GPGGA,{clock},{place},1,10,1.0,{_metres(one)},M,0.0,M,,",
        ]
    return _lines([f"${sentence}*{reduce(xor, sentence.encode()):02X}" for sentence in sentences])


def _angle(value: float, hemispheres: str, width: int) -> str:
    degrees, parts = divmod(round(abs(value) * 60 * _MINUTE_PARTS), 60 * _MINUTE_PARTS)
    return f"{degrees:0{width}d}{parts / _MINUTE_PARTS:08.5f},{hemispheres[value < 0]}"


def _metres(point: TruePoint) -> str:
    return f"{point.altitude_ft * METRES_IN['FT']:.1f}"


def _lines(lines: Sequence[str]) -> bytes:
    return "".join(f"{line}\r\n" for line in lines).encode()
