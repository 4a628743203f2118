"""Entities, users, tokens and contributors: written row by row, read as one snapshot."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from ladr_lite.domain.contributors.accreditation import Contributor, Step
from ladr_lite.domain.people.accounts import Entity, Profile, Subscription, User, shown_name
from ladr_lite.domain.reports.activation import ActivationCode
from ladr_lite.domain.verification.run import RunStatus
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tables import (
    contributors,
    entities,
    inbox_marks,
    ordered_faults,
    outbox,
    publications,
    tokens,
    users,
    verification_runs,
)
from ladr_lite.store.tracking import changes


@dataclass(frozen=True, slots=True)
class Credentials:
    password_hash: str | None
    oidc_subject: str | None
    certificate_subject: str | None


@dataclass(frozen=True, slots=True)
class Token:
    id: str
    user_id: str
    digest: str
    label: str
    created: datetime


@dataclass(frozen=True, slots=True)
class Directory:
    entities: dict[str, Entity]
    users: dict[str, User]  # by id
    users_by_name: dict[str, User]  # in lower case
    credentials: dict[str, Credentials]  # by user id
    report_fields: dict[str, tuple[str, ...] | None]  # by user id
    tokens: dict[str, Token]  # by digest
    contributors: dict[str, Contributor]
    activation_codes: dict[str, dict[tuple[str, str], ActivationCode]]  # by contributor, then source and code
    verifying: frozenset[str]  # contributors with a run under way
    faulted: frozenset[str] = frozenset()  # the names of users that have ordered faults

    def user_named(self, name: str) -> User | None:
        return self.users_by_name.get(name.strip().lower())

    def users_of(self, entity_key: str) -> list[User]:
        return [user for user in self.users.values() if user.entity.key == entity_key]

    def holder_of(self, contributor_code: str) -> Entity | None:
        return next(
            (entity for entity in self.entities.values() if entity.contributor_code == contributor_code), None
        )


def load(connection: Connection) -> Directory:
    known = {
        row.key: _as_shown(row.entity)
        for row in connection.execute(entities.select().order_by(entities.c.key))
    }
    user_rows = connection.execute(users.select().order_by(users.c.name)).all()
    people = {
        row.id: User(
            id=row.id,
            name=row.name,
            entity=known[row.entity_key],
            email=row.email,
            super_user=row.super_user,
            demo=row.demo,
            chosen=row.subscription,
            blocks=row.blocks,
            language=row.language,
            browser_language=row.browser_language,
            full_name=row.full_name,
            roster_key=row.roster_key,
        )
        for row in user_rows
    }
    columns = (contributors.c.code, contributors.c.contributor, contributors.c.activation_codes)
    contributor_rows = connection.execute(sa.select(*columns).order_by(contributors.c.code)).all()
    running = sa.select(verification_runs.c.contributor_code).where(
        verification_runs.c.status == RunStatus.RUNNING
    )
    return Directory(
        entities=known,
        users=people,
        users_by_name={user.name.lower(): user for user in people.values()},
        credentials={
            r.id: Credentials(r.password_hash, r.oidc_subject, r.certificate_subject) for r in user_rows
        },
        report_fields={row.id: row.report_fields for row in user_rows},
        tokens={
            row.digest: Token(*row) for row in connection.execute(tokens.select().order_by(tokens.c.created))
        },
        contributors={row.code: row.contributor for row in contributor_rows},
        activation_codes={
            row.code: {(code.data_source, code.code): code for code in row.activation_codes}
            for row in contributor_rows
        },
        verifying=frozenset(connection.scalars(running)),
        faulted=frozenset(
            people[one].name
            for one in connection.scalars(sa.select(ordered_faults.c.user_id))
            if one in people
        ),
    )


def save_entity(connection: Connection, entity: Entity) -> None:
    if (before := _entity(connection, entity.key)) != entity:
        for one in filter(None, (before, entity)):
            changes.mark_stakeholder(connection, one)
    revisions.put(connection, entities, {"key": entity.key, "entity": entity})
    revisions.mark_changed(connection, "directory")


def add_user(connection: Connection, user_id: str, name: str, entity_key: str, **columns: Any) -> None:
    add_users(connection, [columns | {"id": user_id, "name": name, "entity_key": entity_key}])


def add_users(connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
    defaults = {"super_user": False, "demo": False, "subscription": Subscription(), "blocks": ()}
    whole_rows: list[dict[str, Any]] = [dict.fromkeys(users.c.keys()) | defaults | row for row in rows]
    connection.execute(users.insert(), whole_rows)
    subscribed = {row["entity_key"] for row in whole_rows if row["subscription"].enabled}
    for key in {row["entity_key"] for row in whole_rows}:
        if (entity := _entity(connection, key)) and (key in subscribed or entity.profile is Profile.OPERATOR):
            changes.mark_stakeholder(connection, entity)
    revisions.mark_changed(connection, "directory")


def update_user(connection: Connection, user_id: str, **columns: Any) -> None:
    if before := connection.execute(users.select().where(users.c.id == user_id)).mappings().first():
        _mark_events(connection, before, {**before, **columns})
    _change(connection, users.update().where(users.c.id == user_id).values(columns))


def delete_user(connection: Connection, user_id: str) -> None:
    waiting = (outbox.c.user_id == user_id) & outbox.c.next_attempt.is_not(None)
    connection.execute(
        outbox.update()
        .where(waiting)
        .values(status="failed", next_attempt=None, error="The user was removed.")
    )
    key = connection.scalar(sa.select(users.c.entity_key).where(users.c.id == user_id))
    if entity := _entity(connection, key or ""):
        changes.mark_stakeholder(connection, entity)
    for table in (tokens, inbox_marks, ordered_faults, publications):
        connection.execute(table.delete().where(table.c.user_id == user_id))
    _change(connection, users.delete().where(users.c.id == user_id))


def keep_only(connection: Connection, staying: list[User]) -> None:
    """Remove every other user, and every entity and contributor that none of these belongs to."""
    ids, codes = [user.id for user in staying], [user.entity.contributor_code or "" for user in staying]
    connection.execute(tokens.delete().where(tokens.c.user_id.not_in(ids)))
    connection.execute(users.delete().where(users.c.id.not_in(ids)))
    connection.execute(contributors.delete().where(contributors.c.code.not_in(codes)))
    _change(connection, entities.delete().where(entities.c.key.not_in([user.entity.key for user in staying])))


def add_token(connection: Connection, token: Token) -> None:
    _change(
        connection,
        tokens.insert().values((token.id, token.user_id, token.digest, token.label, token.created)),
    )


def delete_token(connection: Connection, token_id: str) -> None:
    _change(connection, tokens.delete().where(tokens.c.id == token_id))


def save_contributor(connection: Connection, contributor: Contributor, step: Step) -> None:
    earlier = steps(connection, contributor.code)
    fresh = {} if earlier else {"activation_codes": (), "silent": False}
    row = {"code": contributor.code, "contributor": contributor, "steps": (*earlier, step), **fresh}
    revisions.put(connection, contributors, row)
    revisions.mark_changed(connection, "directory")


def steps(connection: Connection, code: str) -> tuple[Step, ...]:
    return connection.scalar(sa.select(contributors.c.steps).where(contributors.c.code == code)) or ()


def save_activation_codes(connection: Connection, code: str, table: list[ActivationCode]) -> None:
    _change(
        connection,
        contributors.update().where(contributors.c.code == code).values(activation_codes=tuple(table)),
    )


def _entity(connection: Connection, key: str) -> Entity | None:
    return connection.scalars(sa.select(entities.c.entity).where(entities.c.key == key)).first()


def _mark_events(connection: Connection, before: Mapping[Any, Any], after: Mapping[Any, Any]) -> None:
    """An event shows whether each entity's users are subscribed to it, or have blocked its aircraft."""

    def shown(row: Mapping[Any, Any]) -> object:
        return row["entity_key"], row["demo"], row["subscription"].enabled, row["subscription"].filters

    blocked = {block.aircraft for block in set(before["blocks"]) ^ set(after["blocks"])}
    concerns_all = shown(before) != shown(after)
    for key in {before["entity_key"], after["entity_key"]} if concerns_all or blocked else ():
        if entity := _entity(connection, key):
            changes.mark_stakeholder(connection, entity, None if concerns_all else blocked)


def _as_shown(entity: Entity) -> Entity:
    contact = entity.contact and shown_name(entity.key, entity.contact)
    return replace(entity, name=shown_name(entity.key, entity.name), contact=contact)


def _change(connection: Connection, statement: sa.Executable) -> None:
    connection.execute(statement)
    revisions.mark_changed(connection, "directory")
