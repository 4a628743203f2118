"""Any exception as a status, words for the user, and headers."""

import logging
from contextlib import suppress
from dataclasses import dataclass, field

from flask import g, request
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import HTTPException, MethodNotAllowed, RequestEntityTooLarge

from ladr_lite.domain import errors
from ladr_lite.http import context
from ladr_lite.services import audit
from ladr_lite.services.uploads.ingest import SimulatedFailure

_STATUSES = (
    (errors.TooLarge, 413),
    (errors.InvalidInput, 400),
    (errors.Forbidden, 403),
    (errors.NotFound, 404),
    (errors.Conflict, 409),
    (errors.Throttled, 429),
    (errors.Unavailable, 503),
)
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Failure:
    status: int
    detail: str
    headers: dict[str, str] = field(default_factory=dict)


def failure_of(error: Exception) -> Failure:
    if isinstance(error, context.NotSignedIn):
        return Failure(
            401, "Send HTTP Basic with a password or API token, a bearer token, or a client certificate."
        )
    if isinstance(error, errors.Refusal):
        return _refusal(error)
    if isinstance(error, CSRFError):
        return Failure(400, "This page is out of date, so nothing was changed. Reload it and try again.")
    if isinstance(error, RequestEntityTooLarge):
        return Failure(
            413, f"The request is too large. The limit here is {request.max_content_length:,} bytes."
        )
    if isinstance(error, MethodNotAllowed):
        allowed = ", ".join(sorted(error.valid_methods or ()))
        return Failure(405, f"This address takes {allowed}.", {"Allow": allowed})
    if isinstance(error, HTTPException):
        return Failure(
            error.code or 500,
            "There is nothing at this address." if error.code == 404 else error.description or "",
        )
    # The rule, not the path: a path can hold a password reset key.
    _log.error("%s %s failed", request.method, request.url_rule, exc_info=error)
    return Failure(500, "LADR Lite failed. The cause is in the server's log.")


def _refusal(error: errors.Refusal) -> Failure:
    status = next(status for kind, status in _STATUSES if isinstance(error, kind))
    if status == 403 and (caller := context.known_caller()):
        with suppress(errors.TryLater):
            audit.refusal(context.environment(), caller, f"{request.method} {request.path}")
    g.acted_failure = isinstance(error, SimulatedFailure)
    headers = {"Retry-After": str(error.retry_after_seconds)} if isinstance(error, errors.TryLater) else {}
    return Failure(status, str(error), headers)
