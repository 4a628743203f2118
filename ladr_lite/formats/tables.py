"""Tables as people save them: CSV in any dialect, or xlsx, perhaps with a title above the header."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from io import BytesIO, StringIO
from itertools import islice

from ladr_lite.domain.errors import InvalidInput, Refusal, TooLarge
from ladr_lite.formats import text, zips

MAX_BYTES = 2 * 1024 * 1024
MAX_UNPACKED_BYTES = 20 * 1024 * 1024
MAX_ROWS = 5000
_MAX_COLUMNS = 60
_HEADER_WITHIN_ROWS = 20
# An open quotation mark swallows the rest of a file without complaint, and so swallows this too.
_END = "\uffff"
_YES = {"yes", "y", "true", "1", "x", "sí", "si", "oui", "vrai", "verdadero", "wahr", "ja"}
_NO = {"", "no", "n", "false", "0", "non", "faux", "falso", "falsch", "nein"}

_NumberedRows = Iterable[tuple[int, Sequence[str]]]


@dataclass(frozen=True, slots=True)
class Table:
    rows: dict[int, dict[str, str]]  # by row number as a spreadsheet shows it; empty cells are left out
    notes: list[str]


def read_table(
    data: bytes, what: str, columns: Mapping[str, Sequence[str]], required: Sequence[str]
) -> Table:
    """`columns` gives each column's other names.

    Letter case, spaces and punctuation in a header do not count.
    """
    text.require_size(len(data), MAX_BYTES, what)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InvalidInput(f"{what} is an old .xls file or has a password. Save it as .xlsx or CSV.")
    names = {text.bare(alias): name for name, aliases in columns.items() for alias in (name, *aliases)}
    source, note = ("", None) if zips.is_zip(data) else text.decode(data, what)
    readings = _sheets(data, what) if zips.is_zip(data) else (_csv(source, d, what) for d in ",;\t|")
    nearest: list[str] = []
    for reading in readings:
        rows = iter(reading)
        for number, cells in islice(rows, _HEADER_WITHIN_ROWS):
            header = [names.get(text.bare(cell), "") for cell in cells]
            if set(required) <= set(header):
                if twice := next((name for name in header if name and header.count(name) > 1), None):
                    raise InvalidInput(f"{what}, row {number}: there are two columns for {twice}.")
                unknown = [
                    cell.strip()
                    for cell, name in zip(cells, header, strict=True)
                    if cell.strip() and not name
                ]
                notes = [note, unknown and f"These columns were not used: {', '.join(unknown)}."]
                return Table(_body(rows, header, what), [entry for entry in notes if isinstance(entry, str)])
            nearest = max(nearest, [name for name in header if name], key=len)
    missing = ", ".join(name for name in required if name not in nearest)
    raise InvalidInput(
        f"{what} has no header row with the columns {', '.join(required)}. Not found: {missing}."
    )


def yes_or_no(value: object) -> object:
    if not isinstance(value, str):
        return value
    if value.strip().lower() not in _YES | _NO:
        raise ValueError(f"{text.quoted(value)} is neither yes nor no")
    return value.strip().lower() in _YES


def _body(rows: _NumberedRows, header: list[str], what: str) -> dict[int, dict[str, str]]:
    body = {}
    for number, cells in rows:
        if any(cell.strip() for cell in cells[len(header) :]):
            raise InvalidInput(
                f"{what}, row {number}: it has more cells than the header. Quote text that holds a comma."
            )
        if row := {
            name: _value(cell) for name, cell in zip(header, cells, strict=False) if name and cell.strip()
        }:
            body[number] = row
        if len(body) > MAX_ROWS:
            raise TooLarge(f"{what} has more than {MAX_ROWS:,} rows.")
    return body


def _value(cell: str) -> str:
    # ="001" is how people stop a spreadsheet from dropping the zeros.
    guarded = re.fullmatch(r'="(.*)"', cell.strip())
    return guarded[1] if guarded else cell.strip()


def _csv(source: str, delimiter: str, what: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(StringIO(f"{source}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    try:
        for number, cells in enumerate(reader, start=1):
            if cells == [_END]:
                return
            if any(_END in cell for cell in cells):
                raise InvalidInput(f"{what}, row {number}: a quotation mark is never closed.")
            yield number, cells
    except csv.Error as failure:
        raise InvalidInput(f"{what}, line {reader.line_num}: {failure}.") from None


def _sheets(data: bytes, what: str) -> list[_NumberedRows]:
    import openpyxl  # slow to import, and seldom needed

    if "xl/workbook.xml" not in zips.unpack(data, what, MAX_UNPACKED_BYTES):
        raise InvalidInput(f"{what} is a ZIP file but no xlsx workbook. Save it as .xlsx or CSV.")
    try:
        sheets: list[_NumberedRows] = []
        for sheet in openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True).worksheets[:10]:
            cells = islice(
                sheet.iter_rows(max_col=_MAX_COLUMNS, max_row=4 * MAX_ROWS, values_only=True), 4 * MAX_ROWS
            )
            sheets.append(
                [(n, [_cell(value) for value in row]) for n, row in enumerate(cells, start=1) if any(row)]
            )
    except Refusal:
        raise
    except Exception as failure:  # openpyxl passes on whatever a damaged part makes its parsers raise
        raise InvalidInput(f"{what} is a damaged workbook ({failure}). Save it again.") from None
    return sheets


def _cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value)
