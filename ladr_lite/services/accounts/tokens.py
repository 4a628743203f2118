"""API tokens, which are also OAuth 2.0 client secrets, and the short-lived access tokens issued for them."""

import hashlib
import secrets

from itsdangerous import BadData

from ladr_lite.domain.errors import Conflict, NotFound
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading import fields
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.people import directory
from ladr_lite.store.people.directory import Directory, Token

ACCESS_SECONDS = 3600
_PURPOSE = "access token"
_MOST_FOR_A_USER = 20


class NewToken(fields.Form):
    label: fields.Name = "API token"


def of_user(environment: Environment, user: User) -> list[Token]:
    return [token for token in environment.directory().tokens.values() if token.user_id == user.id]


def create(environment: Environment, caller: Caller, wanted: NewToken) -> tuple[Token, str]:
    """The token and its secret, which is not stored and cannot be shown again."""
    if len(of_user(environment, caller.user)) >= _MOST_FOR_A_USER:
        raise Conflict(Phrase("An account may have {most} tokens. Revoke one first.", most=_MOST_FOR_A_USER))
    with environment.database.write() as connection:
        return issue(connection, caller, wanted.label)


def issue(connection: Connection, caller: Caller, label: str) -> tuple[Token, str]:
    secret = f"ladr_{secrets.token_urlsafe(32)}"
    token = Token(secrets.token_hex(8), caller.user.id, _digest(secret), label, now())
    directory.add_token(connection, token)
    audit.security(connection, caller, "token created", f"{token.id} ({label})")
    return token, secret


def revoke(environment: Environment, caller: Caller, token_id: str) -> None:
    if token_id not in [token.id for token in of_user(environment, caller.user)]:
        raise NotFound(Phrase("You have no such token."))
    with environment.database.write() as connection:
        directory.delete_token(connection, token_id)
        audit.security(connection, caller, "token revoked", token_id)


def find(known: Directory, secret: str) -> Token | None:
    return known.tokens.get(_digest(secret))


def access_token(environment: Environment, token: Token) -> str:
    """Signed rather than stored. It names its API token, so revoking that ends it too."""
    return environment.signer(_PURPOSE).dumps(token.id)


def behind_access_token(environment: Environment, known: Directory, bearer: str) -> Token | None:
    try:
        token_id = environment.signer(_PURPOSE).loads(bearer, max_age=ACCESS_SECONDS)
    except BadData:
        return None
    return next((token for token in known.tokens.values() if token.id == token_id), None)


def _digest(secret: str) -> str:
    # A token is 256 random bits, so a fast hash is enough.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
