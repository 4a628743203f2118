"""Which notifications a live report makes due for one user (Doc 10150, 3.1.5)."""

from dataclasses import dataclass
from datetime import datetime

from ladr_lite.domain.accounts import Profile, User
from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.events import Summary

# Stands for "the event itself" when its first position lies in no FIR.
NO_FIR = ""


@dataclass(frozen=True, slots=True)
class Due:
    # Where FIRs overlap, one notification covers all that hold the position.
    firs: tuple[str, ...]
    by_buffer: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Notification:
    id: str
    user_id: str
    event_id: str
    firs: tuple[str, ...]
    created: datetime
    acknowledged: datetime | None = None
    number: int = 0  # its place among all notifications, once stored

    @property
    def fir(self) -> str | None:
        return self.firs[0] or None


def due(user: User, summary: Summary, here: Whereabouts, told: frozenset[str]) -> list[Due]:
    """`summary` is the user's view of the event, `here` the report's place, `told` the FIRs covered."""
    subscription, reached = user.subscription, summary.live_areas
    filters = subscription.filters
    if not subscription.enabled or reached is None:
        return []
    if filters.operators and set(filters.operators).isdisjoint(summary.operators or [summary.operator]):
        return []
    in_srr = not reached.srrs.isdisjoint(filters.srrs)

    if user.entity.profile is Profile.ANSP:
        watched = set(user.entity.firs) & set(filters.firs or user.entity.firs)
        follows_aircraft = False
        if filters.srrs and not filters.firs and not in_srr:
            return []
    else:
        watched = set(filters.firs)
        follows_aircraft = in_srr or not (filters.firs or filters.srrs)

    made = [Due((fir,), by_buffer=True) for fir in sorted((watched & reached.near_firs) - told)]
    if follows_aircraft:
        entered = tuple(sorted(here.firs - told - watched))
        if entered or not (told or made):
            made.append(Due(entered or (NO_FIR,)))
    return made
