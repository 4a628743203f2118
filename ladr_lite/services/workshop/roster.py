"""Making a workshop's entities and accounts from a roster: all of them, or none."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ladr_lite.domain.airspace import AreaIndex
from ladr_lite.domain.errors import InvalidInput, NotFound
from ladr_lite.domain.people.accounts import WATCHERS, Entity, Filters, Profile, Subscription, User
from ladr_lite.domain.phrase import Phrase, joined, labelled
from ladr_lite.formats.areas.area_names import AreaNames
from ladr_lite.formats.reading import fields
from ladr_lite.formats.workshop.roster import Corrections, Participant, read_roster
from ladr_lite.services import audit
from ladr_lite.services.accounts import entities, passwords, users
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.services.workshop import groups, roster_plan
from ladr_lite.services.workshop.roster_plan import Plan
from ladr_lite.store.people import directory
from ladr_lite.store.people.directory import Directory

# Each account costs a password hash.
MOST_PARTICIPANTS = 500


@dataclass(frozen=True, slots=True)
class Card:
    username: str
    password: str
    entity: Entity
    name: str | None = None


class _Phone(fields.Form):
    phone: fields.Phone


def area_names(environment: Environment) -> dict[str, AreaNames]:
    """By the roster's column."""

    def names(kind: str, index: AreaIndex) -> AreaNames:
        return AreaNames(kind, {code: area.name for code, area in index.areas.items()})

    airspace = environment.airspace()
    return {"firs": names("FIR", airspace.firs), "srrs": names(Phrase("SAR region"), airspace.srrs)}


def preview(
    environment: Environment, caller: Caller, data: bytes, corrections: Corrections | None = None
) -> Plan:
    caller.require_exercise_control()
    return _plan(caller, data, corrections, environment.directory(), area_names(environment))


def apply(
    environment: Environment, caller: Caller, data: bytes, corrections: Corrections | None = None
) -> list[Card]:
    """For the newcomers. The passwords exist only in the cards that this returns."""
    return list(carry_out(environment, caller, data, corrections)[1].values())


def carry_out(
    environment: Environment, caller: Caller, data: bytes, corrections: Corrections | None = None
) -> tuple[Plan, dict[int, Card]]:
    """The plan that was followed, and the newcomers' cards by row."""
    rows = require_no_errors(preview(environment, caller, data, corrections)).newcomers
    secrets = {row: passwords.generate() for row in rows}
    hashes = {}
    try:
        for row, password_hash in zip(rows, passwords.all_hashed(secrets.values()), strict=True):
            hashes[row] = password_hash
            environment.rosters_under_way[caller.user.id] = len(hashes) / len(rows)
    finally:
        environment.rosters_under_way.pop(caller.user.id, None)
    areas, cards, accounts = area_names(environment), {}, []
    environment.database.priority.give_way()
    with environment.database.write() as connection:
        known = environment.directory(connection)
        # Planned again, because a name may have been taken during the hashing.
        plan = require_no_errors(_plan(caller, data, corrections, known, areas))
        if not plan.newcomers.keys() <= rows.keys():
            raise InvalidInput(
                Phrase("An account was removed meanwhile, so nothing was imported. Try again.")
            )
        for group in (group for group in plan.groups if not group.existing):
            form = entities.EntityForm(name=group.name, **group.settled)
            entities.save(environment, connection, caller, group.key, form, known=known)
        saved = environment.directory(connection).entities
        for key, names in plan.placed.items():
            groups.set_groups(connection, saved[key], names)
        for row, (person, group) in plan.newcomers.items():
            entity = replace(group.entity, groups=plan.placed.get(group.key, group.entity.groups))
            cards[row] = Card(person.username or "", secrets[row], entity, person.name)
            accounts.append(
                {
                    "name": person.username,
                    "entity_key": group.key,
                    "email": person.email,
                    "password_hash": hashes[row],
                    "super_user": row in group.super_users,
                    "subscription": _subscription(person, group.entity),
                    "full_name": person.name,
                    "browser_language": caller.user.language_of_messages,
                    "roster_key": plan.roster.rows[row].key,
                }
            )
        if accounts:
            users.add_all(connection, caller, accounts)
    return plan, cards


def progress(environment: Environment, caller: Caller) -> float | None:
    """From 0 to 1, while the caller's import is making passwords."""
    caller.require_exercise_control()
    return environment.rosters_under_way.get(caller.user.id)


def require_no_errors(plan: Plan) -> Plan:
    if errors := sorted(plan.roster.errors.items()):
        faults = joined(" ", (labelled(plan.roster.rows[row].place, error) for row, error in errors))
        raise InvalidInput(Phrase("Nothing was imported. {faults}", faults=faults))
    return plan


def people(environment: Environment, caller: Caller) -> list[User]:
    """Those whom a roster made, and whose card the caller may replace."""
    caller.require_exercise_control()
    known = environment.directory()
    made = (user for user in known.users.values() if user.roster_key)
    return sorted(
        (user for user in made if roster_plan.is_open_to(caller.user, user.entity, known)),
        key=lambda user: (user.entity.name, user.name),
    )


def new_card(environment: Environment, caller: Caller, username: str) -> Card:
    """For a card that was lost. The old password stops working."""
    user = next((one for one in people(environment, caller) if one.name == username), None)
    if user is None:
        raise NotFound(Phrase("Nobody of that name is on the roster."))
    return new_cards(environment, caller, [user])[0]


def new_cards(environment: Environment, caller: Caller, owners: Sequence[User]) -> list[Card]:
    """For some of `people`."""
    secrets = [passwords.generate() for _ in owners]
    hashes = list(passwords.all_hashed(secrets))
    with environment.database.write() as connection:
        for user, password_hash in zip(owners, hashes, strict=True):
            directory.update_user(connection, user.id, password_hash=password_hash)
            audit.administration(
                connection, caller, "user changed", f"{user.name} of {user.entity.key}: password"
            )
    return [
        Card(user.name, secret, user.entity, user.full_name)
        for user, secret in zip(owners, secrets, strict=True)
    ]


def _plan(
    caller: Caller,
    data: bytes,
    corrections: Corrections | None,
    known: Directory,
    areas: dict[str, AreaNames],
) -> Plan:
    roster = read_roster(data, areas, corrections)
    if len(roster.rows) > MOST_PARTICIPANTS:
        raise InvalidInput(Phrase("A roster may have {most} participants. Split it.", most=MOST_PARTICIPANTS))
    plan = roster_plan.plan(roster, known, areas["firs"], caller.user)
    if not areas["firs"] and any(person.firs for person in roster.participants.values()):
        roster.notes.append(Phrase("No FIRs are loaded, so those of the roster could not be checked."))
    roster.notes.extend(
        Phrase("{name} has no area, so it is told of every flight.", name=group.name)
        for group in plan.groups
        if group.entity.profile is Profile.RCC
        and not (group.existing or group.entity.firs or group.entity.srrs)
    )
    return plan


def _subscription(person: Participant, entity: Entity) -> Subscription:
    """An RCC sees every event, but is to be notified only for its own area."""
    filters = Filters(firs=entity.firs, srrs=entity.srrs) if entity.profile is Profile.RCC else Filters()
    phone = None
    # One that is not international is only shown, as the organisation's contact.
    with suppress(InvalidInput):
        phone = fields.parse(_Phone, {"phone": person.phone}).phone
    return Subscription(enabled=entity.profile not in WATCHERS, filters=filters, phone=phone)
