"""Entities and users. Nothing here lists users (3.1.8.7)."""

from pydantic import Field

from ladr_lite.api.replies import Reply
from ladr_lite.api.routing import route
from ladr_lite.domain.errors import NotFound
from ladr_lite.domain.people.accounts import Profile
from ladr_lite.domain.people.outgoing_message import Channel
from ladr_lite.http.context import caller, environment
from ladr_lite.services.accounts import entities, users


class LimitsReply(Reply):
    aircraft: list[str]
    firs: list[str]


class EntityReply(Reply):
    key: str
    name: str
    profile: Profile
    designators: list[str]
    firs: list[str]
    srrs: list[str]
    contributor_code: str | None
    contact: str | None
    accredited: bool
    limited_to: LimitsReply


class SavedEntity(EntityReply):
    warnings: list[str] = Field(description="Why its users may see less than was meant.")


class OptionsReply(Reply):
    channels: list[Channel]
    filters: list[str]


class SavedUser(Reply):
    name: str
    entity: str


@route("PUT", "/entities/<key>", 200, 201)
def put_entity(key: str, body: entities.EntityForm) -> tuple[SavedEntity, int]:
    """Create or replace an entity (administrator). A new contributor is developmental."""
    entity, is_new = entities.put(environment(), caller(), key, body)
    return SavedEntity.of(
        entity, warnings=entities.doubts(entity, environment().airspace())
    ), 201 if is_new else 200


@route("PUT", "/entities/<key>/options")
def put_options(key: str, body: entities.OptionsForm) -> OptionsReply:
    """Set which channels and filters the entity's users may choose (its super user)."""
    return OptionsReply.of(entities.set_options(environment(), caller(), key, body))


@route("PUT", "/users/<name>", 200, 201)
def put_user(name: str, body: users.UserForm) -> tuple[SavedUser, int]:
    """Create or change a user (the administrator, the directory, or the entity's super user)."""
    is_new = users.put(environment(), caller(), name, body)
    saved = environment().directory().user_named(name)
    if saved is None:
        raise NotFound(f"The user {name} has just been removed.")
    return SavedUser(name=saved.name, entity=saved.entity.key), 201 if is_new else 200


@route("DELETE", "/users/<name>", 204)
def delete_user(name: str) -> None:
    """Remove a user. An entity's last super user cannot be removed."""
    users.delete(environment(), caller(), name)
