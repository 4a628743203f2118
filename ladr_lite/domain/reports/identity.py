"""Which aircraft a report is about, and when two reports are about the same one."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from ladr_lite.domain.reports import hex_id
from ladr_lite.domain.reports.report import NO_OPERATOR, Report

PLACEHOLDER_ADDRESSES = frozenset({"000000", "FFFFFF"})


@dataclass(frozen=True, kw_only=True)
class Identity:
    operator: str
    address: str | None = None
    hex_ids: tuple[str, ...] = ()
    registrations: tuple[str, ...] = ()
    call_sign: str | None = None
    selcal: str | None = None

    @cached_property
    def identifiers(self) -> frozenset[str]:
        """Every name that the aircraft can be found or blocked by."""
        names = (self.address, self.call_sign, self.selcal, *self.registrations, *self.hex_ids, *self.beacons)
        return frozenset(name for name in names if name)

    @property
    def beacons(self) -> frozenset[str]:
        return frozenset(hex_id.beacon_name(carried) for carried in self.hex_ids)

    @property
    def coded_operators(self) -> list[str]:
        coded = (beacon.operator for beacon in map(hex_id.decode, self.hex_ids) if beacon)
        return [designator for designator in coded if designator and names_an_operator(designator)]

    def decoded_again(self) -> "Identity":
        """With what today's rules read from its Hex IDs."""
        return _identity(
            self.operator, self.address, self.hex_ids, self.registrations, self.call_sign, self.selcal
        )


def identify(report: Report) -> Identity:
    """The stated address wins over one decoded from a Hex ID."""
    return _identity(
        report.operator, report.address, report.hex_ids, report.registrations, report.call_sign, report.selcal
    )


@lru_cache(maxsize=256)
def _identity(
    operator: str,
    stated: str | None,
    hex_ids: tuple[str, ...],
    marks: tuple[str, ...],
    call_sign: str | None,
    selcal: str | None,
) -> Identity:
    addresses = (stated, *(beacon.address for beacon in map(hex_id.decode, hex_ids) if beacon))
    return Identity(
        operator=operator,
        address=next(
            (address for address in addresses if address and address not in PLACEHOLDER_ADDRESSES), None
        ),
        hex_ids=tuple(sorted(set(hex_ids))),
        registrations=marks,
        call_sign=call_sign,
        selcal=selcal,
    )


def same_aircraft(one: Identity, other: Identity) -> bool:
    """The strongest identifier that both carry decides."""
    if one.address and other.address:
        return one.address == other.address
    if one.hex_ids and other.hex_ids:
        return bool(one.beacons & other.beacons)
    if one.registrations and other.registrations:
        return bool(set(one.registrations) & set(other.registrations))
    if one.operator != other.operator:
        return False
    if one.call_sign and other.call_sign:
        return one.call_sign == other.call_sign
    return one.selcal is not None and one.selcal == other.selcal


def names_an_operator(designator: str) -> bool:
    return designator != NO_OPERATOR


def plain_identifier(typed: str) -> str:
    """An identifier as people type it (xa-bjh) in the form that messages carry (XABJH)."""
    return re.sub(r"[\s\-\u2010-\u2015]", "", typed).upper()
