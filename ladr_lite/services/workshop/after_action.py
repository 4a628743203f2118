"""The after-action report, of one exercise or of the whole workshop. It is made from the stored debriefs."""

from collections.abc import Sequence
from dataclasses import replace

from ladr_lite.domain.errors import Conflict
from ladr_lite.domain.exercises.debrief import Attendee, Flown, Unit
from ladr_lite.domain.exercises.exercise import Exercise
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.phrase import Phrase
from ladr_lite.services.airspace import cities, countries
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.workshop import debrief, exercises, training
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.workshop import debriefs


def of_exercise(
    environment: Environment, caller: Caller, exercise_id: str, language: str
) -> tuple[bytes, str]:
    """With a name for its file. The other groups that flew its scenario stand beside it."""
    with environment.database.read() as connection:
        exercise = debrief.readable(connection, caller.user, exercise_id)
        if training.is_own(caller.user, exercise):
            flown = [Flown(exercise, debrief.of_exercise(environment, connection, exercise))]
        else:
            exercises.require_watcher(caller.user)
            alike = [
                one
                for one in debriefs.ended(connection)
                if one.name == exercise.name and one.id != exercise.id
            ]
            flown = _flown(environment, connection, [exercise, *alike])
    name = (
        f"report-{exercise.started:%Y-%m-%d}-{exercise.scenario.call_sign or exercise.scenario.address}.docx"
    )
    return _written(environment, flown[:1], flown, [], language), name


def of_workshop(environment: Environment, caller: Caller, language: str) -> tuple[bytes, str]:
    exercises.require_watcher(caller.user)
    with environment.database.read() as connection:
        flown = _flown(environment, connection, debriefs.ended(connection))
    if not flown:
        raise Conflict(Phrase("No exercise has ended yet. End one under Exercise control."))
    invited = [
        Attendee(one.full_name or one.name, one.name, Unit.of(one.entity), took_part=False)
        for one in environment.directory().users.values()
        if one.roster_key
    ]
    name = f"workshop-report-{flown[-1].exercise.started:%Y-%m-%d}.docx"
    return _written(environment, flown, flown, invited, language), name


def _flown(environment: Environment, connection: Connection, chosen: Sequence[Exercise]) -> list[Flown]:
    return [
        Flown(
            one,
            debrief.of_exercise(environment, connection, one),
            debriefs.observations_on(connection, one.id),
        )
        for one in chosen
    ]


def _written(
    environment: Environment,
    flown: list[Flown],
    compared: list[Flown],
    invited: list[Attendee],
    language: str,
) -> bytes:
    # Slow to import, and seldom needed.
    from ladr_lite.formats.workshop.after_action.report import write_report
    from ladr_lite.formats.workshop.after_action.track_map import TrackMap

    firs = {code: area.shape for code, area in environment.airspace().firs.areas.items()}
    towns = [(city.name, city.position) for city in cities.main()]

    def with_map(one: Flown) -> Flown:
        if not (route := one.exercise.flown()):
            return one
        received = (at for track in one.debrief.tracks for at in track)
        picture = TrackMap(route, [Position(at.latitude, at.longitude) for at in received if at.is_doubtful])
        land = [ring for box in picture.boxes for country in countries.every(box) for ring in country.rings]
        return replace(one, map_png=picture.png(land, firs, towns))

    return write_report([with_map(one) for one in flown], compared, invited, language, now())
