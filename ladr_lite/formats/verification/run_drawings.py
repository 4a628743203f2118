"""A flight test's track, error and delay, laid out for the SVG in `contributors/drawings.html`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from ladr_lite.domain.geodesy import Position, bearing_and_distance_nm
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.verification.run import Measured, Run
from ladr_lite.domain.verification.truth import FlightPlan, truth_of

_WIDTH, _HEIGHT, _MARGIN, _EDGE = 480, 330, 42, 8
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 470, 10, 118
_MOST_TRUE_POINTS = 300

Point = tuple[float, float]


class Dot(NamedTuple):
    x: float
    y: float
    is_over_limit: bool
    measured: Measured


@dataclass(frozen=True, slots=True)
class TrackDrawing:
    truth: list[Point]
    pause: list[Point]  # while the beacon is cancelled or off
    dots: list[Dot]
    beyond: int  # dots that lie outside, and are drawn at the edge
    scale_nm: float
    scale_length: float


@dataclass(frozen=True, slots=True)
class Plot:
    title: str
    dots: list[Dot]
    values: list[tuple[float, float]]  # the marks of the axis: y, and the value
    times: list[tuple[float, datetime]]
    limit: tuple[float, float] | None  # y, and the value
    outage: tuple[float, float] | None  # x, and the width


@dataclass(frozen=True, slots=True)
class Drawings:
    track: TrackDrawing
    plots: list[Plot]


def drawings_of(run: Run) -> Drawings | None:
    """None for a quick run. Where the run did not record its limits, none is drawn."""
    if run.flight is None:
        return None
    error, delay = run.limits.get("flight_tolerance_nm"), run.limits.get("latency_seconds")
    plots = [
        _plot(run, run.flight, Phrase("Position error, NM"), lambda one: one.error_nm, error),
        _plot(run, run.flight, Phrase("Delay, s"), lambda one: one.delay_seconds, delay),
    ]
    return Drawings(_track(run.flight, run.measured, error), plots)


def _track(flight: FlightPlan, measured: Sequence[Measured], limit: float | None) -> TrackDrawing:
    truth = truth_of(flight)

    def miles(position: Position) -> Point:
        """East and south of the flight's middle, which needs no care at the antimeridian."""
        bearing, distance = bearing_and_distance_nm(truth[len(truth) // 2].position, position)
        return distance * math.sin(math.radians(bearing)), -distance * math.cos(math.radians(bearing))

    step = max(1, len(truth) // _MOST_TRUE_POINTS)
    line = [miles(point.position) for point in (*truth[:-1:step], truth[-1])]
    reported = [miles(one.position) for one in measured]
    # With a position from another ocean in the frame, the flight would be one point.
    reach = 3 * max(math.hypot(*point) for point in line)
    xs, ys = zip(*line, *(point for point in reported if math.hypot(*point) <= reach), strict=True)
    across = max((max(xs) - min(xs)) / (_WIDTH - 2 * _MARGIN), (max(ys) - min(ys)) / (_HEIGHT - 2 * _MARGIN))

    def placed(point: Point) -> Point:
        x, y = (point[0] - (max(xs) + min(xs)) / 2) / across, (point[1] - (max(ys) + min(ys)) / 2) / across
        beyond = max(1, abs(x) / (_WIDTH / 2 - _EDGE), abs(y) / (_HEIGHT / 2 - _EDGE))
        return round(_WIDTH / 2 + x / beyond, 1), round(_HEIGHT / 2 + y / beyond, 1)

    dots = [
        Dot(*placed(point), limit is not None and one.error_nm > limit, one)
        for point, one in zip(reported, measured, strict=True)
    ]
    scale = _round_up(across * _WIDTH / 10)
    return TrackDrawing(
        truth=[placed(point) for point in line],
        pause=[placed(miles(point.position)) for point in truth[flight.cancel_at : flight.restart_at + 1]],
        dots=dots,
        beyond=sum(dot.x in (_EDGE, _WIDTH - _EDGE) or dot.y in (_EDGE, _HEIGHT - _EDGE) for dot in dots),
        scale_nm=scale,
        scale_length=round(scale / across, 1),
    )


def _plot(
    run: Run, flight: FlightPlan, title: str, value_of: Callable[[Measured], float], limit: float | None
) -> Plot:
    values = [value_of(one) for one in run.measured]
    high, lowest = _round_up(max([0.01, 1.2 * (limit or 0), *values])), min([0, *values])
    low = -_round_up(max(-lowest, high / 5)) if lowest < 0 else 0

    def x(time: datetime) -> float:
        return round(_LEFT + min(max(flight.seconds_to(time) / flight.seconds, 0), 1) * (_RIGHT - _LEFT), 1)

    def y(value: float) -> float:
        return round(_BOTTOM - (value - low) / (high - low) * (_BOTTOM - _TOP), 1)

    outage = None
    if (began := run.outage_began) and (seconds := run.limits.get("outage_seconds")):
        outage = x(began), round(x(began + timedelta(seconds=seconds)) - x(began), 1)
    return Plot(
        title,
        [
            Dot(x(one.time), y(value), limit is not None and value > limit, one)
            for one, value in zip(run.measured, values, strict=True)
        ],
        [(y(value), value) for value in sorted({low, 0, high / 2, high})],
        [(x(time), time) for time in (flight.start, flight.at(flight.seconds // 2), flight.end)],
        None if limit is None else (y(limit), limit),
        outage,
    )


def _round_up(value: float) -> float:
    """To 1, 2, 3 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 2, 3, 5, 10) if step * power >= value)
