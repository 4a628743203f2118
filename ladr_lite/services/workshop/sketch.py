"""A scenario as the scenario maker's form gives it. The file's own rules check the rest."""

import re
from itertools import accumulate
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ladr_lite.domain.exercises.scenario import Scenario
from ladr_lite.domain.exercises.simulator import flight_seconds
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.phrase import Phrase, reason_of
from ladr_lite.formats.reading import fields
from ladr_lite.formats.reading.positions import read_position
from ladr_lite.formats.reading.text import quoted
from ladr_lite.formats.workshop.scenario import Trouble, scenario_of, with_trouble, write_scenario
from ladr_lite.services.airspace import airports, ground

_MOST_WAYPOINTS = 200
_KML_CORNER = r"-?\d{1,3}\.\d{1,17},-?\d{1,3}\.\d{1,17},-?\d{1,5}(?:\.\d{1,17})?"


def waypoints_in(typed: str) -> list[list[float]]:
    """One on each line: a position, perhaps with an altitude, or an airport's code. Raises ValueError."""
    lines = [line.strip() for line in _from_kml(typed).splitlines() if line.strip()]
    if len(lines) > _MOST_WAYPOINTS:
        raise ValueError(Phrase("there may be {most}", most=_MOST_WAYPOINTS))
    points = []
    for number, line in enumerate(lines, start=1):
        try:
            position, feet = (
                (_airport(line.upper()), None) if re.fullmatch("[A-Za-z]{4}", line) else read_position(line)
            )
        except ValueError as problem:
            raise ValueError(
                Phrase(
                    "number {number}, {line}: {problem}",
                    number=number,
                    line=quoted(line),
                    problem=reason_of(problem),
                )
            ) from None
        points.append([*(round(angle, 5) for angle in position), *([] if feet is None else [feet])])
    return points


def _from_kml(typed: str) -> str:
    """KML gives longitude, latitude and metres. It is known by its tags, or by several of those on a line."""
    if not re.search(rf"<(gx:coord|coordinates)>|{_KML_CORNER}[ \t]+{_KML_CORNER}", typed):
        return typed
    pasted = re.findall(r"<(?:gx:coord|coordinates)>([^<]*)", typed) or [typed]
    corners = (
        one.split(",")
        for part in pasted
        for one in (part.split() if "," in part else [",".join(part.split())])
    )
    return "\n".join(
        "; ".join([*one[1::-1], *(f"{metres.partition('.')[0]} m" for metres in one[2:3])]) for one in corners
    )


def doubt_about(typed: str) -> str | None:
    """One bare corner of KML cannot be told from a latitude, a longitude and feet."""
    if _from_kml(typed) == typed and (found := re.search(rf"(?m)^[ \t]*({_KML_CORNER})[ \t\r]*$", typed)):
        return Phrase(
            "{line} was read as latitude, longitude and feet. KML has the longitude first: if this is from "
            "a KML "
            "file, paste it with its tags, or import the file under Recorded flight.",
            line=quoted(found[1]),
        )
    return None


def _airport(code: str) -> Position:
    if found := next((airport for airport in airports.every() if airport.code == code), None):
        return found.position
    raise ValueError(Phrase("no airport has this code"))


def _points(typed: object) -> object:
    """The same place twice running, as from a double click, is one waypoint."""
    if not isinstance(typed, str):
        return typed
    points = waypoints_in(typed)
    return [point for point, before in zip(points, [[], *points], strict=False) if point[:2] != before[:2]]


class Sketch(fields.Form):
    title: fields.Name
    description: fields.Note = ""
    operator: fields.Designator
    address: fields.Address
    call_sign: fields.Mark | None = None
    registration: fields.Mark | None = None
    beacon_generation: int = 1
    waypoints: Annotated[list[list[float]], Field(max_length=_MOST_WAYPOINTS), BeforeValidator(_points)]
    altitude_ft: fields.Feet = 35000
    speed_kt: int = 450
    minutes: int = 6
    activation: fields.Name = "avionics"
    ending: fields.Name
    ground_ft: fields.Feet | None = None
    # In a page, a field called `elements` would hide the form's own list of its fields.
    elements: fields.Name | None = Field(None, validation_alias="report_elements")
    operator_finds: fields.Name | None = None
    trouble: Trouble | None = None
    messages: tuple[dict[str, str], ...] = ()
    flight_plan: dict[str, str] = Field(default_factory=dict)
    expected_minutes: dict[str, str] = Field(default_factory=dict)

    def scenario(self) -> Scenario:
        """A mistake is named by its field in the form."""
        return scenario_of(self._tables(), _label)

    def as_file(self) -> bytes:
        scenario, tables = self.scenario(), self._tables()
        # The form gave these as text.
        tables["messages"] = [
            {"minute": one.minute, "to": one.to, "text": one.text} for one in scenario.briefings
        ]
        tables["flight_plan"] = {name: getattr(scenario.flight_plan, name) for name in self.flight_plan}
        tables["expected_minutes"] = scenario.expected_minutes
        tables = with_trouble(tables, self.trouble, flight_seconds(scenario) / 60)
        return write_scenario({name: table for name, table in tables.items() if table})

    def _tables(self) -> dict[str, Any]:
        def chosen(*names: str) -> dict[str, Any]:
            return self.model_dump(include=set(names), exclude_none=True)

        flown = chosen(
            "waypoints", "altitude_ft", "activation", "ending", "ground_ft", "elements", "operator_finds"
        )
        if len(self.waypoints) == 1 and len(stand := self.waypoints[0]) > 1:
            height = ground.height_ft(Position(*stand[:2])) if self.ground_ft is None else self.ground_ft
            flown |= {"minutes": self.minutes, "altitude_ft": height}
        else:
            flown |= {"speed_kt": self.speed_kt, "waypoints": _holding_level(self.waypoints)}
        return chosen("title", "description", "messages", "expected_minutes") | {
            "aircraft": chosen("operator", "address", "call_sign", "registration", "beacon_generation"),
            "flight_plan": self.flight_plan or None,
            "flight": flown,
        }


def _holding_level(points: list[list[float]]) -> list[list[float]]:
    """A waypoint with no altitude keeps that of the one before it."""
    return list(accumulate(points, lambda before, point: point if point[2:] else point + before[2:]))


def _label(location: fields.Location) -> str:
    named = [step for step in location if step not in ("aircraft", "flight")] or list(location)
    return fields.in_words(tuple(named))
