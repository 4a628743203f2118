"""A path: positions that one aircraft could have flown in turn. `stretches` sorts bursts into paths.

Only the end of a path is kept, so its size does not grow with the flight. These values are stored.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ladr_lite.domain.geodesy import Position, bearing_and_distance_nm, distance_nm, travel
from ladr_lite.domain.thresholds import Rules

# A first-generation beacon rounds to 4 seconds of arc, so a smaller step than this is no evidence of speed.
POSITION_NOISE_NM = 0.1
# Two centres may round one position differently.
SAME_PLACE_NM = 0.04
TIME_ROUNDING_SECONDS = 1
# Fewer bursts than this may be strays.
CONFIRMING_BURSTS = 3
PLACES_KEPT = 4
# A position that is repeated for longer is taken to be where the aircraft stood, whatever follows.
_LONGEST_FREEZE_SECONDS = 300
_SPEED_MARGIN = 1.2
_EARTH_RADIUS_NM = 3440

_Corner = tuple[int, int, int]


class Point(NamedTuple):
    seconds: float  # on any one clock
    position: Position
    accuracy_nm: float


class Place(NamedTuple):
    """Bursts in a row with one position."""

    first: Point
    until: float
    bursts: int


class Resumption(NamedTuple):
    """What a path will continue, once it is confirmed."""

    path: int
    drops: int  # stale bursts at the end of that path


class Path(NamedTuple):
    number: int
    bursts: int
    end: Point
    end_id: int  # of a report
    places: tuple[Place, ...]  # the last few
    box: tuple[_Corner, _Corner]  # round its latest stretch, in NM from the centre of the Earth
    earlier_extent_nm: float = 0  # of its other stretches
    leads: int = 0  # how often it has taken over from another path with three bursts in a row
    resumes: Resumption | None = None
    beside: tuple[int, ...] = ()  # the other paths that were confirmed by the time of its end
    lost_at: float | None = None

    @classmethod
    def starting(cls, number: int, point: Point, report_id: int) -> "Path":
        corner = _corner(point.position)
        return cls(number, 1, point, report_id, (Place(point, point.seconds, 1),), (corner, corner))

    @property
    def is_confirmed(self) -> bool:
        return self.bursts >= CONFIRMING_BURSTS

    @property
    def extent_nm(self) -> float:
        """How much ground it covers. Standing and circling add nothing."""
        return self.earlier_extent_nm + math.dist(*self.box)

    def with_inner(self, point: Point) -> "Path":
        """With one more burst, anywhere in its latest stretch."""
        (low, high), (x, y, z) = self.box, _corner(point.position)
        low = min(low[0], x), min(low[1], y), min(low[2], z)
        high = max(high[0], x), max(high[1], y), max(high[2], z)
        return self._replace(bursts=self.bursts + 1, box=(low, high))

    def extended(self, point: Point, report_id: int) -> "Path":
        return self.with_inner(point)._replace(
            end=point, end_id=report_id, places=places_with(self.places, point), lost_at=None
        )


class Way(NamedTuple):
    """A way to continue a path: from these places, without its last `drops` bursts."""

    path: Path
    places: tuple[Place, ...]
    drops: int = 0
    is_sure: bool = True  # or else more bursts must confirm it


def within_reach(one: Point, other: Point, rules: Rules) -> bool:
    """One aircraft could have been at both."""
    seconds = abs(other.seconds - one.seconds) + TIME_ROUNDING_SECONDS
    allowed = rules.max_plausible_speed_kt * seconds / 3600 + one.accuracy_nm + other.accuracy_nm
    return distance_nm(one.position, other.position) <= allowed + POSITION_NOISE_NM


def places_with(places: Sequence[Place], point: Point) -> tuple[Place, ...]:
    *earlier, last = places
    if distance_nm(last.first.position, point.position) <= SAME_PLACE_NM:
        return *earlier, Place(last.first, point.seconds, last.bursts + 1)
    return *places[1 - PLACES_KEPT :], Place(point, point.seconds, 1)


def way_to(path: Path, point: Point, rules: Rules) -> Way | None:
    last = path.places[-1]
    # A position that a beacon in flight repeats is as old as its first report.
    is_repeated = last.bursts > 1 and not _has_stood(last, rules)
    if within_reach(path.end, point, rules) or (is_repeated and within_reach(last.first, point, rules)):
        return Way(path, path.places)
    return _past_a_stale_end(path, point, rules)


def miss_nm(places: Sequence[Place], point: Point, rules: Rules) -> float:
    """How far the point is from where the aircraft would be, had it gone on as it was."""
    start, end = places[-3:][0].first, places[-1].first
    expected, seconds = end.position, end.seconds - start.seconds
    if seconds >= TIME_ROUNDING_SECONDS and not _has_stood(places[-1], rules):
        backwards, flown = bearing_and_distance_nm(end.position, start.position)
        expected = travel(end.position, backwards + 180, flown / seconds * (point.seconds - end.seconds))
    return distance_nm(expected, point.position)


def _past_a_stale_end(path: Path, point: Point, rules: Rules) -> Way | None:
    """A stale fix is within reach of the position before it. Only the next true one shows it to be wrong."""
    *earlier, last = path.places
    # Without the repeats of the last place, without that place, or without the last two places.
    choices = [((*earlier, Place(last.first, last.first.seconds, 1)), last.bursts - 1, path.end)]
    for count in range(1, min(3, len(path.places))):
        dropped = path.places[-count:]
        choices.append((path.places[:-count], sum(one.bursts for one in dropped), dropped[0].first))
    possible = [
        (kept, drops, suspect)
        for kept, drops, suspect in choices
        if 0 < drops < path.bursts
        and path.end.seconds - kept[-1].until <= _LONGEST_FREEZE_SECONDS
        and within_reach(kept[-1].first, point, rules)
    ]
    for kept, drops, suspect in possible:
        if 2 * miss_nm(kept, point, rules) < miss_nm(kept, suspect, rules):
            return Way(path, kept, drops, is_sure=drops < CONFIRMING_BURSTS or not path.is_confirmed)
    # In a turn the aircraft is not where it was expected, but it has not gone faster than before.
    for kept, drops, _ in possible:
        if path.is_confirmed and drops <= last.bursts and is_at_its_own_speed(kept, point):
            return Way(path, kept, drops, is_sure=False)
    return None


def is_at_its_own_speed(places: Sequence[Place], point: Point) -> bool:
    *before, now = (
        distance_nm(one.position, other.position) / max(other.seconds - one.seconds, TIME_ROUNDING_SECONDS)
        for one, other in pairwise([*(place.first for place in places), point])
    )
    return now <= _SPEED_MARGIN * max(before, default=0)


def _has_stood(place: Place, rules: Rules) -> bool:
    return place.until - place.first.seconds > rules.position_repeat_seconds


def _corner(position: Position) -> _Corner:
    latitude, longitude = math.radians(position.latitude), math.radians(position.longitude)
    across = _EARTH_RADIUS_NM * math.cos(latitude)
    return (
        round(across * math.cos(longitude)),
        round(across * math.sin(longitude)),
        round(_EARTH_RADIUS_NM * math.sin(latitude)),
    )
