"""A flight test's reports against the truth, and the likely cause where they differ."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from statistics import median

import numpy as np

from ladr_lite.domain import times
from ladr_lite.domain.exercises.simulator import ALTITUDE_BANDS_M
from ladr_lite.domain.findings import Code
from ladr_lite.domain.geodesy import Position, direction_of, directions, distance_nm, travel
from ladr_lite.domain.reports.report import METRES_IN, Report
from ladr_lite.domain.verification.card import mistaken_forms
from ladr_lite.domain.verification.message_checks import CUT_TO_MINUTES, on_whole_minutes
from ladr_lite.domain.verification.observed import FAILED, PASSED, PENDING, Observed, Result, Sent
from ladr_lite.domain.verification.truth import TruePoint, truth_of

_FOOT, _KM_H = METRES_IN["FT"], 1.852
_ALTITUDE_UNITS = {
    "metres are sent as feet": _FOOT,
    "feet are sent as metres": 1 / _FOOT,
    "the flight level is sent as feet": 0.01,
}
_SPEED_UNITS = {
    "km/h are sent as knots": _KM_H,
    "knots are sent as km/h": 1 / _KM_H,
    "m/s are sent as knots": _KM_H / 3.6,
}
_STEPS_A_SECOND = 4


def accuracy(observed: Observed) -> Result:
    for upload in observed.uploads:
        if beyond := upload.finding(Code.POSITION_OUT_OF_RANGE):
            return Result(FAILED, f"A position was out of range. {beyond.message}", [upload])
    flight, judged = observed.flight, in_flight(observed)
    # A rig may hold the first or last position for a while, but nothing of this flight predates the run.
    too_old = observed.run.started - timedelta(seconds=observed.rules.flight_tolerance_seconds)
    stray = [
        one for one in observed.distress if one.report.time < too_old or (observed.is_over and not judged)
    ]
    if stray:
        cause = _time_cause(observed, stray) or "report the times that the truth gives"
        detail = f"{len(stray)} of {len(observed.distress)} positions had a time outside the flight"
        return Result(FAILED, f"{detail}: {cause}.", stray)
    if not judged:
        return Result(PENDING, f"Report the flight as it happens, from {times.iso(flight.start)}.")
    errors, limit = [error_nm(observed, one.report) for one in judged], observed.rules.flight_tolerance_nm
    if wrong := [one for one, error in zip(judged, errors, strict=True) if error > limit]:
        detail = f"{len(wrong)} of {len(judged)} positions were more than {limit:g} NM off, the worst by "
        return Result(FAILED, f"{detail}{max(errors):,.2f} NM: {_position_cause(observed, wrong)}.", wrong)
    details, evidence = [], dict[int, Sent]()
    for measure in (_altitude_problem, _speed_problem, _heading_problem):
        if problems := [(one, why) for one in judged if (why := measure(observed, one.report))]:
            details.append(
                f"{len(problems)} of {len(judged)} reports had a wrong value. The first had {problems[0][1]}."
            )
            evidence |= {one.upload.id: one for one, _ in problems}
    if details:
        return Result(FAILED, " ".join(details), evidence.values())
    outside = len(observed.distress) - len(judged)
    remarks = [
        f"Positions with times outside the flight, and so not judged: {outside}." if outside else None,
        "Magnetic headings were not judged."
        if any(map(_is_magnetic, (one.report for one in judged)))
        else None,
    ]
    compared = {
        "altitudes": sum(one.report.altitude is not None for one in judged),
        "ground speeds": sum(one.report.ground_speed is not None for one in judged),
        "headings": sum(one.report.heading is not None and not _is_magnetic(one.report) for one in judged),
    }
    detail = (
        f"All {len(judged)} positions were within {max(errors):.2f} NM of the truth, give or take "
        f"{observed.rules.flight_tolerance_seconds:g} s. Other values that were sent, and were within their "
        f"limits: {', '.join(f'{count} {name}' for name, count in compared.items() if count) or 'none'}."
    )
    return observed.so_far(Result(PASSED, detail, judged, remarks))


def in_flight(observed: Observed) -> list[Sent]:
    """The distress positions that have a truth. A cancellation may carry an old position."""
    flight, slack = observed.flight, observed.rules.flight_tolerance_seconds
    return [
        one
        for one in observed.distress
        if -slack <= flight.seconds_to(one.report.time) <= flight.seconds + slack
    ]


def error_nm(observed: Observed, report: Report) -> float:
    """From the nearest place at which the aircraft was at about that time."""
    return min(distance_nm(place, report.position) for place in _true_places(observed, report))


def _true_places(observed: Observed, report: Report) -> Iterator[Position]:
    flight, truth = observed.flight, truth_of(observed.flight)
    steps = round(observed.rules.flight_tolerance_seconds * _STEPS_A_SECOND)
    for step in range(-steps, steps + 1):
        seconds = min(max(flight.seconds_to(report.time) + step / _STEPS_A_SECOND, 0), flight.seconds)
        point = truth[int(seconds)]
        yield travel(point.position, point.heading, point.ground_speed_kt * (seconds % 1) / 3600)


def _true_points(observed: Observed, report: Report) -> Sequence[TruePoint]:
    seconds, slack = observed.flight.seconds_to(report.time), observed.rules.flight_tolerance_seconds
    return truth_of(observed.flight)[max(0, int(seconds - slack)) : round(seconds + slack) + 1]


def _position_cause(observed: Observed, wrong: Sequence[Sent]) -> str:
    def most(count: int) -> bool:
        return count > len(wrong) / 2

    if most(sum(one.report.at_null_island for one in wrong)):
        return "they are 0,0, which is a receiver with no fix"
    if all(abs(angle * 60 - round(angle * 60)) < 0.001 for one in wrong for angle in one.report.position):
        return "they are rounded to whole minutes of arc or coarser; send five decimals"
    times_of: dict[Position, set[object]] = {}
    for one in observed.distress:
        times_of.setdefault(one.report.position, set()).add(one.report.time)
    if most(sum(len(times_of[one.report.position]) > 1 for one in wrong)):
        return "the position is frozen; one position came under several times"
    explained = Counter(cause for one in wrong for cause in _mistakes_in(observed, one.report))
    for cause, count in explained.most_common(1):
        if most(count):
            return cause
    return _time_cause(observed, wrong) or "they fit no common mistake; see the drawing of the track"


def _mistakes_in(observed: Observed, report: Report) -> set[str]:
    return {
        cause
        for place in _true_places(observed, report)
        for cause, mistaken in mistaken_forms(place)
        if distance_nm(mistaken, report.position) <= observed.rules.flight_tolerance_nm
    }


def _time_cause(observed: Observed, wrong: Sequence[Sent]) -> str | None:
    """If they lie on the true track, and so only their times are wrong."""
    truth, rules, offsets = truth_of(observed.flight), observed.rules, []
    vectors = directions([point.position for point in truth])
    for _, report in wrong:
        nearest = truth[int(np.argmax(vectors @ direction_of(report.position)))]
        if distance_nm(nearest.position, report.position) <= rules.flight_tolerance_nm:
            offsets.append(report.time - nearest.time)
    if not offsets:
        return None
    usual = sorted(offsets)[len(offsets) // 2]
    if abs(usual) <= timedelta(minutes=1) and on_whole_minutes(one.report.time for one in observed.distress):
        return CUT_TO_MINUTES
    agreeing = sum(
        abs(offset - usual).total_seconds() <= rules.flight_tolerance_seconds for offset in offsets
    )
    if agreeing <= len(wrong) / 2:
        return None
    side = "late" if usual.total_seconds() > 0 else "early"
    offset = f"each time is {times.duration(usual)} too {side}"
    return f"there is a constant time offset; {offset}. Send the time of the fix, in UTC"


def _altitude_problem(observed: Observed, report: Report) -> str | None:
    def fits(feet: float, true_feet: float) -> bool:
        band = bisect_left(ALTITUDE_BANDS_M, true_feet * _FOOT)
        # A metre's grace, for a limit that was converted and rounded.
        in_band = (0, *ALTITUDE_BANDS_M)[band] - 1 <= feet * _FOOT <= ALTITUDE_BANDS_M[band] + 1
        return in_band or abs(feet - true_feet) <= observed.rules.altitude_tolerance_ft

    true = [point.altitude_ft for point in _true_points(observed, report)]
    return _problem("an altitude of {:,.0f} ft", report.altitude_ft, true, fits, _ALTITUDE_UNITS)


def _speed_problem(observed: Observed, report: Report) -> str | None:
    def fits(knots: float, true_knots: float) -> bool:
        return abs(knots - true_knots) <= observed.rules.speed_tolerance_kt

    true = [point.ground_speed_kt for point in _true_points(observed, report)]
    return _problem("a ground speed of {:,.0f} kt", report.ground_speed_kt, true, fits, _SPEED_UNITS)


def _heading_problem(observed: Observed, report: Report) -> str | None:
    def fits(degrees: float, true_degrees: float) -> bool:
        return abs((degrees - true_degrees + 180) % 360 - 180) <= observed.rules.heading_tolerance_degrees

    true = [point.heading for point in _true_points(observed, report)]
    heading = None if _is_magnetic(report) else report.heading
    return _problem("a heading of {:.0f}°", heading, true, fits, {"radians are sent as degrees": np.pi / 180})


def _problem(
    words: str,
    value: float | None,
    true: Sequence[float],
    fits: Callable[[float, float], bool],
    wrong_units: dict[str, float],
) -> str | None:
    if value is None or any(fits(value, one) for one in true):
        return None
    causes = (
        f": {cause}"
        for cause, factor in wrong_units.items()
        if any(fits(value / factor, one) for one in true)
    )
    return f"{words.format(value)}, where the truth has {median(true):,.0f}{next(causes, '')}"


def _is_magnetic(report: Report) -> bool:
    return report.heading_reference == "MAGNETIC_NORTH"
