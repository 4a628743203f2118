"""The operator's report to the ATS unit."""

import re
from typing import Annotated

from pydantic import BeforeValidator, Field

from ladr_lite.domain.labels import lower_case_word
from ladr_lite.domain.phrase import Phrase, joined, labelled
from ladr_lite.domain.response import facts
from ladr_lite.domain.tracking.events import Validation
from ladr_lite.formats.reading import fields
from ladr_lite.formats.reading.text import quoted, unaccented

_PERSONS = r"(?:POB|SOB|PERSONS? ON BOARD|SOULS(?: ON BOARD)?|PERSON(?:A|NE)S A BORDO?|PESSOAS A BORDO)"
# In "POB 170 + 11" neither number is the count, and nor is 30 in "endurance 3:30 POB 181".
_COUNT_AFTER = rf"(?:\b{_PERSONS}[ :=]*|\bP/)(\d{{1,3}})\b(?! ?(?:\+|PLUS\b))"
_COUNT_BEFORE = rf"(?<!\+)(?<!\+ )(?<!\d:)\b(\d{{1,3}}) {_PERSONS}(?! ?[:=] ?\d)"
_SPAN = r"(\d{1,2}) ?(?::|H(?:OURS?|RS?)?) ?(?:(\d{1,2})(?: ?MIN\w*)?)?|(\d\d)(\d\d)|(\d{1,3}) ?MIN\w*"
_GOODS = r"(?:DANGEROUS GOODS|MERCANC[IÍ]AS PELIGROSAS|MARCHANDISES DANGEREUSES)(?: ON BOARD| A BORDO?)?+"
_CLAUSE = r"(?:^|[\n.;,])"
# With no colon the words must open a clause, unlike in "we asked about dangerous goods at the gate".
_BEFORE_GOODS = rf"(?:{_CLAUSE}|\d|\b(?:{_PERSONS}|MIN|AND|WITH|HAS|HAVE|CARRIES|CARRYING))"
_GOODS_FOLLOW = rf"\b{_GOODS} ?[:=]|{_BEFORE_GOODS} *{_GOODS} "
# A full stop between digits is a decimal point.
_TO_THE_SENTENCES_END = r"((?:[^\n.;]|(?<=\d)\.(?=\d)){1,200})"
_NO_GOODS = r"NONE|NIL|NO|NEGATIVE|N/A|NINGUNA|AUCUNE|NEANT"
# Such words say nothing of what is on board, and must not replace what is known.
_NO_NEWS = (
    r"(?:(?:ARE|IS|STILL) )*(?:UNK|UNKNOWN|NOT (?:YET )?(?:KNOWN|CONFIRMED|CHECKED)|TB[ACD]|PENDING"
    r"|TO (?:BE (?:CONFIRMED|ADVISED)|FOLLOW)|BEING CHECKED|CHECKING|UNCHANGED|NO CHANGES?|(?:THE )?SAME"
    r"|(?:(?:THE )?SAME )?AS (?:BEFORE|ABOVE|REPORTED|STATED)|DESCONOCID[AO]S?|NO SE SABE|SIN CAMBIOS?"
    r"|INCONNUE?S?|INCHANGEE?S?)"
)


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
    """An empty field has no line. "Not known" would contradict what an earlier report has stated."""
    lines = {
        Phrase("Contact attempts"): report.contact_attempts,
        **{facts.LABELS[name]: facts.in_words(name, value) for name, value in _facts_of(report).items()},
        Phrase("Verdict"): report.finding and lower_case_word(report.finding),
        Phrase("Remarks"): remarks,
    }
    return joined("\n", [labelled(name, value) for name, value in lines.items() if value])


def facts_in(report: OperatorReport, words: str) -> facts.Values:
    """Those in its fields, and for the fields that were left empty, what its words say."""
    return _news(_read(words)) | _news(_facts_of(report))


def says_none(goods: str) -> bool:
    return bool(re.match(rf"\W*(?:{_NO_GOODS})\b", unaccented(goods).upper()))


def _facts_of(report: OperatorReport) -> facts.Values:
    return {name: value for name in facts.LABELS if (value := getattr(report, name)) is not None}


def _news(values: facts.Values) -> facts.Values:
    return {
        name: value
        for name, value in values.items()
        if not re.fullmatch(
            rf"\W*(?:{_NO_NEWS}(?: YET)?(?: ?[,.;(-].*|\W*))?", unaccented(str(value)).upper()
        )
    }


def _read(words: str) -> facts.Values:
    plain = unaccented(words).upper()
    found: facts.Values = {}
    if persons := re.search(f"{_COUNT_AFTER}|{_COUNT_BEFORE}", plain):
        found["persons_on_board"] = int(persons[1] or persons[2])
    endurance = re.search(rf"(?:\b(?:ENDURANCE|AUTONOMI[AE])[ :=]*|\bE/)({_SPAN})\b", plain)
    if endurance and int(endurance[3] or endurance[5] or 0) < 60:
        found["endurance"] = str(_hours_and_minutes(endurance[1]))
    if goods := re.search(rf"(?:{_GOODS_FOLLOW})[ :=-]*{_TO_THE_SENTENCES_END}", words, re.IGNORECASE):
        found["dangerous_goods"] = goods[1].strip()
    elif re.search(rf"{_CLAUSE} *(?:NO|NIL|SIN|PAS DE) {_GOODS} *(?:$|[\n.;,])", plain):
        found["dangerous_goods"] = "None"
    return found
