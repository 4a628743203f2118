"""A user's own password and API tokens."""

from flask import render_template, url_for
from werkzeug import Response

from ladr_lite.domain.phrase import Phrase
from ladr_lite.http import context, session
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services.accounts import language, own_password, tokens
from ladr_lite.web.guards import pages
from ladr_lite.web.responses import fragment, go_to

blueprint = pages(__name__)


@blueprint.get("/account")
def page() -> str:
    return render_template("account/page.html", tokens=tokens.of_user(environment(), user()))


@blueprint.post("/account/password")
def change_password() -> Response:
    own_password.change_password(environment(), caller(), context.form(own_password.PasswordChange))
    session.begin(user())
    return go_to(url_for(".page"), Phrase("Your password is changed, and your other sign-ins have ended."))


@blueprint.post("/account/language")
def choose_language() -> Response:
    language.choose(environment(), user(), context.form(language.LanguageChoice))
    return go_to(url_for(".page"))


@blueprint.post("/account/tokens")
def create_token() -> str:
    _, secret = tokens.create(environment(), caller(), context.form(tokens.NewToken))
    return _tokens(secret)


@blueprint.post("/account/tokens/<token_id>/revoke")
def revoke_token(token_id: str) -> str:
    tokens.revoke(environment(), caller(), token_id)
    return _tokens(None)


def _tokens(secret: str | None) -> str:
    return fragment(
        "account/tokens.html",
        Phrase("Account"),
        target="tokens",
        tokens=tokens.of_user(environment(), user()),
        secret=secret,
    )
