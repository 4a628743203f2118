"""A recorded flight, and the part of it that a scenario flies."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import pairwise, takewhile
from operator import attrgetter
from typing import NamedTuple

from ladr_lite.domain import times
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.exercises import simulator
from ladr_lite.domain.exercises.scenario import Waypoint
from ladr_lite.domain.geodesy import Position, distance_nm
from ladr_lite.domain.phrase import Phrase

_GAP_SECONDS = 120
_JUMP_NM = 3  # beyond what the fastest aircraft flies in the time


class RecordedPosition(NamedTuple):
    seconds: float
    position: Position
    altitude_ft: float


def without_its_end(recording: Sequence[RecordedPosition], minutes: float) -> Sequence[RecordedPosition]:
    """A flight that landed safely is cut where its distress is to end."""
    end = round(recording[-1].seconds - minutes * 60, 3)
    if (count := bisect_right(recording, end, key=attrgetter("seconds"))) < 2:
        raise InvalidInput(Phrase("cut_minutes: nothing of the flight would be left. Choose fewer."))
    return recording[:count]


def last_part(recording: Sequence[RecordedPosition], minutes: float) -> list[Waypoint]:
    """Of its last minutes, the positions that are nearest in time to the beacon's bursts, and the very last.

    So their number depends on the minutes, and not on how dense the recording is.
    """
    seconds = [one.seconds for one in recording]
    first = bisect_left(seconds, round(seconds[-1] - minutes * 60, 3))
    if first == len(recording) - 1:
        raise InvalidInput(
            Phrase(
                "minutes: the last {minutes:g} minutes hold only one position. Choose more.", minutes=minutes
            )
        )
    start, chosen = seconds[first], {first, len(recording) - 1}
    for offset in takewhile(lambda offset: start + offset < seconds[-1], simulator.in_flight_schedule()):
        after = max(first + 1, bisect_left(seconds, due := start + offset))
        chosen.add(after if seconds[after] - due < due - seconds[after - 1] else after - 1)
    return [
        Waypoint(*one.position, one.altitude_ft, round(one.seconds - start, 3))
        for one in map(recording.__getitem__, sorted(chosen))
    ]


def oddities(waypoints: Sequence[Waypoint]) -> Iterator[str]:
    legs = [
        (
            start.seconds or 0,
            (end.seconds or 0) - (start.seconds or 0),
            distance_nm(_place(start), _place(end)),
        )
        for start, end in pairwise(waypoints)
    ]
    at, longest, _ = max(legs, key=lambda leg: leg[1])
    if longest > _GAP_SECONDS:
        yield Phrase(
            "From minute {minute:.0f} of the distress, the file has no position for {span}. The aircraft "
            "flies "
            "straight across such a gap.",
            minute=at / 60,
            span=times.duration(timedelta(seconds=longest)),
        )
    for at, seconds, miles in legs:
        if miles > simulator.FASTEST_KT * seconds / 3600 + _JUMP_NM:
            yield Phrase(
                "At minute {minute:.0f} of the distress, the position jumps {miles:,.0f} NM. Jumps are "
                "kept, and "
                "the LADR will doubt them.",
                minute=at / 60,
                miles=miles,
            )
            break


def _place(point: Waypoint) -> Position:
    return Position(point.latitude, point.longitude)
