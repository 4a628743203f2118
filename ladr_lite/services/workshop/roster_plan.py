"""What a roster would make: the new organisations and people, their user names, and each row's faults."""

import re
from dataclasses import dataclass, field
from itertools import chain, count
from typing import Any

from ladr_lite.domain.people.accounts import PLAYERS, WATCHERS, Entity, Profile, User
from ladr_lite.domain.phrase import Phrase, both, joined, labelled
from ladr_lite.domain.reports.report import NO_OPERATOR
from ladr_lite.formats.areas.area_names import AreaNames
from ladr_lite.formats.reading.text import bare, unaccented
from ladr_lite.formats.workshop.roster import LABELS, ROLES, Participant, Roster
from ladr_lite.services.accounts.entities import free_key
from ladr_lite.services.workshop.groups import every as every_group
from ladr_lite.services.workshop.groups import same_name
from ladr_lite.store.people.directory import Directory

_LISTS = ("designators", "firs", "srrs")
_NEEDS = {
    "operator": ("designators", Phrase("its three-letter ICAO code. The included scenarios fly XLD")),
    "state": ("designators", Phrase("the three-letter codes of the airlines that it oversees, such as XLD")),
    "ansp": ("firs", Phrase("its FIR, by name or by code")),
    "contributor": ("contributor_code", Phrase("its three-digit contributor code")),
}
_TITLES = re.findall(
    r"\w+", "mr mrs ms dr dra sr sra srta ing lic mme mlle capt cap tte lt col maj sgt cnel cmdte cdt ten cel"
)
# A rank is abbreviated, and the air force may follow it: "My. FAP Luis Rojas".
_RANK = re.compile(r"^(?:[^\W\d]{2,6}\. ?)+(?:[A-Z]{2,4} (?=[A-Z][^A-Z]))?(?=\S+ )")
_LEGAL_FORMS = {"sa", "sac", "sas", "sarl", "ltd", "ltda", "inc", "plc", "gmbh"}
_PARTICLES = {"de", "del", "la", "los", "da", "do", "dos", "das", "du", "le", "van", "von", "y", "e"}


@dataclass(slots=True)
class Group:
    """One entity and its rows."""

    name: str
    existing: Entity | None
    settled: dict[str, Any]  # its profile, domain and contact so far
    members: dict[int, Participant] = field(default_factory=dict)  # those who need an account
    key: str = ""

    @property
    def super_users(self) -> set[int]:
        """Their rows. A new entity needs one; unless one is marked, that is its first row."""
        marked = {row for row, person in self.members.items() if person.super_user}
        return marked if marked or self.existing else {min(self.members)}

    @property
    def entity(self) -> Entity:
        values: dict[str, Any] = self.settled | {"profile": Profile(self.settled["profile"])}
        return self.existing or Entity(key=self.key, name=self.name, **values)


@dataclass(frozen=True, slots=True)
class Plan:
    roster: Roster  # with the errors, notes and guesses of the plan added
    groups: list[Group]
    accounts: dict[int, User] = field(default_factory=dict)  # by row, of those who have one already
    placed: dict[str, tuple[str, ...]] = field(
        default_factory=dict
    )  # by entity key: the named groups that it joins
    group_names: dict[int, str] = field(default_factory=dict)  # by row

    @property
    def newcomers(self) -> dict[int, tuple[Participant, Group]]:
        found = {row: (person, group) for group in self.groups for row, person in group.members.items()}
        return dict(sorted(found.items()))


def is_open_to(user: User, entity: Entity, known: Directory) -> bool:
    """A facilitator makes accounts only in a workshop's own entities."""
    if user.is_administrator:
        return True
    is_of_a_workshop = any(
        one.demo or (one.roster_key and one.super_user) for one in known.users_of(entity.key)
    )
    return is_of_a_workshop and entity.profile in (*PLAYERS, *WATCHERS) and not entity.contributor_code


def plan(roster: Roster, known: Directory, firs: AreaNames, importer: User) -> Plan:
    planner = _Planner(roster, known, importer)
    for row in roster.rows:
        planner.add(row)
    codes = {entity.contributor_code: entity.name for entity in known.entities.values()}
    for group in planner.groups.values():
        if not group.existing:
            _complete(roster, group, firs, codes)
    _note_namesakes(roster, known, [group for group in planner.groups.values() if not group.existing])
    made = Plan(roster, list(planner.groups.values()), planner.accounts)
    _place_in_named_groups(made, known)
    return made


