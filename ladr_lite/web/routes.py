"""All the pages, and what every template may use."""

from contextlib import suppress
from importlib import import_module
from secrets import token_urlsafe
from typing import Any

from flask import Flask
from flask_wtf.csrf import generate_csrf
from htmx_flask import request as htmx_request
from jinja2 import StrictUndefined

from ladr_lite.domain.errors import TryLater
from ladr_lite.http import context
from ladr_lite.services.notifying import subscriptions
from ladr_lite.web import charts, display, exercise_time, forms, language, terms
from ladr_lite.web.responses import error_page

_MODULES = (
    "account", "administration", "areas", "assets", "audit", "board", "contributors", "debrief",
    "enrolment", "entities", "event", "event_messages", "exercises", "help", "notifications", "roster",
    "runs", "scenarios", "sign_in", "training", "try_message", "viewer", "workshop",
)  # fmt: skip

__all__ = ["error_page", "set_up"]


def set_up(app: Flask) -> None:
    app.jinja_env.undefined = StrictUndefined
    language.set_up(app)
    terms.set_up(app)
    app.jinja_env.filters.update(display.FILTERS)
    app.jinja_env.filters.update(altitude_chart=charts.altitude_chart, closing_descent=charts.closing_descent)
    app.jinja_env.globals["fields_of_the_page"] = _page_fields
    app.jinja_env.filters["fingerprint"] = forms.fingerprint
    app.jinja_env.globals["exercise_of_page"] = exercise_time.exercise_of_page
    app.jinja_env.globals["unread_messages"] = _unread_messages
    app.context_processor(_common)
    for name in _MODULES:
        app.register_blueprint(import_module(f"ladr_lite.web.{name}").blueprint)


def _common() -> dict[str, Any]:
    caller = context.known_caller()
    return {"env": context.environment(), "me": caller.user if caller else None, "now": context.received()}


def _unread_messages() -> int:
    # An error page is shown while the database is down, too.
    with suppress(TryLater):
        return subscriptions.unread(context.environment(), context.user())
    return 0


def _page_fields() -> dict[str, str]:
    caller = context.known_caller()
    # HTMX sends both as headers. In a fragment they would differ each time, and so defeat the check that
    # leaves an unchanged part alone.
    tokens = {} if htmx_request.htmx else {"csrf_token": generate_csrf(), "form_key": token_urlsafe(16)}
    return tokens | {"page_user": caller.user.id if caller else ""}
