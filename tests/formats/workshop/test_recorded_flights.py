import io
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest

from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.exercises.recording import last_part, oddities
from ladr_lite.formats.workshop.recorded_flight.points import MAX_POINTS
from ladr_lite.formats.workshop.recorded_flight.reader import read_recording
from tests.formats.areas.test_areas import zipped

FILES = {
    file.name: file.read_bytes() for file in sorted((Path(__file__).parents[2] / "files").glob("flight-*"))
}
EXPECTED = [(0, (9.0, -80.0), 24000), (30, (9.03, -79.95), 23000), (90, (9.08, -79.86), 900)]
TIMES = ("2025-03-04T23:59:30Z", "2025-03-05T00:00:00Z", "2025-03-05T00:01:00Z")


def table(
    header="time,lat,lon,altitude ft",
    times=TIMES,
    places=("9.0,-80.0", "9.03,-79.95", "9.08,-79.86"),
    feet=(24000, 23000, 900),
    between=",",
):
    return "\n".join(
        [header, *(between.join(map(str, row)) for row in zip(times, places, feet, strict=True))]
    ).encode()


def workbook():
    book, start = openpyxl.Workbook(), datetime.fromisoformat(TIMES[0][:-1])
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    for row in (["Track of a flight"], ["Hora (UTC)", "Latitud", "Longitud", "Altitud (pies)"]):
        sheet.append(row)
    for seconds, place, feet in EXPECTED:
        sheet.append([start + timedelta(seconds=seconds), *place, feet])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def gpx():
    points = (
        f'<trkpt lat="{north}" lon="{east}"><ele>{feet * 0.3048:.1f}</ele><time>{time}</time></trkpt>'
        for time, (_, (north, east), feet) in zip(TIMES, EXPECTED, strict=True)
    )
    start = '<gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="1" lon="1"/><trk><trkseg>'
    return f"{start}{''.join(points)}</trkseg></trk></gpx>".encode()


SAME_FLIGHT = {
    "plain": table(),
    "newest first": b"\n".join([table().splitlines()[0], *table().splitlines()[:0:-1]]),
    "times of day over midnight": table(times=("23:59:30", "00:00:00", "0:01:00")),
    "twelve hours": table(times=("Tue 11:59:30 PM", "Wed 12:00:00 AM", "Wed 12:01:00 a. m.")),
    "day or month first": table(times=("04/03/2025 23:59:30", "05/03/2025 00:00:00", "05/03/2025 00:01:00")),
    "zones": table(
        times=("2025-03-04T18:59:30-05:00", "2025-03-05 00:00:00 UTC", "2025-03-05T01:01:00+01:00")
    ),
    "milliseconds": table(times=(1741132770000, 1741132800000, 1741132860000)),
    "a spreadsheet's days": table(times=(45720.999652778, 45721, 45721.000694444)),
    "elapsed": table("seconds,lat,lon,feet", times=(0, 30, 90)),
    "date and time apart": table("Date,Time,Lat,Long,Alt_ft", [one[:-1].replace("T", ",") for one in TIMES]),
    "decimal commas": table(
        "Heure;Latitude;Longitude;Altitude (pieds)",
        places=("9,0;-80,0", "9,03;-79,95", "9,08;-79,86"),
        feet=("24 000", "23 000", 900),
        between=";",
    ),
    "thousands": table(feet=('"24,000"', '"23,000"', 900)),
    "a spreadsheet's number formats": table(
        places=("9.0,(80.0)", "9.03,(79.95)", "9.08,(79.86)"), feet=("2.4E+04", "2.3E+04", "9E+02")
    ),
    "metres": table("time,lat,lon,baroaltitude", feet=(7315.2, 7010.4, 274.32)),
    "units in the cells": table("time,lat,lon,altitude", feet=("FL240", "7010 m", "900 ft")),
    "too high for metres": table("time,lat,lon,altitude"),
    "hemispheres": table(places=("9.0 N,80.0 W", "N9.03,W79.95", "9°04.8'N,79°51.6'W")),
    "longitude first": table("time,lon,lat,feet", places=("-80,9", "-79.95,9.03", "-79.86,9.08")),
    "well-known text": table(
        "time,WKT,feet", places=("POINT (-80 9)", "POINT (-79.95 9.03)", "POINT (-79.86 9.08)")
    ),
    "utf-16": table().decode().encode("utf-16"),
    "xlsx": workbook(),
    "gpx": gpx(),
    "zip as downloaded": zipped({"readme.txt": "Thank you", "__MACOSX/a.gpx": "x", "f/a.gpx": gpx()}),
}


