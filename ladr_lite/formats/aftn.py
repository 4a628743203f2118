"""AFTN messages, in the layout that secondary sources give for ICAO Annex 10, Volume II."""

import re
import textwrap
from datetime import datetime

from ladr_lite.formats.text import unaccented

_LINE = 69
_TEXT = 1800
_FORBIDDEN = {"ZCZC": "ZC ZC", "NNNN": "NN NN", "+:+:": "+: +:", ",,,,": ",, ,,"}


def aftn_message(
    text: str, *, addressee: str, originator: str, filed: datetime, serial: int, priority: str = "DD"
) -> str:
    """Priority DD is urgent. SS is for distress itself, which only an ATS unit's ALR tells of."""
    lines = [piece for line in text.splitlines() for piece in textwrap.wrap(_permitted(line), _LINE)]
    body = "\r\n".join(lines)[:_TEXT].rstrip()
    head = f"ZCZC LDR{serial % 1000:03d}\r\n{priority} {addressee}\r\n{filed:%d%H%M} {originator}"
    return f"{head}\r\n{body}\r\nNNNN\r\n"


def readdressed(message: str, addressee: str) -> str:
    return re.sub(r"(?<=\r\n[A-Z]{2} )[A-Z]{8}", addressee, message, count=1)


def _permitted(line: str) -> str:
    line = re.sub(r"[^A-Z0-9 \-?:().,'=/+]", " ", unaccented(line).upper())
    for sequence, broken in _FORBIDDEN.items():
        while sequence in line:
            line = line.replace(sequence, broken)
    return line
