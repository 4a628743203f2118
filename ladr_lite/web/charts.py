"""Series, laid out for the SVG in the templates."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from ladr_lite.domain.phrase import Phrase

_LEFT, _RIGHT, _TOP, _BOTTOM = 46, 354, 8, 66
_MOST_POINTS = 300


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


def chart(
    title: str,
    series: Iterable[tuple[datetime, float | None]],
    *,
    limit: float | None = None,
    span: tuple[datetime, datetime] | None = None,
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
    kept = {pick(stretch, key=lambda point: point[1]) for stretch in stretches for pick in (min, max)} | {
        known[-1]
    }
    points = [(x(time), y(value)) for time, value in sorted(kept)]
    return Chart(
        title,
        points,
        _short(high),
        _short(low),
        _short(values[-1]),
        start,
        end,
        y(limit or 0) if near_limit else None,
    )


def _short(value: float) -> str:
    return Phrase("{value:,.0f}", value=value) if 100 <= abs(value) < 1e7 else f"{value:.3g}"
