"""Who is calling.

Even at a throttled source, tokens still work, and so does a contributor's password that has already worked
from there.
"""

import hashlib
import hmac
from typing import Literal, NamedTuple

from ladr_lite.domain.errors import Forbidden
from ladr_lite.domain.people.accounts import MACHINES, User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.distinguished_names import is_same
from ladr_lite.services import audit
from ladr_lite.services.accounts import passwords, throttle, tokens
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.store.people import admin_queue
from ladr_lite.store.people.directory import Directory, Token

# Keyed digests of passwords that have been verified. A program sends its password with every request, and
# Argon2 for each would allow some forty a second.
_VERIFIED: set[bytes] = set()
_VERIFIED_KEPT = 5000


class AccreditationWithdrawn(Forbidden):
    def __init__(self, user: User) -> None:
        super().__init__(
            f"The accreditation of {user.entity.name} has been withdrawn. Ask the LADR administrator."
        )
        self.user = user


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
        holders = (
            key for key, held in known.credentials.items() if is_same(held.certificate_subject, claim.proof)
        )
        # Two users whom the first release told apart by their spelling alone: the exact one wins.
        exact = (key for key, held in known.credentials.items() if held.certificate_subject == claim.proof)
        return known.users.get(next(exact, "") or next(holders, ""))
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


def by_claim(environment: Environment, claim: Claim, known: Directory | None = None) -> User | None:
    known = known or environment.directory()
    if user := recognised(environment, known, claim):
        return _admitted(user)
    if claim.kind == "basic":
        return _by_basic_password(environment, known, claim)
    if claim.kind == "bearer":
        actor, detail = "(bearer token)", "Unknown, revoked or expired token"
    else:
        actor, detail = "(certificate)", f"No user has the certificate subject {claim.proof[:200]}"
    throttle.failed(environment, None, actor, claim.source, detail)
    return None


def client_token(environment: Environment, name: str, secret: str, source: str) -> Token | None:
    """An OAuth 2.0 client's secret must be an API token, so that its access tokens can be revoked."""
    known = environment.directory()
    user, token = known.user_named(name), tokens.find(known, secret)
    if user and token and token.user_id == user.id:
        _admitted(user)
        return token
    actor = _actor(environment, user, name)
    throttle.failed(environment, user, actor, source, "Wrong OAuth 2.0 client secret")
    return None


def by_form(environment: Environment, name: str, password: str, source: str) -> User | None:
    requested = _hash_in_request(environment, name)
    user = _by_password(environment, environment.directory(), name, password, source, requested)
    return user and _signed_in(environment, user, source, "With a password")


def by_openid(environment: Environment, subject: str, source: str) -> User | None:
    """The provider says who it is; roles stay in this database (3.1.8.3), so no account is made here.

    An e-mail address would not do for the match: users choose their own, unchecked.
    """
    known = environment.directory()
    for user_id, credentials in known.credentials.items():
        if credentials.oidc_subject == subject:
            return _signed_in(environment, _admitted(known.users[user_id]), source, "With OpenID Connect")
    # The provider has vouched for this person, so it is no guess, and does not count towards throttling.
    with environment.database.write() as connection:
        detail = f"No user has the subject {subject[:200]}"
        audit.record(connection, "security", "(OpenID Connect)", source, "not linked", detail)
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
    audit.session_change(environment, caller, "signed out")


def _by_basic_password(environment: Environment, known: Directory, claim: Claim) -> User | None:
    named = known.user_named(claim.name)
    if named and _digest(environment, known, named, claim) in _VERIFIED:
        throttle.require_clear(environment, named.name, claim.source)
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
    environment: Environment,
    known: Directory,
    name: str,
    password: str,
    source: str,
    requested: str | None = None,
) -> User | None:
    """`requested` is the password hash in a request for access under that name."""
    user = known.user_named(name)
    actor = _actor(environment, user, name)
    throttle.require_clear(environment, actor, source)
    if passwords.matches(known.credentials[user.id].password_hash if user else requested, password):
        if user is None:
            raise Forbidden(
                Phrase("Your request for access is still waiting for the administrator's decision.")
            )
        return _admitted(user)
    throttle.failed(environment, user, actor, source, "Wrong password or token" if user else "No such user")
    return None


def _hash_in_request(environment: Environment, name: str) -> str | None:
    with environment.database.read() as connection:
        waiting = admin_queue.open_requests(connection)
    return next(
        (one.password_hash for one in waiting if one.form["username"].lower() == name.strip().lower()), None
    )


def _actor(environment: Environment, user: User | None, typed: str) -> str:
    # An unknown name is not logged as typed, because it is often a password in the wrong field.
    return user.name if user else f"(unknown {_keyed(environment, typed.strip().lower()).hex()[:4]})"


def _admitted(user: User) -> User:
    if not user.entity.accredited:
        raise AccreditationWithdrawn(user)
    return user


def _signed_in(environment: Environment, user: User, source: str, how: str) -> User:
    if user.entity.profile in MACHINES:
        raise Forbidden(Phrase("This account is for a program. It can use the API, but not these pages."))
    audit.session_change(environment, Caller(user, source), "signed in", how)
    return user


def _session_key(environment: Environment, known: Directory, user_id: str) -> str:
    return f"{user_id}:{_keyed(environment, known.credentials[user_id].password_hash or '').hex()[:16]}"


def _keyed(environment: Environment, *parts: str) -> bytes:
    return hmac.digest(environment.secret.encode(), ascii(parts).encode(), hashlib.sha256)