def _place_in_named_groups(made: Plan, known: Directory) -> None:
    """One that is in a group already stays there, so importing the file again undoes no change."""
    roster, spellings = made.roster, {same_name(one.name): one.name for one in every_group(known)}
    entities = {row: user.entity for row, user in made.accounts.items()}
    entities |= {row: group.entity for row, (_, group) in made.newcomers.items() if row not in roster.errors}
    wanted: dict[Entity, dict[str, None]] = {}
    for row, entity in sorted(entities.items()):
        if written := roster.rows[row].cells.get("group", "")[:200]:
            made.group_names[row] = name = spellings.setdefault(same_name(written), written)
            if entity.profile in PLAYERS:
                wanted.setdefault(entity, {})[name] = None
    for entity, names in wanted.items():
        if not entity.groups:
            made.placed[entity.key] = tuple(names)
        if entity.groups and not names.keys() <= set(entity.groups):
            stays = Phrase(
                "{name} stays in group {groups}. To move it, go to Groups.",
                name=entity.name,
                groups=both(entity.groups),
            )
            roster.notes.append(stays)
        elif not entity.groups and len(names) > 1:
            roster.notes.append(
                Phrase(
                    "{name} is in the groups {groups}, so each of its people sees the flights of all of "
                    "them. "
                    "To keep them apart, give the organisation another name in each group.",
                    name=entity.name,
                    groups=both(names),
                )
            )
    players = dict.fromkeys(one for one in entities.values() if one.profile in PLAYERS)
    if wanted and (alone := [one.name for one in players if not (one.groups or one in wanted)]):
        roster.notes.append(Phrase("In no group: {names}.", names=", ".join(alone)))


class _Planner:
    def __init__(self, roster: Roster, known: Directory, importer: User) -> None:
        self._roster, self._known, self._importer = roster, known, importer
        self.groups: dict[str, Group] = {}
        self.accounts: dict[int, User] = {}
        self._made_by_row = {user.roster_key: user for user in known.users.values() if user.roster_key}
        # An organisation that was renamed in an earlier preview is still found as the file has it.
        self._entities = {key.partition(" ")[2]: user.entity for key, user in self._made_by_row.items()}
        self._entities |= {bare(name): one for one in known.entities.values() for name in (one.key, one.name)}
        self._keys = set(known.entities)
        self._usernames: dict[str, int] = {}
        self._given = {one.username.lower() for one in roster.participants.values() if one.username}
        self._people: dict[tuple[str, str], int] = {}

    def add(self, number: int) -> None:
        roster, person = self._roster, self._roster.participants.get(number)
        if user := self._account_of(number, person):
            self.accounts[number] = user
            roster.errors.pop(number, None)
            if person and (unchanged := _additions(user.entity, person)):
                roster.notes.append(labelled(roster.rows[number].place, joined(" ", unchanged)))
        elif person and not self._is_repeat(number, person):
            group = self._group_of(number, person)
            group.members[number] = person = self._with_username(number, person)
            if problems := [*self._name_problems(number, person), *self._settle(group, person)]:
                roster.errors[number] = joined(" ", problems)

    def _account_of(self, number: int, person: Participant | None) -> User | None:
        made = self._made_by_row.get(self._roster.rows[number].key)
        if person is None or (made and (person.username or made.name).lower() == made.name.lower()):
            return made
        entity = self._entities.get(bare(person.entity))
        for user in (
            self._known.users_of(entity.key)
            if entity and is_open_to(self._importer, entity, self._known)
            else ()
        ):
            if (
                person.username.lower() == user.name.lower()
                if person.username
                else bare(person.name or "") == bare(user.full_name or "")
            ):
                return user
        return None

    def _is_repeat(self, number: int, person: Participant) -> bool:
        who = ((person.username or "").lower() or bare(person.name or ""), bare(person.entity))
        if (first := self._people.setdefault(who, number)) != number:
            rows = self._roster.rows
            self._roster.notes.append(
                Phrase(
                    "{place}: {name} is listed twice, for one account. If this is someone other than in "
                    "{other:lower}, type a user name.",
                    place=rows[number].place,
                    name=person.name or person.username,
                    other=rows[first].place,
                )
            )
        return first != number

    def _group_of(self, number: int, person: Participant) -> Group:
        existing = self._entities.get(bare(person.entity))
        if (name := existing.key if existing else f" {bare(person.entity)}") not in self.groups:
            self._keys.add(key := existing.key if existing else free_key(person.entity, self._keys))
            settled = {one: getattr(existing, one) for one in ("profile", *_LISTS)} if existing else {}
            self.groups[name] = Group(
                existing.name if existing else person.entity, existing, settled, key=key
            )
        if self.groups[name].name != person.entity:
            self._roster.rows[number].guesses["entity"] = Phrase(
                "The same as {name}", name=self.groups[name].name
            )
        return self.groups[name]

    def _with_username(self, number: int, person: Participant) -> Participant:
        if person.username:
            return person
        stem = _username_for(person.name or "")
        username = next(
            name
            for name in chain([stem], (f"{stem}{more}" for more in count(2)))
            if not (self._known.user_named(name) or name in self._usernames or name in self._given)
        )
        return person.model_copy(update={"username": username})

    def _name_problems(self, number: int, person: Participant) -> list[str]:
        name = person.username or ""
        if self._known.user_named(name):
            return [Phrase("The user name {name} is taken. Type another, or leave it empty.", name=name)]
        if (earlier := self._usernames.setdefault(name.lower(), number)) != number:
            return [
                Phrase(
                    "The user name {name} is also in {place:lower}.",
                    name=name,
                    place=self._roster.rows[earlier].place,
                )
            ]
        return []

    def _settle(self, group: Group, person: Participant) -> list[str]:
        """What describes an organisation need be in only one of its rows."""
        settled, existing = group.settled, group.existing
        if existing and not is_open_to(self._importer, existing, self._known):
            return [
                Phrase(
                    "{name} was not made for a workshop, so only the administrator may add people to it.",
                    name=group.name,
                )
            ]
        if (
            person.contributor_code or person.profile == "contributor"
        ) and not self._importer.is_administrator:
            return [Phrase("Only the administrator may add a contributor.")]
        if (role := settled.setdefault("profile", person.profile)) != person.profile:
            own_name = joined(" ", (group.name, ROLES[person.profile]))
            return [
                Phrase(
                    "{name} has the role {role}, and an organisation plays only one. Change this row's "
                    "role, or give its organisation a name of its own, such as {example}.",
                    name=group.name,
                    role=ROLES.get(role, role),
                    example=own_name,
                )
            ]
        if existing:
            added = _additions(existing, person)
            return [*added, Phrase("Leave it empty here.")] if added else []
        for name in (name for name in _LISTS if getattr(person, name)):
            settled[name] = tuple(dict.fromkeys(settled.get(name, ()) + getattr(person, name)))
        if contact := person.contact or (
            person.phone and ", ".join(filter(None, (person.name, person.phone)))
        ):
            settled.setdefault("contact", contact)
        if (code := person.contributor_code) and settled.setdefault("contributor_code", code) != code:
            return [Phrase("An earlier row gives {name} another contributor code.", name=group.name)]
        return []


