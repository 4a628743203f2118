"""E-mail, by Flask-Mail."""

import quopri
import smtplib
import ssl
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import copy
from email.mime.text import MIMEText
from email.policy import compat32
from email.utils import formatdate
from functools import cache, partial

import flask
import flask_mail

from ladr_lite.channels.sender import Send
from ladr_lite.domain.message import DeliveryError, Message
from ladr_lite.formats.text import one_line
from ladr_lite.settings import Settings

# The administrator can mend these (RFC 4954, 6), so the mail waits.
_ABOUT_THE_SIGN_IN = (530, 534, 535, 538)
_ON_THE_WIRE = compat32.clone(linesep="\r\n")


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
            _log_in(host, settings.mail_username, settings.mail_password.get_secret_value())
        return host


class _Mail(flask_mail.Message):
    """Flask-Mail's own would send long lines and 8 bits as they are, and takes twice as long to write."""

    def as_bytes(self) -> bytes:
        mail = MIMEText("", "plain", "utf-8")
        mail.replace_header("Content-Transfer-Encoding", "quoted-printable")
        lines = "".join(f"{line}\n" for line in (self.body or "").splitlines())
        mail.set_payload(quopri.encodestring(lines.encode()).decode())
        mail["Subject"], mail["From"] = self.subject, flask_mail.sanitize_address(self.sender)
        mail["To"] = ", ".join(flask_mail.sanitize_addresses(self.recipients))
        mail["Date"], mail["Message-ID"] = formatdate(localtime=True), self.msgId
        mail["Auto-Submitted"] = "auto-generated"
        return mail.as_bytes(policy=_ON_THE_WIRE)


def _log_in(host: smtplib.SMTP, name: str, password: str) -> None:
    if (name + password).isascii():
        host.login(name, password)
        return
    # smtplib sends only ASCII, though SASL is UTF-8 (RFC 4616).
    host.ehlo_or_helo_if_needed()
    if "PLAIN" in host.esmtp_features.get("auth", "").upper().split():
        mechanism, answers = "PLAIN", [f"\0{name}\0{password}"]
    else:
        mechanism, answers = "LOGIN", [name, password]
    code, words = host.docmd("AUTH", mechanism)
    for answer in answers:
        if code == 334:
            code, words = host.docmd(b64encode(answer.encode()).decode())
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, words)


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
        mail.subject, mail.recipients = _subject(message.subject), [message.address]
        mail.sender, mail.body = f"LADR Lite test system <{settings.mail_sender}>", message.body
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
def _blank_message() -> _Mail:
    """Made once and copied: making one looks up this machine's name, which is slow with no network."""
    return _Mail(sender="unset")


def _subject(text: str) -> str:
    """What looks like an encoded word would be decoded on the way, line breaks and all."""
    return one_line(text).replace("=?", "= ?")


def _refused(code: int, reason: bytes | str) -> DeliveryError:
    words = reason.decode(errors="replace") if isinstance(reason, bytes) else reason
    is_about_us = code in _ABOUT_THE_SIGN_IN
    return DeliveryError(
        f"The mail server answered {code} {words}",
        permanent=code >= 500 and not is_about_us,
        only_this_message=not is_about_us,
    )
