"""Which operator, ATS unit and RCC must act on an event. Everyone else who is told is informed only."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from operator import itemgetter
from typing import NamedTuple

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.labels import lower_case_word
from ladr_lite.domain.people.accounts import Entity, Profile
from ladr_lite.domain.phrase import Phrase, in_lower_case
from ladr_lite.domain.response import procedure
from ladr_lite.domain.response.journal import Action, Entry
from ladr_lite.domain.tracking.events import Summary


class Role(StrEnum):
    OPERATOR = "operator"
    ATS_UNIT = "ats_unit"
    RCC = "rcc"

    @property
    def in_words(self) -> str:
        return in_lower_case(Phrase("ATS unit")) if self is Role.ATS_UNIT else lower_case_word(self)


ROLE_OF = {Profile.OPERATOR: Role.OPERATOR, Profile.ANSP: Role.ATS_UNIT, Profile.RCC: Role.RCC}


@dataclass(frozen=True, slots=True)
class Units:
    """The entities that see an event, and so may hold a duty on it."""

    entities: Collection[Entity]
    has_srrs: bool  # without an SRR set, each FIR stands in for one
    in_group: bool = False  # they are an exercise's named participants

    def of(self, profile: Profile) -> list[Entity]:
        return [entity for entity in self.entities if entity.profile is profile]

    def operators(self, designators: Collection[str]) -> list[Entity]:
        own = [one for one in self.of(Profile.OPERATOR) if not set(one.designators).isdisjoint(designators)]
        return own or self._stand_ins(Profile.OPERATOR)

    def holding(self, profile: Profile, areas: Whereabouts) -> list[Entity]:
        """The ATS units or the RCCs."""
        units = [unit for unit in self.of(profile) if not unit.is_stand_in]
        found = [unit for unit in units if not areas.firs.isdisjoint(unit.firs)]
        if profile is Profile.RCC:
            by_srr = [rcc for rcc in units if not areas.srrs.isdisjoint(rcc.srrs)]
            found = by_srr or [rcc for rcc in found if not (self.has_srrs and rcc.srrs)]
            # An RCC with no area was put in the group to play, so it has what no other holds.
            found = found or [rcc for rcc in units if self.in_group and not (rcc.firs or rcc.srrs)]
        return found or self._stand_ins(profile)

    def _stand_ins(self, profile: Profile) -> list[Entity]:
        return [entity for entity in self.of(profile) if entity.is_stand_in]


class Period(NamedTuple):
    """From when an entity first held a duty until it last gave it up, in real time."""

    start: datetime
    end: datetime | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Duty:
    """One role on one event."""

    role: Role
    units: Units  # among which its holders were sought
    holders: list[Entity]  # several where they hold the same area or 3LD
    basis: tuple[str, ...]  # the 3LDs, FIRs or SRRs for which a holder was sought
    periods: dict[str, Period]  # by the key of each entity that holds it or has held it
    acceptance: Entry | None = None  # by which the holder took over, whatever its area
    offer: Entry | None = None  # a hand-over that waits to be accepted

    def is_held_by(self, entity: Entity) -> bool:
        return any(holder.key == entity.key for holder in self.holders)

    def was_ever_held_by(self, entity: Entity) -> bool:
        return self.is_held_by(entity) or entity.key in self.periods

    def may_offer(self, entity: Entity, to: Entity) -> bool:
        """A unit that the aircraft has left may still hand over to the one that it has reached."""
        if to.key == entity.key or ROLE_OF.get(to.profile) is not self.role or self.role is Role.OPERATOR:
            return False
        if self.is_held_by(entity) or not self.holders:
            return True
        return self.acceptance is None and entity.key in self.periods and self.is_held_by(to)

    def must_hand_over(self, entity: Entity, journal: Sequence[Entry]) -> bool:
        """The aircraft has left the unit, and no unit after it has acknowledged or taken over."""
        left = self.periods[entity.key].end if entity.key in self.periods else None
        if left is None or self.is_held_by(entity):
            return False
        later = {key for key, (start, end) in self.periods.items() if not end or end > left or start >= left}
        # A stand-in acknowledges within seconds, which would take the step from a person who is learning it.
        aware = {
            entry.entity_key
            for entry in journal
            if entry.deed in procedure.TAKING_OVER
            or (entry.deed is Action.ACKNOWLEDGED and not entry.by_stand_in)
        }
        return aware.isdisjoint(later - {entity.key})


def duties(
    summary: Summary,
    areas_entered: Sequence[tuple[datetime, Whereabouts]],
    journal: Sequence[Entry],
    units: Units,
) -> dict[Role, Duty]:
    """`areas_entered` says when each change of FIR or SRR was received."""
    here = summary.judged.here
    entered = areas_entered or [(summary.first_received, here)]

    def unit_duty(profile: Profile, basis: frozenset[str]) -> Duty:
        acceptance = next(reversed(procedure.acceptances(journal, profile)), None)
        since = (areas for time, areas in entered if acceptance and time > acceptance.time)
        if acceptance and any(_ends(acceptance, areas) for areas in (here, *since)):
            acceptance = None
        by_key = {unit.key: unit for unit in units.of(profile)}
        accepted = by_key.get(acceptance.entity_key) if acceptance else None
        duty = Duty(
            role=ROLE_OF[profile],
            units=units,
            holders=[accepted] if accepted else units.holding(profile, here),
            basis=tuple(sorted(basis)),
            periods=periods(profile, entered, journal, units),
            acceptance=acceptance if accepted else None,
        )
        # An offer lapses once its maker could no longer make it.
        offer = procedure.open_handover(journal, profile)
        maker, to = (by_key.get(offer.entity_key), by_key.get(offer.details["to"])) if offer else (None, None)
        return replace(duty, offer=offer) if maker and to and duty.may_offer(maker, to) else duty

    operators = units.operators(summary.operators)
    return {
        Role.OPERATOR: Duty(
            role=Role.OPERATOR,
            units=units,
            holders=operators,
            basis=tuple(summary.operators),
            periods={one.key: Period(summary.first_received, None) for one in operators},
        ),
        Role.ATS_UNIT: unit_duty(Profile.ANSP, here.firs),
        Role.RCC: unit_duty(Profile.RCC, here.srrs or here.firs),
    }


def periods(
    profile: Profile,
    areas_entered: Sequence[tuple[datetime, Whereabouts]],
    journal: Sequence[Entry],
    units: Units,
) -> dict[str, Period]:
    """Of the ATS units or of the RCCs, by entity key."""
    accepted = [(entry.time, entry) for entry in procedure.acceptances(journal, profile)]
    changes: list[tuple[datetime, Whereabouts | Entry]] = [*areas_entered, *accepted]
    found: dict[str, Period] = {}
    areas, acceptance, held = Whereabouts(), None, set[str]()
    for time, change in sorted(changes, key=itemgetter(0)):
        if isinstance(change, Entry):
            acceptance = change
        else:
            areas, acceptance = change, None if acceptance and _ends(acceptance, change) else acceptance
        holders = (
            {acceptance.entity_key} if acceptance else {one.key for one in units.holding(profile, areas)}
        )
        found |= {key: Period(found[key].start, time) for key in held - holders}
        found |= {key: Period(found[key].start if key in found else time, None) for key in holders}
        held = holders
    return found


def _ends(acceptance: Entry, areas: Whereabouts) -> bool:
    """An ATS unit that took over answers for the aircraft until it enters another FIR."""
    return acceptance.profile is Profile.ANSP and acceptance.details["fir"] != min(areas.firs, default="")
