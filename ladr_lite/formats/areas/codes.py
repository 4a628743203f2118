"""Finding each area's code, name and kind among its properties."""

import re
from hashlib import sha256

from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading import text

Row = dict[str, str]  # by bare name

_CODE_NAMES = ("code", "designator", "ident", "icaocode", "icao", "fir", "srr", "identifier", "id", "name")
_NAME_NAMES = ("name", "firname", "srrname", "title", "description")
_TYPE_NAMES = ("type", "kind", "typecode", "airspacetype", "firuir")
_UPPER_OR_NO_REGION = {"UIR", "NO_FIR", "NO-FIR", "NO FIR", "UTA"}
_OTHER_AIRSPACE = re.compile(r"TMA|CTR|ATZ|TRA|TSA|ADIZ|[DPR]|(DANGER|PROHIBITED|RESTRICTED)( AREA)?")
# As passports spell Cyrillic (ICAO Doc 9303, Part 3). Й and Ё have lost their marks by then.
_FROM_CYRILLIC = str.maketrans("АБВГДЕЗИКЛМНОПРСТУФЫЭІҐЂЈ", "ABVGDEZIKLMNOPRSTUFYEIGDJ", "Ь") | str.maketrans(
    dict(re.findall(r"(\w)=(\w+)", "Ж=ZH Х=KH Ц=TS Ч=CH Ш=SH Щ=SHCH Ъ=IE Ю=IU Я=IA Є=IE Љ=LJ Њ=NJ Џ=DZ"))
)
_OTHER_LETTER = re.compile(r"[^\W\d_A-Z]")
_SAYS_NOTHING = re.compile(r"((FIR|SRR|[AJM]?RCC|SECTOR|\d+)(-|$))*")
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
        # A sector or an SRR may name its FIR too, which is not its own code.
        last = ["fir"] if kind is not AreaKind.FIR and "fir" in present else []
        names = ("sector", *_CODE_NAMES) if kind is AreaKind.SECTOR else _CODE_NAMES
        customary = [name for name in names if name in present and name not in last]
        others = [name for name in present if name not in (*names, *_TYPE_NAMES)][:100]
        indicators = [name for name in customary + others if are_indicators(rows, name)]
        worded = [name for name in customary if _mostly(rows, name, rf"(?=.*[A-Z]){_CODE}")]
        named = [name for name in others if name.endswith("name") or name in _NAME_NAMES]
        preferred = indicators + worded if kind is AreaKind.FIR else worded + indicators + named + last
        candidates = ["code"] if "code" in present else preferred
        # A name in another script gives a code only when nothing else does.
        candidates += [name for name in customary if _OTHER_LETTER.search(_capitals(rows[0].get(name, "")))]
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
    name, written = name_in(row).upper(), row.get(code_property, "")
    code = _fir_code(written) if kind is AreaKind.FIR else as_code(written)
    code, stated_type = _with_other_scripts(code, written), _stated_type(row)
    if kind is AreaKind.FIR and (suffixed := _SUFFIXED.fullmatch(code)):
        code, stated_type = suffixed.groups()
    named_uir = not stated_type and re.search(r"\bUIR\b", name) and "FIR" not in name
    if kind is not AreaKind.SECTOR and (stated_type in _UPPER_OR_NO_REGION or named_uir):
        raise InvalidInput(Phrase("it is of type {stated_type}", stated_type=stated_type or "UIR"))
    # An FIR is of use only under its indicator. Any other region can go by its name.
    if not (code := code or (_with_other_scripts(as_code(name), name) if kind is not AreaKind.FIR else "")):
        raise InvalidInput(Phrase("it has no usable code under {code_property}", code_property=code_property))
    return code


def why_no_fir(row: Row) -> str | None:
    stated_type = _stated_type(row)
    is_other = _OTHER_AIRSPACE.fullmatch(stated_type)
    return Phrase("it is of type {stated_type}", stated_type=stated_type) if is_other else None


def _stated_type(row: Row) -> str:
    return next((row[key].upper() for key in _TYPE_NAMES if key in row), "")


def _capitals(value: str) -> str:
    return text.unaccented(value).upper()


def _with_other_scripts(code: str, written: str) -> str:
    """Where the Latin letters of a name do not tell it from others, its other letters must."""
    if not (_SAYS_NOTHING.fullmatch(code) and _OTHER_LETTER.search(_capitals(written))):
        return code
    latin = _capitals(written).translate(_FROM_CYRILLIC)
    if _OTHER_LETTER.search(latin):
        return f"AREA-{sha256(ascii(written.casefold()).encode()).hexdigest()[:6].upper()}"
    return as_code(latin)


def indicator_in(row: Row, code_property: str) -> str | None:
    found = re.fullmatch(r"([A-Z]{4})([-_.]?(FIR|UIR)[A-Z]?)?", _fir_code(row.get(code_property, "")))
    return found[1] if found else None


def _fir_code(written: str) -> str:
    """FIR SAEF, KZMA (Oceanic) and SCEZ Santiago give their indicators."""
    capitals = [word for word in re.findall(r"\w+", written) if word != "FIR" and not word.istitle()]
    is_plain = " " in written and len(capitals) == 1 and re.fullmatch("[A-Z]{4}", capitals[0])
    return capitals[0] if is_plain else as_code(written)


def as_code(value: str) -> str:
    """East SRR (approx.) becomes EAST-SRR-APPROX."""
    plain = "-".join(_capitals(value).split())
    if re.fullmatch(_CODE, plain):
        return plain
    # In another script only its digits would be left, and two regions might then share a code.
    if re.search(r"[^\W\d_]", plain) and not re.search("[A-Z]", plain):
        return ""
    return "-".join(re.findall(r"[A-Z0-9]+", plain))[:40].rstrip("-")


def _mostly(rows: list[Row], name: str, pattern: str) -> bool:
    return 2 * sum(bool(re.fullmatch(pattern, as_code(row.get(name, "")))) for row in rows) >= len(rows)
