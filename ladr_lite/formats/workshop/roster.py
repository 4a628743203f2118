"""A workshop's participants and their organisations, one row for each person."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal

from pydantic import BeforeValidator

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase, joined, reason_of
from ladr_lite.formats.areas.area_names import AreaNames
from ladr_lite.formats.reading import fields, tables
from ladr_lite.formats.reading.text import bare, one_line, quoted
from ladr_lite.formats.workshop import roster_words

# What each column is called in a message, and in the preview.
LABELS = {
    "name": Phrase("Name"),
    "username": Phrase("User name"),
    "entity": Phrase("Organisation"),
    "profile": Phrase("Role"),
    "group": Phrase("Group"),
    "designators": Phrase("Airline code"),
    "firs": Phrase("FIRs"),
    "srrs": Phrase("SAR regions"),
    "contributor_code": Phrase("Contributor code"),
    "email": Phrase("E-mail"),
    "phone": Phrase("Telephone"),
    "contact": Phrase("Contact"),
    "super_user": Phrase("Super user"),
}
ROLES = {
    "operator": Phrase("Airline"),
    "ansp": Phrase("ATS unit"),
    "rcc": Phrase("RCC"),
    "state": Phrase("Civil aviation authority"),
    "observer": Phrase("Observer"),
    "facilitator": Phrase("Facilitator"),
    "contributor": Phrase("Contributor"),
}
# What a heading that is not known may mean.
MEANINGS = {
    "full_name": Phrase("Full name"),
    "given_name": Phrase("Given name"),
    "surname": Phrase("Surname"),
    "job_title": Phrase("Job title"),
    "mobile": Phrase("Mobile telephone"),
} | LABELS
_OF_UNITS = ("operator", "ansp", "rcc", "state")
LEFT_OUT = "left_out"  # among a row's corrections: "true" or "false"
Cells = dict[str, str]  # by column


@dataclass(frozen=True, slots=True)
class Corrections:
    """What the facilitator has said in the preview."""

    cells: Mapping[int, Cells] = field(default_factory=dict)  # by row; an empty cell clears the file's
    columns: Mapping[str, str] = field(default_factory=dict)  # by heading
    roles: Mapping[str, str] = field(default_factory=dict)  # by the word that the file has


class Participant(fields.Form):
    name: fields.Name | None = None
    username: fields.Key | None = None
    entity: fields.Name
    profile: Literal["operator", "ansp", "rcc", "state", "contributor", "facilitator", "observer"]
    group: fields.Name | None = None
    email: fields.Email | None = None
    phone: fields.Name | None = None
    designators: fields.Designators = ()
    firs: fields.AreaCodes = ()
    srrs: fields.AreaCodes = ()
    contributor_code: fields.ContributorCode | None = None
    contact: fields.Name | None = None
    super_user: Annotated[bool, BeforeValidator(tables.yes_or_no)] = False


@dataclass(frozen=True, slots=True)
class Row:
    place: str  # in words
    key: str  # the person and the organisation as the file has them, whatever is corrected
    cells: Cells  # as they were understood, or else as they were written
    guesses: dict[str, str] = field(default_factory=dict)  # by column: how a value was arrived at, in words
    refused: set[str] = field(default_factory=set)  # the columns that could not be understood
    is_on_a_later_sheet: bool = False


@dataclass(frozen=True, slots=True)
class Roster:
    """All by row number."""

    participants: dict[int, Participant]
    errors: dict[int, str]
    notes: list[str]
    rows: dict[int, Row] = field(default_factory=dict)
    # To ask once: each heading and each word for a role that is not known, with the answer so far.
    unknown_headings: dict[str, str] = field(default_factory=dict)
    unknown_roles: dict[str, str] = field(default_factory=dict)
    left_out: dict[int, Row] = field(default_factory=dict)


def read_roster(
    data: bytes, areas: Mapping[str, AreaNames] | None = None, corrections: Corrections | None = None
) -> Roster:
    """`areas` are the known ones, for the columns firs and srrs. Without them, codes are taken as written."""
    said = corrections or Corrections()
    try:
        table = tables.read_table(data, Phrase("The roster"), roster_words.COLUMNS, ("entity",), said.columns)
    except tables.NoHeader as refusal:
        if "entity" not in refusal.headings.values():
            advice = Phrase("The entity is the person's organisation: head its column Organisation.")
            refusal.args = (joined(" ", (reason_of(refusal), advice)),)
        raise
    if not table.rows:
        raise InvalidInput(Phrase("The roster has a header but no participants."))
    roster = Roster({}, {}, table.notes, unknown_headings=table.unknown)
    for number, written in table.rows.items():
        cells = _tidied(written)
        key = f"{bare(cells.get('username') or cells.get('name', ''))} {bare(cells.get('entity', ''))}"
        cells = _tidied(cells | said.cells.get(number, {}))
        is_total = roster_words.is_total(list(written.values()))
        is_left_out = cells.pop(LEFT_OUT, str(is_total)).lower() == "true"
        row = Row(table.place(number), key, cells, is_on_a_later_sheet=number in table.places)
        (roster.left_out if is_left_out else roster.rows)[number] = row
    if roster.left_out:
        places = joined(", ", (row.place for row in roster.left_out.values()))
        roster.notes.append(Phrase("Left out: {rows}.", rows=places))
    roles = _Roles(roster, said.roles)
    for number, row in roster.rows.items():
        problems = [*roles.understand(row), *_understand_areas(row, areas or {})]
        _take_first_address(row)
        if not row.cells.keys() & {"name", "username"}:
            problems.insert(0, Phrase("The person's name is missing."))
        # What has been refused is left out, or it would be refused twice.
        rest = {"profile": "observer"} | {
            name: cell for name, cell in row.cells.items() if name not in row.refused
        }
        try:
            person = fields.parse(Participant, rest, _label)
        except InvalidInput as problem:
            problems.append(reason_of(problem))
        if problems:
            roster.errors[number] = joined(" ", problems)
        else:
            roster.participants[number] = person
    return roster


def _tidied(written: Cells) -> Cells:
    cells = {
        column: one_line(text) for column, text in written.items() if not roster_words.means_nothing(text)
    }
    parts = [cells.pop(part) for part in ("given_name", "name", "surname") if part in cells]
    # "Name" may hold what "First name" and "Last name" hold too.
    name = max(parts, key=len) if parts[2:] else " ".join(parts)
    if parts[2:] and not all(bare(part) in bare(name) for part in parts):
        name = " ".join(parts)
    chosen = {"name": cells.pop("full_name", name), "phone": cells.pop("mobile", cells.get("phone"))}
    return cells | {column: cell for column, cell in chosen.items() if cell}


class _Roles:
    """A row's role is the one written, or else is guessed from the job title or the organisation."""

    def __init__(self, roster: Roster, answers: Mapping[str, str]) -> None:
        self._unknown = roster.unknown_roles
        self._answers = {bare(word): role for word, role in answers.items() if role in ROLES}
        self._of_organisations = {
            bare(row.cells.get("entity", "")): role
            for column in ("job_title", "profile")
            for row in reversed(roster.rows.values())
            if (role := self._meaning(row.cells.get(column, "")))
            and (
                column == "profile"
                or (role in _OF_UNITS and not roster_words.role_in(row.cells.get("entity", "")))
            )
        }

    def understand(self, row: Row) -> list[str]:
        title, organisation = row.cells.pop("job_title", ""), row.cells.get("entity", "")
        written = row.cells.get("profile", "")
        role = self._meaning(written or title)
        # A "radio operator" of an RCC is no airline.
        if not written and (role is None or (role == "operator" and roster_words.role_in(organisation))):
            role = self._of_organisations.get(bare(organisation)) or roster_words.role_in(organisation)
        else:
            written = written or title
        # An airline has controllers too.
        if (
            role in ("ansp", "rcc")
            and "designators" in row.cells
            and not row.cells.keys() & {"firs", "srrs"}
            and bare(written) not in (role, bare(ROLES[role]), *self._answers)
        ):
            role = "state" if roster_words.role_in(organisation) == "state" else "operator"
        word = written or title
        if word and not roster_words.role_in(word) and (role is None or bare(word) in self._answers):
            first = next((one for one in self._unknown if bare(one) == bare(word)), word)
            self._unknown[first] = role or ""
        if role is None:
            row.refused.add("profile")
            what = (
                Phrase("{role} is no role in an exercise", role=quoted(word))
                if word
                else Phrase("it is missing")
            )
            return [
                Phrase(
                    "Role: {reason}. Choose from: {choices}.",
                    reason=what,
                    choices=joined(", ", ROLES.values()),
                )
            ]
        if bare(written) not in (role, bare(ROLES[role])):
            row.guesses["profile"] = (
                Phrase("Written as {written}", written=written)
                if written
                else Phrase("Guessed from the organisation")
            )
        row.cells["profile"] = role
        return []

    def _meaning(self, word: str) -> str | None:
        return self._answers.get(bare(word)) or roster_words.role_in(word)


def _understand_areas(row: Row, areas: Mapping[str, AreaNames]) -> list[str]:
    problems: list[str] = []
    for column, known in areas.items():
        if not (known and (written := row.cells.get(column))):
            continue
        try:
            codes = known.find(written)
        except ValueError as problem:
            problems.append(Phrase("{where}: {reason}.", where=LABELS[column], reason=reason_of(problem)))
            row.refused.add(column)
            continue
        row.cells[column] = " ".join(codes)
        if bare(written) != bare(row.cells[column]):
            row.guesses[column] = Phrase("Written as {written}", written=written)
    return problems


def _take_first_address(row: Row) -> None:
    written = row.cells.get("email", "")
    if len(addresses := re.findall(r"[^\s,;/<>]+@[^\s,;/<>]+", written)) > 1:
        row.cells["email"] = addresses[0]
        row.guesses["email"] = Phrase("Written as {written}", written=written)


def _label(location: fields.Location) -> str:
    return LABELS.get(str(location[0]), str(location[0]))
