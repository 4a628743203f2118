"""Who sent a request to the API, and what to tell one whose credentials did not pass."""

from base64 import b64decode
from wsgiref.types import WSGIEnvironment

from ladr_lite.domain.errors import Forbidden
from ladr_lite.domain.people.accounts import User
from ladr_lite.http.environ import CERTIFICATE_SUBJECT, source_of
from ladr_lite.services.accounts import sign_in
from ladr_lite.services.environment import Environment
from ladr_lite.store.people.directory import Directory

READS = ("GET", "HEAD", "OPTIONS")

_WAYS = "Send HTTP Basic with a password or API token, a bearer token, or a client certificate."


def require_same_site(environ: WSGIEnvironment) -> None:
    """A browser attaches remembered Basic credentials and certificates even to another site's request."""
    is_foreign = environ.get("HTTP_SEC_FETCH_SITE") in ("cross-site", "same-site")
    if is_foreign and environ["REQUEST_METHOD"] not in READS:
        raise Forbidden("Another web site may not call this API.")


def user_of(
    environment: Environment, environ: WSGIEnvironment, known: Directory | None = None
) -> User | None:
    claim = claim_in(environ)
    return sign_in.by_claim(environment, claim, known) if claim else None


def claim_in(environ: WSGIEnvironment) -> sign_in.Claim | None:
    source = source_of(environ)
    scheme, _, value = environ.get("HTTP_AUTHORIZATION", "").strip().partition(" ")
    if scheme.lower() == "basic" and (pair := _decoded(value)) is not None:
        name, _, secret = pair.partition(":")
        return sign_in.Claim("basic", source, secret, name)
    if scheme.lower() == "bearer":
        return sign_in.Claim("bearer", source, value.strip())
    if subject := environ.get(CERTIFICATE_SUBJECT):
        return sign_in.Claim("certificate", source, subject)
    return None


def challenge(environment: Environment, environ: WSGIEnvironment) -> tuple[str, list[str]]:
    """The words of a 401, and its WWW-Authenticate values (RFC 7617, RFC 6750 3)."""
    claim, asked = claim_in(environ), f"the {environment.name} environment"
    realm = f'realm="LADR Lite {environment.name}"'
    # Basic comes first, because some clients read only the first challenge.
    either = [f'Basic {realm}, charset="UTF-8"', f"Bearer {realm}"]
    if claim is None and environ.get("HTTP_AUTHORIZATION"):
        forms = "'Bearer TOKEN', or 'Basic' with USER:SECRET in Base64"
        return f"An Authorization header came, but {asked} cannot read it. Write {forms}.", either
    if claim is None:
        return f"No credentials came with this request to {asked}. {_WAYS}", either
    if claim.kind == "bearer":
        return (
            f"A bearer token came, but {asked} does not accept it. It is mistyped, revoked or expired, "
            "or it was made in the other environment: each has its own tokens.",
            [f'Bearer {realm}, error="invalid_token"'],
        )
    if claim.kind == "certificate":
        return f"A client certificate came, but no user of {asked} has its subject, {claim.proof}.", either
    return (
        f"A user name came with a password or token, but {asked} does not accept them. "
        "Check both: each environment has its own accounts and tokens.",
        either,
    )


def _decoded(basic: str) -> str | None:
    try:
        pair = b64decode(basic.strip(), validate=True)
    except ValueError:
        return None
    if b":" not in pair:
        return None
    try:
        return pair.decode()
    except UnicodeDecodeError:
        # Python's requests, among others, ignores the challenge's charset.
        return pair.decode("latin-1")
