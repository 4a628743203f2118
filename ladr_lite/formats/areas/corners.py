"""Boundaries as an AIP or a SAR plan prints them: lists of corners, in a table or in running text."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase, reason_of
from ladr_lite.formats.areas import foreign
from ladr_lite.formats.areas.feature import RawFeature
from ladr_lite.formats.reading import positions, tables, text, xml, zips

_COLUMNS = {
    "code": ("designator", "ident", "FIR", "SRR", "sector", "código", "indicatif"),
    "name": ("region", "area", "RCC", "nombre", "nom", "nome", "zone"),
    "latitude": ("lat", "latitud", "y"),
    "longitude": ("lon", "long", "lng", "longitud", "x"),
}
_ANGLE = r"""\d[\d.,:°'" ]{0,20}?"""
_POSITION = re.compile(
    rf"""(?<![\w.])(?:{_ANGLE}[NS][\s,;/"-]{{0,6}}{_ANGLE}[EWOL](?![A-Z])"""
    rf"""|[NS] ?{_ANGLE}[\s,;/"-]{{0,6}}[EWOL] ?\d(?:[\d:°'" ]|[.,](?=\d)){{0,20}})"""
)
_HALF_A_POSITION = re.compile(r"""\d{4} ?[NSEW]\b|\b[NSEW] ?\d{4}|\d ?°""")
_NUMBERING = re.compile(r"^\s*(?:(?:POINT|PUNTO|PT|P) ?\w{1,3}\b[.):]?|\(?\w{1,3}[.)](?=\s)|\d{1,3}\t)\s*")
_NOT_STRAIGHT = re.compile(r"\b(ALONG|ARCO?|CIRCLE|BORDER|COAST\w*|FRONT\w+|COSTA|LARGO|LONG DE|SIGUIENDO)\b")
_GOES_ON = re.compile(r"\b(THEN\w*|TO|HASTA|LUEGO|PUIS|JUSQU\w*|ATÉ)\b")
_A_REGION = re.compile(r"\b(FIR|SRR|[AJM]?RCC|SECT(OR|EUR))\b|\([A-Z]{4}\)")
_LATITUDE_AT_THE_END = re.compile(rf"(?<![\w.]){_ANGLE}[NS][ ,-]*$")
_TWO_NUMBERS = re.compile(r"""[-+]?\d[\d.,°'" ]*[\s,;]+[-+]?\d[\d.,°'"]*""")
# As a spreadsheet or a program may write a number: -3.4E+00.
_WITH_EXPONENT = re.compile(r"(?<![\w.])\d{1,20}(?:[.,]\d{1,20})?E[-+]\d{1,3}(?![\w.])", re.IGNORECASE)
_LABEL = re.compile(r"\s*(?![NSns] ?\d)([^\W\d][^:,;\t]{0,99})[:,;\t]")


class _Line(NamedTuple):
    place: str
    name: str  # all of a line with no corners, or else what stands before them, as in "West SRR: ..."
    words: str  # all but the corners
    corners: list[list[float]]


@dataclass(slots=True)
class _Region:
    name: str
    code: str = ""
    corners: list[list[float]] = field(default_factory=list)
    place: str = ""  # of its last row, in a table

    @property
    def is_closed(self) -> bool:
        return len(self.corners) > 3 and self.corners[0] == self.corners[-1]

    def as_feature(self) -> RawFeature:
        in_brackets = re.search(r"\(([A-Z]{4})\)", self.name)
        code = self.code or (in_brackets and in_brackets[1])
        ring = self.corners + self.corners[: 0 if self.is_closed else 1]
        return RawFeature({"code": code or self.name, "name": self.name}, [[ring]])


def corner_features(data: bytes, what: str, notes: list[str]) -> list[RawFeature]:
    """Empty if it holds no corners."""
    if not zips.is_zip(data):
        foreign.refuse_text(data[: tables.MAX_BYTES], what)
    header = next(filter(_is_a_header, xml.rough_text(data[:8000]).splitlines()), "")
    if not _headings(header) & {text.bare(one) for key in ("code", "name") for one in (key, *_COLUMNS[key])}:
        foreign.refuse_table(_headings(header), what)
    is_a_table = header or zips.is_zip(data)
    regions = _in_a_table(data, what, notes) if is_a_table else _in_text(data, what, notes)
    return [region.as_feature() for region in regions if region.corners]


def _headings(line: str) -> set[str]:
    return {text.bare(cell) for cell in re.split(r"[,;\t|]", line)}


def _is_a_header(line: str) -> bool:
    cells = _headings(line)
    return all(any(re.fullmatch(heading, cell) for cell in cells) for heading in ("lat.*|y", "lon.*|lng|x"))


def _in_a_table(data: bytes, what: str, notes: list[str]) -> list[_Region]:
    table, regions = tables.read_table(data, what, _COLUMNS, ("latitude", "longitude")), [_Region("")]
    notes += table.notes
    for number, row in table.rows.items():
        # A region may be named only in its first row.
        named, last = (row.get("name", ""), row.get("code", "")), regions[-1]
        given, before = (named[1], last.code) if named[1] else (named[0], last.name)
        if (given and text.bare(given) != text.bare(before)) or last.is_closed:
            regions.append(_Region(*named) if any(named) else _Region(last.name, last.code))
        typed = f"{row.get('latitude', '')}; {row.get('longitude', '')}"
        if re.search(r"\([\d.,]+\)", typed):
            reason = Phrase("brackets may mean a negative number, so write a minus sign, or S or W")
            raise _unreadable(table.place(number), text.quoted(typed), reason)
        regions[-1].corners.append(_corner(_without_exponents(typed), table.place(number)))
        regions[-1].place = table.place(number)
    # A name that is misspelled in one row would otherwise take that corner out of its region.
    if stray := next((one for one in regions if 0 < len(one.corners) < 3), None):
        reason = Phrase("a region needs three corners. Check that its name is the same in each row")
        raise _unreadable(stray.place, text.quoted(stray.name or stray.code), reason)
    return regions


def _in_text(data: bytes, what: str, notes: list[str]) -> Iterator[_Region]:
    text.require_size(len(data), tables.MAX_BYTES, what)
    source, note = text.decode(data, what)
    notes += filter(None, [note])
    region, follows_a_gap = _Region(""), False
    _refuse_keywords(lines := list(_lines(source)), what)
    for line in lines:
        name = "" if _NOT_STRAIGHT.search(line.name.upper()) else line.name
        begins = follows_a_gap or region.is_closed or _is_a_heading(line, region)
        if (name and name != region.name and begins) or (line.corners and region.is_closed):
            yield region
            region = _Region(name or region.name)
        if (region.corners or line.corners) and _NOT_STRAIGHT.search(line.words):
            words = text.quoted(line.words)
            notes.append(
                Phrase("{place}: a straight edge stands for {words}.", place=line.place, words=words)
            )
        region.corners += line.corners
        follows_a_gap = not (line.words or line.corners)
    yield region


def _refuse_keywords(lines: list[_Line], what: str) -> None:
    """The same word before each corner is how a program's format looks, and that word may mean anything."""
    with_corners = [line for line in lines if line.corners]
    words = Counter(line.words for line in with_corners if not line.name and re.search("[A-Z=]", line.words))
    for word, count in words.most_common(1):
        is_prose = _GOES_ON.search(word) or _A_REGION.search(word)
        if count >= max(3, len(with_corners) / 2) and not is_prose:
            raise foreign.NoBoundaries(
                Phrase(
                    "{what} is in a format that LADR Lite does not know: its corners are marked {word}. If "
                    "it is a plain list of corners, take that out.",
                    what=what,
                    word=text.quoted(word),
                )
            )


def _without_exponents(typed: str) -> str:
    def in_full(found: re.Match[str]) -> str:
        number = f"{Decimal(found[0].replace(',', '.')):.9f}"
        return number.replace(".", ",") if "," in found[0] else number

    return _WITH_EXPONENT.sub(in_full, typed)


def _is_a_heading(line: _Line, region: _Region) -> bool:
    if region.corners:
        return bool(line.corners) or (len(region.corners) > 2 and not _GOES_ON.search(line.words))
    # Of several lines of words above the corners it is the first, unless only a later one names a region.
    return not region.name or bool(_A_REGION.search(line.words) and not _A_REGION.search(region.name.upper()))


def _lines(source: str) -> Iterator[_Line]:
    carried = ""
    for number, written in enumerate([*source.split("\n"), ""], start=1):
        place = Phrase("Line {number}", number=number)
        line = f"{carried} {_NUMBERING.sub('', positions.with_plain_marks(written))}".strip()
        # A printed line may break between a latitude and its longitude.
        broken = written.strip() and _LATITUDE_AT_THE_END.search(line[-30:])
        line, carried = (line.removesuffix(broken[0]), broken[0]) if broken else (line, "")
        found, words = _POSITION.findall(line), " ".join(_POSITION.sub(" ", line).split())
        if len(line) < 80 and _TWO_NUMBERS.fullmatch(numbers := _without_exponents(line)):
            found, words = [numbers], ""
        if _HALF_A_POSITION.search(words) or (found and re.search(r"\b\d{4,6}[ ,/]*\d{5,7}\b", words)):
            raise _unreadable(place, text.quoted(words), Phrase("this is only a part of a position"))
        label = _LABEL.match(written)
        is_labelled = (
            label and not _NUMBERING.match(written.upper()) and not _POSITION.search(label[1].upper())
        )
        # In "DP 10:00:00 N", the colon belongs to the position.
        is_labelled = is_labelled and not re.search(r"\d:\d\d:", written[: label.end() + 3] if label else "")
        name = (label[1] if label and is_labelled else "") if found else written * bool(words)
        yield _Line(place, name.strip(" :\t"), words, [_corner(one, place) for one in found])


def _corner(typed: str, place: str) -> list[float]:
    try:
        position, _ = positions.read_position(typed)
    except ValueError as problem:
        raise _unreadable(place, text.quoted(typed), reason_of(problem)) from None
    return [position.longitude, position.latitude]


def _unreadable(place: str, typed: str, reason: str) -> InvalidInput:
    return InvalidInput(Phrase("{place}, {typed}: {reason}.", place=place, typed=typed, reason=reason))
