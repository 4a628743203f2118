"""Which operator, ATS unit and RCC must act on an event. Everyone else who is told is informed only."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from ladr_lite.domain import procedure
from ladr_lite.domain.accounts import Entity, Profile
from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.events import Summary
from ladr_lite.domain.journal import Entry


class Role(StrEnum):
    OPERATOR = "operator"
    ATS_UNIT = "ats_unit"
    RCC = "rcc"

    @property
    def in_words(self) -> str:
        return {Role.OPERATOR: "operator", Role.ATS_UNIT: "ATS unit", Role.RCC: "RCC"}[self]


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


def duties(
    summary: Summary, journal: Sequence[Entry], entities: Collection[Entity], *, has_srrs: bool
) -> dict[Role, Duty]:
    """`entities` are those that see the event. Without an SRR set, each FIR stands in for one."""
    track = summary.judged
    flown = frozenset(track.firs_flown)
    passed = Whereabouts(firs=flown, srrs=summary.areas.srrs if has_srrs else flown)

    def of(profile: Profile) -> list[Entity]:
        return [entity for entity in entities if entity.profile is profile]

    def ats_units(areas: Whereabouts) -> list[Entity]:
        return [unit for unit in of(Profile.ANSP) if not areas.firs.isdisjoint(unit.firs)]

    def rccs(areas: Whereabouts) -> list[Entity]:
        by_srr = [rcc for rcc in of(Profile.RCC) if not areas.srrs.isdisjoint(rcc.srrs)]
        by_fir = (rcc for rcc in of(Profile.RCC) if not areas.firs.isdisjoint(rcc.firs))
        return by_srr or [rcc for rcc in by_fir if not (has_srrs and rcc.srrs)]

    def unit_duty(profile: Profile, here: list[Entity], before: list[Entity], basis: frozenset[str]) -> Duty:
        acceptances = procedure.acceptances(journal, profile)
        acceptance = acceptances[-1] if acceptances else None
        # An ATS unit that took over answers for the aircraft until it enters another FIR.
        if acceptance and profile is Profile.ANSP and acceptance.details["fir"] != (track.current_fir or ""):
            acceptance = None
        accepted = [unit for unit in of(profile) if acceptance and unit.key == acceptance.entity_key]
        duty = Duty(
            role=ROLE_OF[profile],
            holders=accepted or here,
            basis=tuple(sorted(basis)),
            acceptance=acceptance if accepted else None,
            earlier_keys=frozenset(
                [*(unit.key for unit in before), *(one.entity_key for one in acceptances)]
            ),
        )
        # An offer lapses once its maker could no longer make it.
        offer, units = procedure.open_handover(journal, profile), {unit.key: unit for unit in of(profile)}
        maker, to = (units.get(offer.entity_key), units.get(offer.details["to"])) if offer else (None, None)
        return replace(duty, offer=offer) if maker and to and duty.may_offer(maker, to) else duty

    operators = [
        one for one in of(Profile.OPERATOR) if not set(one.designators).isdisjoint(summary.operators)
    ]
    here = track.here
    return {
        Role.OPERATOR: Duty(role=Role.OPERATOR, holders=operators, basis=tuple(summary.operators)),
        Role.ATS_UNIT: unit_duty(Profile.ANSP, ats_units(here), ats_units(passed), here.firs),
        Role.RCC: unit_duty(Profile.RCC, rccs(here), rccs(passed), here.srrs or here.firs),
    }
