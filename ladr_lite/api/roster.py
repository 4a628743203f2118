"""A workshop's roster, for exercise control."""

from pydantic import Field

from ladr_lite.api.replies import Reply
from ladr_lite.api.routing import route
from ladr_lite.domain.people.accounts import Entity, Profile
from ladr_lite.formats.reading import fields, tables
from ladr_lite.formats.workshop.roster import LABELS
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment
from ladr_lite.services.workshop import roster

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class RosterQuery(fields.Form):
    dry_run: bool = Field(False, description="Only say what would be made.")


class ParticipantReply(Reply):
    name: str
    username: str
    entity: str = Field(description="Its key.")
    entity_name: str
    profile: Profile
    group: str | None
    firs: list[str]
    srrs: list[str]
    designators: list[str]
    new: bool = Field(description="False for someone who had an account already.")
    password: str | None = Field(description="Of an account that has just been made. It is not given again.")


class RosterReply(Reply):
    participants: list[ParticipantReply]
    warnings: list[str] = Field(description="With each guess that was made.")


@route("POST", "/roster", 201, 200, consumes=("text/csv", _XLSX))
def import_roster(query: RosterQuery) -> tuple[RosterReply, int]:
    """Make the entities and accounts of a roster's newcomers: all of them, or none."""
    caller().require_exercise_control()
    data, cards = context.body(tables.MAX_BYTES, "The roster"), dict[int, roster.Card]()
    if query.dry_run:
        plan = roster.require_no_errors(roster.preview(environment(), caller(), data))
    else:
        plan, cards = roster.carry_out(environment(), caller(), data)
    found = {
        row: _participant(
            user.full_name, user.name, user.entity, group=plan.group_names.get(row), new=False, password=None
        )
        for row, user in plan.accounts.items()
    }
    for row, (person, group) in plan.newcomers.items():
        password = cards[row].password if cards else None
        found[row] = _participant(
            person.name,
            person.username,
            group.entity,
            group=plan.group_names.get(row),
            new=True,
            password=password,
        )
    guesses = [
        f"{row.place}, {LABELS[column]}: {row.cells[column]}. {how}."
        for number, row in plan.roster.rows.items()
        for column, how in row.guesses.items()
        if number not in plan.accounts
    ]
    reply = RosterReply(
        participants=[found[row] for row in sorted(found)], warnings=plan.roster.notes + guesses
    )
    return reply, 201 if cards else 200


def _participant(name: str | None, username: str | None, entity: Entity, **more: object) -> ParticipantReply:
    return ParticipantReply.of(
        entity, name=name or username, username=username, entity=entity.key, entity_name=entity.name, **more
    )
