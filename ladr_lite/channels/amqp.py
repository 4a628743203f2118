"""AMQP 1.0, by Qpid Proton."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from ladr_lite.channels.sender import Send
from ladr_lite.domain.message import DeliveryError, Message
from ladr_lite.settings import Settings

_IF_A_LINK_HANGS = "RabbitMQ 3 does not answer if that queue exists and is not durable: then delete it."


@contextmanager
def connect(settings: Settings) -> Iterator[Send]:
    try:
        import proton
        from proton.reactor import SenderOption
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
    if virtual_host := unquote(url.path.removeprefix("/")):
        # RabbitMQ's way to name one. TLS must still check the host's own name.
        login |= {"virtual_host": f"vhost:{virtual_host}", "sni": url.hostname}
    try:
        connection = BlockingConnection(
            f"{url.scheme}://{url.netloc.rpartition('@')[2]}",
            timeout=settings.delivery_timeout_seconds,
            allowed_mechs="PLAIN" if url.username else "ANONYMOUS",
            allow_insecure_mechs=True,
            **login,
        )
    except (proton.ProtonException, OSError) as failure:
        raise DeliveryError(f"The AMQP broker cannot be used: {failure}", permanent=False) from None

    class Durable(SenderOption):  # type: ignore[misc]
        """Without this, RabbitMQ 3 makes a queue that its restart loses, durable messages and all."""

        def apply(self, link: Any) -> None:
            link.target.durability = proton.Terminus.DELIVERIES
            link.snd_settle_mode = proton.Link.SND_UNSETTLED

    # Links end with the connection. RabbitMQ 3 never confirms the closing of one, which would look like a
    # failed delivery and send the message again.
    @cache
    def link_to(address: str) -> Any:
        *others, last = addresses_for(address, (connection.conn and connection.conn.remote_properties) or {})
        for one in others:
            with suppress(proton.LinkException):
                return connection.create_sender(one, options=Durable())
        try:
            return connection.create_sender(last, options=Durable())
        except proton.Timeout as failure:
            raise DeliveryError(f"{failure}. {_IF_A_LINK_HANGS}", permanent=False) from None

    def send(message: Message) -> None:
        content = {"id": message.id, "subject": message.subject, "body": message.body}
        try:
            sent = link_to(message.address).send(
                proton.Message(**content, content_type="application/json", durable=True), error_states=[]
            )
        except (proton.ProtonException, OSError) as failure:
            raise DeliveryError(
                f"The AMQP broker did not take the message: {failure}",
                permanent=False,
                only_this_message=isinstance(failure, proton.LinkException),
            ) from None
        if sent.remote_state != proton.Delivery.ACCEPTED:
            raise DeliveryError(
                f"The AMQP broker did not accept the message for {message.address}: {sent.remote_state}",
                permanent=False,
                only_this_message=True,
            )

    try:
        yield send
    finally:
        with suppress(proton.ProtonException, OSError):
            connection.close()


def addresses_for(address: str, broker: Mapping[str, Any]) -> list[str]:
    """In the order in which to try them. RabbitMQ 4 may be set to refuse the form of RabbitMQ 3."""
    major = str(broker.get("version")).partition(".")[0]
    is_rabbitmq_4 = broker.get("product") == "RabbitMQ" and major.isdecimal() and int(major) >= 4
    if is_rabbitmq_4 and address.startswith("/queue/"):
        return [f"/queues/{quote(address.removeprefix('/queue/'), safe='')}", address]
    return [address]
