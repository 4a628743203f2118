"""Who is calling. Failures are logged, throttled by source and reported at once (3.2.16-19).

An account is never locked, so an outsider cannot shut a contributor out. Even at a throttled source, tokens
still work, and so does a contributor's password that has already worked from there.
"""

import hashlib
import hmac
from collections import Counter
from datetime import timedelta
from typing import Literal, NamedTuple

from ladr_lite.domain.accounts import MACHINES, User
from ladr_lite.domain.errors import Forbidden, Throttled
from ladr_lite.domain.message import Topic
from ladr_lite.services import audit, passwords, post, tokens
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.store import audit as audit_store
from ladr_lite.store.database import Connection
from ladr_lite.store.directory import Directory, Token

# Keyed digests of passwords that have been verified. A program sends its password with every request, and
# Argon2 for each would allow some forty a second.
_VERIFIED: set[bytes] = set()
_VERIFIED_KEPT = 5000


class Claim(NamedTuple):
    """What a program's request says of who sent it."""

    kind: Literal["basic", "bearer", "certificate"]
    source: str
    # A password or a token. Or the subject of a certificate that has been checked against the client CA,
    # here or at the trusted proxy.
    proof: str
    name: str = ""


def recognised(environment: Environment, known: Directory, claim: Claim) -> User | None:
    """The user, where that takes no password hash and no look at the logs. None settles nothing."""
    if claim.kind == "certificate":
        holders = (key for key, held in known.credentials.items() if held.certificate_subject == claim.proof)
        return known.users.get(next(holders, ""))
    token = tokens.find(known, claim.proof)
    if claim.kind == "bearer":
        token = token or tokens.behind_access_token(environment, known, claim.proof)
        return known.users[token.user_id] if token else None
    user = known.user_named(claim.name)
    if user and token and token.user_id == user.id:
        return user
    # Throttling holds for everyone but contributors, or this short cut would answer guesses without limit.
    if user and user.entity.contributor_code and _digest(environment, known, user, claim) in _VERIFIED:
        return user
    return None


def by_claim(environment: Environment, claim: Claim) -> User | None:
    known = environment.directory()
    if user := recognised(environment, known, claim):
        return _admitted(user)
    if claim.kind == "basic":
        return _by_basic_password(environment, known, claim)
    if claim.kind == "bearer":
        failed(environment, None, "(bearer token)", claim.source, "Unknown, revoked or expired token")
    else:
        detail = f"No user has the certificate subject {claim.proof[:200]}"
        failed(environment, None, "(certificate)", claim.source, detail)
    return None


def client_token(environment: Environment, name: str, secret: str, source: str) -> Token | None:
    """An OAuth 2.0 client's secret must be an API token, so that its access tokens can be revoked."""
    known = environment.directory()
    user, token = known.user_named(name), tokens.find(known, secret)
    if user and token and token.user_id == user.id:
        _admitted(user)
        return token
    failed(environment, user, _actor(environment, user, name), source, "Wrong OAuth 2.0 client secret")
    return None


def by_form(environment: Environment, name: str, password: str, source: str) -> User | None:
    user = _by_password(environment, environment.directory(), name, password, source)
    return user and _signed_in(environment, user, source, "With a password")


def by_openid(environment: Environment, subject: str, source: str) -> User | None:
    """The provider says who it is; roles stay in this database (3.1.8.3), so no account is made here.

    An e-mail address would not do for the match: users choose their own, unchecked.
    """
    known = environment.directory()
    for user_id, credentials in known.credentials.items():
        if credentials.oidc_subject == subject:
            return _signed_in(environment, _admitted(known.users[user_id]), source, "With OpenID Connect")
    failed(environment, None, "(OpenID Connect)", source, f"No user has the subject {subject[:200]}")
    return None


def session_key(environment: Environment, user: User) -> str:
    """It changes with the password, which ends every other session."""
    return _session_key(environment, environment.directory(), user.id)


def by_session(environment: Environment, key: str) -> User | None:
    known = environment.directory()
    user = known.users.get(key.partition(":")[0])
    return (
        user if user and user.entity.accredited and key == _session_key(environment, known, user.id) else None
    )


def signed_out(environment: Environment, caller: Caller) -> None:
    with environment.database.write() as connection:
        audit.security(connection, caller, "signed out")


