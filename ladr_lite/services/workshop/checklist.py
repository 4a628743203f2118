"""How far a workshop has come: its roster, who has signed in, and its exercises."""

from dataclasses import dataclass

from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.errors import Conflict
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.services.airspace import areas
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.services.workshop import groups, roster
from ladr_lite.store.logs import audit
from ladr_lite.store.workshop import debriefs, exercises


@dataclass(frozen=True, slots=True)
class Checklist:
    people: list[User]
    absent: list[User]  # those of them who have never signed in
    groups: list[groups.Group]
    has_real_firs: bool
    open_exercises: int
    ended_exercises: int


def load(environment: Environment, caller: Caller) -> Checklist:
    people, firs = roster.people(environment, caller), areas.sets(environment).get(AreaKind.FIR)
    with environment.database.read() as connection:
        signed_in = audit.ever_did(connection, "signed in", [one.name for one in people])
        return Checklist(
            people,
            [one for one in people if one.name not in signed_in],
            groups.every(environment.directory(connection)),
            firs is not None and not firs.schematic,
            sum(not one.ended for one in exercises.not_cleared(connection)),
            len(debriefs.ended(connection)),
        )


def cards_for_the_absent(environment: Environment, caller: Caller) -> list[roster.Card]:
    if absent := load(environment, caller).absent:
        return roster.new_cards(environment, caller, absent)
    raise Conflict(Phrase("Everyone has signed in. For a lost card, go to Roster."))
