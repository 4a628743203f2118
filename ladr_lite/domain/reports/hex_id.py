"""Hex IDs of both beacon generations (C/S T.001 and T.018). Bit 1 is the most significant."""

import re
from dataclasses import dataclass
from functools import lru_cache
from string import ascii_uppercase

from ladr_lite.domain.phrase import Phrase

_BAUDOT = (
    "11000 10011 01110 10010 10000 10110 01011 00101 01100 11010 11110 01001 00111 "
    "00110 00011 01101 11101 01010 10100 00001 11100 01111 11001 10111 10101 10001"
)
_LETTERS = dict(zip(_BAUDOT.split(), ascii_uppercase, strict=True))
_BITS_OF = {letter: bits for bits, letter in _LETTERS.items()}
_NO_POSITION = "0111111110111111111"  # bits 42-60 of a first-generation ID


@dataclass(frozen=True, slots=True, kw_only=True)
class Beacon:
    generation: int
    country: int  # the Maritime Identification Digits
    address: str | None = None
    operator: str | None = None
    approval: int | None = None
    serial: int | None = None
    test: bool = False
    other_protocol: str | None = None  # of a first-generation ELT that is no ELT(DT)


@lru_cache(maxsize=1024)
def decode(hex_id: str) -> Beacon | None:
    """What the ID says, or None if its protocol is not known here."""
    if not is_hexadecimal(hex_id):
        return None
    # The leading space lets slices use the standard's own bit numbers.
    bits = " " + format(int(hex_id, 16), f"0{len(hex_id) * 4}b")
    if len(hex_id) == 15 and bits[1] == "0" and bits[12:16] == "1001":
        return _first_generation(bits)
    if bits[1] == "1" and bits[12:15] == "101":
        return _second_generation(bits)
    if len(hex_id) == 15 and bits[1] == "0" and bits[12:16] == "0011":
        return _other_elt(bits, Phrase("standard location"), bits[16:40])
    if len(hex_id) == 15 and bits[1] == "1" and bits[12:18] == "011011":
        return _other_elt(bits, Phrase("serial user"), bits[19:43])
    return None


def is_hexadecimal(hex_id: str) -> bool:
    return bool(re.fullmatch(r"[0-9A-F]{15}|[0-9A-F]{23}", hex_id))


def beacon_name(hex_id: str) -> str:
    """The first 15 characters of a 23-character ID name the same beacon."""
    return hex_id[:15]


def encode_first_generation(country: int, address: str) -> str:
    return f"{int(f'0{country:010b}100100{int(address, 16):024b}{_NO_POSITION}', 2):015X}"


def encode_second_generation(country: int, approval: int, serial: int, address: str, operator: str) -> str:
    letters = "".join(_BITS_OF[letter] for letter in operator)
    bits = f"1{country:010b}101{approval:016b}{serial:014b}0100{int(address, 16):024b}{letters}00000"
    return f"{int(bits, 2):023X}"


def _first_generation(bits: str) -> Beacon:
    country, kind, identity = int(bits[2:12], 2), bits[16:18], bits[18:42]
    if len(set(identity)) == 1:
        return Beacon(generation=1, country=country, test=True)
    if kind == "00":
        return Beacon(generation=1, country=country, address=f"{int(identity, 2):06X}")
    if kind == "01":
        return Beacon(
            generation=1, country=country, operator=_designator(bits[18:33]), serial=int(bits[33:42], 2)
        )
    if kind == "10":
        return Beacon(generation=1, country=country, approval=int(bits[18:28], 2), serial=int(bits[28:42], 2))
    return Beacon(generation=1, country=country)


def _other_elt(bits: str, protocol: str, address: str) -> Beacon:
    return Beacon(
        generation=1, country=int(bits[2:12], 2), address=f"{int(address, 2):06X}", other_protocol=protocol
    )


def _second_generation(bits: str) -> Beacon:
    names_aircraft = len(bits) > 88 and bits[46:49] == "100"
    return Beacon(
        generation=2,
        country=int(bits[2:12], 2),
        approval=int(bits[15:31], 2),
        serial=int(bits[31:45], 2),
        test=bits[45] == "1",
        address=f"{int(bits[49:73], 2):06X}" if names_aircraft else None,
        operator=_designator(bits[73:88]) if names_aircraft else None,
    )


def _designator(bits: str) -> str | None:
    letters = "".join(_LETTERS.get(bits[start : start + 5], "") for start in (0, 5, 10))
    return letters if len(letters) == 3 else None
