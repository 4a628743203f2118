"""Each exchange has a deadline, each failure is laid at the right door, and no secret is shown."""

import asyncio
import logging
import ssl
import time
from base64 import b64encode
from urllib.parse import quote

import pytest
import trustme

from ladr_lite.channels import clamd, smtp
from ladr_lite.domain.errors import Unavailable
from ladr_lite.formats.redaction import redacted
from ladr_lite.services.accreditation import client
from ladr_lite.services.notifying import delivery
from ladr_lite.services.operation import doctor
from tests.support import peers
from tests.support.calls import eventually

SMS = {"channels": ["sms"], "phone": "+15555550100"}


def sent_once(ladr, **subscription):
    """The status and the cause, after one attempt at a notification."""
    ladr.add("centre", "rcc", subscription=subscription)
    ladr.send()
    ladr.deliver()
    row = next(row for row in ladr.rows()["outbox"] if row["attempts"])
    return row["status"], row["error"]


def notices(ladr):
    return [one["body"] for one in ladr.inbox("admin") if "until the set-up is mended" in one["subject"]]


def diagnosis(ladr, subject):
    found = next(one for one in doctor.examine(ladr.environment.settings) if one.subject.startswith(subject))
    return found.level, found.text


def test_a_mail_server_that_is_slow_to_accept_the_text_gets_one_copy(open_ladr, mail):
    mail.seconds_to_accept = 1.5
    assert sent_once(open_ladr(**mail.settings, delivery_timeout_seconds=0.5)) == ("delivered", None)
    assert len(mail.to("centre")) == 1


def test_even_the_wait_for_acceptance_ends(open_ladr, mail, monkeypatch):
    monkeypatch.setattr(smtp, "ACCEPTANCE_SECONDS", 0.6)
    mail.seconds_to_accept = 3600
    status, cause = sent_once(open_ladr(**mail.settings, delivery_timeout_seconds=0.5))
    assert (status, "timed out" in cause) == ("pending", True)


def test_a_mail_server_may_think_for_as_long_as_the_standard_allows(open_ladr):
    class Thoughtful(peers.MailServer):
        async def handle_RCPT(self, *arguments):
            await asyncio.sleep(1)
            return await super().handle_RCPT(*arguments)

    with Thoughtful() as mail:
        ladr = open_ladr(**mail.settings)
        # As if the default were this short, and the administrator had set nothing.
        vars(ladr.environment.settings)["delivery_timeout_seconds"] = 0.4
        assert sent_once(ladr) == ("delivered", None)


def test_what_a_slow_server_has_taken_is_recorded_before_the_rest_is_sent(open_ladr, mail, monkeypatch):
    monkeypatch.setattr(delivery, "_BATCH_SECONDS", 0.05)
    ladr, mail.seconds_to_accept = open_ladr(**mail.settings), 0.1
    for name in ("first", "second"):
        ladr.add(name, "rcc", subscription={})
    ladr.send()
    assert delivery.deliver(ladr.environment, "email", delivery.destinations(ladr.environment)["email"])
    states = [ladr.inbox(name)[0]["status"] for name in ("first", "second")]
    assert (sorted(states), len(mail.received)) == (["delivered", "pending"], 1)


@pytest.mark.parametrize(
    ("setting", "value", "start", "more", "subscription"),
    [
        ("mail_port", "{port}", b"220 ", b"x", {}),
        ("mail_port", "{port}", b"", b"220-Wait\r\n", {}),
        ("integration_peers", "http://a:b@127.0.0.1:{port}/x", b"HTTP/1.1 200 OK\r\nSlow: ", b"x", None),
        ("integration_peers", "http://a:b@127.0.0.1:{port}/x", b"HTTP/1.1 200 OK\r\n\r\n", b"x", None),
        ("sms_url", "json://127.0.0.1:{port}/?:to={{to}}", b"HTTP/1.1 200 OK\r\nSlow: ", b"x", SMS),
        (
            "amqp_url",
            "amqp://127.0.0.1:{port}",
            b"AMQP\3\1\0\0\0\0\1\0\2\1\0\0",
            b"\0",
            {"channels": ["amqp"]},
        ),
    ],
)
def test_a_reply_that_trickles_without_end_is_given_up(open_ladr, setting, value, start, more, subscription):
    with peers.trickling_server(start, more) as port:
        chosen = {setting: value.format(port=port), "mail_server": "127.0.0.1" * (setting == "mail_port")}
        status, cause = sent_once(open_ladr(**chosen, delivery_timeout_seconds=0.3), **subscription or {})
    assert status == "pending" and any(words in cause.lower() for words in ("timed out", "timeout")), cause


