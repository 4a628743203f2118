"""SMS, through any gateway that Apprise knows."""

import logging
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote, unquote

from ladr_lite.channels import deadline, trust
from ladr_lite.channels.sender import Send
from ladr_lite.domain.people.outgoing_message import DeliveryError, Message, SetUpError
from ladr_lite.formats import redaction
from ladr_lite.settings import Settings

# No standard sets it. To give up on a slow gateway too early is to send the SMS twice.
_ANSWER_SECONDS = 60
_WHO = "The SMS gateway"
_GENERAL_GATEWAY = re.compile(r"^(form|json|xml)s?://[^/?]*")
_NO_SECRET = re.compile(r"(?<=[?&])(method|verify|:(message|title|type|version))=[^&]*|\{to\}")
_ABOUT_OUR_ACCOUNT = re.compile(r"error=(30[1278]|40[1-5])\b")

# Its log can hold the gateway's keys. The outbox keeps the cause of a failure, less those.
logging.getLogger("apprise").propagate = False
logging.getLogger("apprise").setLevel(logging.DEBUG)


@contextmanager
def connect(settings: Settings) -> Iterator[Send]:
    import apprise  # slow to import, and most instances send no SMS

    template = settings.sms_url.get_secret_value() if settings.sms_url else ""
    to_connect, to_answer = settings.delivery_timeout_seconds, settings.seconds_to_wait(_ANSWER_SECONDS)

    def gateway_for(number: str) -> apprise.Apprise:
        url = template.replace("{to}", quote(number))
        gateway = apprise.Apprise(asset=apprise.AppriseAsset(async_mode=False, service_timeout=0))
        # A redirect to a sign-in page would end in a 200.
        gateway.add(f"{url}{'&' if '?' in url else '?'}cto={to_connect}&rto={to_answer}&redirect=no")
        for service in gateway:
            # Apprise hands it to requests, which also takes the path of a file.
            service.verify_certificate = service.verify_certificate and (authorities or True)  # type: ignore[assignment]
        return gateway

    def send(message: Message) -> None:
        gateway, digits = gateway_for(message.address), re.sub(r"\D", "", message.address)
        # Apprise drops a number that it finds too short or long, and may then text the sender instead.
        kept = sum(unquote(url).count(digits) for url in gateway.urls()) - unquote(template).count(digits)
        if kept < 1:
            reason = f"Apprise does not take the number {message.address} for this gateway."
            raise DeliveryError(reason, permanent=True)
        try:
            deadline.within(to_connect + to_answer, lambda: notify(gateway, message.body))
        except TimeoutError:
            raise _not_taken("timed out", template) from None

    def notify(gateway: apprise.Apprise, body: str) -> None:
        with gateway.notify(body=body, log_level=logging.DEBUG) as result:
            if not result:
                said = " ".join(_cause(one.level, one.message) for one in result.logs()).strip()
                raise _not_taken(said or "it did not answer", template)

    with _authorities(settings.trusted_ca) as authorities:
        if not gateway_for("+15555550100"):
            raise SetUpError("Apprise knows no such gateway", "Check sms_url.")
        yield send


@contextmanager
def _authorities(trusted_ca: Path | None) -> Iterator[str | None]:
    """One file that holds the usual certificate authorities and ours."""
    if trusted_ca is None:
        yield None
        return
    from requests.utils import DEFAULT_CA_BUNDLE_PATH

    trust.tls_context(trusted_ca)  # says what is wrong with a bad file
    usual = Path(os.environ.get("REQUESTS_CA_BUNDLE") or DEFAULT_CA_BUNDLE_PATH)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "authorities.pem"
        file.write_bytes(usual.read_bytes() + b"\n" + trusted_ca.read_bytes())
        yield str(file)


def _cause(level: str, words: str) -> str:
    """Apprise logs the gateway's own words only for debugging, beside the request with its keys."""
    if words.startswith("Socket Exception"):
        return re.sub(r"Max retries exceeded with url: \S*", "", words)
    if words.startswith("Response Details"):
        return re.sub(r"""^Response Details:\s*(b(?=['"]))?""", "It said: ", words)
    if level in ("DEBUG", "INFO"):
        return ""
    return re.sub(r"^Failed to send .*?: ", "", words)


def _not_taken(said: str, template: str) -> DeliveryError:
    """Gateways share no code for a wrong number, so no failure is for good."""
    # Each gateway keeps its keys in another part of its URL, even in the place of the host.
    parts = _NO_SECRET.sub("", _GENERAL_GATEWAY.sub("", template))
    path, _, query = re.sub(r"^\w+://", "", parts).partition("?")
    values = [*re.split("[/:@]", path), *(one.partition("=")[2] for one in query.split("&"))]
    cause = redaction.redacted(said, {*values, *redaction.secrets_in(template)})
    reason = f"{_WHO} did not take the message: {cause}"
    if _ABOUT_OUR_ACCOUNT.search(said):
        return SetUpError(reason, "Check sms_url, and the account's credit.")
    return trust.distrust(_WHO, cause) or DeliveryError(reason, permanent=False)
