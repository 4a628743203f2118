"""OAuth 2.0 client credentials (3.1.8.2), by Authlib. The client is a user, and its secret an API token."""

from io import BytesIO
from typing import Any

from authlib.oauth2.rfc6749 import AuthorizationServer, ClientMixin
from authlib.oauth2.rfc6749.grants import ClientCredentialsGrant
from flask import Request, Response, jsonify, request

from ladr_lite.api.replies import Reply
from ladr_lite.api.routing import route
from ladr_lite.http import context
from ladr_lite.services.accounts import sign_in, tokens
from ladr_lite.store.people.directory import Token

_FORM = "application/x-www-form-urlencoded"
_ADVICE = {
    "invalid_client": "The client is a user name, and its secret one of that user's API tokens in this "
    "environment. A password will not do.",
    "unsupported_grant_type": "Send the form grant_type=client_credentials as the body.",
}


class TokenResponse(Reply):
    """On success the first three; otherwise the error of RFC 6749, 5.2."""

    access_token: str | None = None
    token_type: str | None = None
    expires_in: int | None = None
    error: str | None = None
    error_description: str | None = None


class _Client(ClientMixin):  # type: ignore[misc]
    def __init__(self, client_id: str) -> None:
        self.client_id = client_id
        self.token: Token | None = None

    def check_client_secret(self, client_secret: str) -> bool:
        self.token = sign_in.client_token(
            context.environment(), self.client_id, client_secret, context.source()
        )
        return self.token is not None

    def check_endpoint_auth_method(self, method: str, endpoint: str) -> bool:
        return method in _Grant.TOKEN_ENDPOINT_AUTH_METHODS

    def check_grant_type(self, grant_type: str) -> bool:
        return grant_type == "client_credentials"


class _Grant(ClientCredentialsGrant):  # type: ignore[misc]
    TOKEN_ENDPOINT_AUTH_METHODS = ("client_secret_basic", "client_secret_post")


class _Server(AuthorizationServer):  # type: ignore[misc]
    def query_client(self, client_id: str) -> _Client:
        return _Client(client_id)

    def save_token(self, token: dict[str, Any], request: Any) -> None:
        """An access token is signed, so there is nothing to store."""

    def send_signal(self, name: str, *arguments: Any, **options: Any) -> None:
        """Nothing listens."""

    def create_oauth2_request(self, _: object) -> Any:
        from authlib.integrations.flask_oauth2.requests import FlaskOAuth2Request  # slow to import

        form = context.body(context.MAX_JSON_BYTES, "The request")
        unpacked = {"wsgi.input": BytesIO(form), "CONTENT_LENGTH": str(len(form))}
        # Java's HttpClient sends no Content-Type unless it is told to.
        if request.mimetype != "multipart/form-data":
            unpacked["CONTENT_TYPE"] = _FORM
        # Authlib refuses plain HTTP. Whether to use TLS is settled for every route when the server starts.
        return FlaskOAuth2Request(Request(request.environ | unpacked | {"wsgi.url_scheme": "https"}))

    def handle_response(self, status: int, body: dict[str, Any], headers: list[tuple[str, str]]) -> Response:
        if advice := _ADVICE.get(body.get("error", "")):
            body = body | {"error_description": advice}
        response = jsonify(body)
        response.status_code = status
        response.headers.update(headers)
        return response

    def generate_token(self, grant_type: str, client: _Client, **_: Any) -> dict[str, Any]:
        """What a client may do follows from its user's profile, so there are no scopes."""
        assert client.token is not None
        access_token = tokens.access_token(context.environment(), client.token)
        return {"access_token": access_token, "token_type": "Bearer", "expires_in": tokens.ACCESS_SECONDS}


_SERVER = _Server()
_SERVER.register_grant(_Grant)


@route(
    "POST",
    "/oauth/token",
    200,
    400,
    401,
    consumes=(_FORM,),
    reply=TokenResponse,
    public=True,
)
def issue_access_token() -> Response:
    """Exchange a user name and an API token for a bearer token, with grant_type=client_credentials."""
    response: Response = _SERVER.create_token_response()
    return response
