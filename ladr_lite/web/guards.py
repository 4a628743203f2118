"""Who may open a page or send a form."""

from collections.abc import Callable
from typing import Any, TypeVar

from flask import Blueprint, current_app, request
from werkzeug import Response

from ladr_lite.http import context, session
from ladr_lite.web import forms, repeats

View = TypeVar("View", bound=Callable[..., Any])

_PUBLIC: set[Callable[..., Any]] = set()


def public(view: View) -> View:
    """Every other page needs a signed-in user."""
    _PUBLIC.add(view)
    return view


def pages(name: str) -> Blueprint:
    blueprint = Blueprint(name.rpartition(".")[2], name)
    blueprint.before_request(_check)
    return blueprint


def _check() -> Response | str | None:
    context.set_caller(session.signed_in_user())
    if current_app.view_functions[request.endpoint or ""] not in _PUBLIC:
        forms.require_same_user(context.user())
    forms.require_own_page()
    return forms.confirmation_page() or repeats.earlier_reply()
