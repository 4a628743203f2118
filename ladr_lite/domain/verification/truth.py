"""The flight that the LADR makes up for a flight test, second by second."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from functools import lru_cache
from random import Random
from typing import NamedTuple

from ladr_lite.domain.geodesy import Position, travel
from ladr_lite.domain.reports import hex_id
from ladr_lite.domain.thresholds import Rules

TEST_OPERATOR = "XLT"
_TURN_DEGREES_A_SECOND = 1.5
_LOWEST_FT = 4000
_SLOWING = 0.25  # the share of its speed that it has lost by the end
_COUNTRY = 316
# A system that sends only once a minute must still meet the outage, and report the restart.
_ROOM_SECONDS = 65


class BeaconState(StrEnum):
    DISTRESS = "distress"
    CANCELLED = "cancelled"
    OFF = "off"


class TruePoint(NamedTuple):
    time: datetime
    latitude: float
    longitude: float
    altitude_ft: float
    ground_speed_kt: float
    heading: float
    state: BeaconState

    @property
    def position(self) -> Position:
        return Position(self.latitude, self.longitude)


@dataclass(frozen=True, slots=True, kw_only=True)
class FlightPlan:
    """It is stored in place of the truth, so `truth_of` must go on giving the same points for it."""

    start: datetime
    seconds: int
    address: str
    registration: str
    operator: str
    hex_id: str
    origin: Position
    heading: float
    speed_kt: float
    altitude_ft: float
    turn_degrees: float
    descent_ft: float
    # Seconds from the start
    turn_at: int
    descent_at: int
    outage_at: int
    cancel_at: int
    off_at: int
    restart_at: int

    @property
    def end(self) -> datetime:
        return self.at(self.seconds)

    def at(self, seconds: float) -> datetime:
        return self.start + timedelta(seconds=seconds)

    def seconds_to(self, time: datetime) -> float:
        return (time - self.start).total_seconds()


def spare_address(random: Random) -> str:
    """From a block that ICAO has given to no State, and new for each run so that runs do not join."""
    return f"D{random.randrange(16**5):05X}"


def random_flight(random: Random, start: datetime, seconds: int, rules: Rules) -> FlightPlan:
    def part(earliest: float, latest: float) -> int:
        return round(seconds * random.uniform(earliest, latest))

    def between(earliest: float, latest: float) -> int:
        return round(random.uniform(earliest, max(earliest, latest)))

    crossing, across = _crossing(random)
    slant, speed = random.uniform(-40, 40), random.randrange(420, 480)
    heading = (across + slant) % 360
    # Below 10,000 m, where a first-generation beacon's highest band of altitude begins.
    altitude, descent_at = random.randrange(26_000, 32_500, 500), part(0.3, 0.4)
    pause = rules.cancellation_seconds + rules.beacon_off_seconds
    cancel_at, address = between(seconds / 2 + 2, seconds - pause - _ROOM_SECONDS), spare_address(random)
    return FlightPlan(
        start=start,
        seconds=seconds,
        address=address,
        registration=f"X{address}",
        operator=TEST_OPERATOR,
        hex_id=hex_id.encode_first_generation(_COUNTRY, address),
        origin=travel(crossing, heading + 180, speed * part(0.2, 0.3) / 3600),
        heading=heading,
        speed_kt=speed,
        altitude_ft=altitude,
        # Against the slant, so that it never comes back over the line.
        turn_degrees=math.copysign(random.uniform(40, 90), -slant),
        descent_ft=min(altitude - _LOWEST_FT, random.uniform(2000, 3500) * (seconds - descent_at) / 60),
        turn_at=part(0.5, 0.6),
        descent_at=descent_at,
        outage_at=between(seconds / 10, seconds / 2 - _ROOM_SECONDS),
        cancel_at=cancel_at,
        off_at=cancel_at + round(rules.cancellation_seconds),
        restart_at=cancel_at + round(pause),
    )


@lru_cache(maxsize=16)
def truth_of(plan: FlightPlan) -> tuple[TruePoint, ...]:
    points, place = [], plan.origin
    for second in range(plan.seconds + 1):
        turned = min(abs(plan.turn_degrees), max(0, second - plan.turn_at) * _TURN_DEGREES_A_SECOND)
        heading = plan.heading + math.copysign(turned, plan.turn_degrees)
        descended = max(0, second - plan.descent_at) / (plan.seconds - plan.descent_at)
        speed = plan.speed_kt * (1 - _SLOWING * descended)
        points.append(
            TruePoint(
                plan.at(second),
                round(place.latitude, 6),
                round(place.longitude, 6),
                round(plan.altitude_ft - plan.descent_ft * descended),
                round(speed, 1),
                round(heading % 360, 1) % 360,
                _state(plan, second),
            )
        )
        place = travel(place, heading, speed / 3600)
    return tuple(points)


def _state(plan: FlightPlan, second: int) -> BeaconState:
    if not plan.cancel_at <= second < plan.restart_at:
        return BeaconState.DISTRESS
    return BeaconState.CANCELLED if second < plan.off_at else BeaconState.OFF


def _crossing(random: Random) -> tuple[Position, float]:
    """A point on the equator, the prime meridian or the antimeridian, and a course straight across it.

    Beyond the line both coordinates are negative. That is most of the flight, so a lost sign shows however
    seldom a system sends. The other coordinate is large and has many minutes, so that each common mistake
    moves it far.
    """
    other = -(random.randrange(20, 50) + random.uniform(0.5, 0.8))
    return random.choice(((Position(0, other), 180), (Position(other, 0), 270), (Position(other, 180), 90)))
