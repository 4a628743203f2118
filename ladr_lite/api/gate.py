"""Who may pass into the API, and what a refusal looks like (RFC 9457)."""

import json
from http import HTTPStatus
from wsgiref.types import WSGIEnvironment

from flask import Response, request
from werkzeug.datastructures import Authorization

from ladr_lite.api.routing import OPERATIONS, blueprint
from ladr_lite.domain.accounts import User
from ladr_lite.domain.errors import Forbidden
from ladr_lite.http import context, session
from ladr_lite.http.failures import Failure
from ladr_lite.services.accounts import sign_in

_READS = ("GET", "HEAD", "OPTIONS")


@blueprint.before_request
def authenticate() -> None:
    if refusal := request.environ.get(context.REFUSAL):
        raise refusal
    if request.method not in _READS and is_from_another_site(request.environ):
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


def claim_in(environ: WSGIEnvironment) -> sign_in.Claim | None:
    source = context.source_of(environ)
    credentials = Authorization.from_header(environ.get("HTTP_AUTHORIZATION"))
    if credentials and credentials.type == "basic":
        return sign_in.Claim("basic", source, credentials.password or "", credentials.username or "")
    if credentials and credentials.type == "bearer":
        return sign_in.Claim("bearer", source, credentials.token or "")
    if subject := environ.get(context.CERTIFICATE_SUBJECT):
        return sign_in.Claim("certificate", source, subject)
    return None


def is_from_another_site(environ: WSGIEnvironment) -> bool:
    """A browser attaches remembered Basic credentials and certificates even to another site's request."""
    return environ.get("HTTP_SEC_FETCH_SITE") in ("cross-site", "same-site")


def _user() -> User | None:
    if claim := claim_in(request.environ):
        return sign_in.by_claim(context.environment(), claim)
    # The viewer's download links. A cookie never authorises a change here, so the API needs no CSRF token.
    return session.signed_in_user() if request.method in _READS else None
