"""A refusal as a problem document (RFC 9457)."""

import json
from http import HTTPStatus
from typing import NamedTuple
from wsgiref.types import WSGIEnvironment

from ladr_lite.api import authentication
from ladr_lite.http.failures import Failure
from ladr_lite.services.environment import Environment


class Answer(NamedTuple):
    status: int
    headers: list[tuple[str, str]]
    body: bytes
    delay_seconds: float = 0  # for which the server holds it back


def problem(environment: Environment, environ: WSGIEnvironment, failure: Failure) -> Answer:
    status, detail = failure.status, failure.detail
    headers = [("Content-Type", "application/problem+json"), *failure.headers.items()]
    if status == 401:
        detail, challenges = authentication.challenge(environment, environ)
        headers += [("WWW-Authenticate", challenge) for challenge in challenges]
    document = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail}
    return Answer(status, headers, json.dumps(document).encode())
