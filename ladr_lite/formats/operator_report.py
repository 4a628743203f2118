"""The operator's report to the ATS unit."""

import re
from typing import Annotated

from pydantic import BeforeValidator, Field

from ladr_lite.domain.events import Validation
from ladr_lite.domain.phrase import Phrase, joined, labelled
from ladr_lite.domain.words import lower_case_word
from ladr_lite.formats import fields
from ladr_lite.formats.text import quoted, unaccented

_PERSONS = r"(?:POB|SOB|PERSONS? ON BOARD|SOULS(?: ON BOARD)?|PERSON(?:A|NE)S A BORDO?|PESSOAS A BORDO)"
_SPAN = r"(\d{1,2}) ?(?::|H(?:OURS?|RS?)?) ?(?:(\d{1,2})(?: ?MIN\w*)?)?|(\d\d)(\d\d)|(\d{1,3}) ?MIN\w*"


def _hours_and_minutes(typed: object) -> object:
    if not isinstance(typed, str):
        return typed
    found = re.fullmatch(_SPAN, typed.strip().upper())
    if not found or int(found[2] or found[4] or 0) >= 60:
        raise ValueError(Phrase("{typed} is not hours and minutes, such as 3:30", typed=quoted(typed)))
    return as_hhmm(int(found[1] or found[3] or 0) * 60 + int(found[2] or found[4] or found[5] or 0))


def as_hhmm(minutes: float) -> str:
    return "{:02d}{:02d}".format(*divmod(round(minutes), 60))


class OperatorReport(fields.Form):
    contact_attempts: fields.Note | None = Field(None, description="How the crew was called, and the result.")
    persons_on_board: int | None = Field(None, ge=0, le=999)
    endurance: Annotated[str, BeforeValidator(_hours_and_minutes)] | None = Field(
        None, description="The fuel that is left, as 3:30 or 0330."
    )
    dangerous_goods: fields.Name | None = None
    finding: Annotated[Validation, fields.InCapitals] | None = None


def write_report(report: OperatorReport, remarks: str | None) -> str:
    finding, endurance = report.finding, report.endurance
    lines = {
        Phrase("Contact attempts"): report.contact_attempts,
        Phrase("Persons on board"): report.persons_on_board,
        Phrase("Endurance"): endurance and f"{endurance[:2]}:{endurance[2:]}",
        Phrase("Dangerous goods"): report.dangerous_goods,
        Phrase("Finding"): finding and lower_case_word(finding),
    }
    stated = [
        labelled(name, Phrase("not known") if value is None else value) for name, value in lines.items()
    ]
    return joined("\n", [*stated, remarks and labelled(Phrase("Remarks"), remarks)])


def read_report(text: str) -> OperatorReport:
    """What can be found in a report that came as plain text."""
    plain = unaccented(text).upper()
    persons = re.search(rf"(?:\b{_PERSONS}[ :=]*|\bP/)(\d{{1,3}})\b|\b(\d{{1,3}}) {_PERSONS}", plain)
    endurance = re.search(rf"(?:\b(?:ENDURANCE|AUTONOMI[AE])[ :=]*|\bE/)({_SPAN})\b", plain)
    goods = re.search(r"\bDANGEROUS GOODS[ :=]+([^\n.;]{1,200})", plain)
    is_a_span = endurance and int(endurance[3] or endurance[5] or 0) < 60
    return OperatorReport(
        persons_on_board=int(persons[1] or persons[2]) if persons else None,
        endurance=endurance[1] if endurance and is_a_span else None,
        dangerous_goods=(goods[1].strip() or None) if goods else None,
    )
