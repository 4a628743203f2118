"""AFTN messages, in the layout that secondary sources give for ICAO Annex 10, Volume II."""

import re
import textwrap
from datetime import datetime

from ladr_lite.formats.reading.text import unaccented

_LINE = 69
_TEXT = 1800
_FORBIDDEN = {"ZCZC": "ZC ZC", "NNNN": "NN NN", "+:+:": "+: +:", ",,,,": ",, ,,"}


def aftn_message(
    text: str, *, addressee: str, originator: str, filed: datetime, serial: int, priority: str = "DD"
) -> str:
    """Priority DD is urgent. SS is for distress itself, which only an ATS unit's ALR tells of.

    A long text becomes several messages, one after the other, which take the serial numbers that follow.
    """
    lines = [piece for line in text.splitlines() for piece in textwrap.wrap(_permitted(line), _LINE)]
    bodies = ["\r\n".join(lines)]
    if len(bodies[0]) > _TEXT:
        bodies = _in_parts(lines)
    origin = f"{priority} {addressee}\r\n{filed:%d%H%M} {originator}"
    return "".join(
        f"ZCZC LDR{number % 1000:03d}\r\n{origin}\r\n{body}\r\nNNNN\r\n"
        for number, body in enumerate(bodies, start=serial)
    )


def parts_of(message: str) -> list[str]:
    return re.split(r"(?<=\r\nNNNN\r\n)(?=ZCZC)", message)


def readdressed(message: str, addressee: str) -> str:
    return re.sub(r"(?<=ZCZC LDR\d{3}\r\n[A-Z]{2} )[A-Z]{8}", addressee, message)


def _in_parts(lines: list[str]) -> list[str]:
    """Each ends with its number, and the last with the total too."""
    parts = [""]
    for line in lines:
        if len(parts[-1] + line + "\r\n// END PART 00/00 //") > _TEXT:
            parts.append("LADR LITE TEST, CONTINUED\r\n")
        parts[-1] += line + "\r\n"
    return [
        f"{part}// END PART {number:02d}{f'/{number:02d}' * (number == len(parts))} //"
        for number, part in enumerate(parts, start=1)
    ]


def _permitted(line: str) -> str:
    line = re.sub(r"[^A-Z0-9 \-?:().,'=/+]", " ", unaccented(line).upper())
    for sequence, broken in _FORBIDDEN.items():
        while sequence in line:
            line = line.replace(sequence, broken)
    return line
