"""Which notifications a live report makes due for one user (Doc 10150, 3.1.5)."""

from dataclasses import dataclass
from datetime import datetime

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.people.accounts import Profile, User
from ladr_lite.domain.tracking.events import Summary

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
    if not user.subscription.enabled or summary.live_areas is None:
        return []
    near_watched, follows_aircraft = _interest(user, summary, summary.live_areas)
    made = [Due((fir,), by_buffer=True) for fir in sorted(near_watched - told)]
    if follows_aircraft:
        entered = tuple(sorted(here.firs - told - near_watched))
        if entered or not (told or made):
            made.append(Due(entered or (NO_FIR,)))
    return made


def passes_filters(user: User, summary: Summary) -> bool:
    """Whether or not the user's subscription is on."""
    return not user.subscription.filters or any(_interest(user, summary, summary.areas))


def _interest(user: User, summary: Summary, reached: Whereabouts) -> tuple[frozenset[str], bool]:
    """The user's FIRs that the event has come near, and whether the user follows it through every FIR."""
    filters = user.subscription.filters
    if filters.operators and set(filters.operators).isdisjoint(summary.operators or [summary.operator]):
        return frozenset(), False
    if filters.sectors and reached.near_sectors.isdisjoint(filters.sectors):
        return frozenset(), False
    in_srr = not reached.srrs.isdisjoint(filters.srrs)
    if user.entity.profile is not Profile.ANSP:
        return reached.near_firs.intersection(filters.firs), in_srr or not (filters.firs or filters.srrs)
    if filters.srrs and not filters.firs and not in_srr:
        return frozenset(), False
    return reached.near_firs.intersection(user.entity.firs, filters.firs or user.entity.firs), False
