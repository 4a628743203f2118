"""Checking the other programs that an instance works with. Nobody is sent a message."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial

from ladr_lite.channels import clamd, email, trust
from ladr_lite.channels.sender import Connect
from ladr_lite.domain.people.outgoing_message import Channel, DeliveryError
from ladr_lite.services.environment import Environment
from ladr_lite.services.notifying import delivery, failures
from ladr_lite.services.operation import tls
from ladr_lite.services.operation.diagnosis import Diagnosis, tried
from ladr_lite.settings import Settings

_SETTINGS_OF = {
    Channel.EMAIL: "mail_server, mail_port, mail_security and the mail credentials",
    Channel.SMS: "sms_url",
    Channel.AFTN: "aftn_spool",
    Channel.AMQP: "amqp_url",
}
_MAIL_DOMAINS_TRIED = 5
_STRANGER = "postmaster@example.org"  # a domain that RFC 2606 reserves


def mail_addresses(environment: Environment) -> list[str]:
    """Those that may be sent real mail."""
    return [user.email for user in environment.directory().users.values() if user.email and not user.demo]


def examine(environments: Collection[Environment], addresses: Collection[str]) -> Iterator[Diagnosis]:
    """The mail server is asked whether it would take mail for `addresses`."""
    for environment in environments:
        settings, destinations = environment.settings, delivery.destinations(environment)
        for destination, connect in destinations.items():
            if destination not in tuple(Channel):
                mend = f"Check {environment.name}_peers, and the peer's account."
                yield _asked(settings, f"peer {destination}", partial(_opens, connect), mend)
    for channel, names in _SETTINGS_OF.items():
        if channel not in destinations:
            text = f"Not set up, so messages go only to the built-in inbox. Set {names}."
            yield Diagnosis(channel, "note", text)
        elif channel is Channel.EMAIL:
            yield _mail(settings, addresses)
        else:
            opened = _asked(settings, channel, partial(_opens, destinations[channel]), f"Check {names}.")
            untried = opened.level == "ok" and _left_untried(settings, channel)
            yield Diagnosis(channel, "note", untried) if untried else opened
    if settings.oidc_issuer:
        yield _provider(next(iter(environments)))
    if address := settings.clamd_address:
        mend = "Start clamd, or check clamd_address."
        yield tried("clamd", lambda: clamd.scan(address, b"test") or "It scans.", mend)
    if settings.trusted_ca:
        yield _asked(settings, "trusted_ca", partial(_authority, settings), "")
    if settings.tls_certificate:
        mend = "Check tls_certificate and tls_key, or run: ladr-lite certificate"
        yield tried("TLS", partial(_tls, settings), mend)


def _mail(settings: Settings, addresses: Collection[str]) -> Diagnosis:
    # Set on purpose, the time-out also holds for a mail server's replies. Someone is waiting for this answer.
    hasty = settings.model_copy(update={"delivery_timeout_seconds": settings.seconds_to_wait(30)})
    by_domain = {one.rpartition("@")[2].lower(): one for one in (*addresses, settings.admin_email) if one}
    asked = list(by_domain.values())[:_MAIL_DOMAINS_TRIED] or [_STRANGER]
    try:
        refusal = email.would_refuse(hasty, asked)
    except DeliveryError as failure:
        return _failed(settings, Channel.EMAIL, failure, f"Check {_SETTINGS_OF[Channel.EMAIL]}.")
    if refusal is None:
        return Diagnosis(Channel.EMAIL, "ok", "It can be used.")
    failed = _failed(settings, Channel.EMAIL, refusal, "")
    if by_domain:
        return failed
    return replace(failed, level="note", text=f"It takes no mail for other domains. {failed.text}")


def _provider(environment: Environment) -> Diagnosis:
    from ladr_lite.channels import openid  # slow to import, and most have no provider

    settings, subject = environment.settings, "OpenID Connect"
    try:
        doubt = openid.check(settings, environment.link("/login/oidc/callback"))
    except DeliveryError as failure:
        return _failed(settings, subject, failure, "Check oidc_issuer and the provider.")
    return Diagnosis(subject, "note" if doubt else "ok", doubt or "It answers, and accepts this client.")


def _opens(connect: Connect) -> str:
    with connect():
        return "It can be used."


def _left_untried(settings: Settings, channel: Channel) -> str | None:
    if channel is Channel.SMS:
        return "Apprise knows this gateway, but only a message can try it. Send yourself a test."
    if channel is Channel.AFTN and settings.aftn_spool and not settings.aftn_spool.exists():
        return f"There is no folder {settings.aftn_spool}. Check aftn_spool, or the first message makes it."
    return None


def _authority(settings: Settings) -> str:
    trust.tls_context(settings.trusted_ca)
    return "Its certificates can be read."


def _tls(settings: Settings) -> str:
    tls.server_context(settings)
    return "The certificate and its key match."


def _asked(settings: Settings, subject: str, check: Callable[[], str], mend: str) -> Diagnosis:
    try:
        return Diagnosis(subject, "ok", check())
    except DeliveryError as failure:
        return _failed(settings, subject, failure, mend)


def _failed(settings: Settings, subject: str, failure: DeliveryError, mend: str) -> Diagnosis:
    return Diagnosis(subject, "FAILED", failures.in_words(settings, failure, mend))
