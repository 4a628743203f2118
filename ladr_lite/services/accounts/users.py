"""Users, managed by the administrator, the directory (3.1.8.5) and their own super users (1.5.1.4)."""

import operator
from collections.abc import Sequence
from typing import Any
from uuid import uuid4

from pydantic import Field

from ladr_lite.domain.errors import Conflict, Forbidden, InvalidInput, NotFound
from ladr_lite.domain.people.access import manages_users_of
from ladr_lite.domain.people.accounts import Profile, User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats import distinguished_names
from ladr_lite.formats.reading import fields
from ladr_lite.services import audit
from ladr_lite.services.accounts import entities, passwords
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.people import directory
from ladr_lite.store.people.directory import Credentials, Directory

# Each with the way in which two are compared.
_OUTSIDE_IDENTITIES = {"oidc_subject": operator.eq, "certificate_subject": distinguished_names.is_same}


class _Name(fields.Form):
    name: fields.Key


class UserForm(fields.Form):
    """For a user who exists, a field that is left out stays as it is."""

    entity: fields.Key | None = Field(None, description="A new user needs one.")
    email: fields.Email | None = None
    password: passwords.Password | None = None
    super_user: bool = False
    oidc_subject: fields.Name | None = Field(
        None, description="The `sub` claim at the OpenID Connect provider."
    )
    certificate_subject: fields.Name | None = Field(None, description="As in RFC 4514: CN=uplink,O=Example.")


def of_entity(environment: Environment, caller: Caller, key: str) -> list[tuple[User, Credentials]]:
    """For the entity's own page. No API route or export lists users (3.1.8.7)."""
    entities.managed(environment, caller, key)
    known = environment.directory()
    return [(user, known.credentials[user.id]) for user in known.users_of(key)]


def put(
    environment: Environment, caller: Caller, name: str, form: UserForm, *, only_new: bool = False
) -> bool:
    """True if the user is new."""
    _require_manager(caller)
    name = fields.parse(_Name, {"name": name}).name
    columns: dict[str, Any] = form.model_dump(exclude={"entity", "password"}, exclude_unset=True)
    if form.password:
        columns["password_hash"] = passwords.hashed(form.password)
    with environment.database.write() as connection:
        known = environment.directory(connection)
        existing = known.user_named(name)
        key = form.entity or (existing.entity.key if existing else None)
        if key is None:
            raise InvalidInput(
                Phrase("entity: there is no user {name}, and a new user needs an entity.", name=name)
            )
        entity = known.entities.get(key)
        if entity is None and manages_everyone(caller):
            raise InvalidInput(Phrase("entity: there is no entity {key}. Create it first.", key=key))
        if not all(
            one and manages_users_of(caller.user, one)
            for one in (entity, existing.entity if existing else entity)
        ):
            raise Forbidden(
                Phrase(
                    "You may manage only your own entity's users, and the name must be free or one of theirs."
                )
            )
        _require_own_identities(caller, known, existing, columns)
        if existing is None:
            add(environment, connection, caller, name, key, **columns)
            return True
        if only_new:
            raise Conflict(Phrase("The user name {name} is taken.", name=name)).about("name")
        if key != existing.entity.key or columns.get("super_user") is False:
            _require_another_super_user(known, existing)
        if key == existing.entity.key and not columns:
            return False
        directory.update_user(connection, existing.id, entity_key=key, **columns)
        changed = ", ".join(column.removesuffix("_hash") for column in columns) or "entity"
        audit.administration(connection, caller, "user changed", f"{existing.name} of {key}: {changed}")
    return False


def add(
    environment: Environment,
    connection: Connection,
    caller: Caller | None,
    name: str,
    entity_key: str,
    **columns: Any,
) -> str:
    """The new user's id. It is never reused, so a later user of the same name inherits nothing."""
    if environment.directory(connection).user_named(name):
        raise Conflict(Phrase("The user name {name} is taken.", name=name)).about("name")
    return add_all(connection, caller, [columns | {"name": name, "entity_key": entity_key}])[0]


def add_all(connection: Connection, caller: Caller | None, accounts: Sequence[dict[str, Any]]) -> list[str]:
    """Each account is a user's columns. The names must be known to be free."""
    rows = [account | {"id": str(uuid4())} for account in accounts]
    directory.add_users(connection, rows)
    details = [
        f"{row['name']}, {'super user' if row.get('super_user') else 'user'} of {row['entity_key']}"
        for row in rows
    ]
    audit.administration_of_each(connection, caller, "user created", details)
    return [row["id"] for row in rows]


def delete(environment: Environment, caller: Caller, name: str) -> None:
    _require_manager(caller)
    with environment.database.write() as connection:
        known = environment.directory(connection)
        user = known.user_named(name)
        if user is None or not manages_users_of(caller.user, user.entity):
            raise NotFound(Phrase("There is no such user that you manage."))
        _require_another_super_user(known, user)
        directory.delete_user(connection, user.id)
        audit.administration(connection, caller, "user removed", f"{user.name} of {user.entity.key}")


def manages_everyone(caller: Caller) -> bool:
    return caller.user.entity.profile in (Profile.ADMINISTRATOR, Profile.DIRECTORY)


def _require_manager(caller: Caller) -> None:
    if not (caller.user.super_user or manages_everyone(caller)):
        raise Forbidden(Phrase("Only a super user, the directory or the administrator may manage users."))


def _require_own_identities(
    caller: Caller, known: Directory, existing: User | None, columns: dict[str, Any]
) -> None:
    for column, is_same in _OUTSIDE_IDENTITIES.items():
        if not columns.get(column):
            continue
        holders = [
            user_id
            for user_id, held in known.credentials.items()
            if is_same(getattr(held, column), columns[column])
        ]
        if holders == [existing.id if existing else None]:
            continue
        # A super user could otherwise claim a stranger's identity and have that person land in the wrong
        # account.
        if not manages_everyone(caller):
            raise Forbidden(
                Phrase("Only the directory or the administrator may set {column}.", column=column)
            )
        if holders:
            raise Conflict(Phrase("Another user has that {column}.", column=column)).about(column)


def _require_another_super_user(known: Directory, user: User) -> None:
    if user.super_user and not any(
        other.super_user and other.id != user.id for other in known.users_of(user.entity.key)
    ):
        raise Conflict(
            Phrase(
                "{name} is the only super user of {other_name}, which must keep one. Name another first.",
                name=user.name,
                other_name=user.entity.name,
            )
        )
