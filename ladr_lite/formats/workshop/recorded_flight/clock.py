"""A recording's times as seconds. Only their differences matter, so no date or zone is needed."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

from ladr_lite.formats.workshop.recorded_flight.points import number

_DAY = 86400
_TIME_OF_DAY = re.compile(
    r"(?<![\d:+])(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?![\d:]|\.\d)\s*(?:([AP])\.?\s?M\b)?"
)
_ISO = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d")


def in_seconds(cells: Sequence[str]) -> list[float | None]:
    """Of one column. None for a cell that holds no time."""
    texts = [cell.strip().upper()[:60] for cell in cells]
    readings = ([_instant(text) for text in texts], _times_of_day(texts), _numbers(texts))
    return max(readings, key=lambda values: len(values) - values.count(None))


def _instant(text: str) -> float | None:
    if not _ISO.match(text):
        return None
    try:
        # One site writes the fraction after the zone.
        time = datetime.fromisoformat(re.sub(r"Z(\.\d+)$", r"\1Z", text).removesuffix("UTC").strip())
        return (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()
    except (ValueError, OverflowError):
        return None


def _times_of_day(texts: Sequence[str]) -> list[float | None]:
    found: list[float | None] = []
    for text in texts:
        if (time := _TIME_OF_DAY.search(text)) and int(time[1]) < 24:
            hour = int(time[1]) % 12 + 12 * (time[4] == "P") if time[4] else int(time[1])
            found.append(hour * 3600 + int(time[2]) * 60 + (number(time[3]) or 0))
        else:
            found.append(None)
    return _across_midnight(found)


def _across_midnight(times: list[float | None]) -> list[float | None]:
    """Each is taken to be within half a day of the one before it."""
    before = None
    for place, time in enumerate(times):
        if time is not None:
            times[place] = before = time if before is None else time + _DAY * round((before - time) / _DAY)
    return times


def _numbers(texts: Sequence[str]) -> list[float | None]:
    values = [number(text) for text in texts]
    given = {value for value in values if value is not None}
    if len(given) < 2:
        return values
    least, most = min(given), max(given)
    if (
        len(given) > 9
        and 1e4 <= least < most < 24e4
        and all(one % 100 < 60 and one % 1e4 < 6000 for one in given)
    ):
        as_written = [
            None if one is None else one // 1e4 * 3600 + one % 1e4 // 100 * 60 + one % 100 for one in values
        ]
        return _across_midnight(as_written)  # HHMMSS
    # A spreadsheet counts days. Since 1970, seconds have ten digits and their thousandths thirteen.
    unit = _DAY if most - least < 1 else 1e-6 if most > 1e14 else 1e-3 if most > 1e11 else 1
    return [None if value is None else round(value * unit, 3) for value in values]
