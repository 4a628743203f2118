"""A workshop's participants and their entities, one row for each person."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BeforeValidator

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.formats import fields, tables

_COLUMNS = {
    "username": ("user", "user name", "login"),
    "entity": ("organisation", "organization", "entity name"),
    "profile": ("role",),
    "email": ("e-mail", "mail"),
    "designators": ("designator", "3ld", "3lds"),
    "firs": ("fir",),
    "srrs": ("srr",),
    "contributor_code": (),
    "contact": (),
    "super_user": (),
}
_ROLES = {
    "airline": "operator",
    "air operator": "operator",
    "ats": "ansp",
    "atsu": "ansp",
    "ats unit": "ansp",
}


def _role(typed: object) -> object:
    return _ROLES.get(str(typed).lower(), str(typed).lower())


class Participant(fields.Form):
    username: fields.Key
    entity: fields.Name
    profile: Annotated[Literal["operator", "ansp", "rcc", "state", "contributor"], BeforeValidator(_role)]
    email: fields.Email | None = None
    designators: fields.Designators = ()
    firs: fields.AreaCodes = ()
    srrs: fields.AreaCodes = ()
    contributor_code: fields.ContributorCode | None = None
    contact: fields.Name | None = None
    super_user: Annotated[bool, BeforeValidator(tables.yes_or_no)] = False


@dataclass(frozen=True, slots=True)
class Roster:
    participants: dict[int, Participant]
    errors: dict[int, str]
    notes: list[str]


def read_roster(data: bytes) -> Roster:
    table = tables.read_table(data, "The roster", _COLUMNS, ("username", "entity", "profile"))
    if not table.rows:
        raise InvalidInput("The roster has a header but no participants.")
    roster = Roster({}, {}, table.notes)
    for number, row in table.rows.items():
        try:
            roster.participants[number] = fields.parse(Participant, row)
        except InvalidInput as problem:
            roster.errors[number] = str(problem)
    return roster
