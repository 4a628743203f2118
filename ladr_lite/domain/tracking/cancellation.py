"""Whether an event's reports end in a cancellation.

A cancellation may carry an old position with its old time. Position time alone would then put it before the
last distress report, so the order in which each contributor sent its reports counts too.
"""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple


class Stamp(NamedTuple):
    time: datetime  # of the position
    sent: datetime


class LastWords(NamedTuple):
    """The latest report of each kind from one contributor. It is stored."""

    contributor_code: str
    distress: Stamp | None
    cancellation: Stamp | None

    @classmethod
    def of(cls, contributor_code: str, time: datetime, sent: datetime, *, cancels: bool) -> "LastWords":
        stamp = Stamp(time, sent)
        return cls(contributor_code, None if cancels else stamp, stamp if cancels else None)

    def cancels_up_to(self, time: datetime) -> bool:
        """It cancelled after its own last distress report, and no earlier than a position of that time."""
        distress, cancellation = self.distress, self.cancellation
        if not (distress and cancellation):
            return False
        return cancellation.sent > distress.sent and time <= max(cancellation.sent, distress.time)


def united(words: Iterable[LastWords]) -> tuple[LastWords, ...]:
    by_code: dict[str, LastWords] = {}
    for one in words:
        known = by_code.get(one.contributor_code)
        by_code[one.contributor_code] = _later(known, one) if known else one
    return tuple(by_code[code] for code in sorted(by_code))


def ending(words: Iterable[LastWords]) -> tuple[datetime, bool]:
    """The latest position time, and whether the event is cancelled."""
    words = list(words)
    marks = [(one.distress.time, False) for one in words if one.distress]
    time, cancels = max(marks + [(one.cancellation.time, True) for one in words if one.cancellation])
    return time, cancels or any(one.cancels_up_to(time) for one in words)


def overtakes(cancelling: Iterable[LastWords], other: Iterable[LastWords]) -> bool:
    """A cancellation among the first was sent after every distress report among the others."""
    distress = [one._replace(cancellation=None) for one in other if one.distress]
    latest = max((one.distress.time for one in distress if one.distress), default=None)
    return latest is not None and any(one.cancels_up_to(latest) for one in united([*cancelling, *distress]))


def _later(one: LastWords, other: LastWords) -> LastWords:
    distress, cancellation = one.distress or other.distress, one.cancellation or other.cancellation
    if one.distress and other.distress:
        # A position that is sent again is no new distress.
        distress = min(one.distress, other.distress)
        if one.distress.time != other.distress.time:
            distress = max(one.distress, other.distress)
    if one.cancellation and other.cancellation:
        cancellation = Stamp(*map(max, one.cancellation, other.cancellation))
    return LastWords(one.contributor_code, distress, cancellation)
