"""Any exception as a status, words for the user, and headers."""

import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from werkzeug.exceptions import HTTPException, MethodNotAllowed

from ladr_lite.domain import errors
from ladr_lite.domain.phrase import Phrase, reason_of

_STATUSES = (
    (errors.TooLarge, 413),
    (errors.InvalidInput, 400),
    (errors.Forbidden, 403),
    (errors.NotFound, 404),
    (errors.Conflict, 409),
    (errors.CannotContinue, 410),
    (errors.Throttled, 429),
    (errors.Unavailable, 503),
)
_log = logging.getLogger(__name__)


class NotSignedIn(Exception):
    """Answered 401, or with the sign-in page."""


@dataclass(frozen=True, slots=True)
class Failure:
    status: int
    detail: str
    headers: dict[str, str] = field(default_factory=dict)
    fields: Mapping[str, str] = field(default_factory=dict)


def failure_of(error: Exception, request_name: str) -> Failure:
    """An error that nobody expected is logged, under that name."""
    if isinstance(error, NotSignedIn):
        return Failure(401, Phrase("Your sign-in has ended."))
    if isinstance(error, errors.Refusal):
        status = next(status for kind, status in _STATUSES if isinstance(error, kind))
        wait = {"Retry-After": str(error.retry_after_seconds)} if isinstance(error, errors.TryLater) else {}
        return Failure(status, reason_of(error), wait, error.fields or _named_field(reason_of(error)))
    if isinstance(error, MethodNotAllowed):
        allowed = ", ".join(sorted(error.valid_methods or ()))
        return Failure(405, Phrase("This address takes {allowed}.", allowed=allowed), {"Allow": allowed})
    if isinstance(error, HTTPException):
        return Failure(
            error.code or 500,
            Phrase("There is nothing at this address.") if error.code == 404 else error.description or "",
        )
    _log.error("%s failed", request_name, exc_info=error)
    return Failure(500, Phrase("LADR Lite failed. The cause is in the server's log."))


def _named_field(reason: str) -> dict[str, str]:
    """Many a refusal starts with its field's name, as in "speed: give a number"."""
    return {named[1]: reason} if (named := re.match(r"([a-z_]+): ", reason)) else {}
