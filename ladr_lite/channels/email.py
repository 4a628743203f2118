"""E-mail, by Flask-Mail."""

import quopri
import smtplib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from email.mime.text import MIMEText
from email.policy import compat32
from email.utils import formatdate
from functools import cache

import flask
import flask_mail

from ladr_lite.channels import smtp
from ladr_lite.channels.sender import Send
from ladr_lite.domain.people.outgoing_message import DeliveryError, Message, SetUpError
from ladr_lite.formats.reading.text import one_line
from ladr_lite.settings import Settings

_ON_THE_WIRE = compat32.clone(linesep="\r\n")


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


@contextmanager
def connect(settings: Settings) -> Iterator[Send]:
    app = flask.Flask(__name__)
    connection = flask_mail.Connection(flask_mail.Mail(app))

    def send(message: Message) -> None:
        mail = copy(_blank_message())
        mail.subject, mail.recipients = _subject(message.subject), [message.address]
        mail.sender, mail.body = f"LADR Lite test system <{settings.mail_sender}>", message.body
        mail.msgId = f"<{message.id}@{settings.mail_sender.partition('@')[2]}>"
        with smtp.failures_sorted():
            connection.send(mail)

    # Flask-Mail would connect with no time-out, and not check the server's certificate.
    with smtp.session(settings) as connection.host, app.app_context():
        yield send


def would_refuse(settings: Settings, addresses: Iterable[str]) -> SetUpError | None:
    """Begins a mail to each address and sends none. Gives the first refusal for which we are to blame."""
    with smtp.session(settings) as host:
        with smtp.failures_sorted():
            code, words = host.mail(flask_mail.sanitize_address(settings.mail_sender))
            if code != 250:
                raise smtplib.SMTPSenderRefused(code, words, settings.mail_sender)
        for address in addresses:
            try:
                with smtp.failures_sorted():
                    if (reply := host.rcpt(flask_mail.sanitize_address(address)))[0] >= 400:
                        raise smtplib.SMTPRecipientsRefused({address: reply})
            except DeliveryError as refusal:
                if not refusal.only_this_message:
                    raise
                if isinstance(refusal, SetUpError):
                    return refusal
    return None


@cache
def _blank_message() -> _Mail:
    """Made once and copied: making one looks up this machine's name, which is slow with no network."""
    return _Mail(sender="unset")


def _subject(text: str) -> str:
    """What looks like an encoded word would be decoded on the way, line breaks and all."""
    return one_line(text).replace("=?", "= ?")
