"""Series, laid out for the SVG in the templates."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.tracking.descents import Descent, steep_descents

_LEFT, _RIGHT, _TOP, _BOTTOM = 46, 354, 8, 66
_MOST_POINTS = 300
_MOST_DESCENTS = 10


@dataclass(frozen=True, slots=True)
class Chart:
    title: str
    points: list[tuple[float, float]]
    top: str
    bottom: str
    latest: str
    start: datetime
    end: datetime
    limit_y: float | None
    marked: list[list[tuple[float, float]]]  # parts of the line that call for attention


def chart(
    title: str,
    series: Iterable[tuple[datetime, float | None]],
    *,
    limit: float | None = None,
    span: tuple[datetime, datetime] | None = None,
    marked: Sequence[tuple[datetime, datetime]] = (),
) -> Chart | None:
    """None if there is nothing to draw. A limit that is far off is not drawn."""
    known = [(time, value) for time, value in series if value is not None]
    if not known:
        return None
    values = [value for _, value in known]
    low, high = min(0, *values), max(values)
    near_limit = limit is not None and high > limit / 4
    high = max(high, limit or 0) if near_limit else high
    start, end = span or (known[0][0], known[-1][0])

    def y(value: float) -> float:
        return round(_BOTTOM - (value - low) / ((high - low) or 1) * (_BOTTOM - _TOP), 1)

    def x(time: datetime) -> float:
        return round(_LEFT + ((time - start) / (end - start) if end > start else 1) * (_RIGHT - _LEFT), 1)

    # Each stretch keeps its highest and lowest point, so thinning hides no spike.
    step = max(1, 2 * len(known) // _MOST_POINTS)
    stretches = (known[at : at + step] for at in range(0, len(known), step))
    extremes = {pick(stretch, key=lambda point: point[1]) for stretch in stretches for pick in (min, max)}
    ends = {known[-1][0], *(time for part in marked for time in part)}
    kept = sorted(extremes | {point for point in known if point[0] in ends})
    return Chart(
        title,
        [(x(time), y(value)) for time, value in kept],
        _short(high),
        _short(low),
        _short(values[-1]),
        start,
        end,
        y(limit or 0) if near_limit else None,
        [[(x(time), y(value)) for time, value in kept if first <= time <= last] for first, last in marked],
    )


def altitude_chart(
    profile: Sequence[tuple[datetime, float | None, float | None]],
) -> tuple[Chart | None, Descent | None]:
    """With its steep descents marked, and the latest of them."""
    known = [(time, feet) for time, feet, _ in profile if feet is not None]
    descents = steep_descents(known)[-_MOST_DESCENTS:]
    plot = chart(Phrase("Altitude, ft"), known, marked=[(one.start, one.end) for one in descents])
    return plot, descents[-1] if descents else None


def closing_descent(profile: Sequence[tuple[datetime, float | None, float | None]]) -> Descent | None:
    """The steep descent that the aircraft was still in at its last position, if any."""
    descents = steep_descents([(time, feet) for time, feet, _ in profile if feet is not None])
    return descents[-1] if descents and descents[-1].end == profile[-1][0] else None


def _short(value: float) -> str:
    return Phrase("{value:,.0f}", value=value) if 100 <= abs(value) < 1e7 else f"{value:.3g}"
