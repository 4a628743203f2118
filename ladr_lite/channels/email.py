"""E-mail, by Flask-Mail."""

import smtplib
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import copy
from functools import cache, partial

import flask
import flask_mail

from ladr_lite.channels.sender import Send
from ladr_lite.domain.message import DeliveryError, Message
from ladr_lite.formats.text import one_line
from ladr_lite.settings import Settings


class _Connection(flask_mail.Connection):
    """Flask-Mail's own sets no time-out and does not check the server's certificate."""

    def __init__(self, mail: flask_mail.Mail, settings: Settings) -> None:
        super().__init__(mail)
        self._settings = settings

    def configure_host(self) -> smtplib.SMTP:
        settings = self._settings
        security = settings.mail_security
        open_host = (
            partial(smtplib.SMTP_SSL, context=ssl.create_default_context())
            if security == "tls"
            else smtplib.SMTP
        )
        host = open_host(
            settings.mail_server or "",
            settings.mail_port,
            # Looking up this machine's own name can hang where there is no network.
            local_hostname=settings.mail_sender.partition("@")[2],
            timeout=settings.delivery_timeout_seconds,
        )
        if security == "starttls":
            host.starttls(context=ssl.create_default_context())
        if settings.mail_username and settings.mail_password:
            host.login(settings.mail_username, settings.mail_password.get_secret_value())
        return host


@contextmanager
def connect(settings: Settings) -> Iterator[Send]:
    app = flask.Flask(__name__)
    connection = _Connection(flask_mail.Mail(app), settings)
    try:
        connection.host = host = connection.configure_host()
    except (OSError, ValueError) as failure:
        raise DeliveryError(f"The mail server cannot be used: {failure}", permanent=False) from None

    def send(message: Message) -> None:
        mail = copy(_blank_message())
        mail.subject, mail.recipients, mail.body = one_line(message.subject), [message.address], message.body
        mail.sender, mail.date = f"LADR Lite test system <{settings.mail_sender}>", None
        mail.msgId = f"<{message.id}@{settings.mail_sender.partition('@')[2]}>"
        try:
            connection.send(mail)
        except smtplib.SMTPRecipientsRefused as refusal:
            code, reason = next(iter(refusal.recipients.values()))
            raise _refused(code, reason) from None
        except smtplib.SMTPDataError as refusal:
            raise _refused(refusal.smtp_code, refusal.smtp_error) from None
        except OSError as failure:
            raise DeliveryError(f"The mail server failed: {failure}", permanent=False) from None

    try:
        with app.app_context():
            yield send
    finally:
        with suppress(OSError):
            host.quit()
        host.close()


@cache
def _blank_message() -> flask_mail.Message:
    """Made once and copied: making one looks up this machine's name, which is slow with no network."""
    return flask_mail.Message(sender="unset", extra_headers={"Auto-Submitted": "auto-generated"})


def _refused(code: int, reason: bytes | str) -> DeliveryError:
    words = reason.decode(errors="replace") if isinstance(reason, bytes) else reason
    return DeliveryError(
        f"The mail server answered {code} {words}", permanent=code >= 500, only_this_message=True
    )
