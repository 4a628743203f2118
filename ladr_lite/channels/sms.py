"""SMS, through any gateway that Apprise knows."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import quote, unquote

from ladr_lite.channels.sender import Send
from ladr_lite.domain.message import DeliveryError, Message
from ladr_lite.formats.text import one_line
from ladr_lite.settings import Settings

# Its log can hold the gateway's keys. The outbox keeps the cause of a failure, less those.
logging.getLogger("apprise").propagate = False
logging.getLogger("apprise").setLevel(logging.DEBUG)


@contextmanager
def connect(settings: Settings) -> Iterator[Send]:
    import apprise  # slow to import, and most instances send no SMS

    template = settings.sms_url.get_secret_value() if settings.sms_url else ""
    seconds = settings.delivery_timeout_seconds

    def gateway_for(number: str) -> apprise.Apprise:
        url = template.replace("{to}", quote(number))
        gateway = apprise.Apprise()
        # A redirect to a sign-in page would end in a 200.
        gateway.add(f"{url}{'&' if '?' in url else '?'}cto={seconds}&rto={seconds}&redirect=no")
        return gateway

    def send(message: Message) -> None:
        gateway, digits = gateway_for(message.address), re.sub(r"\D", "", message.address)
        # Apprise drops a number that it finds too short or long, and may then text the sender instead.
        kept = sum(unquote(url).count(digits) for url in gateway.urls()) - unquote(template).count(digits)
        if kept < 1:
            reason = f"Apprise does not take the number {message.address} for this gateway."
            raise DeliveryError(reason, permanent=True)
        with gateway.notify(body=message.body, timeout=2 * seconds, log_level=logging.DEBUG) as result:
            if not result:
                # Gateways share no code for a wrong number, so every failure counts as temporary.
                causes = (one.message for one in result.logs() if _is_a_cause(one.level, one.message))
                cause = one_line(" ".join(causes)) or "it did not answer"
                raise DeliveryError(f"The SMS gateway did not take the message: {cause}", permanent=False)

    if not gateway_for("+15555550100"):
        raise DeliveryError(
            "The setting sms_url is not a gateway address that Apprise knows.", permanent=False
        )
    yield send


def _is_a_cause(level: str, words: str) -> bool:
    """Apprise logs the gateway's own words only for debugging, beside the request with its keys."""
    return level not in ("DEBUG", "INFO") or words.startswith(("Response Details", "Socket Exception"))
