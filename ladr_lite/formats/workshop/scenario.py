"""Scenario files. docs/scenarios.md describes them."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

import tomli_w
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.exercises import simulator
from ladr_lite.domain.exercises.scenario import (
    Activation,
    Briefing,
    Elements,
    Ending,
    FlightPlan,
    Relay,
    Scenario,
    Waypoint,
)
from ladr_lite.domain.people.accounts import Profile
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.reports.identity import PLACEHOLDER_ADDRESSES
from ladr_lite.domain.response import procedure
from ladr_lite.domain.thresholds import LONGEST_FLIGHT
from ladr_lite.domain.tracking.events import Validation
from ladr_lite.formats.countries import mid_of_address
from ladr_lite.formats.reading import fields, toml
from ladr_lite.formats.reading.positions import read_position

MAX_MINUTES = LONGEST_FLIGHT.seconds // 60
MOST_WAYPOINTS = 1000
LOWEST_FT, HIGHEST_FT = -1500, 60000
_COUNTRY_OF_A_RESERVED_ADDRESS = 316

_DO_NOT_ANSWER = Phrase(
    "In this drill your office cannot be reached. Record nothing and answer no message. Watch what the "
    "others do."
)
Trouble = Literal["no_answer", "spoofing", "nothing_in_ladr"]
_Minute = Annotated[float, Field(ge=0, le=MAX_MINUTES)]
_FlightMinutes = Annotated[float, Field(ge=0, le=24 * 60)]
_Altitude = Annotated[float, Field(ge=LOWEST_FT, le=HIGHEST_FT)]


def _named(value: object) -> object:
    if isinstance(value, str):
        position, feet = read_position(value)
        value = [*position, feet]
    if not isinstance(value, list):
        return value
    if len(value) not in (2, 3, 4):
        raise ValueError(
            Phrase("write [latitude, longitude] or [latitude, longitude, altitude_ft], with decimal points")
        )
    return dict(zip(("latitude", "longitude", "altitude_ft", "seconds"), value, strict=False))


def _rising(spans: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    edges = [minute for span in spans for minute in span]
    if edges != sorted(set(edges)):
        raise ValueError(Phrase("write [from, to] pairs of minutes, in rising order"))
    return spans


_Spans = Annotated[tuple[tuple[_Minute, _Minute], ...], Field(max_length=50), AfterValidator(_rising)]


class _Waypoint(fields.Form):
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    altitude_ft: _Altitude | None = None
    seconds: float | None = Field(None, ge=0)


class _Aircraft(fields.Form):
    operator: fields.Designator
    address: fields.Address
    registration: fields.Mark | None = None
    call_sign: fields.Mark | None = None
    beacon_generation: int = Field(1, ge=1, le=2)
    country: int | None = Field(None, ge=200, le=799)

    @model_validator(mode="after")
    def _real_address(self) -> Self:
        if self.address in PLACEHOLDER_ADDRESSES:
            raise ValueError(
                Phrase(
                    "the address {address} is a placeholder that matches no aircraft", address=self.address
                )
            )
        return self


class _Flight(fields.Form):
    waypoints: list[Annotated[_Waypoint, BeforeValidator(_named)]] = Field(
        min_length=1, max_length=MOST_WAYPOINTS
    )
    altitude_ft: _Altitude = 35000
    speed_kt: float = Field(450, ge=30, le=simulator.FASTEST_KT)
    minutes: float | None = Field(None, gt=0, le=MAX_MINUTES)
    activation: Annotated[Activation, fields.AnyCase] = Activation.AVIONICS
    ending: Annotated[Ending, fields.AnyCase]
    minutes_after_crash: float = Field(10, gt=0, le=MAX_MINUTES)
    active_minutes: _Spans = ()
    cancels_when_off: bool = False
    ground_ft: float | None = Field(None, ge=-1500, le=29100)
    elements: Annotated[Elements, fields.AnyCase] = Elements.ALL
    operator_finds: Annotated[Validation, fields.InCapitals] | None = None
    operator_answers: bool = True
    spoofed_minutes: _Spans = ()
    reaches_ladr: bool = True

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        times = [point.seconds for point in self.waypoints if point.seconds is not None]
        if times and not (
            1 < len(self.waypoints) == len(times) and not times[0] and times == sorted(set(times))
        ):
            raise ValueError(
                Phrase("a waypoint's fourth number is its time in seconds. Give it for all, rising from 0")
            )
        if self.cancels_when_off and not self.active_minutes:
            raise ValueError(Phrase("cancels_when_off needs active_minutes"))
        if (len(self.waypoints) == 1) != (self.minutes is not None):
            raise ValueError(Phrase("give either two or more waypoints, or one waypoint and minutes"))
        return self


class _FlightPlan(fields.Form):
    aircraft_type: fields.AircraftType | None = None
    wake_category: Annotated[Literal["L", "M", "H", "J"], fields.InCapitals] | None = None
    equipment: fields.Name | None = None
    departure: fields.Aerodrome | None = None
    destination: fields.Aerodrome | None = None
    route: fields.Name | None = None
    minutes_airborne: _FlightMinutes | None = None
    minutes_en_route: _FlightMinutes | None = None
    endurance_minutes: _FlightMinutes | None = None
    persons_on_board: int | None = Field(None, ge=0, le=999)
    dangerous_goods: fields.Name | None = None
    frequency: Annotated[fields.Name, BeforeValidator(str)] | None = None


class _Contributor(fields.Form):
    code: fields.ContributorCode
    delay_seconds: float = Field(0, ge=0, le=3600)
    every: int = Field(1, ge=1, le=100)
    repeat_every: int = Field(0, ge=0, le=100)
    omits: tuple[Annotated[Literal["altitude", "activation_code", "address"], fields.AnyCase], ...] = ()
    relays_minutes: _Spans = ()
    stray_minutes: tuple[_Minute, ...] = Field((), max_length=50)


class _Message(fields.Form):
    minute: _Minute
    to: Annotated[Literal["operator", "ansp", "rcc", "state"], fields.AnyCase]
    text: fields.Statement
    passed_on: bool = True


def _known_steps(minutes: dict[str, float]) -> dict[str, float]:
    steps = ", ".join(procedure.EXPECTED_MINUTES)
    if unknown := [step for step in minutes if step not in procedure.EXPECTED_MINUTES]:
        raise ValueError(
            Phrase(
                "there is no step {unknown}. Choose from {steps}", unknown=repr(unknown[0][:60]), steps=steps
            )
        )
    return minutes


class _File(fields.Form):
    title: fields.Name
    description: fields.Note = ""
    aircraft: _Aircraft
    flight: _Flight
    contributors: list[_Contributor] = Field([], max_length=5)
    messages: list[_Message] = Field([], max_length=100)
    flight_plan: _FlightPlan | None = None
    expected_minutes: Annotated[
        dict[str, Annotated[float, Field(gt=0, le=MAX_MINUTES)]], AfterValidator(_known_steps)
    ] = {}  # noqa: RUF012 - pydantic copies it


def read_scenario(data: bytes, name: str) -> Scenario:
    document = toml.Document(data, name)
    return scenario_of(document.values, document.place)


def scenario_of(values: dict[str, Any], place: Callable[[fields.Location], str]) -> Scenario:
    """`values` are a file's tables, and `place` says in words where one of them was typed."""
    file = fields.parse(_File, values, place)
    route, aircraft = file.flight, file.aircraft
    is_fault = len(route.waypoints) == 1 or bool(route.active_minutes)
    relays = tuple(Relay(**relay.model_dump()) for relay in file.contributors) or (Relay(),)
    scenario = Scenario(
        title=file.title,
        description=file.description,
        **aircraft.model_dump(exclude={"country"}),
        country=aircraft.country or mid_of_address(aircraft.address) or _COUNTRY_OF_A_RESERVED_ADDRESS,
        ground_ft=route.ground_ft,
        elements=route.elements,
        operator_finds=route.operator_finds
        or (Validation.FALSE_ACTIVATION if is_fault else Validation.GENUINE),
        flight_plan=FlightPlan(**file.flight_plan.model_dump()) if file.flight_plan else None,
        expected_minutes=file.expected_minutes,
        **route.model_dump(include={"speed_kt", "minutes", "activation", "ending", "minutes_after_crash"}),
        waypoints=tuple(
            Waypoint(
                p.latitude,
                p.longitude,
                route.altitude_ft if p.altitude_ft is None else p.altitude_ft,
                p.seconds,
            )
            for p in route.waypoints
        ),
        active_minutes=route.active_minutes,
        cancels_when_off=route.cancels_when_off,
        operator_answers=route.operator_answers,
        spoofed_minutes=route.spoofed_minutes,
        relays=relays if route.reaches_ladr else (),
        briefings=tuple(
            Briefing(minute=m.minute, to=Profile(m.to), text=m.text, passed_on=m.passed_on)
            for m in file.messages
        ),
    )
    minutes = simulator.flight_seconds(scenario) / 60
    if not 0 < minutes <= MAX_MINUTES:
        raise InvalidInput(
            Phrase(
                "{where}: the route takes {minutes:,.0f} minutes; it must take more than 0 and at most "
                "{most}. Each waypoint is latitude first, with south and west negative.",
                where=place(("flight", "waypoints")),
                minutes=minutes,
                most=MAX_MINUTES,
            )
        )
    if route.active_minutes and route.active_minutes[-1][0] >= minutes:
        raise InvalidInput(
            Phrase(
                "{where}: the flight is over after {minutes:.1f} minutes, before the activation at minute "
                "{minute:g}.",
                where=place(("flight", "active_minutes")),
                minutes=minutes,
                minute=route.active_minutes[-1][0],
            )
        )
    return scenario