@pytest.mark.parametrize("kind", SAME_FLIGHT)
def test_one_flight_is_read_alike_however_it_is_written(kind):
    assert read_recording(SAME_FLIGHT[kind]).positions == EXPECTED


def test_the_four_layouts_of_tracking_sites_give_one_scenario_zipped_or_not():
    kmz = zipped({"doc.kml": FILES["flight-gx-track.kml"]})
    first, *others = (
        last_part(read_recording(one).positions, 20) for one in (*FILES.values(), kmz, zipped({"a.kmz": kmz}))
    )
    assert len(FILES) == 4 and others == [first] * 5
    assert (len(first), first[0].latitude, first[0].altitude_ft, first[-1].seconds) == (21, 9, 24000, 600)
    assert read_recording(FILES["flight-granular.csv"]).warnings == [
        "Rows with no position that can be read were passed over: 21."
    ]


@pytest.mark.parametrize(
    ("data", "why"),
    [
        (b"", "is empty"),
        (table("n,lat,lon,feet"), "has no times"),
        (table(times=("", "", "")), "has no times"),
        (
            b"<Placemark><LineString><coordinates>1,2,3 4,5,6</coordinates></LineString></Placemark>",
            "has no times",
        ),
        (table("time,lat,lon,altitude", feet=(7000, 6000, 300)), "'altitude' names no unit"),
        (table(times=(0, 1, 3)), "the unit of its times cannot be told"),
        (table(places=("995000,660000",) * 3), "no position that can be read"),
        (table("time,lat,lon,hex", feet="aab"), "holds 2 aircraft"),
        (
            FILES["flight-gx-track.kml"].replace(b"<when>2025-03-04T09:00:00Z</when>", b""),
            "20 times for 21 positions",
        ),
        (b"name,role\nAna,RCC", "no header row with Latitude"),
        (b'{"trace": []}', "is JSON"),
        (gpx()[:200], "its end is missing"),
        (b"<html/>", "neither KML nor GPX"),
        (b"<!DOCTYPE a><kml/>", "DOCTYPE"),
        (zipped({"a.pdf": "x"}), "holds no CSV"),
    ],
)
def test_a_file_that_cannot_be_flown_is_refused_with_the_cause(data, why):
    with pytest.raises(InvalidInput, match=why):
        read_recording(data)


def test_a_unit_that_cannot_be_told_can_be_given_and_missing_altitudes_are_filled_in():
    unclear = table("time,lat,lon,altitude", feet=(3048, "", 0))
    assert [[one.altitude_ft for one in read_recording(unclear, unit).positions] for unit in ("m", "ft")] == [
        [10000, 6675, 0],
        [3050, 2025, 0],
    ]
    assert "no altitudes" in read_recording(table("time,lat,lon,x")).warnings[0]


def test_a_gap_and_a_jump_are_kept_and_named():
    data = table(
        times=(0, 600, 630, 660), places=("9,-80", "9.5,-80", "12,-80", "12.01,-80"), feet=(9000,) * 4
    )
    gap, jump = oddities(last_part(read_recording(data).positions, 20))
    assert (
        "no position for 10 min 0 s" in gap
        and "At minute 10 of the distress, the position jumps 149 NM" in jump
    )


def test_a_long_haul_flight_at_one_position_a_second_is_read_and_more_than_the_limit_is_not():
    def flight(count):
        return (
            b"time,lat,lon,feet\n"
            + "".join(f"{n},{n / 5000:.4f},{n / 600:.4f},35000\n" for n in range(count)).encode()
        )

    waypoints = last_part(read_recording(flight(20 * 3600)).positions, 370)
    assert 800 < len(waypoints) < 1000 and waypoints[-1].seconds == 370 * 60
    with pytest.raises(TooLarge, match="more than 200,000 rows"):
        read_recording(flight(MAX_POINTS + 1))