def failed(environment: Environment, user: User | None, actor: str, source: str, detail: str) -> None:
    _require_unthrottled(environment, actor, source)
    code = user.entity.contributor_code if user else None
    with environment.database.write() as connection:
        was_throttled = _is_throttled(environment, connection, actor, source)
        audit.record(connection, "security", actor, source, audit.SIGN_IN_FAILED, detail, code)
        if not was_throttled and _is_throttled(environment, connection, actor, source):
            _report(environment, connection, user, actor, source)


def _by_basic_password(environment: Environment, known: Directory, claim: Claim) -> User | None:
    named = known.user_named(claim.name)
    if named and _digest(environment, known, named, claim) in _VERIFIED:
        _require_unthrottled(environment, named.name, claim.source)
        return _admitted(named)
    user = _by_password(environment, known, claim.name, claim.proof, claim.source)
    if user:
        if len(_VERIFIED) >= _VERIFIED_KEPT:
            _VERIFIED.clear()
        _VERIFIED.add(_digest(environment, known, user, claim))
    return user


def _digest(environment: Environment, known: Directory, user: User, claim: Claim) -> bytes:
    return _keyed(environment, known.credentials[user.id].password_hash or "", claim.proof, claim.source)


def _by_password(
    environment: Environment, known: Directory, name: str, password: str, source: str
) -> User | None:
    user = known.user_named(name)
    actor = _actor(environment, user, name)
    _require_unthrottled(environment, actor, source)
    if passwords.matches(known.credentials[user.id].password_hash if user else None, password) and user:
        return _admitted(user)
    failed(environment, user, actor, source, "Wrong password or token" if user else "No such user")
    return None


def _actor(environment: Environment, user: User | None, typed: str) -> str:
    # An unknown name is not logged as typed, because it is often a password in the wrong field.
    return user.name if user else f"(unknown {_keyed(environment, typed.strip().lower()).hex()[:4]})"


def _admitted(user: User) -> User:
    if not user.entity.accredited:
        raise Forbidden(
            f"The accreditation of {user.entity.name} has been withdrawn. Ask the LADR administrator."
        )
    return user


def _signed_in(environment: Environment, user: User, source: str, how: str) -> User:
    if user.entity.profile in MACHINES:
        raise Forbidden("This account is for a program. It can use the API, but not these pages.")
    with environment.database.write() as connection:
        audit.security(connection, Caller(user, source), "signed in", how)
    return user


def _require_unthrottled(environment: Environment, actor: str, source: str) -> None:
    with environment.database.connect() as connection:
        throttled = _is_throttled(environment, connection, actor, source)
    if throttled:
        minutes = environment.settings.sign_in_window_minutes
        raise Throttled(
            f"Too many failed sign-ins from your address. Wait {minutes:g} minutes.", round(minutes * 60)
        )


def _is_throttled(environment: Environment, connection: Connection, actor: str, source: str) -> bool:
    settings = environment.settings
    since = now() - timedelta(minutes=settings.sign_in_window_minutes)
    failures = Counter(audit_store.actors(connection, source, audit.SIGN_IN_FAILED, since))
    return failures[actor] >= settings.sign_in_failures or failures.total() >= 2 * settings.sign_in_failures


def _report(
    environment: Environment, connection: Connection, user: User | None, actor: str, source: str
) -> None:
    minutes = environment.settings.sign_in_window_minutes
    code = user.entity.contributor_code if user else None
    # A steady attacker is throttled again each time an old failure expires; one report in a window is enough.
    if actor in audit_store.actors(
        connection, source, audit.SOURCE_THROTTLED, now() - timedelta(minutes=minutes)
    ):
        return
    subject = f"Repeated failed sign-ins from {source}"
    text = (
        f"{subject}, the last as {actor}. That address is throttled for up to {minutes:g} minutes. "
        "No account is locked."
    )
    audit.record(connection, "security", actor, source, audit.SOURCE_THROTTLED, text, code)
    post.to_administrators(environment, connection, subject, text, "/audit/security")
    if user and code:
        letter = post.Letter(
            topic=Topic.NOTICE, subject=subject, text=text, link=environment.link(f"/contributors/{code}")
        )
        for colleague in environment.directory(connection).users_of(user.entity.key):
            if colleague.super_user:
                post.to_user(environment, connection, colleague, letter)


def _session_key(environment: Environment, known: Directory, user_id: str) -> str:
    return f"{user_id}:{_keyed(environment, known.credentials[user_id].password_hash or '').hex()[:16]}"


def _keyed(environment: Environment, *parts: str) -> bytes:
    return hmac.digest(environment.secret.encode(), ascii(parts).encode(), hashlib.sha256)
