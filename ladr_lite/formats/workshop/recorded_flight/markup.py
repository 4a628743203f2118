"""KML and GPX. Both give altitudes in metres, and KML gives the longitude first."""

import re
from collections.abc import Iterator

from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.reports.report import METRES_IN
from ladr_lite.formats.reading import xml
from ladr_lite.formats.workshop.recorded_flight import clock, points
from ladr_lite.formats.workshop.recorded_flight.points import WHAT, Point, Reading

# Counted before parsing, which takes some 200 bytes for each.
_MOST_TAGS_AND_ATTRIBUTES = 2_500_000

_Written = tuple[str, list[str]]  # the time; longitude, latitude and perhaps altitude


def read(data: bytes) -> Reading:
    written = _written(_parse(data))  # the large tree is freed here
    points.require_few_enough(len(written))
    times = clock.in_seconds([time for time, _ in written])
    return Reading([_point(time, parts) for time, (_, parts) in zip(times, written, strict=True)], [])


def _written(root: xml.Element) -> list[_Written]:
    if (kind := xml.local_name(root.tag).lower()) == "gpx":
        return next(filter(None, (list(_gpx(root, tag)) for tag in ("trkpt", "rtept", "wpt"))), [])
    if kind in ("kml", "document", "folder", "placemark"):
        return list(_tracks(root)) or list(_placemarks(root))
    raise InvalidInput(
        Phrase("{what} is XML of the kind {kind}, and neither KML nor GPX.", what=WHAT, kind=repr(kind[:40]))
    )


def _parse(data: bytes) -> xml.Element:
    if data.count(b"<") + data.count(b"=") > _MOST_TAGS_AND_ATTRIBUTES:
        raise TooLarge(
            Phrase(
                "{what} has more than {most:,} tags and attributes. Download it as CSV.",
                what=WHAT,
                most=_MOST_TAGS_AND_ATTRIBUTES,
            )
        )
    return xml.parse_or_refuse(data.lstrip(b" \t\r\n"))


def _gpx(root: xml.Element, tag: str) -> Iterator[_Written]:
    for one in root.iter(f"{{*}}{tag}"):
        yield (
            one.findtext("{*}time") or "",
            [one.get("lon", ""), one.get("lat", ""), one.findtext("{*}ele") or ""],
        )


def _tracks(root: xml.Element) -> Iterator[_Written]:
    for track in root.iter("{*}Track"):
        times, places = (
            [one.text or "" for one in track.iterchildren(f"{{*}}{tag}")] for tag in ("when", "coord")
        )
        if times and len(times) != len(places):
            raise InvalidInput(
                Phrase(
                    "{what}, line {line}: the track has {times:,} times for {places:,} positions.",
                    what=WHAT,
                    line=track.sourceline or 0,
                    times=len(times),
                    places=len(places),
                )
            )
        yield from (
            (time, _split(place)) for time, place in zip(times or [""] * len(places), places, strict=True)
        )


def _placemarks(root: xml.Element) -> Iterator[_Written]:
    """An untimed point, such as an airport, counts only to show that the file has positions but no times."""
    untimed: list[_Written] = []
    is_timed = False
    for mark in root.iter("{*}Placemark"):
        time = mark.findtext("{*}TimeStamp/{*}when") or mark.findtext("{*}TimeSpan/{*}begin")
        if time and (place := mark.findtext("{*}Point/{*}coordinates")) is not None:
            is_timed = True
            yield time, _split(place)
        elif not untimed and (place := mark.findtext(".//{*}coordinates")):
            untimed.append(("", _split(place)))
    yield from () if is_timed else untimed


def _split(place: str) -> list[str]:
    return re.split(r"[\s,]+", place.strip(), maxsplit=3)[:3]


def _point(seconds: float | None, parts: list[str]) -> Point:
    longitude, latitude, metres = map(points.number, (*parts, "", "")[:3])
    return Point(seconds, points.position(latitude, longitude), metres and metres / METRES_IN["FT"])
