"""Tables as people save them: CSV in any dialect, or xlsx, perhaps with a title above the header."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from io import StringIO
from itertools import islice

from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.phrase import Phrase, both
from ladr_lite.formats.reading import text, workbook, zips

MAX_BYTES = 2 * 1024 * 1024
MAX_UNPACKED_BYTES = workbook.MAX_UNPACKED_BYTES
MAX_ROWS = 5000
HEADER_WITHIN_ROWS = 20
_DELIMITERS = ",;\t|"
# An open quotation mark swallows the rest of a file without complaint, and so swallows this too.
_END = "\uffff"
_YES = {"yes", "y", "true", "1", "x", "sí", "si", "sim", "s", "oui", "vrai", "verdadero", "wahr", "ja"}
_NO = {"", "no", "n", "false", "0", "non", "não", "nao", "faux", "falso", "falsch", "nein"}

NumberedRows = Iterable[tuple[int, Sequence[str]]]


@dataclass(frozen=True, slots=True)
class Table:
    # By row number as a spreadsheet shows it, counting on through later sheets. Empty cells are left out.
    rows: dict[int, dict[str, str]]
    notes: list[str]
    places: dict[int, str] = field(default_factory=dict)  # of the rows on later sheets, in words
    # Each heading whose meaning is not known or was given, with its column. That is empty if it is not used.
    unknown: dict[str, str] = field(default_factory=dict)

    def place(self, number: int) -> str:
        return self.places.get(number) or Phrase("Row {number}", number=number)


class NoHeader(InvalidInput):
    """No row has the headings that are needed, each of them once."""

    headings: Mapping[str, str] = {}  # of the row that came nearest, each with its column if that is known


def read_table(
    data: bytes,
    what: str,
    columns: Mapping[str, Sequence[str]],
    required: Sequence[str],
    meanings: Mapping[str, str] | None = None,
) -> Table:
    """`columns` gives each column's other names, and `meanings` the column that a person chose for a heading.

    Letter case, accents, spaces and punctuation in a header do not count. Every sheet with a header is read.
    """
    text.require_size(len(data), MAX_BYTES, what)
    reader = _SheetReader(what, columns, required, meanings or {})
    table = _workbook(data, reader) if _is_workbook(data, what) else _delimited(data, reader)
    if table is None:
        refusal = NoHeader(
            Phrase(
                "{what} has no header row with the columns {required}. Not found: {missing}.",
                what=what,
                required=", ".join(required),
                missing=", ".join(name for name in required if name not in reader.nearest.values()),
            )
        )
        refusal.headings = reader.nearest
        raise refusal
    if len(table.rows) > MAX_ROWS:
        raise TooLarge(Phrase("{what} has more than {most:,} rows.", what=what, most=MAX_ROWS))
    table.unknown.update(reader.unknown)
    if unused := [heading for heading, column in reader.unknown.items() if not column]:
        table.notes.append(Phrase("These columns were not used: {names}.", names=", ".join(unused)))
    return table


def every_reading(data: bytes, what: str, most_rows: int) -> Iterator[NumberedRows]:
    """For a reader that finds its own header: each sheet of a workbook, or text split by each delimiter."""
    if _is_workbook(data, what):
        yield from workbook.sheets(data, what, most_rows).values()
    else:
        source, _ = text.decode(data, what)
        yield from (_csv(source, delimiter, what) for delimiter in _DELIMITERS)


def _is_workbook(data: bytes, what: str) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InvalidInput(
            Phrase("{what} is an old .xls file or has a password. Save it as .xlsx or CSV.", what=what)
        )
    return zips.is_zip(data)


class _SheetReader:
    def __init__(
        self,
        what: str,
        columns: Mapping[str, Sequence[str]],
        required: Sequence[str],
        meanings: Mapping[str, str],
    ) -> None:
        self.what, self._required = what, set(required)
        self._names = {
            text.bare(alias): name for name, aliases in columns.items() for alias in (name, *aliases)
        }
        self._meanings = {heading: name if name in columns else "" for heading, name in meanings.items()}
        self.nearest: dict[str, str] = {}  # the row that came nearest to being the header
        self.unknown: dict[str, str] = {}

    def read(self, sheet: NumberedRows) -> dict[int, dict[str, str]] | None:
        """None if it has no header."""
        rows = iter(sheet)
        for number, cells in islice(rows, HEADER_WITHIN_ROWS):
            headings = [text.one_line(cell) for cell in cells]
            header = [
                self._meanings.get(heading, self._column(cell))
                for heading, cell in zip(headings, cells, strict=True)
            ]
            named = [name for name in header if name]
            found = {heading: name for heading, name in zip(headings, header, strict=True) if heading}
            if self._required <= set(named) and len(named) > 1:
                self._refuse_twins(number, headings, header)
                self.unknown |= {
                    one: name for one, name in found.items() if not name or one in self._meanings
                }
                return _body(rows, header, self.what)
            self.nearest = max(self.nearest, found, key=lambda row: (sum(map(bool, row.values())), len(row)))
        return None

    def _refuse_twins(self, number: int, headings: list[str], header: list[str]) -> None:
        if twice := next((name for name in header if name and header.count(name) > 1), None):
            refusal = NoHeader(
                Phrase(
                    "{what}, row {number}: there are two columns for {twice}: {headings}.",
                    what=self.what,
                    number=number,
                    twice=twice,
                    headings=both(one for one, name in zip(headings, header, strict=True) if name == twice),
                )
            )
            refusal.headings = {one: name for one, name in zip(headings, header, strict=True) if one}
            raise refusal

    def _column(self, heading: str) -> str:
        """A heading may have a remark in brackets, or be in two languages: "Name / Nombre (in full)"."""
        heading = heading.replace("#", " number")  # "Attendee #" is no name
        readings = (heading, *re.split(r"[/\n]", re.sub(r"\(.*?\)", "", heading[:200])))
        return next(filter(None, (self._names.get(text.bare(one)) for one in readings)), "")


def _delimited(data: bytes, reader: _SheetReader) -> Table | None:
    source, note = text.decode(data, reader.what)
    for delimiter in _DELIMITERS:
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


def _body(rows: NumberedRows, header: list[str], what: str) -> dict[int, dict[str, str]]:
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
