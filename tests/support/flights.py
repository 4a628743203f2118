"""Random flights, with what contributors do to them: strays, repeats, relays and disorder."""

from dataclasses import dataclass, replace
from datetime import timedelta
from uuid import UUID

from ladr_lite.domain.geodesy import Position, bearing_and_distance_nm, travel
from ladr_lite.domain.records import track_report
from ladr_lite.domain.report import Measure, Report
from ladr_lite.domain.track import Fix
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


def for_track(reports):
    return [
        track_report(number, Fix(one.time, one.position), one.sent, one.accuracy)
        for number, one in enumerate(reports)
    ]


def angle_between(one, other):
    return abs((one - other + 180) % 360 - 180)
