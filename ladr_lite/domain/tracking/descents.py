"""Where an aircraft lost height faster than in any normal descent."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

# This much must really be lost, so that neither noise nor one step of a coarsely coded altitude counts.
_STEEP_FT_A_MINUTE = 4000
_MINUTE = timedelta(minutes=1)


class Descent(NamedTuple):
    start: datetime
    end: datetime
    lost_ft: float

    @property
    def ft_a_minute(self) -> float:
        return self.lost_ft / ((self.end - self.start) / _MINUTE)


def steep_descents(altitudes: Sequence[tuple[datetime, float]]) -> list[Descent]:
    """`altitudes` are in feet, in order of time."""
    feet_at = dict(altitudes)  # several centres may relay one burst
    times, feet = list(feet_at), list(feet_at.values())
    runs: list[list[int]] = []
    first = 0
    for last in range(1, len(times)):
        while first < last - 1 and times[last] - times[first] > _MINUTE:
            first += 1
        if feet[first] - feet[last] > _STEEP_FT_A_MINUTE * max(1, (times[last] - times[first]) / _MINUTE):
            if runs and first <= runs[-1][1]:
                runs[-1][1] = last
            else:
                runs.append([first, last])
    found = []
    for first, last in runs:
        # Without the level flight before and after.
        bottom = min(range(first, last + 1), key=feet.__getitem__)
        top = max(range(bottom, first - 1, -1), key=feet.__getitem__)
        found.append(Descent(times[top], times[bottom], feet[top] - feet[bottom]))
    return found
