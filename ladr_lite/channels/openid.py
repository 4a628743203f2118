"""The OpenID Connect provider, by Authlib."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any
from urllib.parse import quote

import requests
from authlib.integrations.flask_client import OAuth, OAuthError
from authlib.integrations.requests_client import OAuth2Session
from flask import Flask

from ladr_lite.channels import web_requests
from ladr_lite.domain.people.outgoing_message import DeliveryError, SetUpError
from ladr_lite.settings import Settings

# For each request. A person is waiting, and can use a password instead.
_SECONDS = 4
_WHO = "The OpenID Connect provider"
_CLIENT_REFUSED = {
    "invalid_client": "Check oidc_client_id and oidc_client_secret.",
    "unauthorized_client": "Check oidc_client_id, oidc_client_secret and the client's redirect URIs.",
}
_OWN_ISSUER = "Set oidc_issuer to the provider's own issuer. For Microsoft Entra, name your tenant in it."


class _Session(OAuth2Session):  # type: ignore[misc]
    def __init__(self, settings: Settings, **options: Any) -> None:
        super().__init__(**options)
        web_requests.prepare(self, settings.trusted_ca)
        self.register_compliance_hook("access_token_response", _name_a_bare_refusal)

    def fetch_token(self, *arguments: Any, **options: Any) -> Any:
        """RFC 6749, 2.3.1, has the id and the secret URL-encoded. Some providers do not decode them."""
        if not self.client_secret:
            return super().fetch_token(*arguments, **options)
        as_given = (self.client_id.encode(), self.client_secret.encode())
        encoded = tuple(quote(one, safe="").encode() for one in as_given)
        try:
            return super().fetch_token(*arguments, auth=encoded, **options)
        except OAuthError as refusal:
            if refusal.error not in _CLIENT_REFUSED or encoded == as_given:
                raise
        return super().fetch_token(*arguments, auth=as_given, **options)


def _name_a_bare_refusal(reply: requests.Response) -> requests.Response:
    if reply.status_code in (401, 403) and b'"error"' not in reply.content:
        raise OAuthError("invalid_client", f"status {reply.status_code}")
    return reply


def provider(app: Flask, settings: Settings) -> Any:
    """Made afresh, so that a provider that has gone down is noticed here and not as a dead page."""
    client = OAuth(app).register(
        "provider",
        client_id=settings.oidc_client_id,
        client_secret=settings.oidc_client_secret and settings.oidc_client_secret.get_secret_value(),
        server_metadata_url=f"{settings.oidc_issuer}/.well-known/openid-configuration",
        client_kwargs={"scope": "openid", "code_challenge_method": "S256", "default_timeout": _SECONDS},
    )
    client.client_cls = partial(_Session, settings)
    return client


@contextmanager
def failures_sorted() -> Iterator[None]:
    try:
        yield
    except DeliveryError:
        raise
    except OAuthError as refusal:
        said = f"{_WHO} or the browser gave {refusal.error}: {refusal.description}".removesuffix(": ")
        if refusal.error in _CLIENT_REFUSED:
            said = f"{_WHO} refused this client ({refusal.error})"
            raise SetUpError(said, _CLIENT_REFUSED[refusal.error]) from None
        raise DeliveryError(said, permanent=True) from None
    except requests.HTTPError as refusal:
        said = f"{_WHO} answered {refusal.response.status_code} for {refusal.response.url}"
        if refusal.response.status_code >= 500:
            raise DeliveryError(said, permanent=False) from None
        raise SetUpError(said, _OWN_ISSUER) from None
    except requests.JSONDecodeError:
        raise SetUpError(f"{_WHO} gave a page that is not JSON", _OWN_ISSUER) from None
    except requests.RequestException as failure:
        raise web_requests.unreachable(_WHO, failure) from None
    except Exception as failure:  # Authlib and its JOSE library raise many kinds
        said = f"{_WHO} gave an answer that cannot be used: {type(failure).__name__}: {failure}"
        if "'iss'" in said:
            raise SetUpError(said, _OWN_ISSUER) from None
        raise DeliveryError(said, permanent=False) from None


def check(settings: Settings, redirect_uri: str) -> str | None:
    """Goes as far as is possible with nobody signing in. Gives the doubt that remains, if one does."""
    with failures_sorted():
        client = provider(Flask(__name__), settings)
        if "{" in (issuer := client.load_server_metadata()["issuer"]):
            raise SetUpError(f"{_WHO} announces the issuer {issuer}, which no token will name", _OWN_ISSUER)
        client.fetch_jwk_set()
        try:
            client.fetch_access_token(redirect_uri, code="ladr-lite-doctor", code_verifier="0" * 43)
        except OAuthError as refusal:
            if refusal.error == "unauthorized_client" and not settings.public_url:
                return (
                    f"It refused the secret, or the redirect URI {redirect_uri}. Set public_url to be sure."
                )
            if refusal.error in _CLIENT_REFUSED:
                raise
    return None
