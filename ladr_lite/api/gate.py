"""Who may pass into the API, and what a refusal looks like (RFC 9457)."""

import json
from http import HTTPStatus

from flask import Response, request

from ladr_lite.api.routing import OPERATIONS, blueprint
from ladr_lite.domain.accounts import User
from ladr_lite.domain.errors import Forbidden
from ladr_lite.http import context, session
from ladr_lite.http.failures import Failure
from ladr_lite.services import sign_in

_READS = ("GET", "HEAD", "OPTIONS")


@blueprint.before_request
def authenticate() -> None:
    # A browser attaches remembered Basic credentials and certificates even to another site's request.
    if request.method not in _READS and request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
        raise Forbidden("Another web site may not call this API.")
    if OPERATIONS[request.endpoint or ""].public:
        context.admit(None)
    else:
        context.admit(_user())
        context.caller()


def problem(failure: Failure) -> Response:
    title = HTTPStatus(failure.status).phrase
    document = {"type": "about:blank", "title": title, "status": failure.status, "detail": failure.detail}
    response = Response(
        json.dumps(document), failure.status, failure.headers, content_type="application/problem+json"
    )
    if failure.status == 401:
        realm = f"LADR Lite {context.environment().name}"
        response.headers["WWW-Authenticate"] = f'Basic realm="{realm}", charset="UTF-8"'
    return response


def _user() -> User | None:
    environment, source, credentials = context.environment(), context.source(), request.authorization
    if credentials and credentials.type == "basic":
        return sign_in.by_basic(environment, credentials.username or "", credentials.password or "", source)
    if credentials and credentials.type == "bearer":
        return sign_in.by_bearer(environment, credentials.token or "", source)
    if subject := request.environ.get(context.CERTIFICATE_SUBJECT):
        return sign_in.by_certificate(environment, subject, source)
    # The viewer's download links. A cookie never authorises a change here, so the API needs no CSRF token.
    return session.signed_in_user() if request.method in _READS else None