@pytest.mark.parametrize("start", [b"HTTP/1.1 200 OK\r\nSlow: ", b"HTTP/1.1 200 OK\r\n\r\n"])
def test_the_commands_give_up_a_server_that_trickles(monkeypatch, start):
    monkeypatch.setattr(client, "_TIMEOUT_SECONDS", 0.3)
    with peers.trickling_server(start) as port:
        caller = client.Client(client.Access(url=f"http://127.0.0.1:{port}"))
        for exchange in (lambda: caller.upload(b"<message/>"), lambda: caller.changes("")):
            with pytest.raises(Unavailable, match="does not answer"):
                exchange()


def test_doctor_does_not_say_that_a_slow_mail_server_has_hung_up(open_ladr):
    with peers.trickling_server(b"220 ") as port:
        ladr = open_ladr(mail_server="127.0.0.1", mail_port=port, delivery_timeout_seconds=0.3)
        assert diagnosis(ladr, "email")[1].startswith("The mail server does not answer: timed out.")


def test_a_gateways_own_words_are_given_as_text(open_ladr):
    with peers.web_server(lambda *_: (500, {}, b"No credit")) as port:
        _, cause = sent_once(open_ladr(sms_url=f"json://127.0.0.1:{port}/?:to={{to}}"), **SMS)
    assert cause.endswith("It said: 'No credit'")


def test_a_virus_scanner_that_trickles_is_down(monkeypatch):
    monkeypatch.setattr(clamd, "_TIMEOUT_SECONDS", 0.3)
    with peers.trickling_server(b"stream: ") as port, pytest.raises(Unavailable, match="timed out"):
        clamd.scan(f"127.0.0.1:{port}", b"text")


def test_a_server_stops_although_an_sms_gateway_never_finishes_its_reply(serve):
    with peers.trickling_server(b"HTTP/1.1 200 OK\r\nSlow: ") as port:
        server = serve(sms_url=f"json://127.0.0.1:{port}/?:to={{to}}", delivery_timeout_seconds=0.3)
        server.add("centre", "rcc", subscription=SMS)
        server.send()
        eventually(lambda: server.inbox("centre")[0]["attempts"])
        server.stop()
    assert server.process.poll() == 0


def test_a_slow_sms_gateway_gets_one_copy(open_ladr):
    asked = []
    with peers.web_server(lambda path, _: (asked.append(path), time.sleep(1)) and (200, {}, b"")) as port:
        ladr = open_ladr(sms_url=f"json://127.0.0.1:{port}/?:to={{to}}")
        vars(ladr.environment.settings)["delivery_timeout_seconds"] = 0.4
        assert (sent_once(ladr, **SMS), len(asked)) == (("delivered", None), 1)


@pytest.mark.parametrize(
    ("reply", "status", "is_ours"),
    [
        ("554 5.7.1 <centre@example.org>: Relay access denied", "pending", True),
        ("454 4.7.1 <centre@example.org>: Relay access denied", "pending", True),
        ("550 relay not permitted", "pending", True),
        ("504 5.5.2 <ladr-lite@localhost>: Sender address rejected: need fully-qualified", "pending", True),
        ("450 4.7.1 Greylisted, come back later", "pending", False),
        ("550 5.1.1 <centre@example.org>: User unknown in relay recipient table", "failed", False),
        ("550 No user relay@example.org", "failed", False),
    ],
)
def test_a_refusal_is_ours_or_theirs_for_now_or_theirs_for_good(open_ladr, mail, reply, status, is_ours):
    ladr, mail.refusals = open_ladr(**mail.settings), {"centre@example.org": reply}
    assert sent_once(ladr)[0] == status
    assert (len(notices(ladr)), diagnosis(ladr, "email")[0]) == ((1, "FAILED") if is_ours else (0, "ok"))
    assert mail.received == []


def test_mail_that_may_not_be_relayed_is_kept_reported_once_and_sent_when_it_may(
    open_ladr, mail, clock, caplog
):
    ladr, mail.refusals = open_ladr(**mail.settings), {"centre@example.org": "554 5.7.1 Relay access denied"}
    ladr.must("PUT", "/me/subscription", json={"enabled": False, "email": "admin@example.org"})
    sent_once(ladr)
    for _ in range(3):
        clock.shift(61)
        ladr.deliver()
    (notice,) = mail.to("admin")
    assert "554 5.7.1 Relay access denied. The server must allow mail" in notice.get_content()
    assert caplog.text.count("Relay access denied") == 1
    mail.refusals.clear()
    clock.shift(61)
    ladr.deliver()
    assert len(mail.to("centre")) == 1


def test_with_no_address_to_try_doctor_still_finds_that_nothing_is_relayed(open_ladr, mail):
    mail.refusals = {"postmaster@example.org": "554 5.7.1 Relay access denied"}
    level, text = diagnosis(open_ladr(**mail.settings), "email")
    assert (level, "takes no mail for other domains" in text) == ("note", True)


