"""Scenario files. docs/scenarios.md describes them."""

from typing import Annotated, Any, Literal, Self

import tomli_w
from pydantic import BeforeValidator, Field, model_validator

from ladr_lite.domain import flight
from ladr_lite.domain.accounts import Profile
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.identity import PLACEHOLDER_ADDRESSES
from ladr_lite.domain.scenario import Activation, Briefing, Ending, Relay, Scenario, Waypoint
from ladr_lite.formats import fields, toml

MAX_MINUTES = 370  # an ELT(DT)'s specified time in flight

_Minute = Annotated[float, Field(ge=0, le=MAX_MINUTES)]
_Altitude = Annotated[float, Field(ge=-1500, le=60000)]


def _named(value: object) -> object:
    if not isinstance(value, list):
        return value
    if len(value) not in (2, 3):
        raise ValueError(
            "write [latitude, longitude] or [latitude, longitude, altitude_ft], with decimal points"
        )
    return dict(zip(("latitude", "longitude", "altitude_ft"), value, strict=False))


class _Waypoint(fields.Form):
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    altitude_ft: _Altitude | None = None


class _Aircraft(fields.Form):
    operator: fields.Designator
    address: fields.Address
    registration: fields.Mark | None = None
    call_sign: fields.Mark | None = None
    beacon_generation: int = Field(1, ge=1, le=2)
    country: int = Field(316, ge=200, le=799)

    @model_validator(mode="after")
    def _real_address(self) -> Self:
        if self.address in PLACEHOLDER_ADDRESSES:
            raise ValueError(f"the address {self.address} is a placeholder that matches no aircraft")
        return self


class _Flight(fields.Form):
    waypoints: list[Annotated[_Waypoint, BeforeValidator(_named)]] = Field(min_length=1, max_length=200)
    altitude_ft: _Altitude = 35000
    speed_kt: float = Field(450, ge=30, le=950)
    minutes: float | None = Field(None, gt=0, le=MAX_MINUTES)
    activation: Annotated[Activation, fields.AnyCase] = Activation.AVIONICS
    ending: Annotated[Ending, fields.AnyCase]
    minutes_after_crash: float = Field(10, gt=0, le=MAX_MINUTES)
    active_minutes: list[tuple[_Minute, _Minute]] = Field([], max_length=50)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (len(self.waypoints) == 1) != (self.minutes is not None):
            raise ValueError("give either two or more waypoints, or one waypoint and minutes")
        edges = [minute for span in self.active_minutes for minute in span]
        if edges != sorted(set(edges)):
            raise ValueError("active_minutes must be [on, off] pairs in rising order")
        return self


class _Contributor(fields.Form):
    code: fields.ContributorCode
    delay_seconds: float = Field(0, ge=0, le=3600)
    every: int = Field(1, ge=1, le=100)
    repeat_every: int = Field(0, ge=0, le=100)


class _Message(fields.Form):
    minute: _Minute
    to: Annotated[Literal["operator", "ansp", "rcc", "state"], fields.AnyCase]
    text: fields.Statement


class _File(fields.Form):
    title: fields.Name
    description: fields.Note = ""
    aircraft: _Aircraft
    flight: _Flight
    contributors: list[_Contributor] = Field([], max_length=5)
    messages: list[_Message] = Field([], max_length=100)


def read_scenario(data: bytes, name: str) -> Scenario:
    document = toml.Document(data, name)
    file = fields.parse(_File, document.values, document.place)
    route = file.flight
    scenario = Scenario(
        title=file.title,
        description=file.description,
        **file.aircraft.model_dump(),
        **route.model_dump(include={"speed_kt", "minutes", "activation", "ending", "minutes_after_crash"}),
        waypoints=tuple(
            Waypoint(p.latitude, p.longitude, route.altitude_ft if p.altitude_ft is None else p.altitude_ft)
            for p in route.waypoints
        ),
        active_minutes=tuple(route.active_minutes),
        relays=tuple(Relay(**relay.model_dump()) for relay in file.contributors) or (Relay(),),
        briefings=tuple(Briefing(minute=m.minute, to=Profile(m.to), text=m.text) for m in file.messages),
    )
    minutes = flight.flight_seconds(scenario) / 60
    if not 0 < minutes <= MAX_MINUTES:
        raise InvalidInput(
            f"{document.place(('flight', 'waypoints'))}: the route takes {minutes:,.0f} minutes; "
            "it must take more "
            f"than 0 and at most {MAX_MINUTES}. "
            "Each waypoint is latitude first, with south and west negative."
        )
    if route.active_minutes and route.active_minutes[-1][0] >= minutes:
        raise InvalidInput(
            f"{document.place(('flight', 'active_minutes'))}: the flight is over after "
            f"{minutes:.1f} minutes, "
            f"before the activation at minute {route.active_minutes[-1][0]:g}."
        )
    return scenario


def write_scenario(values: dict[str, Any]) -> bytes:
    heading = (
        "# A LADR Lite scenario. Waypoints are [latitude, longitude] or [latitude, longitude, altitude_ft].\n"
    )
    flight_values = dict(values["flight"])
    waypoints = "".join(f"    {list(point)},\n" for point in flight_values.pop("waypoints"))
    # The flight table comes last, so its waypoints can follow with one on each line.
    rest = {**{key: value for key, value in values.items() if key != "flight"}, "flight": flight_values}
    return f"{heading}{tomli_w.dumps(rest)}waypoints = [\n{waypoints}]\n".encode()
