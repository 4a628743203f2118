"""Signing in and out: with a password, or through an OpenID Connect provider (3.1.8.1-2)."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flask import current_app, redirect, render_template, request, url_for
from flask import session as cookie
from werkzeug import Response

from ladr_lite.domain.errors import Forbidden, NotFound, Throttled
from ladr_lite.domain.people.accounts import Profile, User
from ladr_lite.domain.people.outgoing_message import DeliveryError
from ladr_lite.domain.phrase import Phrase, reason_of
from ladr_lite.http import context, session
from ladr_lite.http.context import environment, source
from ladr_lite.services.accounts import enrolment, own_password, sign_in
from ladr_lite.services.accounts.language import note_sign_in
from ladr_lite.services.notifying import failures
from ladr_lite.services.workshop import training
from ladr_lite.web import language
from ladr_lite.web.forms import is_local_path
from ladr_lite.web.guards import pages, public
from ladr_lite.web.responses import go_to, stay

blueprint = pages(__name__)

_log = logging.getLogger(__name__)


@blueprint.route("/login", methods=["GET", "POST"])
@public
def login() -> Response:
    if request.method != "POST":
        language.switch_to(request.args.get("language"))
        return _form(None, 200)
    try:
        user = sign_in.by_form(
            environment(), request.form.get("username", ""), request.form.get("password", ""), source()
        )
    except Throttled as refusal:
        return _form(reason_of(refusal), 429, {"Retry-After": str(refusal.retry_after_seconds)})
    except Forbidden as refusal:
        return _form(reason_of(refusal), 403)
    return (
        _enter(user, request.args.get("next"))
        if user
        else _form(Phrase("The user name or the password is wrong."), 401)
    )


@blueprint.post("/logout")
@public
def logout() -> Response:
    # Another tab may have signed out already.
    if caller := context.known_caller():
        sign_in.signed_out(environment(), caller)
    session.end()
    return go_to(url_for(".login"))


@blueprint.get("/login/oidc")
@public
def oidc() -> Response:
    try:
        with _provider() as provider:
            cookie["next"] = request.args.get("next")
            response: Response = provider.authorize_redirect(url_for(".oidc_callback", _external=True))
    except DeliveryError as failure:
        return _provider_failed(failure)
    return response


@blueprint.get("/login/oidc/callback")
@public
def oidc_callback() -> Response:
    try:
        with _provider() as provider:
            subject = provider.authorize_access_token()["userinfo"]["sub"]
    except DeliveryError as failure:
        return _provider_failed(failure)
    if user := sign_in.by_openid(environment(), subject, source()):
        return _enter(user, cookie.pop("next", None))
    return _form(
        Phrase(
            "No account here is linked to {subject}. Ask the administrator to link yours.",
            subject=subject,
        ),
        403,
    )


@blueprint.route("/password-reset", methods=["GET", "POST"])
@public
def ask_for_reset() -> Response | str:
    if request.method != "POST":
        return render_template("sign_in/forgotten.html")
    own_password.ask_for_reset(environment(), request.form.get("username", ""), source())
    return stay(
        Phrase("If that account exists, a link is on its way. Without e-mail, its super user has been told.")
    )


@blueprint.route("/password-reset/<key>", methods=["GET", "POST"])
@public
def reset(key: str) -> Response | str:
    if request.method != "POST":
        return render_template("sign_in/reset.html", user=own_password.resetting(environment(), key))
    own_password.reset_password(environment(), key, context.form(own_password.NewPassword), source())
    return go_to(url_for(".login"), Phrase("Your password is set. Sign in with it."))


def _form(error: str | None, status: int, headers: dict[str, str] | None = None) -> Response:
    page = render_template(
        "sign_in/login.html",
        error=error,
        open_enrolment=enrolment.is_open(environment()),
        demo_names=[one.name for one in training.demo_accounts(environment())],
    )
    return Response(page, status, headers, mimetype="text/html")


def _enter(user: User, wanted: str | None) -> Response:
    note_sign_in(environment(), user, language.of_browser(), language.take_switched())
    session.begin(user)
    # Only a path inside this environment, so that a link cannot send someone elsewhere after signing in.
    is_local = wanted and is_local_path(wanted)
    home = "/start" if training.accounts_for(environment(), user) else "/"
    home = "/workshop" if user.entity.profile is Profile.FACILITATOR else home
    return redirect(f"{request.script_root}{wanted if is_local else home}")


def _provider_failed(failure: DeliveryError) -> Response:
    _log.warning("OpenID Connect failed: %s", failures.in_words(environment().settings, failure))
    name = environment().settings.oidc_name
    return _form(Phrase("Sign-in through {name} did not work. Your password still does.", name=name), 424)


@contextmanager
def _provider() -> Iterator[Any]:
    settings = environment().settings
    if not settings.oidc_issuer:
        raise NotFound(Phrase("OpenID Connect is not set up on this server."))
    from ladr_lite.channels import openid  # slow to import, and most have no provider

    with openid.failures_sorted():
        yield openid.provider(current_app, settings)
