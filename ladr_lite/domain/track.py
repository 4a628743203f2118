"""An event's positions in time order: which are doubtful, and whether the aircraft moves."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from ladr_lite.domain.geodesy import Position, bearing_and_distance_nm, distance_nm
from ladr_lite.domain.rules import Rules

NO_FIX = "The position is 0,0"
# A first-generation beacon rounds to 4 seconds of arc, so a smaller step than this is no evidence of speed.
_POSITION_NOISE_NM = 0.1
_MOTION_WINDOW_SECONDS = 60
_MOTION_NEEDS_SECONDS = 20


class Fix(NamedTuple):
    time: datetime
    position: Position
    cancels: bool = False
    # An exercise that is sped up squeezes its time stamps; this is then the time that was really flown.
    flight_seconds: float | None = None

    @property
    def usable(self) -> bool:
        """A cancellation may carry an old position, and 0,0 is no position."""
        return not self.cancels and self.position != (0, 0)


@dataclass(frozen=True, slots=True)
class Motion:
    moving: bool
    speed_kt: float
    course: float
    seconds: float


def seconds_between(earlier: Fix, later: Fix) -> float:
    if earlier.flight_seconds is not None and later.flight_seconds is not None:
        return later.flight_seconds - earlier.flight_seconds
    return (later.time - earlier.time).total_seconds()


def implied_speed_kt(earlier: Fix, later: Fix) -> float:
    seconds = seconds_between(earlier, later)
    distance = distance_nm(earlier.position, later.position)
    return distance / seconds * 3600 if seconds > 0 and distance > _POSITION_NOISE_NM else 0.0


def doubts(track: Iterable[Fix], rules: Rules) -> list[str | None]:
    """Why each fix is doubtful, if it is. The return from one stray position is not itself doubted."""
    reasons: list[str | None] = []
    before: Fix | None = None
    trusted: Fix | None = None
    for fix in track:
        reason = NO_FIX if fix.position == (0, 0) else None
        if fix.usable:
            if before and trusted:
                speed = min(implied_speed_kt(other, fix) for other in {before, trusted})
                if speed > rules.max_plausible_speed_kt:
                    reason = f"Implies {speed:,.0f} kt since the position before"
            before = fix
            trusted = trusted if reason else fix
        reasons.append(reason)
    return reasons


def motion(track: Sequence[Fix]) -> Motion | None:
    """Judged over about the last minute of usable fixes. None when they are too few to tell."""
    usable = [fix for fix in track if fix.usable]
    if not usable:
        return None
    last = usable[-1]
    start = next(
        (fix for fix in reversed(usable) if seconds_between(fix, last) >= _MOTION_WINDOW_SECONDS), usable[0]
    )
    seconds = seconds_between(start, last)
    course, distance = bearing_and_distance_nm(start.position, last.position)
    moving = distance > _POSITION_NOISE_NM
    if seconds <= 0 or (not moving and seconds < _MOTION_NEEDS_SECONDS):
        return None
    return Motion(moving, distance / seconds * 3600, course, seconds)
