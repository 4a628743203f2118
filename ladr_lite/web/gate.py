"""Who may open a page, and how a refusal or a success is shown."""

from collections.abc import Callable
from http import HTTPStatus
from typing import Any, TypeVar

from flask import Blueprint, current_app, flash, redirect, render_template, request, url_for
from htmx_flask import request as htmx_request
from werkzeug import Response

from ladr_lite.http import context, session
from ladr_lite.http.failures import Failure

View = TypeVar("View", bound=Callable[..., Any])

PUBLIC: set[Callable[..., Any]] = set()
_ENDED = "Your sign-in has ended. Copy what you typed, then sign in again."


def public(view: View) -> View:
    """Every other page needs a signed-in user."""
    PUBLIC.add(view)
    return view


def pages(name: str) -> Blueprint:
    blueprint = Blueprint(name.rpartition(".")[2], name)
    blueprint.before_request(_admit)
    return blueprint


def done(url: str, message: str | None = None) -> Response:
    """After a change: go to a page, and say there what happened."""
    if message:
        flash(message)
    return Response(status=204, headers={"HX-Redirect": url}) if htmx_request.htmx else redirect(url, 303)


def said(message: str) -> Response:
    """After a change that leaves the page as it is. The words appear in the form."""
    return Response(message, mimetype="text/plain", headers={"HX-Reswap": "none", "HX-Trigger": "saved"})


def error_page(failure: Failure) -> Response:
    # A fragment never gets a page, least of all the sign-in form. The script shows these words in the form,
    # which keeps what was typed.
    if htmx_request.htmx:
        return Response(
            _ENDED if failure.status == 401 else failure.detail,
            failure.status,
            failure.headers,
            mimetype="text/plain",
        )
    if failure.status == 401:
        wanted = request.full_path.rstrip("?") if request.method == "GET" else "/"
        return redirect(url_for("sign_in.login", next=None if wanted == "/" else wanted))
    page = render_template("error.html", title=HTTPStatus(failure.status).phrase, detail=failure.detail)
    return Response(page, failure.status, failure.headers, mimetype="text/html")


def _admit() -> None:
    context.admit(session.signed_in_user())
    if current_app.view_functions[request.endpoint or ""] not in PUBLIC:
        context.caller()
    current_app.extensions["csrf"].protect()
