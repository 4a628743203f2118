"""Times and durations as messages and people write them."""

from datetime import UTC, datetime, timedelta

from ladr_lite.domain.phrase import Phrase


def iso(time: datetime) -> str:
    """ISO 8601 in UTC, with only as much fraction as the time has."""
    fraction = time.microsecond
    precision = "microseconds" if fraction % 1000 else "milliseconds" if fraction else "seconds"
    return time.astimezone(UTC).isoformat("T", precision)[:-6] + "Z"


def plain(time: datetime) -> str:
    return time.astimezone(UTC).replace(tzinfo=None).isoformat(" ", "seconds") + " UTC"


def duration(span: timedelta) -> str:
    seconds = round(abs(span.total_seconds()))
    if seconds < 60:
        return f"{seconds} s"
    if seconds < 3600:
        return f"{seconds // 60} min {seconds % 60} s"
    if seconds < 48 * 3600:
        return f"{seconds // 3600} h {seconds % 3600 // 60} min"
    return Phrase("{days:,} days", days=seconds // 86400)
