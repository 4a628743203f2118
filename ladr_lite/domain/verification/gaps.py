"""Whether positions come at least once a minute."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from ladr_lite.domain import times
from ladr_lite.domain.thresholds import Rules

# A timer that is set to exactly the limit runs a little over it.
_JITTER = timedelta(seconds=0.5)


class Gap(NamedTuple):
    length: timedelta
    after: datetime

    def __str__(self) -> str:
        return f"no position for {times.duration(self.length)} after {times.iso(self.after)}"


def long_gaps(moments: Iterable[datetime], rules: Rules) -> list[Gap]:
    limit = timedelta(seconds=rules.track_gap_seconds) + _JITTER
    return [Gap(later - one, one) for one, later in pairwise(sorted(moments)) if later - one > limit]


def are_too_many(gaps: Sequence[Gap], rules: Rules) -> bool:
    """One short gap is forgiven, since bursts get lost."""
    limit = timedelta(seconds=rules.forgiven_gap_seconds) + _JITTER
    return len(gaps) > 1 or any(gap.length > limit for gap in gaps)


def in_words(gaps: Sequence[Gap]) -> str | None:
    if not gaps:
        return None
    return f"There was {max(gaps)}" + (f", the longest of {len(gaps)} gaps." if gaps[1:] else ".")
