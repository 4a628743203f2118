"""The one way in for an upload: `answer_uploads` takes requests and gives answers, refusals included.

`ladr-lite serve` hands it all that one client has waiting, and they share a commit. Any other WSGI server
hands it one. Flask takes no part, as its work for a request would cost as much again as the upload.
"""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from http import HTTPStatus
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from ladr_lite.api import authentication
from ladr_lite.api.problems import Answer, problem
from ladr_lite.api.upload_request import upload_in
from ladr_lite.domain.errors import Unavailable
from ladr_lite.domain.findings import NoVerdict
from ladr_lite.domain.verification.run import Fault
from ladr_lite.http import headers
from ladr_lite.http.environ import Overloaded, require_whole_and_in_time, seconds_since_receipt, source_of
from ladr_lite.http.failures import Failure, NotSignedIn, failure_of
from ladr_lite.services.accounts.sign_in import AccreditationWithdrawn
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.services.uploads import ingest, upload_log
from ladr_lite.services.uploads.types import Sender, Upload, UploadResult, ValidatedUpload
from ladr_lite.store.people.directory import Directory

PATH = "/api/v1/messages"


@dataclass(slots=True)
class _Request:
    """A request, and what the steps so far have made of it."""

    environ: WSGIEnvironment
    upload: Upload | None = None
    sender: Sender | None = None
    validated: ValidatedUpload | None = None
    result: UploadResult | None = None
    failure: Failure | None = None  # once set, the request takes no further step
    log_later: bool = False  # the database has no time for its audit row now

    def refuse(self, error: Exception) -> None:
        self.failure = failure_of(error, f"POST {PATH}")


def answer_uploads(environment: Environment, environs: Sequence[WSGIEnvironment]) -> list[Answer]:
    requests = [_Request(environ) for environ in environs]
    with environment.database.priority.urgent():
        for step in (_read, _authenticate, _refuse_overdue, _validate, _store):
            if remaining := [request for request in requests if request.failure is None]:
                step(environment, remaining)
        answers = [_answer(environment, request) for request in requests]
        _log_refusals(environment, requests, answers)
    _count(environment, requests, answers)
    return answers


def is_upload(environ: WSGIEnvironment, root: str = "") -> bool:
    """`root` is the path of the environment, where that is still part of PATH_INFO."""
    return (environ["REQUEST_METHOD"], environ.get("PATH_INFO", "").removesuffix("/")) == (
        "POST",
        root + PATH,
    )


def in_front_of(application: WSGIApplication, environment: Environment) -> WSGIApplication:
    def dispatch(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not is_upload(environ):
            return application(environ, start_response)
        (answer,) = answer_uploads(environment, [environ])
        if answer.delay_seconds:
            time.sleep(answer.delay_seconds)
        start_response(f"{answer.status} {HTTPStatus(answer.status).phrase}", answer.headers)
        return [answer.body]

    return dispatch


def _read(environment: Environment, requests: list[_Request]) -> None:
    def read(request: _Request) -> None:
        request.upload = upload_in(request.environ, environment.rules)

    _for_each(requests, read)


def _authenticate(environment: Environment, requests: list[_Request]) -> None:
    """The credentials, and the allowance of requests that goes with them."""
    known: Directory | None = None

    def authenticate(request: _Request) -> None:
        nonlocal known
        authentication.require_same_site(request.environ)
        known, source = known or environment.directory(), source_of(request.environ)
        try:
            user = authentication.user_of(environment, request.environ, known)
        except AccreditationWithdrawn as refusal:
            request.sender = Sender.of(Caller(refusal.user, source))
            environment.rate_limits.count_request(refusal.user, source)
            raise
        request.sender = Sender.of(Caller(user, source)) if user else None
        environment.rate_limits.count_request(user, source)
        if user is None:
            raise NotSignedIn

    _for_each(requests, authenticate)


def _refuse_overdue(environment: Environment, requests: list[_Request]) -> None:
    def check(request: _Request) -> None:
        try:
            require_whole_and_in_time(request.environ)
        except Overloaded:
            request.log_later = True
            raise

    _for_each(requests, check)


def _validate(environment: Environment, requests: list[_Request]) -> None:
    def validate(request: _Request) -> None:
        assert request.sender and request.upload
        request.validated = ingest.scan_and_examine(environment, request.sender, request.upload)

    if environment.settings.clamd_address:
        # Side by side, or each would wait for the scans of all before it.
        with ThreadPoolExecutor(len(requests)) as scans:
            scans.map(partial(_attempt, validate), requests)
    else:
        _for_each(requests, validate)


def _store(environment: Environment, requests: list[_Request]) -> None:
    try:
        results = ingest.receive_together(environment, [one.validated for one in requests if one.validated])
    except Unavailable as outage:
        for request in requests:
            request.refuse(outage)
            request.log_later = True
    except Exception as error:
        if len(requests) == 1:
            requests[0].refuse(error)
        else:
            # Nothing was stored, and one upload's fault must not fail the others.
            for request in requests:
                _store(environment, [request])
    else:
        for request, result in zip(requests, results, strict=True):
            request.result = result
            if failure := ingest.failure_in(result):
                request.refuse(failure)


def _answer(environment: Environment, request: _Request) -> Answer:
    delay = request.result.fault_seconds if request.result and request.result.fault is Fault.SLOW else 0
    if request.failure:
        status, own, body, _ = problem(environment, request.environ, request.failure)
    else:
        assert request.result and request.upload
        status, body = request.result.status, request.result.reply
        own = [
            ("Content-Type", "application/json" if request.upload.wants_json else "application/xml"),
            ("LADR-Outcome", request.result.verdict.outcome.value),
        ]
    protective = headers.protective(environment.settings.tile_url, has_body=True)
    return Answer(status, [*own, ("Content-Length", str(len(body))), *protective], body, delay)


def _log_refusals(environment: Environment, requests: list[_Request], answers: list[Answer]) -> None:
    """An upload that has a result got its audit row in the transaction that decided it."""
    for request, answer in zip(requests, answers, strict=True):
        if request.failure and request.sender and request.upload and not request.result:
            message_id = request.validated.reading.message_id if request.validated else None
            upload_log.note_refusal(
                environment,
                request.sender,
                request.upload,
                message_id,
                answer.status,
                request.failure.detail,
                answer.body,
            )
    if not any(request.log_later for request in requests):
        upload_log.write_refusals(environment)


def _count(environment: Environment, requests: list[_Request], answers: list[Answer]) -> None:
    for request, answer in zip(requests, answers, strict=True):
        seconds = seconds_since_receipt(request.environ)
        simulated = request.result is not None and request.result.fault is not None
        environment.metrics.reply(answer.status, seconds, simulated=simulated)
        if request.failure:
            environment.metrics.upload_without_verdict(NoVerdict.of(answer.status))


def _for_each(requests: list[_Request], step: Callable[[_Request], None]) -> None:
    for request in requests:
        _attempt(step, request)


def _attempt(step: Callable[[_Request], None], request: _Request) -> None:
    try:
        step(request)
    except Exception as error:
        request.refuse(error)
