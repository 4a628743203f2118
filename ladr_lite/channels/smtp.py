"""A conversation with a mail server: how long each reply may take, and whose fault a refusal is."""

import re
import smtplib
import ssl
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ladr_lite.channels import trust
from ladr_lite.channels.deadline import Deadline, reader
from ladr_lite.domain.people.outgoing_message import DeliveryError, SetUpError
from ladr_lite.settings import Settings

# RFC 5321, 4.5.3.2. To give up on the second too early is to send a copy of a mail that has been taken.
REPLY_SECONDS, ACCEPTANCE_SECONDS = 300, 600
_SEND_THE_TEXT = 354
_ABOUT_THE_SIGN_IN = (530, 534, 535, 538)  # RFC 4954, 6
# The enhanced status codes of RFC 3463. Many servers give none, and say it only in words.
_ABOUT_THE_RECIPIENT = re.compile(r"[45]\.(1\.[1-6]|1\.10|2\.\d+)\b")
_ABOUT_US = re.compile(r"^5\.(7\.\d+|1\.[78])\b|\b(relay(ing)?|sender (address|verify)|helo)\b", re.I)
_SIGN_IN = "Check mail_username, mail_password and mail_security."
_PERMISSION = "The server must allow mail from this machine and from mail_sender. It may need mail_username."


class _Timed(smtplib.SMTP):
    def __init__(self, settings: Settings, **options: Any) -> None:
        self.reply_seconds = settings.seconds_to_wait(REPLY_SECONDS)
        self._has_sent_text = False
        super().__init__(
            settings.mail_server or "",
            settings.mail_port,
            # Looking up this machine's own name can hang where there is no network.
            local_hostname=settings.mail_sender.partition("@")[2],
            timeout=settings.delivery_timeout_seconds,
            **options,
        )

    def getreply(self) -> tuple[int, bytes]:
        self._limits = self._seconds_left()
        if self.sock and self.file is None:
            self.file = reader(self.sock, lambda: next(self._limits))
        code, words = super().getreply()
        self._has_sent_text = code == _SEND_THE_TEXT
        if self.sock:
            self.sock.settimeout(self.timeout)
        return code, words

    def _seconds_left(self) -> Iterator[float]:
        """For each read of one reply. A server may think for long, but not stall in mid-sentence."""
        if self._has_sent_text:
            deadline = Deadline(max(ACCEPTANCE_SECONDS, self.timeout))
        else:
            yield self.reply_seconds
            deadline = Deadline(self.timeout)
        while True:
            yield deadline.seconds_left()


class _TimedTls(_Timed, smtplib.SMTP_SSL):
    pass


@contextmanager
def session(settings: Settings) -> Iterator[smtplib.SMTP]:
    """Greeted, secured and signed in."""
    with failures_sorted():
        if settings.mail_security == "tls":
            host: _Timed = _TimedTls(settings, context=trust.tls_context(settings.trusted_ca))
        else:
            host = _Timed(settings)
    try:
        with failures_sorted():
            host.ehlo_or_helo_if_needed()
            if settings.mail_security == "starttls":
                host.starttls(context=trust.tls_context(settings.trusted_ca))
            if settings.mail_username and settings.mail_password:
                _log_in(host, settings.mail_username, settings.mail_password.get_secret_value())
        yield host
    finally:
        # What has been sent is not recorded until this ends.
        host.reply_seconds = host.timeout = min(2, host.timeout)
        with suppress(OSError):
            host.quit()
        host.close()


@contextmanager
def failures_sorted() -> Iterator[None]:
    try:
        yield
    except smtplib.SMTPRecipientsRefused as refusal:
        raise _refused(*next(iter(refusal.recipients.values())), of_one_mail=True) from None
    except smtplib.SMTPResponseException as refusal:
        of_one_mail = isinstance(refusal, smtplib.SMTPDataError) or refusal.smtp_code == 552  # too large
        raise _refused(refusal.smtp_code, refusal.smtp_error, of_one_mail=of_one_mail) from None
    except smtplib.SMTPNotSupportedError as failure:
        raise SetUpError(f"The mail server cannot be used: {failure}", _SIGN_IN) from None
    except OSError as failure:
        reason = f"The mail server cannot be used: {failure}"
        # smtplib words a time-out as if the server had hung up.
        if any(isinstance(cause, TimeoutError) for cause in trust.causes(failure)):
            reason = "The mail server does not answer: timed out"
        if isinstance(failure, ssl.SSLError) and "WRONG_VERSION_NUMBER" in reason:
            raise SetUpError(reason, "That port does not begin with TLS. Check mail_security.") from None
        raise trust.distrust("The mail server", reason) or DeliveryError(reason, permanent=False) from None
    except UnicodeError as failure:
        raise SetUpError(f"The mail server cannot be used: {failure}", "Check mail_server.") from None


def _refused(code: int, reason: bytes | str, *, of_one_mail: bool) -> DeliveryError:
    words = reason.decode(errors="replace") if isinstance(reason, bytes) else reason
    said = f"The mail server answered {code} {words}"
    if code in _ABOUT_THE_SIGN_IN:
        return SetUpError(said, _SIGN_IN)
    # The address that it repeats may hold any word.
    is_about_us = _ABOUT_US.search(re.sub(r"\S*@\S*", "", words)) and not _ABOUT_THE_RECIPIENT.match(words)
    if is_about_us or (code >= 500 and not of_one_mail):
        # A server that will not relay still takes mail for its own domains.
        return SetUpError(said, _PERMISSION, only_this_message=of_one_mail)
    return DeliveryError(said, permanent=code >= 500, only_this_message=of_one_mail and code != 421)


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
