"""What an exercise flies: one aircraft, its route, how its beacon behaves, and messages to the players."""

from dataclasses import dataclass
from enum import StrEnum

from ladr_lite.domain.accounts import Profile


class Ending(StrEnum):
    SILENCE = "silence"  # the beacon stops, as when it does not survive a crash
    CRASH = "crash"  # the beacon survives the impact and becomes a fixed target
    CANCELLATION = "cancellation"


class Activation(StrEnum):
    MANUAL = "manual"
    BEACON = "beacon"
    AVIONICS = "avionics"


@dataclass(frozen=True, slots=True)
class Waypoint:
    latitude: float
    longitude: float
    altitude_ft: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Relay:
    """A contributor that passes the bursts on."""

    code: str = "990"
    delay_seconds: float = 0
    every: int = 1
    repeat_every: int = 0  # each nth message is sent a second time, as a retry would be


@dataclass(frozen=True, slots=True, kw_only=True)
class Briefing:
    minute: float
    to: Profile
    text: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Scenario:
    title: str
    description: str
    operator: str
    address: str
    registration: str | None
    call_sign: str | None
    beacon_generation: int
    country: int
    waypoints: tuple[Waypoint, ...]
    speed_kt: float
    minutes: float | None  # how long an aircraft with one waypoint stands there
    activation: Activation
    ending: Ending
    minutes_after_crash: float
    active_minutes: tuple[tuple[float, float], ...]  # empty: the beacon is on throughout
    relays: tuple[Relay, ...]
    briefings: tuple[Briefing, ...]
