"""Making a workshop's entities and accounts from a roster: all of them, or none."""

from dataclasses import dataclass, field
from typing import Any

from ladr_lite.domain.accounts import Entity, Profile, Subscription
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.report import NO_OPERATOR
from ladr_lite.formats.roster import Participant, Roster, read_roster
from ladr_lite.services.accounts import entities, passwords, users
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.store.directory import Directory

# Each account costs a password hash.
MOST_PARTICIPANTS = 500
_OF_THE_ENTITY = ("profile", "designators", "firs", "srrs", "contributor_code", "contact")
_NEEDS = {
    "operator": "designators",
    "state": "designators",
    "ansp": "firs",
    "contributor": "contributor_code",
}


@dataclass(slots=True)
class Group:
    """One entity and its rows."""

    name: str
    existing: Entity | None
    settled: dict[str, Any]  # its profile, domain and contact so far
    members: dict[int, Participant] = field(default_factory=dict)

    @property
    def super_users(self) -> set[int]:
        """Their rows. A new entity needs one; unless one is marked, that is its first row."""
        marked = {row for row, person in self.members.items() if person.super_user}
        return marked if marked or self.existing else {min(self.members)}


@dataclass(frozen=True, slots=True)
class Plan:
    roster: Roster  # with the errors and notes of the plan added
    groups: list[Group]


@dataclass(frozen=True, slots=True)
class Card:
    username: str
    password: str
    entity: Entity


def preview(environment: Environment, caller: Caller, data: bytes) -> Plan:
    caller.require_administrator()
    roster = read_roster(data)
    if len(roster.participants) + len(roster.errors) > MOST_PARTICIPANTS:
        raise InvalidInput(f"A roster may have {MOST_PARTICIPANTS} participants. Split it.")
    plan, airspace = _plan(roster, environment.directory()), environment.airspace()
    for group in plan.groups:
        entity = group.existing or Entity(
            key="", name=group.name, **{**group.settled, "profile": Profile(group.settled["profile"])}
        )
        roster.notes.extend(f"{group.name}: {doubt}" for doubt in entities.doubts(entity, airspace))
    return plan


def apply(environment: Environment, caller: Caller, data: bytes) -> list[Card]:
    """The passwords exist only in the cards that this returns."""
    roster = _require_no_errors(preview(environment, caller, data)).roster
    secrets = {row: passwords.generate() for row in roster.participants}
    hashes = {row: passwords.hashed(secret) for row, secret in secrets.items()}
    cards, accounts = [], []
    environment.database.priority.give_way()
    with environment.database.write() as connection:
        known = environment.directory(connection)
        keys = set(known.entities)
        # Planned again, because a name may have been taken during the hashing.
        for group in _require_no_errors(_plan(roster, known)).groups:
            if (entity := group.existing) is None:
                keys.add(key := entities.free_key(group.name, keys))
                form = entities.EntityForm(name=group.name, **group.settled)
                entity = entities.save(environment, connection, caller, key, form, known=known)
            super_users = group.super_users
            for row, person in group.members.items():
                accounts.append(
                    {
                        "name": person.username,
                        "entity_key": entity.key,
                        "email": person.email,
                        "password_hash": hashes[row],
                        "super_user": row in super_users,
                        "subscription": Subscription(enabled=True),
                    }
                )
                cards.append(Card(person.username, secrets[row], entity))
        if accounts:
            users.add_all(connection, caller, accounts)
    return cards


def _require_no_errors(plan: Plan) -> Plan:
    if errors := plan.roster.errors:
        first = min(errors)
        raise InvalidInput(
            f"Nothing was imported. Row {first}: {errors[first]} Preview shows every row with an error."
        )
    return plan


def _plan(roster: Roster, known: Directory) -> Plan:
    by_name = {
        name.casefold(): entity for entity in known.entities.values() for name in (entity.key, entity.name)
    }
    groups: dict[str, Group] = {}
    first_use: dict[str, int] = {}
    for row, person in roster.participants.items():
        existing = by_name.get(person.entity.casefold())
        settled = {name: getattr(existing, name) for name in _OF_THE_ENTITY} if existing else {}
        group = groups.setdefault(person.entity.casefold(), Group(person.entity, existing, settled))
        group.members[row] = person
        problems = []
        if known.user_named(person.username):
            problems.append(f"The user name {person.username} is taken.")
        if (earlier := first_use.setdefault(person.username.lower(), row)) != row:
            problems.append(f"The user name {person.username} is also in row {earlier}.")
        for name in _OF_THE_ENTITY:
            # An empty cell takes the value of the entity's other rows.
            if (value := getattr(person, name)) and not _same(group.settled.setdefault(name, value), value):
                where = "the entity that already exists" if existing else f"an earlier row of {group.name}"
                problems.append(f"Its {name} differs from {where}.")
        if problems:
            roster.errors[row] = " ".join(problems)

    codes = {entity.contributor_code: entity.name for entity in known.entities.values()}
    for group in (group for group in groups.values() if not group.existing):
        needed, code, row = (
            _NEEDS.get(group.settled["profile"]),
            group.settled.get("contributor_code"),
            min(group.members),
        )
        if needed and needed not in group.settled:
            roster.errors.setdefault(
                row, f"{group.name} is of profile {group.settled['profile']}, so it needs {needed}."
            )
        if NO_OPERATOR in group.settled.get("designators", ()):
            roster.errors.setdefault(
                row, f"{NO_OPERATOR} means that an aircraft has no 3LD, so no entity can hold it."
            )
        if code and codes.setdefault(code, group.name) != group.name:
            roster.errors.setdefault(row, f"Contributor code {code} belongs to {codes[code]}.")
    return Plan(roster, list(groups.values()))


def _same(one: object, other: object) -> bool:
    return set(one) == set(other) if isinstance(one, tuple) and isinstance(other, tuple) else one == other
