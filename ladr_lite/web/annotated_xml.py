"""A message's lines with each finding beside its own."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from ladr_lite.domain.findings import Finding
from ladr_lite.formats.reading import xml

_MOST_LINES = 3000


@dataclass(frozen=True, slots=True)
class Listing:
    lines: list[str]
    beside: dict[int, list[Finding]] = field(default_factory=dict)
    elsewhere: list[Finding] = field(default_factory=list)
    cut: bool = False


def listing(body: bytes, findings: Iterable[Finding]) -> Listing:
    lines = re.split(r"\r\n|\r|\n", xml.legal(xml.rough_text(body)))
    made = Listing(lines[:_MOST_LINES], cut=len(lines) > _MOST_LINES)
    for finding in findings:
        has_line = finding.line is not None and 0 < finding.line <= len(made.lines)
        (made.beside.setdefault(finding.line or 0, []) if has_line else made.elsewhere).append(finding)
    return made
