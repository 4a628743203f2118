"""What an exercise flies: one aircraft, its route, how its beacon behaves, and messages to the players."""

from dataclasses import dataclass, field
from enum import StrEnum

from ladr_lite.domain.people.accounts import Profile
from ladr_lite.domain.tracking.events import Validation


class Ending(StrEnum):
    SILENCE = "silence"  # the beacon stops, as when it does not survive a crash
    CRASH = "crash"  # the beacon survives the impact and becomes a fixed target
    CANCELLATION = "cancellation"


class Activation(StrEnum):
    MANUAL = "manual"
    BEACON = "beacon"
    AVIONICS = "avionics"


class Elements(StrEnum):
    """What the uploads hold."""

    ALL = "all"
    REAL = "real"  # as from a real mission control centre: no speed, heading, call sign or registration


@dataclass(frozen=True, slots=True)
class Waypoint:
    latitude: float
    longitude: float
    altitude_ft: float
    seconds: float | None = None  # when it is reached. A route gives that for all its waypoints, or for none.


@dataclass(frozen=True, slots=True, kw_only=True)
class Relay:
    """A contributor that passes the bursts on."""

    code: str = "990"
    delay_seconds: float = 0
    every: int = 1
    repeat_every: int = 0  # each nth message is sent a second time, as a retry would be
    omits: tuple[str, ...] = ()  # of altitude, activation_code and address
    relays_minutes: tuple[tuple[float, float], ...] = ()  # empty: it hears the beacon throughout
    stray_minutes: tuple[float, ...] = ()  # from each, the next position that it sends is far off

    def hears(self, seconds: float) -> bool:
        return not self.relays_minutes or any(
            start <= seconds / 60 < end for start, end in self.relays_minutes
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Briefing:
    minute: float
    to: Profile
    text: str
    passed_on: bool = True  # by a stand-in that gets it


@dataclass(frozen=True, slots=True, kw_only=True)
class FlightPlan:
    """What was filed, and what else the operator knows of the flight. Any of it may be unknown."""

    aircraft_type: str | None = None
    wake_category: str | None = None
    equipment: str | None = None
    departure: str | None = None
    destination: str | None = None
    route: str | None = None
    minutes_airborne: float | None = None  # when the scenario starts
    minutes_en_route: float | None = None  # from departure to destination
    endurance_minutes: float | None = None  # at departure
    persons_on_board: int | None = None
    dangerous_goods: str | None = None
    frequency: str | None = None  # of the last contact

    def endurance_after(self, minutes: float) -> float | None:
        """In minutes, that long into the scenario."""
        if self.endurance_minutes is None:
            return None
        return max(0, self.endurance_minutes - (self.minutes_airborne or 0) - minutes)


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
    relays: tuple[Relay, ...]  # with none, nothing reaches the LADR
    briefings: tuple[Briefing, ...]
    ground_ft: float | None = None  # where it crashes; None until that has been looked up
    elements: Elements = Elements.ALL
    flight_plan: FlightPlan | None = None
    operator_finds: Validation = Validation.GENUINE  # if a stand-in plays the operator
    expected_minutes: dict[str, float] = field(default_factory=dict, hash=False)  # by step
    cancels_when_off: bool = False  # each of the `active_minutes` ends with a cancellation
    operator_answers: bool = True
    spoofed_minutes: tuple[tuple[float, float], ...] = ()  # in which the beacon gives a false position

    @property
    def is_timed(self) -> bool:
        """As a recorded flight is. Otherwise it flies at `speed_kt`."""
        return self.waypoints[0].seconds is not None

    def silences(self, profile: Profile) -> bool:
        """Whether that role's part is to do nothing."""
        return profile is Profile.OPERATOR and not self.operator_answers