def _complete(roster: Roster, group: Group, firs: AreaNames, codes: dict[str | None, str]) -> None:
    """`codes` are the contributor codes that are taken, with their holders."""
    number, settled = min(group.members), group.settled
    role = settled.setdefault("profile", group.members[number].profile)
    if (
        role in ("ansp", "rcc")
        and not settled.keys() & {"firs", "srrs"}
        and (fir := firs.in_name(group.name))
    ):
        settled["firs"] = (fir,)
        roster.rows[number].cells["firs"] = fir
        roster.rows[number].guesses["firs"] = Phrase("Guessed from the organisation")
    column, needed = _NEEDS.get(role, ("profile", ""))
    has_a_refused_row = any(
        row.refused and bare(row.cells.get("entity", "")) == bare(group.name) for row in roster.rows.values()
    )
    if column not in settled and not has_a_refused_row:
        roster.errors.setdefault(
            number,
            Phrase("{column}: {name} needs {needed}.", column=LABELS[column], name=group.name, needed=needed),
        )
    if NO_OPERATOR in settled.get("designators", ()):
        roster.errors.setdefault(
            number,
            Phrase("{code} means that an aircraft has no airline, so nobody can hold it.", code=NO_OPERATOR),
        )
    if (code := settled.get("contributor_code")) and codes.setdefault(code, group.name) != group.name:
        roster.errors.setdefault(
            number, Phrase("Contributor code {code} belongs to {name}.", code=code, name=codes[code])
        )


def _additions(entity: Entity, person: Participant) -> list[str]:
    """A roster adds people, and changes no organisation."""
    added = [one for one in _LISTS if not set(getattr(person, one)) <= set(getattr(entity, one))]
    added += ["contributor_code"] * (person.contributor_code not in (None, entity.contributor_code))
    return [
        Phrase(
            "{name} exists already, and a roster cannot change its {column:lower}. The administrator can, "
            "under Entities.",
            name=entity.name,
            column=LABELS[one],
        )
        for one in added
    ]


def _note_namesakes(roster: Roster, known: Directory, new: list[Group]) -> None:
    def essence(name: str) -> tuple[str, ...]:
        words = re.findall(r"\w+", unaccented(name).lower().replace(".", ""))
        return tuple(sorted(set(words) - _PARTICLES - _LEGAL_FORMS))

    names = {essence(one.name): one.name for one in known.entities.values()}
    for group in new:
        if (other := names.setdefault(essence(group.name), group.name)) != group.name:
            roster.notes.append(
                Phrase("If {name} is the same as {other}, write them alike.", name=group.name, other=other)
            )


def _username_for(name: str) -> str:
    """José de la Peña García becomes jose.pena, and so does "Peña, José"."""
    surname, _, given = (
        unaccented(_RANK.sub("", name)).lower().replace("ß", "ss").replace("ø", "o").partition(",")
    )
    words = [
        [
            word
            for word in re.findall(r"[a-z0-9]+", re.sub(r"['’-]", "", part))
            if word not in _TITLES and word not in _PARTICLES
        ]
        for part in (given, surname)
    ]
    return ".".join((words[0][:1] + words[1])[:2])[:40] or "participant"
