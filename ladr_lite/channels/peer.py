"""Forwarding to another LADR (Doc 10150, 3.1.2.2): each report is uploaded to it as a contributor would."""

from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import unquote, urlsplit

from ladr_lite.channels.sender import Send
from ladr_lite.domain.message import DeliveryError, Message


def public_address(url: str) -> str:
    """The peer's URL without its credentials, fit for the outbox and for logs."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path.rstrip('/')}"


@contextmanager
def connect(url: str, timeout_seconds: float) -> Iterator[Send]:
    import requests  # slow to import, and most instances have no peer

    parts = urlsplit(url)
    with requests.Session() as session:
        session.auth = (unquote(parts.username or ""), unquote(parts.password or ""))

        def post(address: str, body: bytes) -> requests.Response:
            headers = {"Content-Type": "application/xml", "Accept": "application/json"}
            try:
                return session.post(
                    address, body, headers=headers, timeout=timeout_seconds, allow_redirects=False
                )
            except requests.RequestException as failure:
                raise DeliveryError(
                    f"The peer does not answer: {type(failure).__name__}", permanent=False
                ) from None

        def send(message: Message) -> None:
            reply = post(message.address, message.body.encode())
            if reply.status_code not in (201, 409):
                # Only a verdict on the message is final. Wrong credentials can be mended, and nothing is
                # lost.
                final = reply.status_code in (400, 403, 413, 422) and "LADR-Outcome" in reply.headers
                raise DeliveryError(
                    f"The peer answered {reply.status_code}: {reply.text[:300]}", permanent=final
                )

        greeting = post(f"{public_address(url)}/api/v1/heartbeat", b"")
        if not 200 <= greeting.status_code < 300:
            raise DeliveryError(
                f"The peer answered {greeting.status_code}: {greeting.text[:300]}", permanent=False
            )
        yield send
