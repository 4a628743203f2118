"""Which operator, ATS unit and RCC must act on an event. Everyone else who is told is informed only."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from operator import itemgetter
from typing import NamedTuple

from ladr_lite.domain import procedure
from ladr_lite.domain.accounts import Entity, Profile
from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.events import Summary
from ladr_lite.domain.journal import Entry
from ladr_lite.domain.phrase import Phrase, in_lower_case
from ladr_lite.domain.words import lower_case_word


class Role(StrEnum):
    OPERATOR = "operator"
    ATS_UNIT = "ats_unit"
    RCC = "rcc"

    @property
    def in_words(self) -> str:
        return in_lower_case(Phrase("ATS unit")) if self is Role.ATS_UNIT else lower_case_word(self)


ROLE_OF = {Profile.OPERATOR: Role.OPERATOR, Profile.ANSP: Role.ATS_UNIT, Profile.RCC: Role.RCC}


@dataclass(frozen=True, slots=True, kw_only=True)
class Duty:
    """One role on one event."""

    role: Role
    holders: list[Entity]  # several where they hold the same area or 3LD
    basis: tuple[str, ...]  # the 3LDs, FIRs or SRRs for which a holder was sought
    acceptance: Entry | None = None  # by which the holder took over, whatever its area
    offer: Entry | None = None  # a hand-over that waits to be accepted
    earlier_keys: frozenset[str] = frozenset()  # of those that held it earlier in the flight

    def is_held_by(self, entity: Entity) -> bool:
        return any(holder.key == entity.key for holder in self.holders)

    def was_ever_held_by(self, entity: Entity) -> bool:
        return self.is_held_by(entity) or entity.key in self.earlier_keys

    def may_offer(self, entity: Entity, to: Entity) -> bool:
        """A unit that the aircraft has left may still hand over to the one that it has reached."""
        if to.key == entity.key or ROLE_OF.get(to.profile) is not self.role or self.role is Role.OPERATOR:
            return False
        if self.is_held_by(entity) or not self.holders:
            return True
        return self.acceptance is None and entity.key in self.earlier_keys and self.is_held_by(to)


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


def duties(summary: Summary, journal: Sequence[Entry], units: Units) -> dict[Role, Duty]:
    track = summary.judged
    here, flown = track.here, frozenset(track.firs_flown)
    passed = Whereabouts(firs=flown, srrs=summary.areas.srrs if units.has_srrs else flown)

    def unit_duty(profile: Profile, basis: frozenset[str]) -> Duty:
        acceptances = procedure.acceptances(journal, profile)
        acceptance = acceptances[-1] if acceptances else None
        # An ATS unit that took over answers for the aircraft until it enters another FIR.
        if acceptance and profile is Profile.ANSP and acceptance.details["fir"] != (track.current_fir or ""):
            acceptance = None
        by_key = {unit.key: unit for unit in units.of(profile)}
        accepted = by_key.get(acceptance.entity_key) if acceptance else None
        before = [unit.key for unit in units.holding(profile, passed)]
        duty = Duty(
            role=ROLE_OF[profile],
            holders=[accepted] if accepted else units.holding(profile, here),
            basis=tuple(sorted(basis)),
            acceptance=acceptance if accepted else None,
            earlier_keys=frozenset([*before, *(one.entity_key for one in acceptances)]),
        )
        # An offer lapses once its maker could no longer make it.
        offer = procedure.open_handover(journal, profile)
        maker, to = (by_key.get(offer.entity_key), by_key.get(offer.details["to"])) if offer else (None, None)
        return replace(duty, offer=offer) if maker and to and duty.may_offer(maker, to) else duty

    operators = units.operators(summary.operators)
    return {
        Role.OPERATOR: Duty(role=Role.OPERATOR, holders=operators, basis=tuple(summary.operators)),
        Role.ATS_UNIT: unit_duty(Profile.ANSP, here.firs),
        Role.RCC: unit_duty(Profile.RCC, here.srrs or here.firs),
    }


def periods(
    summary: Summary,
    areas_entered: Sequence[tuple[datetime, Whereabouts]],
    journal: Sequence[Entry],
    units: Units,
) -> dict[str, Period]:
    """By entity key. `areas_entered` says when each change of FIR or SRR was received."""
    found = {one.key: Period(summary.first_received, None) for one in units.operators(summary.operators)}
    for profile in (Profile.ANSP, Profile.RCC):
        accepted = [(entry.time, entry.entity_key) for entry in procedure.acceptances(journal, profile)]
        areas, taker, held = Whereabouts(), None, set[str]()
        changes: list[tuple[datetime, Whereabouts | str]] = [*areas_entered, *accepted]
        for time, change in sorted(changes, key=itemgetter(0)):
            if isinstance(change, str):
                taker = change
            else:
                taker = None if profile is Profile.ANSP and change.firs != areas.firs else taker
                areas = change
            holders = {taker} if taker else {unit.key for unit in units.holding(profile, areas)}
            found |= {key: Period(found[key].start, time) for key in held - holders}
            found |= {key: Period(found[key].start if key in found else time, None) for key in holders}
            held = holders
    return found
