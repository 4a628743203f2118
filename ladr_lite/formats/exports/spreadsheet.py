"""One row for each report, as CSV or xlsx. Text never becomes a formula, and numbers stay numbers."""

import csv
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from io import StringIO
from itertools import chain, islice

from ladr_lite.formats.exports.features import REPORT_COLUMNS, Exported, report_tables
from ladr_lite.formats.reading.xml import legal

_ROWS_ON_A_SHEET = 1_000_000


def write_csv(events: Iterable[Exported]) -> Iterator[bytes]:
    yield (",".join(REPORT_COLUMNS) + "\r\n").encode()
    for table in (table for exported in events for table in report_tables(exported)):
        lines = StringIO()
        # Quotes tell LibreOffice and GDAL that 001 and 41E077 are text. Excel ignores them, hence xlsx.
        csv.writer(lines, quoting=csv.QUOTE_NONNUMERIC).writerows(zip(*map(_all_inert, table), strict=True))
        yield lines.getvalue().encode()


def write_xlsx(events: Iterable[Exported]) -> Iterator[bytes]:
    """A workbook cannot be sent before it is whole, so it is gathered on disk."""
    import openpyxl  # slow to import, and seldom needed
    from openpyxl.cell import WriteOnlyCell

    workbook, rows = openpyxl.Workbook(write_only=True), _rows(events)
    first = list(islice(rows, 1))
    while first or not workbook.sheetnames:
        sheet = workbook.create_sheet("Reports")
        sheet.append(REPORT_COLUMNS)
        for row in chain(first, islice(rows, _ROWS_ON_A_SHEET - 1)):
            cells = [WriteOnlyCell(sheet, legal(value) if isinstance(value, str) else value) for value in row]
            for cell in (cell for cell in cells if isinstance(cell.value, str)):
                cell.data_type = "s"
            sheet.append(cells)
        first = list(islice(rows, 1))
    with tempfile.TemporaryFile() as file:
        workbook.save(file)
        file.seek(0)
        yield from iter(lambda: file.read(65536), b"")


def _rows(events: Iterable[Exported]) -> Iterator[tuple[str | float | None, ...]]:
    for exported in events:
        for table in report_tables(exported):
            yield from zip(*table, strict=True)


def _all_inert(column: Sequence[object]) -> Iterable[object]:
    """Most columns hold one value again and again."""
    changes = {value: inert for value in set(column) if (inert := _inert(value)) is not value}
    return map(changes.get, column, column) if changes else column


def _inert(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and (
        value.startswith(("\t", "\r", "\n")) or value.lstrip().startswith(("=", "+", "-", "@"))
    ):
        return f"'{value}"
    return value
