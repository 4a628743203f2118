"""The signed-in user of a browser, by Flask-Login. Each environment has a cookie of its own."""

from dataclasses import dataclass
from datetime import timedelta
from hashlib import sha256

import flask_login
from flask import Flask, Request, request, session
from flask.sessions import SecureCookieSession, SecureCookieSessionInterface
from itsdangerous import URLSafeTimedSerializer

from ladr_lite.domain.people.accounts import User
from ladr_lite.http import context
from ladr_lite.services.accounts import sign_in
from ladr_lite.services.environment import Environment
from ladr_lite.services.signatures import Signer


@dataclass
class _SignedIn(flask_login.UserMixin):  # type: ignore[misc]
    user: User
    id: str


class _Cookies(SecureCookieSessionInterface):
    def get_signing_serializer(self, app: Flask) -> URLSafeTimedSerializer | None:
        if serializer := super().get_signing_serializer(app):
            serializer.signer = Signer
        return serializer

    def open_session(self, app: Flask, request: Request) -> SecureCookieSession | None:
        # A program's request has no cookie, and need not pay for setting up the signer.
        return (
            super().open_session(app, request) if "HTTP_COOKIE" in request.environ else self.session_class()
        )

    def get_cookie_path(self, app: Flask) -> str:
        return request.script_root or "/"

    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure


def set_up(app: Flask, environment: Environment) -> None:
    app.secret_key = environment.secret
    app.session_interface = _Cookies()
    app.config.update(
        SESSION_COOKIE_NAME=_cookie_name(environment),
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=timedelta(hours=environment.settings.session_hours),
    )
    manager = flask_login.LoginManager(app, add_context_processor=False)
    # It would tie the session to the network address, which changes when a laptop roams.
    manager.session_protection = None
    manager.user_loader(_load)


def _cookie_name(environment: Environment) -> str:
    """A browser sends a host's cookies to all its ports, so each instance needs a name of its own."""
    # A copy of an instance has the same secret. Processes that share a PostgreSQL database have no file.
    identity = ascii((environment.secret, str(environment.database.file)))
    return f"ladr_{environment.name}_{sha256(identity.encode()).hexdigest()[:8]}"


def signed_in_user() -> User | None:
    found: User | None = getattr(flask_login.current_user, "user", None)
    return found


def begin(user: User) -> None:
    session.permanent = True
    flask_login.login_user(_SignedIn(user, sign_in.session_key(context.environment(), user)))


def end() -> None:
    flask_login.logout_user()
    # Pages that are open in other tabs hold tokens made from this.
    kept = {name: session[name] for name in ["csrf_token"] if name in session}
    session.clear()
    session.update(kept)


def _load(key: str) -> _SignedIn | None:
    user = sign_in.by_session(context.environment(), key)
    return _SignedIn(user, key) if user else None
