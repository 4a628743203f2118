"""SMS, through any gateway that Apprise knows."""

from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import quote

from ladr_lite.channels.sender import Send
from ladr_lite.domain.message import DeliveryError, Message
from ladr_lite.settings import Settings


@contextmanager
def connect(settings: Settings) -> Iterator[Send]:
    import apprise  # slow to import, and most instances send no SMS

    template = settings.sms_url.get_secret_value() if settings.sms_url else ""
    seconds = settings.delivery_timeout_seconds

    def gateway_for(number: str) -> apprise.Apprise:
        url = template.replace("{to}", quote(number))
        gateway = apprise.Apprise()
        if not gateway.add(f"{url}{'&' if '?' in url else '?'}cto={seconds}&rto={seconds}"):
            raise DeliveryError(
                "The setting sms_url is not a gateway address that Apprise knows.", permanent=False
            )
        return gateway

    def send(message: Message) -> None:
        # Apprise does not say why a send failed, so every failure counts as temporary.
        if not gateway_for(message.address).notify(body=message.body):
            raise DeliveryError("The SMS gateway refused the message or did not answer.", permanent=False)

    gateway_for("+15555550100")
    yield send
