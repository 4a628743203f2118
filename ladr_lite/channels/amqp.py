"""AMQP 1.0, by Qpid Proton."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any
from urllib.parse import unquote, urlsplit

from ladr_lite.channels.sender import Send
from ladr_lite.domain.message import DeliveryError, Message
from ladr_lite.settings import Settings


@contextmanager
def connect(settings: Settings) -> Iterator[Send]:
    try:
        import proton
        from proton.utils import BlockingConnection
    except ImportError:
        raise DeliveryError(
            'AMQP needs its extra: in the project, pip install ".[amqp]"', permanent=False
        ) from None

    # The password is kept out of the URL, because Proton repeats the URL in its errors.
    url = urlsplit(settings.amqp_url.get_secret_value() if settings.amqp_url else "")
    login: dict[str, Any] = (
        {"user": unquote(url.username), "password": unquote(url.password or "")} if url.username else {}
    )
    try:
        connection = BlockingConnection(
            f"{url.scheme}://{url.netloc.rpartition('@')[2]}",
            timeout=settings.delivery_timeout_seconds,
            allowed_mechs="PLAIN" if login else "ANONYMOUS",
            allow_insecure_mechs=True,
            **login,
        )
    except (proton.ProtonException, OSError) as failure:
        raise DeliveryError(f"The AMQP broker cannot be used: {failure}", permanent=False) from None

    # Links end with the connection. RabbitMQ 3 never confirms the closing of one, which would look like a
    # failed delivery and send the message again.
    link_to = cache(connection.create_sender)

    def send(message: Message) -> None:
        try:
            link_to(message.address).send(
                proton.Message(
                    id=message.id,
                    subject=message.subject,
                    body=message.body,
                    content_type="application/json",
                    durable=True,
                )
            )
        except (proton.ProtonException, OSError) as failure:
            raise DeliveryError(
                f"The AMQP broker did not take the message: {failure}", permanent=False
            ) from None

    try:
        yield send
    finally:
        with suppress(proton.ProtonException, OSError):
            connection.close()
