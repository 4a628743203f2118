"""Making a scenario of a recorded flight. Its timing and altitudes are kept, and all else is made up."""

from dataclasses import astuple, dataclass
from typing import Annotated

from pydantic import Field

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.exercises import recording
from ladr_lite.domain.exercises.recording import RecordedPosition
from ladr_lite.domain.exercises.scenario import Ending
from ladr_lite.domain.phrase import Phrase, reason_of
from ladr_lite.formats.reading import fields
from ladr_lite.formats.workshop.recorded_flight.points import WHAT
from ladr_lite.formats.workshop.recorded_flight.reader import read_recording
from ladr_lite.formats.workshop.recorded_flight.table import Unit
from ladr_lite.formats.workshop.scenario import (
    MAX_MINUTES,
    Trouble,
    read_scenario,
    with_trouble,
    write_scenario,
)
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.services.workshop import preparation, scenarios
from ladr_lite.services.workshop.scenarios import Coverage, ScenarioFile

_AIRCRAFT = {"operator": "XLD", "address": "D00701", "call_sign": "XLD701", "registration": "XLDREC"}
_FLIGHT_PLAN = {
    "aircraft_type": "A320",
    "wake_category": "M",
    "persons_on_board": 148,
    "dangerous_goods": "None",
}
_NEWS_OF_THE_CREW = Phrase("The crew does not answer on satellite phone or data link.")
_MINUTES_OF_FUEL_LEFT = 120
_MOST_SHOWN = 2000


class Choices(fields.Form):
    title: fields.Name | None = None
    minutes: float = Field(20, gt=0, le=MAX_MINUTES, description="The distress is the last so many.")
    cut_minutes: float = Field(0, ge=0, le=10_000, description="So many are first left out at the end.")
    ending: Annotated[Ending, fields.AnyCase] = Ending.SILENCE
    altitude_unit: Annotated[Unit, fields.AnyCase] | None = Field(None, description="If a table names none.")
    trouble: Trouble | None = Field(None, description="What goes wrong in the drill.")


@dataclass(frozen=True, slots=True)
class Preview:
    positions: list[RecordedPosition]  # enough of them to draw
    count: int
    warnings: list[str]
    coverage: Coverage | None  # of the part that is chosen, if that can be flown


def preview(environment: Environment, caller: Caller, data: bytes, chosen: Choices) -> Preview:
    caller.require_exercise_control()
    positions, warnings = read_recording(data, chosen.altitude_unit)
    try:
        file = _scenario_file(positions, chosen, warnings)
        coverage = scenarios.coverage(environment, preparation.with_ground(read_scenario(file, WHAT)))
    except InvalidInput as refusal:
        coverage, warnings = None, [*warnings, reason_of(refusal)]
    shown = [*positions[: -1 : len(positions) // _MOST_SHOWN + 1], positions[-1]]
    return Preview(shown, len(positions), warnings, coverage)


def save(
    environment: Environment, caller: Caller, data: bytes, chosen: Choices
) -> tuple[ScenarioFile, list[str]]:
    """With the warnings."""
    caller.require_exercise_control()
    positions, warnings = read_recording(data, chosen.altitude_unit)
    return scenarios.save(environment, caller, _scenario_file(positions, chosen, warnings), WHAT), warnings


def _scenario_file(positions: list[RecordedPosition], chosen: Choices, warnings: list[str]) -> bytes:
    """Adds to `warnings`."""
    waypoints = recording.last_part(recording.without_its_end(positions, chosen.cut_minutes), chosen.minutes)
    warnings += recording.oddities(waypoints)
    minutes = (waypoints[-1].seconds or 0) / 60
    news = {"minute": min(1, round(minutes / 2, 2)), "to": "operator", "text": _NEWS_OF_THE_CREW}
    values = {
        "messages": [] if chosen.trouble == "no_answer" else [news],
        "title": chosen.title or Phrase("Recorded flight"),
        "description": Phrase("The end of a recorded flight. The aircraft and its flight plan are made up."),
        "aircraft": _AIRCRAFT,
        "flight_plan": _FLIGHT_PLAN | {"endurance_minutes": round(minutes) + _MINUTES_OF_FUEL_LEFT},
        "flight": {"ending": chosen.ending.value, "waypoints": [astuple(one) for one in waypoints]},
    }
    return write_scenario(with_trouble(values, chosen.trouble, minutes))
