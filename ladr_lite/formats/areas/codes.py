"""Finding each area's code, name and kind among its properties."""

import re

from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats import text

Row = dict[str, str]  # by bare name

_CODE_NAMES = ("code", "designator", "ident", "icaocode", "icao", "fir", "srr", "identifier", "id", "name")
_NAME_NAMES = ("name", "firname", "srrname", "title", "description")
_TYPE_NAMES = ("type", "kind", "typecode", "airspacetype", "firuir")
_UPPER_OR_NO_REGION = {"UIR", "NO_FIR", "NO-FIR", "NO FIR", "UTA"}
_CODE = r"[A-Z0-9][A-Z0-9_.-]{0,39}"
# As EUROCONTROL publishes them: EGTTFIR, EGTTUIR, GCCCUIRN.
_SUFFIXED = re.compile(r"([A-Z]{4})[-_.]?(FIR|UIR)[A-Z]?")
_INDICATOR = rf"[A-Z]{{4}}([-_.]\w+)?|{_SUFFIXED.pattern}"


def row_of(properties: dict[str, object]) -> Row:
    return {
        text.bare(name): text.one_line(str(value)[:300])
        for name, value in properties.items()
        if isinstance(value, str | int | float) and str(value).strip()
    }


def code_property(rows: list[Row], kind: AreaKind, chosen: str | None) -> str:
    """The first customary name that holds codes. One real file has only the country's letters under ICAO."""
    present = list(dict.fromkeys(name for row in rows for name in row))
    if chosen:
        candidates = [text.bare(chosen)] if text.bare(chosen) in present else []
    else:
        customary = [name for name in _CODE_NAMES if name in present]
        others = [name for name in present if name not in (*_CODE_NAMES, *_TYPE_NAMES)][:100]
        indicators = [name for name in customary + others if are_indicators(rows, name)]
        worded = [name for name in customary if _mostly(rows, name, rf"(?=.*[A-Z]){_CODE}")]
        named = [name for name in others if name.endswith("name") or name in _NAME_NAMES]
        preferred = indicators + worded if kind is AreaKind.FIR else worded + indicators + named
        candidates = ["code"] if "code" in present else preferred
    if not candidates:
        raise InvalidInput(
            Phrase(
                "No property {value} was found. The properties are: {present}. Name the one that holds the "
                "codes.",
                value=text.quoted(chosen) if chosen else Phrase("with the area codes"),
                present=", ".join(present[:30]) or Phrase("none"),
            )
        )
    return candidates[0]


def are_indicators(rows: list[Row], name: str) -> bool:
    return _mostly(rows, name, _INDICATOR)


def name_in(row: Row) -> str:
    keys = (*_NAME_NAMES, *(key for key in row if key.endswith("name")))
    return next((row[key] for key in keys if key in row), "")


def code_in(row: Row, code_property: str, kind: AreaKind) -> str:
    """Raises InvalidInput for what is no region of that kind."""
    name, code = name_in(row).upper(), as_code(row.get(code_property, ""))
    stated_type = next((row[key].upper() for key in _TYPE_NAMES if key in row), "")
    if kind is AreaKind.FIR and (suffixed := _SUFFIXED.fullmatch(code)):
        code, stated_type = suffixed.groups()
    named_uir = not stated_type and re.search(r"\bUIR\b", name) and "FIR" not in name
    if kind is not AreaKind.SECTOR and (stated_type in _UPPER_OR_NO_REGION or named_uir):
        raise InvalidInput(Phrase("it is of type {stated_type}", stated_type=stated_type or "UIR"))
    # An FIR is of use only under its indicator. Any other region can go by its name.
    if not (code := code or (as_code(name) if kind is not AreaKind.FIR else "")):
        raise InvalidInput(Phrase("it has no usable code under {code_property}", code_property=code_property))
    return code


def as_code(value: str) -> str:
    """East SRR (approx.) becomes EAST-SRR-APPROX."""
    plain = "-".join(text.unaccented(value).upper().split())
    if re.fullmatch(_CODE, plain):
        return plain
    return "-".join(re.findall(r"[A-Z0-9]+", plain))[:40].rstrip("-")


def _mostly(rows: list[Row], name: str, pattern: str) -> bool:
    return 2 * sum(bool(re.fullmatch(pattern, as_code(row.get(name, "")))) for row in rows) >= len(rows)
