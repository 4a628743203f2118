"""Answering the uploads of known senders in batches, without Flask.

Flask's work for a request, and a thread for each, would cost as much again as the upload itself. The steps
are those of the upload's route, and whatever is out of the ordinary is left to that route.
"""

import logging
from collections.abc import Sequence
from typing import NamedTuple
from wsgiref.types import WSGIEnvironment

from ladr_lite.api import gate, messages
from ladr_lite.domain.errors import Refusal, Throttled
from ladr_lite.formats.fixm.schema import NeedsExplaining
from ladr_lite.http import headers
from ladr_lite.services.accounts import sign_in
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.uploads import ingest
from ladr_lite.services.uploads.types import Sender, Upload, UploadResult, ValidatedUpload
from ladr_lite.store.directory import Directory

# A report takes about 2,500 bytes. Reading a far larger body would hold up the batch.
_LARGEST_BYTES = 16 * 1024
_log = logging.getLogger(__name__)


class Answer(NamedTuple):
    status: int
    headers: list[tuple[str, str]]
    body: bytes


# The route words a refusal. With None nothing has been stored, and the route starts afresh.
Result = Answer | Refusal | None


def is_suitable(environment: Environment, environ: WSGIEnvironment) -> bool:
    return (
        environ["REQUEST_METHOD"] == "POST"
        and int(environ["CONTENT_LENGTH"]) <= min(_LARGEST_BYTES, environment.rules.max_upload_bytes)
        and not gate.is_from_another_site(environ)
        # One slow scan would keep all the others waiting.
        and not environment.settings.clamd_address
    )


def answer(environment: Environment, requests: Sequence[WSGIEnvironment]) -> list[Result]:
    try:
        return _answer(environment, requests)
    except Refusal as refusal:
        return [refusal] * len(requests)
    except Exception as failure:
        # One upload's fault must not fail the others, so each now goes alone.
        _log.warning("A batch of uploads failed with %s, and is taken apart.", type(failure).__name__)
        return [None] * len(requests)


def _answer(environment: Environment, requests: Sequence[WSGIEnvironment]) -> list[Result]:
    known = environment.directory()
    results: list[Result] = [None] * len(requests)
    taken: dict[int, ValidatedUpload] = {}
    for place, environ in enumerate(requests):
        try:
            if arrival := _arrival(environment, known, environ):
                taken[place] = arrival
        except Throttled as refusal:
            results[place] = refusal
    receipts = ingest.receive_together(environment, list(taken.values())) if taken else []
    for (place, (_, upload, _)), receipt in zip(taken.items(), receipts, strict=True):
        results[place] = ingest.SimulatedFailure() if receipt.fault else _reply(environment, upload, receipt)
    return results


def _arrival(environment: Environment, known: Directory, environ: WSGIEnvironment) -> ValidatedUpload | None:
    claim = gate.claim_in(environ)
    user = sign_in.recognised(environment, known, claim) if claim else None
    if not (claim and user and user.entity.accredited and user.entity.uploads):
        return None
    body = environ["wsgi.input"].read()
    upload = messages.upload_in(environ, body, len(body))
    try:
        arrival = ingest.examine(environment, Sender.of(Caller(user, claim.source)), upload, fast_only=True)
    except NeedsExplaining:
        # One sender's broken messages must not hold up another's positions.
        return None
    environment.rate_limits.count_request(user, claim.source)
    return arrival


def _reply(environment: Environment, upload: Upload, receipt: UploadResult) -> Answer:
    environment.metrics.reply(receipt.status, (now() - upload.received).total_seconds())
    return Answer(
        receipt.status,
        [
            *messages.reply_headers(upload, receipt),
            ("Content-Length", str(len(receipt.reply))),
            *headers.protective(environment.settings.tile_url, has_body=True),
        ],
        receipt.reply,
    )
