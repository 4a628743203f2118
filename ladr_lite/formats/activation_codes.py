"""A contributor's table of activation codes, as JSON, CSV or xlsx."""

import re
from collections.abc import Mapping
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.phrase import Phrase, reason_of
from ladr_lite.domain.reports.activation import ActivationCode
from ladr_lite.formats.fixm.names import DATA_SOURCES
from ladr_lite.formats.reading import fields, json_text, tables, text, zips

_WHAT = Phrase("The table of activation codes")
_COLUMNS = {
    "data_source": ("source", "type of adt"),
    "code": ("activation code", "adt activator"),
    "meaning": ("interpretation", "description"),
    "cancels": ("cancel", "cancellation"),
}


def _data_source(typed: str) -> str:
    """Appendix B prints GCP-01 for what messages call GCP_01."""
    known = {text.bare(name): name for name in DATA_SOURCES}
    return known.get(text.bare(typed), typed)


def _six_digits(value: object) -> object:
    """A spreadsheet drops leading zeros, and may add a thousands separator or decimals."""
    if type(value) not in (int, str):
        return value
    digits = re.sub(r"[.,]0{1,2}$", "", str(value).strip().removeprefix("'"))
    if re.fullmatch(r"\d{1,3}[,.\s']\d{3}", digits):
        digits = re.sub(r"\D", "", digits)
    return digits.zfill(6) if digits.isdecimal() else digits


class CodeRow(fields.Form):
    data_source: Annotated[fields.Name, AfterValidator(_data_source)]
    code: Annotated[
        str, BeforeValidator(_six_digits), *fields.shaped("[0-9]{6}", "a code of six digits", "100003")
    ]
    meaning: fields.Name
    cancels: Annotated[bool, BeforeValidator(tables.yes_or_no)] = False


def read_activation_codes(data: bytes, notes: list[str] | None = None) -> list[ActivationCode]:
    """Adds to `notes` what was assumed or left unused."""
    notes = [] if notes is None else notes
    text.require_size(len(data), tables.MAX_BYTES, _WHAT)
    rows: Mapping[str, object]  # by their places, in words
    if not zips.is_zip(data) and text.decode(data, _WHAT)[0].lstrip().startswith(("[", "{")):
        items, note = json_text.load(data, _WHAT)
        notes += filter(None, [note])
        if not isinstance(items, list):
            raise InvalidInput(Phrase("{what} must be a JSON list of rows.", what=_WHAT))
        if len(items) > tables.MAX_ROWS:
            raise TooLarge(Phrase("{what} has more than {most:,} rows.", what=_WHAT, most=tables.MAX_ROWS))
        rows = {Phrase("Row {number}", number=number): item for number, item in enumerate(items, start=1)}
    else:
        table = tables.read_table(data, _WHAT, _COLUMNS, list(_COLUMNS))
        notes += table.notes
        rows = {table.place(number): row for number, row in table.rows.items()}

    codes: dict[tuple[str, str], ActivationCode] = {}
    for place, values in rows.items():
        try:
            code = ActivationCode(**fields.parse(CodeRow, values).model_dump())
        except InvalidInput as problem:
            raise InvalidInput(
                Phrase("{place}, {problem}", place=place, problem=reason_of(problem))
            ) from None
        if codes.setdefault((code.data_source, code.code), code) != code:
            raise InvalidInput(
                Phrase(
                    "{place} gives {data_source} {code} a second, different meaning.",
                    place=place,
                    data_source=code.data_source,
                    code=code.code,
                )
            )
    return list(codes.values())