@pytest.mark.parametrize("secret", ["Q", "s3cr3t", "p+s/w&ö 1"])
@pytest.mark.parametrize(
    "url",
    [
        "form://{host}/send?method=GET&:password={secret}&:to={{to}}",
        "form://{host}/send?method=GET&:p={secret}&:to={{to}}",
        "form://user:{secret}@{host}/send?method=GET&:to={{to}}",
        "form://{host}/{secret}/send?method=GET&:to={{to}}",
    ],
)
def test_no_secret_in_sms_url_is_stored_logged_or_shown(open_ladr, caplog, clock, url, secret):
    login = b64encode(f"user:{secret}".encode()).decode() * ("@" in url)

    def repeat_it(path, _):
        return 403, {}, f"Refused {path} with {secret} {login}".encode()

    with peers.web_server(repeat_it) as port:
        ladr = open_ladr(sms_url=url.format(host=f"127.0.0.1:{port}", secret=quote(secret, safe="")))
        _, refused = sent_once(ladr, **SMS)
    clock.shift(5)
    ladr.deliver()
    (unreached,) = (row["error"] for row in ladr.rows()["outbox"] if row["attempts"])
    assert "403" in refused and "Refused" in refused and "refused" in unreached
    # pytest also listens to Apprise's logger, from which nothing goes on to the server's log.
    logged = [one.message for one in caplog.records if logging.getLogger(one.name).propagate]
    shown = " ".join([refused, unreached, *notices(ladr), *logged, diagnosis(ladr, "sms")[1]])
    assert [one for one in (secret, quote(secret, safe=""), secret[:3], login) if one and one in shown] == []


def test_a_very_short_secret_is_not_given_away_by_the_words_that_hold_it():
    assert redacted("The gateway refused key=a, %3Da and a.", ["a"]) == (
        "The gateway refused key=***, %3D*** and ***."
    )


@pytest.mark.parametrize("password", ["zq7", "zq/7#x", "zq@7/x"])
def test_a_peers_password_is_never_stored_whatever_it_holds(open_ladr, password):
    with peers.web_server(lambda *_: (401, {}, f"{'.' * 322} {password}".encode())) as port:
        ladr = open_ladr(integration_peers=f"http://relay:{password}@127.0.0.1:{port}/integration")
        status, cause = sent_once(ladr)
    assert (status, "401" in cause, len(notices(ladr))) == ("pending", True, 1)
    assert [
        row for row in ladr.rows()["outbox"] if "zq" in f"{row['channel']} {row['address']} {row['error']}"
    ] == []


def test_a_brokers_password_that_breaks_its_url_is_not_shown(open_ladr):
    ladr = open_ladr(amqp_url="amqp://guest:zq7/x@127.0.0.1:1/drills")
    _, cause = sent_once(ladr, channels=["amqp"])
    assert "%2F" in cause and "zq7" not in cause


@pytest.fixture
def authority(tmp_path):
    """The file of a private authority, and what a server needs to show a certificate of it."""
    made, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    made.issue_cert("127.0.0.1").configure_cert(context)
    made.cert_pem.write_to_path(tmp_path / "ca.pem")
    return tmp_path / "ca.pem", context


@pytest.mark.parametrize("neighbour", ["starttls", "tls", "sms", "peer"])
def test_one_setting_trusts_a_private_authority_for_every_neighbour(open_ladr, authority, clock, neighbour):
    file, context = authority
    with (
        peers.MailServer(**{"ssl_context" if neighbour == "tls" else "tls_context": context}) as mail,
        peers.web_server(lambda *_: (201, {}, b""), context) as port,
    ):
        chosen = {
            "sms": {"sms_url": f"jsons://127.0.0.1:{port}/?:to={{to}}"},
            "peer": {"integration_peers": f"https://relay:token@127.0.0.1:{port}/integration"},
        }.get(neighbour, mail.settings | {"mail_security": neighbour})
        status, cause = sent_once(open_ladr(**chosen), **SMS if neighbour == "sms" else {})
        assert (status, "set trusted_ca" in cause) == ("pending", True), cause
        clock.shift(5)
        ladr = open_ladr(**chosen, trusted_ca=file)
        ladr.deliver()
    assert [row["status"] for row in ladr.rows()["outbox"] if row["attempts"]] == ["delivered"]


def test_doctor_names_a_file_of_authorities_that_cannot_be_used(open_ladr, tmp_path):
    level, text = diagnosis(open_ladr(trusted_ca=tmp_path / "none.pem"), "trusted_ca")
    assert (level, "none.pem cannot be used: No such file" in text) == ("FAILED", True)
