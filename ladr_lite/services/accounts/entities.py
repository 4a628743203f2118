"""Entities: what the administrator sets (1.5.2), and the options that their super users set (1.5.1.2)."""

import re
from collections.abc import Container
from dataclasses import replace
from itertools import chain, count
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from ladr_lite.domain.airspace import Airspace
from ladr_lite.domain.contributors.accreditation import Sponsorship
from ladr_lite.domain.errors import Conflict, Forbidden, InvalidInput, NotFound
from ladr_lite.domain.people.access import manages_users_of
from ladr_lite.domain.people.accounts import Entity, Limits, Options, Profile
from ladr_lite.domain.people.outgoing_message import Channel
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.reports.report import NO_OPERATOR
from ladr_lite.formats.reading import fields
from ladr_lite.formats.reading.text import unaccented
from ladr_lite.services import audit
from ladr_lite.services.accreditation import contributors
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.people import directory
from ladr_lite.store.people.directory import Directory


def _as_text(contact: object) -> object:
    return (
        ", ".join(f"{name}: {value}" for name, value in contact.items())
        if isinstance(contact, dict)
        else contact
    )


class _Key(fields.Form):
    key: fields.Key


class LimitsForm(fields.Form):
    aircraft: Annotated[tuple[fields.AircraftName, ...], Field(max_length=500), fields.Listed] = ()
    firs: fields.AreaCodes = ()


class EntityForm(fields.Form):
    name: fields.Name
    profile: Annotated[Profile, fields.AnyCase]
    designators: fields.Designators = ()
    firs: fields.AreaCodes = ()
    srrs: fields.AreaCodes = ()
    contributor_code: fields.ContributorCode | None = None
    contact: Annotated[fields.Note | None, BeforeValidator(_as_text)] = Field(
        None, description="The operational contact."
    )
    accredited: bool | None = Field(
        None, description="False withdraws all access (1.5.2.4). Left out, it stays."
    )
    limited_to: LimitsForm | None = Field(
        None,
        description="For a State: only these aircraft, and only events in these FIRs. Left out, it stays.",
    )


class OptionsForm(fields.Form):
    channels: Annotated[tuple[Channel, ...], Field(min_length=1), fields.Listed]
    filters: Annotated[tuple[Literal["operators", "firs", "srrs"], ...], fields.Listed] = ()


def listed(environment: Environment, caller: Caller) -> list[Entity]:
    caller.require_administrator()
    return sorted(environment.directory().entities.values(), key=lambda entity: (entity.profile, entity.name))


def managed(environment: Environment, caller: Caller, key: str) -> Entity:
    entity = environment.directory().entities.get(key)
    if entity is None or not manages_users_of(caller.user, entity):
        raise NotFound(Phrase("There is no such entity that you manage."))
    return entity


def put(
    environment: Environment, caller: Caller, key: str, form: EntityForm, *, only_new: bool = False
) -> tuple[Entity, bool]:
    """The entity, and whether it is new."""
    caller.require_administrator()
    key = fields.parse(_Key, {"key": key}).key
    if key == caller.user.entity.key and (
        form.profile is not Profile.ADMINISTRATOR or form.accredited is False
    ):
        raise Conflict(Phrase("You cannot take the administrator's rights from your own entity."))
    with environment.database.write() as connection:
        is_new = key not in environment.directory(connection).entities
        if only_new and not is_new:
            raise Conflict(Phrase("There is already an entity with the key {key}.", key=key)).about("key")
        return save(environment, connection, caller, key, form), is_new


def save(
    environment: Environment,
    connection: Connection,
    caller: Caller | None,
    key: str,
    form: EntityForm,
    sponsorship: Sponsorship | None = None,
    *,
    known: Directory | None = None,
) -> Entity:
    """Whoever saves many passes `known`, because the directory is read again after each change."""
    known, code = known or environment.directory(connection), form.contributor_code
    before = known.entities.get(key)
    if NO_OPERATOR in form.designators:
        raise InvalidInput(
            Phrase(
                "designators: {no_operator} means that an aircraft has no 3LD, so no entity can hold it.",
                no_operator=NO_OPERATOR,
            )
        )
    if code and (holder := known.holder_of(code)) and holder.key != key:
        taken = Phrase("Contributor code {code} belongs to {name}.", code=code, name=holder.name)
        raise Conflict(taken).about("contributor_code")
    entity = replace(
        before or Entity(key=key, name=form.name, profile=form.profile),
        **form.model_dump(exclude={"accredited", "limited_to"}),
    )
    if form.accredited is not None:
        entity = replace(entity, accredited=form.accredited)
    if form.limited_to is not None:
        entity = replace(entity, limited_to=Limits(**form.limited_to.model_dump()))
        if entity.limited_to != Limits() and entity.profile is not Profile.STATE:
            raise InvalidInput(
                Phrase("Only an entity of the State profile can be limited to aircraft or FIRs.")
            )
    directory.save_entity(connection, entity)
    if code and not (before and before.contributor_code == code):
        contributors.enrol(connection, code, caller.user.name if caller else "(server)", sponsorship)
    domain = " ".join((*entity.designators, *entity.firs, *entity.srrs))
    if limits := entity.limited_to.aircraft + entity.limited_to.firs:
        domain += f", only {' '.join(limits)}"
    detail = f"{key}: {entity.name}, {entity.profile} {domain}{'' if entity.accredited else ', withdrawn'}"
    audit.administration(connection, caller, "entity changed" if before else "entity created", detail, code)
    return entity


def set_options(environment: Environment, caller: Caller, key: str, form: OptionsForm) -> Options:
    if caller.user.entity.profile is Profile.DIRECTORY:
        raise Forbidden(Phrase("The directory manages users only."))
    managed(environment, caller, key)
    options = Options(tuple(dict.fromkeys(form.channels)), tuple(dict.fromkeys(form.filters)))
    with environment.database.write() as connection:
        directory.save_entity(
            connection, replace(environment.directory(connection).entities[key], options=options)
        )
        audit.administration(
            connection, caller, "options changed", f"{key}: {' '.join(options.channels + options.filters)}"
        )
    return options


def doubts(entity: Entity, airspace: Airspace) -> list[str]:
    """Why the entity's users may see less or more than was meant."""
    found: list[str] = [
        Phrase("{code} is not in the FIR set.", code=code)
        for code in entity.firs + entity.limited_to.firs
        if code not in airspace.firs.areas
    ]
    found += [
        Phrase("{code} is not in the SRR set.", code=code)
        for code in entity.srrs
        if code not in airspace.srrs.areas
    ]
    if entity.profile is Profile.ANSP and not entity.firs:
        found.append(Phrase("An ANSP with no FIR sees nothing."))
    if entity.profile is Profile.STATE and entity.firs and not entity.limited_to.firs:
        found.append(Phrase("A State's FIRs do not limit what it sees. Only those under Partial access do."))
    if entity.profile in (Profile.OPERATOR, Profile.STATE) and not entity.designators:
        found.append(Phrase("With no 3LD, this entity sees nothing."))
    return found


def free_key(name: str, taken: Container[str]) -> str:
    stem = re.sub(r"[^a-z0-9]+", "-", unaccented(name).lower()).strip("-")[:60] or "entity"
    return next(key for key in chain([stem], (f"{stem}-{number}" for number in count(2))) if key not in taken)
