"""The figures of a contributor's monitored period (Doc 10150, 1.4.2.1 d)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from ladr_lite.domain.rules import Rules
from ladr_lite.domain.verification.gaps import long_gaps


class Arrival(NamedTuple):
    event_id: str
    time: datetime
    received: datetime


class Delays(NamedTuple):
    """Seconds from a position's time to its receipt."""

    median: float
    nine_in_ten: float
    longest: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Monitoring:
    since: datetime
    uploads: dict[str, int]  # by outcome
    positions: int  # the live distress positions from which the delays and gaps come
    has_more_positions: bool
    delays: Delays | None
    gaps: int
    longest_gap_seconds: float | None
    heartbeat_outages: int


def delays_of(arrivals: Iterable[Arrival]) -> Delays | None:
    seconds = sorted((one.received - one.time).total_seconds() for one in arrivals)
    if not seconds:
        return None
    return Delays(seconds[len(seconds) // 2], seconds[-(len(seconds) // 10) - 1], seconds[-1])


def gap_seconds(arrivals: Sequence[Arrival], rules: Rules) -> list[float]:
    by_event: dict[str, list[datetime]] = {}
    for one in arrivals:
        by_event.setdefault(one.event_id, []).append(one.time)
    return [gap.length.total_seconds() for moments in by_event.values() for gap in long_gaps(moments, rules)]
