"""The cells of an xlsx workbook, as text."""

import re
from io import BytesIO
from itertools import islice
from typing import Any

from ladr_lite.domain.errors import InvalidInput, Refusal, TooLarge
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading import zips

MAX_UNPACKED_BYTES = 20 * 1024 * 1024
_MAX_COLUMNS = 60
_MAX_SHEETS = 30
_MOST_TAGS = 200_000
_MOST_TAGS_IN_A_SHEET = 1_000_000
_ROWS_OF_THESE_LIMITS = 20_000  # where more rows are allowed, the limits on cells grow with them
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,2})(\d{1,7}):[A-Z]+(\d{1,7})"')

_Rows = list[tuple[int, list[str]]]


def sheets(data: bytes, what: str, most_rows: int) -> dict[str, _Rows]:
    """By title, with each row's number. Empty rows are left out."""
    import openpyxl  # slow to import, and seldom needed

    scale = max(1, most_rows // _ROWS_OF_THESE_LIMITS)
    files = zips.unpack(data, what, scale * MAX_UNPACKED_BYTES)
    if "xl/workbook.xml" not in files:
        raise InvalidInput(
            Phrase("{what} is a ZIP file but no xlsx workbook. Save it as .xlsx or CSV.", what=what)
        )
    # openpyxl makes an object of each element in all but the sheets, some hundred times its size.
    for name, part in files.items():
        most = _MOST_TAGS_IN_A_SHEET if "worksheets/" in name else _MOST_TAGS
        if part.count(b"<") > (scale * most if "worksheets/" in name or "sharedStrings" in name else most):
            raise TooLarge(Phrase("{what} holds too much besides its table. Save that as CSV.", what=what))
    try:
        book = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True)
        if len(book.worksheets) > _MAX_SHEETS:
            raise TooLarge(Phrase("{what} has more than {most} sheets.", what=what, most=_MAX_SHEETS))
        sources = _sources(data, files)
        return {
            sheet.title: _with_merged_cells(_rows(sheet, most_rows), sources.get(sheet.title, b""))
            for sheet in book.worksheets
        }
    except Refusal:
        raise
    except Exception as failure:  # openpyxl passes on whatever a damaged part makes its parsers raise
        raise InvalidInput(
            Phrase("{what} is a damaged workbook ({failure}). Save it again.", what=what, failure=failure)
        ) from None


def _rows(sheet: Any, most: int) -> _Rows:
    cells = islice(sheet.iter_rows(max_col=_MAX_COLUMNS, max_row=most, values_only=True), most)
    return [(n, [_cell(value) for value in row]) for n, row in enumerate(cells, start=1) if any(row)]


def _cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value)


def _sources(data: bytes, files: dict[str, bytes]) -> dict[str, bytes]:
    """Each sheet's XML. openpyxl tells of merged cells only where it has made an object of every one."""
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(BytesIO(data), read_only=True)
    reader.read_manifest()
    reader.read_workbook()
    return {sheet.name: files.get(link.target, b"") for sheet, link in reader.parser.find_sheets()}


def _with_merged_cells(rows: _Rows, source: bytes) -> _Rows:
    """A cell that spans several rows counts for each."""
    from openpyxl.utils import column_index_from_string

    last_rows = {
        (int(first), column_index_from_string(letters.decode()) - 1): int(last)
        for letters, first, last in _MERGED.findall(source)
    }
    spanning: dict[int, tuple[str, int]] = {}
    for number, cells in rows if last_rows else ():
        for column, cell in enumerate(cells):
            if (number, column) in last_rows:
                spanning[column] = cell, last_rows[number, column]
            elif column in spanning and number <= spanning[column][1]:
                cells[column] = spanning[column][0]
    return rows
