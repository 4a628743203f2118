"""Named groups: the organisations that fly an exercise together. Each entity carries its groups' names."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field

from ladr_lite.domain.errors import Conflict, InvalidInput
from ladr_lite.domain.exercises.debrief import in_order_of_roles
from ladr_lite.domain.people.accounts import PLAYERS, Entity
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading import fields, text
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.people import directory
from ladr_lite.store.people.directory import Directory

Keys = Annotated[tuple[fields.Key, ...], Field(max_length=500), fields.Listed]


@dataclass(frozen=True, slots=True)
class Group:
    name: str  # empty for organisations that were chosen for one exercise
    members: tuple[Entity, ...]

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(one.key for one in self.members)


class GroupForm(fields.Form):
    name: fields.Name
    participants: Keys = ()
    was: fields.Name | None = None  # its name so far, unless it is new


def same_name(name: str) -> str:
    """What is left to compare, as letter case, accents and spaces do not count."""
    return "".join(text.unaccented(name).casefold().split())


def every(known: Directory) -> list[Group]:
    members: dict[str, list[Entity]] = {}
    for entity in sorted(known.entities.values(), key=in_order_of_roles):
        for name in entity.groups if entity.profile in PLAYERS and entity.accredited else ():
            members.setdefault(name, []).append(entity)
    return [Group(name, tuple(members[name])) for name in sorted(members, key=text.in_counting_order)]


def listed(environment: Environment, caller: Caller) -> list[Group]:
    caller.require_exercise_control()
    return every(environment.directory())


def named(known: Directory, name: str) -> Group:
    groups = every(known)
    if found := next((one for one in groups if same_name(one.name) == same_name(name)), None):
        return found
    if not groups:
        raise InvalidInput(
            Phrase("group: there are no groups yet. A roster makes them from its column Group.")
        )
    choices = ", ".join(one.name for one in groups)
    raise InvalidInput(Phrase("group: there is none of that name. Choose from: {choices}.", choices=choices))


def of_keys(known: Directory, keys: Iterable[str]) -> Group:
    if unknown := [key for key in keys if key not in known.entities]:
        raise InvalidInput(Phrase("participants: there is no entity {unknown}.", unknown=", ".join(unknown)))
    return Group("", tuple(known.entities[key] for key in dict.fromkeys(keys)))


def save(environment: Environment, caller: Caller, form: GroupForm) -> None:
    """An organisation that joins it leaves its other groups. An exercise that has started keeps its own."""
    caller.require_exercise_control()
    name = text.one_line(form.name)
    with environment.database.write() as connection:
        known = environment.directory(connection)
        was = named(known, form.was).name if form.was else None
        if any(same_name(one.name) == same_name(name) and one.name != was for one in every(known)):
            raise Conflict(Phrase("There is already a group {name}.", name=name)).about("name")
        chosen = [one.key for one in of_keys(known, form.participants).members if one.profile in PLAYERS]
        if not chosen:
            raise InvalidInput(Phrase("Tick at least one organisation."))
        for entity in known.entities.values():
            kept = tuple(one for one in entity.groups if one not in (was, name))
            if entity.key in chosen:
                kept = (*kept, name) if was in entity.groups else (name,)
            set_groups(connection, entity, kept)
        audit.administration(connection, caller, "group saved", " ".join([f"{name}:", *chosen]))


def remove(environment: Environment, caller: Caller, name: str) -> None:
    caller.require_exercise_control()
    with environment.database.write() as connection:
        group = named(environment.directory(connection), name)
        for entity in group.members:
            set_groups(connection, entity, tuple(one for one in entity.groups if one != group.name))
        audit.administration(connection, caller, "group removed", group.name)


def set_groups(connection: Connection, entity: Entity, names: tuple[str, ...]) -> None:
    if set(names) != set(entity.groups):
        directory.save_entity(connection, replace(entity, groups=names))
