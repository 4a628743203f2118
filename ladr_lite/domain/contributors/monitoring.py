"""The figures of a contributor's monitored period (Doc 10150, 1.4.2.1 d)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from ladr_lite.domain.thresholds import LONGEST_FLIGHT, Rules
from ladr_lite.domain.verification.gaps import long_gaps


class Arrival(NamedTuple):
    event_id: str
    time: datetime
    received: datetime
    cancels: bool
    aircraft: str | None  # its address, or else its Hex IDs


class Delays(NamedTuple):
    """Seconds from a position's time to its receipt."""

    median: float
    nine_in_ten: float
    longest: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Monitoring:
    """Uploads made during a verification run count only in `uploads_in_runs`."""

    since: datetime
    until: datetime
    uploads: dict[str, int]  # by outcome
    uploads_in_runs: int
    positions: int  # the live distress positions from which the delays and gaps come
    has_more_positions: bool
    delays: Delays | None
    gaps: int
    longest_gap_seconds: float | None
    heartbeat_outages: int


def delays_of(arrivals: Iterable[Arrival]) -> Delays | None:
    seconds = sorted((one.received - one.time).total_seconds() for one in arrivals if not one.cancels)
    if not seconds:
        return None
    return Delays(seconds[len(seconds) // 2], seconds[-(len(seconds) // 10) - 1], seconds[-1])


def gap_seconds(arrivals: Sequence[Arrival], rules: Rules) -> list[float]:
    """A gap that is long enough to start a new event counts too, unless the beacon had cancelled."""
    aircraft = {one.event_id: one.aircraft for one in arrivals if one.aircraft}
    by_aircraft: dict[str, list[Arrival]] = {}
    for one in sorted(arrivals, key=attrgetter("time", "cancels")):
        by_aircraft.setdefault(aircraft.get(one.event_id, one.event_id), []).append(one)
    return [
        gap.length.total_seconds()
        for own in by_aircraft.values()
        for one, later in pairwise(own)
        if not (one.cancels or later.cancels) and later.time - one.time <= LONGEST_FLIGHT
        for gap in long_gaps([one.time, later.time], rules)
    ]
