"""Random flights, with what contributors do to them: strays, repeats, relays and disorder; and with what
receivers do: spoofed stretches, frozen and stale fixes, and scatter.
"""

import csv
import math
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple
from uuid import UUID

from ladr_lite.domain.geodesy import Position, bearing_and_distance_nm, travel
from ladr_lite.domain.reports.report import Measure, Report
from ladr_lite.domain.tracking.records import track_report
from ladr_lite.domain.tracking.track import Fix, TrackReport
from tests.support.messages import report


@dataclass
class Flight:
    reports: list[Report]  # in order of arrival
    strays: set[str]  # message ids
    last: Report  # the latest true one
    speed_kt: float  # 0 if it has crashed
    course: float


def fly(chance, start, end, *, bursts=40, accuracy_m=None):
    """From `start` along a great circle, until the time `end`. One in three crashes two minutes before."""
    speed, bearing, step = chance.uniform(150, 600), chance.uniform(0, 360), chance.choice([5, 10, 28.5])
    seconds = [number * step for number in range(bursts)]
    stops_at = seconds[-1] - 120 if chance.random() < 1 / 3 else seconds[-1]

    def message(position, second, **changes):
        return report(
            (round(position[0], 5), round(position[1], 5)),
            # Times come rounded to a second.
            at=end.replace(microsecond=0) + timedelta(seconds=round(second - seconds[-1])),
            message_id=str(UUID(int=chance.getrandbits(128), version=4)),
            accuracy=accuracy_m and Measure(accuracy_m, "M"),
            **changes,
        )

    def place(second):
        return travel(Position(*start), bearing, speed * min(second, stops_at) / 3600)

    true = [message(place(second), second) for second in seconds]
    strays = []
    for second in chance.sample(seconds, bursts // 8):
        far = travel(place(second), chance.uniform(0, 360), chance.uniform(400, 6000))
        # It shares a true position's time or falls just after it, and may come twice or be no fix at all.
        where, when = chance.choice([far, far, far, (0, 0)]), second + chance.choice([0, 2])
        strays += [message(where, when + again) for again in range(chance.choice([1, 1, 2]))]

    def again(original, code):
        sent = original.sent + timedelta(seconds=chance.randint(1, 9))
        return replace(original, message_id=message((0, 0), 0).message_id, sent=sent, contributor_code=code)

    strays += [again(one, "002") for one in strays for _ in range(chance.choice([0, 0, 1]))]
    copies = [again(one, code) for code in ("001", "002") for one in chance.sample(true, bursts // 4)]
    reports = true + strays + copies
    chance.shuffle(reports)
    course, _ = bearing_and_distance_nm(place(stops_at - 1), place(stops_at))
    has_crashed = stops_at < seconds[-1]
    return Flight(reports, {one.message_id for one in strays}, true[-1], 0 if has_crashed else speed, course)


class Burst(NamedTuple):
    seconds: float
    position: Position
    is_true: bool = True


def recorded(name):
    with (Path(__file__).parents[1] / "files" / f"track-{name}.csv").open() as file:
        return [
            Burst(int(seconds), Position(float(latitude), float(longitude)), truth != "false")
            for seconds, latitude, longitude, truth in list(csv.reader(file))[1:]
        ]


def cruise(chance, bursts, *, step=None, start=None, knots=None, turn=0.0):
    """`turn` is in degrees a second."""
    step, knots = step or chance.choice([5, 10, 28.5, 60]), knots or chance.uniform(200, 520)
    here = Position(*start or (chance.uniform(-70, 70), chance.uniform(-180, 180)))
    course, flown = chance.uniform(0, 360), []
    for number in range(bursts):
        flown.append(Burst(round(number * step), here))
        for _ in range(parts := 6 if turn else 1):
            there = travel(here, course, knots * step / parts / 3600)
            course, here = bearing_and_distance_nm(there, here)[0] + 180 + turn * step / parts, there
    return flown


def spoofed(chance, flight, start, stop, kind):
    """The bursts from `start` up to `stop` jump to where they stand, crawl, circle or fly on."""
    step_nm = (flight[start].seconds - flight[start - 1].seconds) / 3.6
    course = chance.uniform(0, 360)
    while True:
        centre = travel(flight[start].position, chance.uniform(0, 360), 2 * step_nm + chance.uniform(8, 150))
        false = []
        for burst in flight[start:stop]:
            seconds = burst.seconds - flight[start].seconds
            bearing, miles = {
                "stands": (0, 0),
                "crawls": (course, seconds * 50 / 3600),
                "circles": (course + seconds * 2, 1.5),
                "flies": (course, seconds * 450 / 3600),
            }[kind]
            false.append(Burst(burst.seconds, travel(centre, bearing, miles), is_true=False))
        # The return is a jump too. Where it is not, no rule could tell that the false stretch has ended.
        if all(
            bearing_and_distance_nm(false[-1].position, one.position)[1] > 2 * step_nm
            for one in flight[stop:][:1]
        ):
            return [*flight[:start], *false, *flight[stop:]]


def frozen(flight, start, stop, *, behind=1):
    """The bursts from `start` up to `stop` give an earlier position under their own times."""
    old = flight[start - behind].position
    return [*flight[:start], *(Burst(one.seconds, old, False) for one in flight[start:stop]), *flight[stop:]]


def scattered(chance, flight, metres):
    def moved(position):
        north, east = chance.gauss(0, metres), chance.gauss(0, metres)
        return travel(position, math.degrees(math.atan2(east, north)), math.hypot(north, east) / 1852)

    return [one._replace(position=moved(one.position)) for one in flight]


def timed(flight, start):
    """For the judgement. A report's id is its place in the flight."""
    times = [start + timedelta(seconds=one.seconds) for one in flight]
    return [TrackReport(n, Fix(times[n], one.position), times[n]) for n, one in enumerate(flight)]


def as_reports(flight, end, **changes):
    start = end.replace(microsecond=0) - timedelta(seconds=flight[-1].seconds)
    return [
        report(
            (round(one.position.latitude, 5), round(one.position.longitude, 5)),
            at=start + timedelta(seconds=one.seconds),
            **changes,
        )
        for one in flight
    ]


def for_track(reports):
    return [
        track_report(number, Fix(one.time, one.position), one.sent, one.accuracy)
        for number, one in enumerate(reports)
    ]


def angle_between(one, other):
    return abs((one - other + 180) % 360 - 180)
