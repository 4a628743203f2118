"""AMQP 1.0, by Qpid Proton."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from ladr_lite.channels import trust
from ladr_lite.channels.sender import Send
from ladr_lite.domain.people.outgoing_message import DeliveryError, Message, SetUpError
from ladr_lite.settings import Settings

_IF_A_LINK_HANGS = "RabbitMQ 3 does not answer if that queue exists and is not durable: then delete it."
# AMQP sets none. To give up on a busy broker too early is to send the message twice.
_ACCEPTANCE_SECONDS = 60
_LOGIN_REFUSED = ("amqp:unauthorized-access", "amqp:not-allowed", "Authentication failed")


@contextmanager
def connect(settings: Settings) -> Iterator[Send]:
    try:
        import proton
        from proton.reactor import SenderOption
        from proton.utils import BlockingConnection
    except ImportError:
        raise SetUpError("AMQP needs its extra", 'In the project, run: pip install ".[amqp]"') from None

    # The password is kept out of the URL, because Proton repeats the URL in its errors.
    url = urlsplit(settings.amqp_url.get_secret_value() if settings.amqp_url else "")
    login: dict[str, Any] = (
        {"user": unquote(url.username), "password": unquote(url.password or "")} if url.username else {}
    )
    if virtual_host := unquote(url.path.removeprefix("/")):
        # RabbitMQ's way to name one. TLS must still check the host's own name.
        login |= {"virtual_host": f"vhost:{virtual_host}", "sni": url.hostname}
    try:
        if url.scheme == "amqps":
            trust.tls_context(settings.trusted_ca)  # says what is wrong with a bad file
            login["ssl_domain"] = tls = proton.SSLDomain(proton.SSLDomain.MODE_CLIENT)
            if settings.trusted_ca:
                tls.set_trusted_ca_db(str(settings.trusted_ca))
            tls.set_peer_authentication(proton.SSLDomain.VERIFY_PEER_NAME)
        connection = BlockingConnection(
            f"{url.scheme}://{url.netloc.rpartition('@')[2]}",
            timeout=settings.delivery_timeout_seconds,
            allowed_mechs="PLAIN" if url.username else "ANONYMOUS",
            allow_insecure_mechs=True,
            **login,
        )
    except (proton.ProtonException, OSError) as failure:
        raise _unusable(str(failure), has_virtual_host=bool(virtual_host)) from None
    except ValueError:
        remedy = "Check amqp_url. In its password, write / as %2F, ? as %3F and # as %23."
        raise SetUpError("The AMQP broker's address cannot be read", remedy) from None
    broker = (connection.conn and connection.conn.remote_properties) or {}

    class Durable(SenderOption):  # type: ignore[misc]
        """Without this, RabbitMQ 3 makes a queue that its restart loses, durable messages and all."""

        def apply(self, link: Any) -> None:
            link.target.durability = proton.Terminus.DELIVERIES
            link.snd_settle_mode = proton.Link.SND_UNSETTLED
            # Artemis would otherwise make a topic, and drop what comes while nobody listens.
            if "artemis" in str(broker.get("product")).lower() and link.target.address.startswith("/queue/"):
                link.target.capabilities.put_symbol("queue")

    # Links end with the connection. RabbitMQ 3 never confirms the closing of one, which would look like a
    # failed delivery and send the message again.
    @cache
    def link_to(address: str) -> Any:
        *others, last = addresses_for(address, broker)
        for one in others:
            with suppress(proton.LinkException):
                return connection.create_sender(one, options=Durable())
        try:
            return connection.create_sender(last, options=Durable())
        except proton.Timeout as failure:
            advice = f". {_IF_A_LINK_HANGS}" if _rabbitmq_version(broker) == 3 else ""
            raise DeliveryError(f"{failure}{advice}", permanent=False) from None
        except proton.LinkException as failure:
            remedy = "Check amqp_address, and the rights of the user in amqp_url."
            reason = f"The AMQP broker refused the address {address}: {failure}"
            raise SetUpError(reason, remedy, only_this_message=True) from None

    def send(message: Message) -> None:
        content = {"id": message.id, "subject": message.subject, "body": message.body}
        try:
            sent = link_to(message.address).send(
                proton.Message(**content, content_type="application/json", durable=True),
                timeout=settings.seconds_to_wait(_ACCEPTANCE_SECONDS),
                error_states=[],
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
    if _rabbitmq_version(broker) >= 4 and address.startswith("/queue/"):
        return [f"/queues/{quote(address.removeprefix('/queue/'), safe='')}", address]
    return [address]


def _rabbitmq_version(broker: Mapping[str, Any]) -> int:
    """0 for another broker."""
    major = str(broker.get("version")).partition(".")[0]
    return int(major) if broker.get("product") == "RabbitMQ" and major.isdecimal() else 0


def _unusable(words: str, *, has_virtual_host: bool) -> DeliveryError:
    reason = f"The AMQP broker cannot be used: {words}"
    if any(sign in words for sign in _LOGIN_REFUSED):
        return SetUpError(reason, "Check the user, the password and the virtual host in amqp_url.")
    if "connection aborted" in words and has_virtual_host:
        reason += ". The broker may lack the virtual host in amqp_url"
    return trust.distrust("The AMQP broker", words) or DeliveryError(reason, permanent=False)
