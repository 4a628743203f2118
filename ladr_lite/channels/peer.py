"""Forwarding to another LADR (Doc 10150, 3.1.2.2): each report is uploaded to it as a contributor would."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from email.utils import parsedate_to_datetime
from itertools import islice
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from ladr_lite.channels.sender import Send
from ladr_lite.domain.findings import DIFFERS
from ladr_lite.domain.people.outgoing_message import DeliveryError, Message, SetUpError
from ladr_lite.formats.redaction import split_login

_MOST_READ = 16 * 1024


class _Answer(NamedTuple):
    status: int
    headers: Mapping[str, str]
    text: str  # its start


def public_address(url: str) -> str:
    """The peer's URL without its credentials, fit for the outbox and for logs."""
    parts = urlsplit(split_login(url)[0])
    return f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/')}"


@contextmanager
def connect(url: str, timeout_seconds: float, trusted_ca: Path | None = None) -> Iterator[Send]:
    import requests  # slow to import, and most instances have no peer

    from ladr_lite.channels import web_requests

    _, user, password = split_login(url)
    with requests.Session() as session:
        web_requests.prepare(session, trusted_ca)
        session.auth = (user.encode(), password.encode())  # type: ignore[assignment]
        session.headers.update({"Content-Type": "application/xml", "Accept": "application/json"})

        def post(address: str, body: bytes) -> _Answer:
            try:
                with session.post(
                    address, body, timeout=timeout_seconds, allow_redirects=False, stream=True
                ) as reply:
                    start = b"".join(islice(reply.iter_content(_MOST_READ), 2))
                    return _Answer(reply.status_code, reply.headers, start.decode(errors="replace"))
            except requests.RequestException as failure:
                raise web_requests.unreachable("The peer", failure) from None

        def send(message: Message) -> None:
            answer = post(message.address, message.body.encode())
            is_another_report = answer.status == 409 and DIFFERS in answer.text
            if answer.status not in (201, 409) or is_another_report:
                # Only a verdict on the message is final. Wrong credentials can be mended.
                is_verdict = answer.status in (400, 403, 409, 413, 422) and "LADR-Outcome" in answer.headers
                raise _refused(answer, permanent=is_verdict)

        greeting = post(f"{public_address(url)}/api/v1/heartbeat", b"")
        if not 200 <= greeting.status < 300 or greeting.text.lstrip().startswith("<"):
            raise _refused(greeting, permanent=False)
        yield send


def _refused(answer: _Answer, *, permanent: bool) -> DeliveryError:
    said = f"The peer answered {answer.status}: {answer.text}"
    if permanent or answer.status in (408, 429) or answer.status >= 500:
        pause = _seconds(answer.headers.get("Retry-After", "").strip())
        return DeliveryError(said, permanent=permanent, retry_after_seconds=pause)
    return SetUpError(said, "Check the peer's address and token in the settings, and its account there.")


def _seconds(retry_after: str) -> float:
    """It is seconds or a date (RFC 9110, 10.2.3)."""
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        return max(0, parsedate_to_datetime(retry_after).timestamp() - time.time())
    except (ValueError, OverflowError):
        return 0
