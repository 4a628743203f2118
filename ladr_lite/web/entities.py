"""Entities for the administrator, and an entity's users and options for its super user."""

from flask import render_template, request, url_for
from werkzeug import Response

from ladr_lite.domain.people.accounts import FILTER_KINDS, Entity, Profile, User
from ladr_lite.domain.people.outgoing_message import Channel
from ladr_lite.domain.phrase import Phrase
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services.accounts import entities, users
from ladr_lite.store.people.directory import Credentials
from ladr_lite.web import forms
from ladr_lite.web.guards import pages
from ladr_lite.web.responses import go_to

blueprint = pages(__name__)


@blueprint.get("/entities")
def index() -> str:
    return render_template(
        "entities/index.html", entities=entities.listed(environment(), caller()), profiles=Profile
    )


@blueprint.post("/entities")
def create() -> Response:
    form = context.form(entities.EntityForm)
    key = entities.free_key(form.name, environment().directory().entities)
    entity, _ = entities.put(environment(), caller(), key, form, only_new=True)
    return go_to(
        url_for(".page", key=entity.key),
        Phrase("{name} is created. Now add its super user.", name=entity.name),
    )


@blueprint.get("/entities/<key>")
def page(key: str) -> str:
    entity = entities.managed(environment(), caller(), key)
    return render_template(
        "entities/page.html",
        entity=entity,
        doubts=entities.doubts(entity, environment().airspace()),
        users=users.of_entity(environment(), caller(), key),
        profiles=Profile,
        channels=Channel,
        filter_kinds=FILTER_KINDS,
        fields_of_entity=_fields_of_entity(entity),
        fields_of_user=_fields_of_user,
    )


@blueprint.post("/entities/<key>")
def save(key: str) -> Response:
    if before := environment().directory().entities.get(key):
        caller().require_administrator()
        forms.require_unchanged(_fields_of_entity(before))
    typed, limits = request.form, ("only_aircraft", "only_firs")
    more: dict[str, object] = {"accredited": "accredited" in typed}
    if limits[0] in typed:
        more["limited_to"] = {name.removeprefix("only_"): typed.get(name, "") for name in limits}
    entities.put(environment(), caller(), key, context.form(entities.EntityForm, more, ignore=limits))
    return go_to(url_for(".page", key=key), Phrase("Saved."))


@blueprint.post("/entities/<key>/options")
def save_options(key: str) -> Response:
    forms.require_unchanged(entities.managed(environment(), caller(), key).options)
    entities.set_options(environment(), caller(), key, context.form(entities.OptionsForm))
    return go_to(url_for(".page", key=key), Phrase("The options are saved."))


@blueprint.post("/entities/<key>/users")
def save_user(key: str) -> Response:
    typed, removed = request.form, context.emptied("email", "oidc_subject", "certificate_subject")
    form = context.form(
        users.UserForm,
        {"entity": key, "super_user": "super_user" in typed, **removed},
        ignore=("name", "new"),
    )
    if "drawn_from" in typed:
        shown = {one[0].name: _fields_of_user(*one) for one in users.of_entity(environment(), caller(), key)}
        forms.require_unchanged(shown.get(typed.get("name", "")))
    is_new = users.put(environment(), caller(), typed.get("name", ""), form, only_new="new" in typed)
    gave_up_rights = typed.get("name") == user().name and not form.super_user and not user().is_administrator
    return go_to(
        url_for("account.page") if gave_up_rights else url_for(".page", key=key),
        Phrase("The user is added.") if is_new else Phrase("Saved."),
    )


@blueprint.post("/entities/<key>/users/<name>/remove")
def remove_user(key: str, name: str) -> Response:
    users.delete(environment(), caller(), name)
    return go_to(url_for(".page", key=key), Phrase("{name} is removed.", name=name))


def _fields_of_entity(entity: Entity) -> object:
    return [getattr(entity, name) for name in entities.EntityForm.model_fields]


def _fields_of_user(person: User, credentials: Credentials) -> object:
    return person.email, person.super_user, credentials.oidc_subject, credentials.certificate_subject
