"""Tables as people save them: CSV in any dialect, or xlsx, perhaps with a title above the header."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from io import StringIO
from itertools import islice

from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.phrase import Phrase, both
from ladr_lite.formats import text, workbook, zips

MAX_BYTES = 2 * 1024 * 1024
MAX_UNPACKED_BYTES = workbook.MAX_UNPACKED_BYTES
MAX_ROWS = 5000
_HEADER_WITHIN_ROWS = 20
# An open quotation mark swallows the rest of a file without complaint, and so swallows this too.
_END = "\uffff"
_YES = {"yes", "y", "true", "1", "x", "sí", "si", "sim", "s", "oui", "vrai", "verdadero", "wahr", "ja"}
_NO = {"", "no", "n", "false", "0", "non", "não", "nao", "faux", "falso", "falsch", "nein"}

_NumberedRows = Iterable[tuple[int, Sequence[str]]]


@dataclass(frozen=True, slots=True)
class Table:
    # By row number as a spreadsheet shows it, counting on through later sheets. Empty cells are left out.
    rows: dict[int, dict[str, str]]
    notes: list[str]
    places: dict[int, str] = field(default_factory=dict)  # of the rows on later sheets, in words

    def place(self, number: int) -> str:
        return self.places.get(number) or Phrase("Row {number}", number=number)


def read_table(
    data: bytes, what: str, columns: Mapping[str, Sequence[str]], required: Sequence[str]
) -> Table:
    """`columns` gives each column's other names.

    Letter case, accents, spaces and punctuation in a header do not count. Every sheet with a header is read.
    """
    text.require_size(len(data), MAX_BYTES, what)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InvalidInput(
            Phrase("{what} is an old .xls file or has a password. Save it as .xlsx or CSV.", what=what)
        )
    reader = _SheetReader(what, columns, required)
    table = _workbook(data, reader) if zips.is_zip(data) else _delimited(data, reader)
    if table is None:
        missing = ", ".join(name for name in required if name not in reader.nearest)
        raise InvalidInput(
            Phrase(
                "{what} has no header row with the columns {required}. Not found: {missing}.",
                what=what,
                required=", ".join(required),
                missing=missing,
            )
        )
    if len(table.rows) > MAX_ROWS:
        raise TooLarge(Phrase("{what} has more than {most:,} rows.", what=what, most=MAX_ROWS))
    if reader.unused:
        table.notes.append(Phrase("These columns were not used: {names}.", names=", ".join(reader.unused)))
    return table


class _SheetReader:
    def __init__(self, what: str, columns: Mapping[str, Sequence[str]], required: Sequence[str]) -> None:
        self.what, self._required = what, set(required)
        self._names = {
            text.bare(alias): name for name, aliases in columns.items() for alias in (name, *aliases)
        }
        self.nearest: list[str] = []  # the columns of the row that came nearest to being the header
        self.unused: dict[str, None] = {}

    def read(self, sheet: _NumberedRows) -> dict[int, dict[str, str]] | None:
        """None if it has no header."""
        rows = iter(sheet)
        for number, cells in islice(rows, _HEADER_WITHIN_ROWS):
            header = [self._column(cell) for cell in cells]
            named = [name for name in header if name]
            if self._required <= set(named) and len(named) > 1:
                if twice := next((name for name in named if named.count(name) > 1), None):
                    headings = both(
                        cell.strip() for cell, name in zip(cells, header, strict=True) if name == twice
                    )
                    raise InvalidInput(
                        Phrase(
                            "{what}, row {number}: there are two columns for {twice}: {headings}.",
                            what=self.what,
                            number=number,
                            twice=twice,
                            headings=headings,
                        )
                    )
                self.unused |= {
                    cell.strip(): None
                    for cell, name in zip(cells, header, strict=True)
                    if cell.strip() and not name
                }
                return _body(rows, header, self.what)
            self.nearest = max(self.nearest, named, key=len)
        return None

    def _column(self, heading: str) -> str:
        """A heading may have a remark in brackets, or be in two languages: "Name / Nombre (in full)"."""
        readings = (heading, *re.split(r"[/\n]", re.sub(r"\(.*?\)", "", heading[:200])))
        return next(filter(None, (self._names.get(text.bare(one)) for one in readings)), "")


def _delimited(data: bytes, reader: _SheetReader) -> Table | None:
    source, note = text.decode(data, reader.what)
    for delimiter in ",;\t|":
        if (rows := reader.read(_csv(source, delimiter, reader.what))) is not None:
            return Table(rows, [note] if note else [])
    return None


def _workbook(data: bytes, reader: _SheetReader) -> Table | None:
    table, has_header = Table({}, []), False
    for title, sheet in workbook.sheets(data, reader.what, 4 * MAX_ROWS).items():
        rows, before = reader.read(sheet), max(table.rows, default=0)
        if rows is None and sheet:
            table.notes.append(
                Phrase(
                    "The sheet {title} was not used: no row of it has the headings that are needed.",
                    title=text.quoted(title),
                )
            )
        for number, row in (rows or {}).items():
            table.rows[before + number] = row
            if before:
                table.places[before + number] = Phrase(
                    "Sheet {title}, row {number}", title=text.quoted(title), number=number
                )
        has_header |= rows is not None
    return table if has_header else None


def yes_or_no(value: object) -> object:
    if not isinstance(value, str):
        return value
    if value.strip().lower() not in _YES | _NO:
        raise ValueError(Phrase("{value} is neither yes nor no", value=text.quoted(value)))
    return value.strip().lower() in _YES


def _body(rows: _NumberedRows, header: list[str], what: str) -> dict[int, dict[str, str]]:
    body = {}
    for number, cells in rows:
        if any(cell.strip() for cell in cells[len(header) :]):
            raise InvalidInput(
                Phrase(
                    "{what}, row {number}: it has more cells than the header. Quote text that holds a comma.",
                    what=what,
                    number=number,
                )
            )
        if row := {
            name: _value(cell) for name, cell in zip(header, cells, strict=False) if name and cell.strip()
        }:
            body[number] = row
        if len(body) > MAX_ROWS:
            raise TooLarge(Phrase("{what} has more than {most:,} rows.", what=what, most=MAX_ROWS))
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
                raise InvalidInput(
                    Phrase(
                        "{what}, row {number}: a quotation mark is never closed.", what=what, number=number
                    )
                )
            yield number, cells
    except csv.Error as failure:
        raise InvalidInput(
            Phrase(
                "{what}, line {line_num}: {failure}.", what=what, line_num=reader.line_num, failure=failure
            )
        ) from None