def with_trouble(values: dict[str, Any], trouble: Trouble | None, minutes: float) -> dict[str, Any]:
    """`minutes` are those of the flight. Spoofing takes the middle of it, so that the true track resumes."""
    settings: dict[Trouble | None, dict[str, Any]] = {
        "no_answer": {"operator_answers": False},
        "spoofing": {"spoofed_minutes": [[round(minutes * 0.35, 2), round(minutes * 0.6, 2)]]},
        "nothing_in_ladr": {"reaches_ladr": False},
    }
    changed = values | {"flight": values["flight"] | settings.get(trouble, {})}
    if trouble == "no_answer":
        changed["messages"] = [
            {"minute": 0, "to": "operator", "text": _DO_NOT_ANSWER},
            *values.get("messages", ()),
        ]
    return changed


def write_scenario(values: dict[str, Any]) -> bytes:
    heading = (
        "# A LADR Lite scenario. A waypoint is [latitude, longitude]. "
        "Its altitude in feet, and then its time in seconds, may follow.\n"
    )
    flight_values = dict(values["flight"])
    waypoints = "".join(f"    {list(point)},\n" for point in flight_values.pop("waypoints"))
    # The flight table comes last, so its waypoints can follow with one on each line.
    rest = {**{key: value for key, value in values.items() if key != "flight"}, "flight": flight_values}
    return f"{heading}{tomli_w.dumps(rest)}waypoints = [\n{waypoints}]\n".encode()
