"""The after-action report, of one exercise or of the whole workshop. It is made from the stored debriefs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ladr_lite.domain.errors import Conflict
from ladr_lite.domain.exercise import Exercise
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.phrase import Phrase
from ladr_lite.services.airspace import cities, countries
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.workshop import debrief, exercises, training
from ladr_lite.store import debriefs
from ladr_lite.store.database import Connection

if TYPE_CHECKING:
    from ladr_lite.formats.after_action.report import Flown


def of_exercise(
    environment: Environment, caller: Caller, exercise_id: str, language: str
) -> tuple[bytes, str]:
    """With a name for its file. The other groups that flew its scenario stand beside it."""
    with environment.database.read() as connection:
        exercise = debrief.readable(connection, caller.user, exercise_id)
        is_own = training.is_own(caller.user, exercise)
        if not is_own:
            exercises.require_watcher(caller.user)
        alike = [
            one for one in debriefs.ended(connection) if one.name == exercise.name and one.id != exercise.id
        ]
        flown = _flown(environment, connection, [exercise] + ([] if is_own else alike))
    if is_own:
        flown = [replace(flown[0], observations=())]
    aircraft = exercise.scenario.call_sign or exercise.scenario.address
    return _written(
        environment, flown[:1], flown, language
    ), f"report-{exercise.started:%Y-%m-%d}-{aircraft}.docx"


def of_workshop(environment: Environment, caller: Caller, language: str) -> tuple[bytes, str]:
    exercises.require_watcher(caller.user)
    with environment.database.read() as connection:
        flown = _flown(environment, connection, debriefs.ended(connection))
    if not flown:
        raise Conflict(Phrase("No exercise has ended yet. End one under Exercise control."))
    return _written(
        environment, flown, flown, language
    ), f"workshop-report-{flown[-1].exercise.started:%Y-%m-%d}.docx"


def _flown(environment: Environment, connection: Connection, chosen: Sequence[Exercise]) -> list["Flown"]:
    from ladr_lite.formats.after_action.report import Flown  # slow to import, and seldom needed

    return [
        Flown(
            one,
            debrief.of_exercise(environment, connection, one),
            debriefs.observations_on(connection, one.id),
        )
        for one in chosen
    ]


def _written(environment: Environment, flown: list["Flown"], compared: list["Flown"], language: str) -> bytes:
    from ladr_lite.formats.after_action.report import write_report
    from ladr_lite.formats.after_action.track_map import TrackMap

    firs = {code: area.shape for code, area in environment.airspace().firs.areas.items()}
    towns = [(city.name, city.position) for city in cities.main()]

    def with_map(one: "Flown") -> "Flown":
        if not (route := one.exercise.flown()):
            return one
        doubtful = [
            Position(at.latitude, at.longitude)
            for track in one.debrief.tracks
            for at in track
            if at.is_doubtful
        ]
        picture = TrackMap(route, doubtful)
        land = [ring for box in picture.boxes for country in countries.every(box) for ring in country.rings]
        return replace(one, map_png=picture.png(land, firs, towns))

    return write_report([with_map(one) for one in flown], compared, language, now())
