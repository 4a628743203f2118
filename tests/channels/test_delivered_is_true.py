"""A channel says "delivered" only when the other side has taken the message, for that recipient."""

from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest
import time_machine
from aiosmtpd.smtp import AuthResult

from ladr_lite.formats.telegrams.aftn import aftn_message, parts_of, readdressed
from tests.support import peers
from tests.support.calls import eventually
from tests.support.messages import report

KEY = "0123456789abcdef0123456789abcdef"


def results(ladr, channel=""):
    ladr.deliver()
    rows = [
        row
        for row in ladr.rows()["outbox"]
        if row["status"] != "inbox" and row["address"] and row["channel"].startswith(channel)
    ]
    return [(row["status"], row["error"]) for row in rows]


def test_a_number_that_apprise_drops_fails_with_the_cause_and_texts_nobody(open_ladr, monkeypatch):
    # Twilio's address cannot be set, so nothing may get as far as a request.
    monkeypatch.setattr("requests.Session.send", lambda *_, **__: pytest.fail("It texted someone."))
    ladr = open_ladr(sms_url=f"twilio://AC{KEY}:{KEY}@+15555550100/{{to}}")
    ladr.add("nuuk", "rcc", subscription={"channels": ["sms"], "phone": "+299551234"})
    ladr.send()
    assert results(ladr) == [("failed", "Apprise does not take the number +299551234 for this gateway.")]


def test_a_gateways_refusal_keeps_its_cause_and_no_key(open_ladr):
    with peers.web_server(lambda *_: (402, {}, f"No credit for {KEY}".encode())) as port:
        ladr = open_ladr(sms_url=f"json://127.0.0.1:{port}/{KEY}?:to={{to}}")
        ladr.add("centre", "rcc", subscription={"channels": ["sms"], "phone": "+15555550100"})
        ladr.send()
        ((status, cause),) = results(ladr)
    assert (status, "402" in cause, "No credit for ***" in cause, KEY in cause) == (
        "pending",
        True,
        True,
        False,
    )
    assert ladr.inbox("centre")[0]["error"] == "It could not be sent yet, and will be tried again."
    assert ladr.environment.settings.without_secrets(f"No key {KEY}") == "No key ***"


def test_a_gateway_that_redirects_to_its_sign_in_page_has_taken_nothing(open_ladr):
    def answer(path, _):
        return (200, {}, b"Sign in") if path == "/login" else (302, {"Location": "/login"}, b"")

    with peers.web_server(answer) as port:
        ladr = open_ladr(sms_url=f"json://127.0.0.1:{port}/send?:to={{to}}")
        ladr.add("centre", "rcc", subscription={"channels": ["sms"], "phone": "+15555550100"})
        ladr.send()
        ((status, cause),) = results(ladr)
    assert (status, "302" in cause) == ("pending", True)


def test_the_administrator_sees_the_latest_failure_of_each_address_and_no_encoded_password(open_ladr, mail):
    ladr = open_ladr(**mail.settings)
    mail.refusals = {f"{name}@example.org": f"550 No {name}" for name in ("once", "often")}
    ladr.add("once", "rcc", subscription={"filters": {"operators": ["XLB"]}})
    ladr.add("often", "rcc", subscription={})
    for number in range(12):
        ladr.send(address=f"D001{number:02d}", operator="XLD" if number else "XLB")
    ladr.deliver()
    page = ladr.browser("admin").get("/admin/service").text
    assert [page.count(f"{name}@example.org</b>: The mail server") for name in ("once", "often")] == [1, 1]
    settings = open_ladr(mail_username="u", mail_password="secret").environment.settings
    assert settings.without_secrets("AUTH PLAIN AHUAc2VjcmV0 c2VjcmV0") == "AUTH PLAIN *** ***"


def test_a_long_line_and_accents_go_as_quoted_printable(open_ladr, mail):
    ladr, words = open_ladr(**mail.settings), "Señal " * 250 + "=41\n.\nend"
    ladr.must("PUT", "/me/subscription", json={"enabled": False, "email": "admin@example.org"})
    ladr.must("POST", "/feedback", "rcc", json={"text": words})
    assert results(ladr) == [("delivered", None)]
    (received,) = mail.to("admin")
    assert received["Content-Transfer-Encoding"] == "quoted-printable" and received.get_payload().isascii()
    assert words in received.get_content().replace("\r\n", "\n")


@pytest.mark.filterwarnings("ignore:Requiring AUTH", "ignore:Session.login_data")
@pytest.mark.parametrize("other", ["LOGIN", "PLAIN"])
def test_mail_waits_for_the_right_password_which_may_have_any_letters(open_ladr, other):
    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=given.password == "contraseña".encode(), handled=False)

    options = {"authenticator": check, "auth_require_tls": False, "auth_exclude_mechanism": [other]}
    with peers.MailServer(auth_required=True, **options) as mail:
        ladr = open_ladr(**mail.settings)
        ladr.add("centre", "rcc", subscription={})
        ladr.send()
        for password, code in ((None, "530"), ("señuelo", "535"), ("contraseña", None)):
            login = {"mail_username": "ladr", "mail_password": password} if password else {}
            with time_machine.travel(datetime.now(UTC) + timedelta(minutes=len(password or ""))):
                ((status, cause),) = results(open_ladr(**mail.settings, **login))
            assert (
                (status, code in cause, "uelo" in cause) == ("pending", True, False)
                if code
                else status == "delivered"
            )
        assert len(mail.to("centre")) == 1


def test_a_530_for_a_recipient_is_tried_again(open_ladr, mail):
    ladr, mail.refusals = open_ladr(**mail.settings), {"centre@example.org": "530 Authentication required"}
    ladr.add("centre", "rcc", subscription={})
    ladr.send()
    ((status, cause),) = results(ladr)
    assert (status, "530 Authentication required. Check mail_username" in cause) == ("pending", True)


@pytest.mark.parametrize("as_date", [False, True])
def test_a_peers_retry_after_holds_back_every_report(open_ladr, clock, as_date):
    asked, until = [], datetime.now(UTC) + timedelta(seconds=300)

    def answer(path, _):
        asked.append(path)
        if "messages" in path and datetime.now(UTC) < until:
            return 429, {"Retry-After": format_datetime(until, usegmt=True) if as_date else "300"}, b""
        return 201, {}, b""

    with peers.web_server(answer) as port:
        ladr = open_ladr(integration_peers=f"http://relay:secret@127.0.0.1:{port}/integration")
        for seconds in (0, 100, 190):
            clock.shift(seconds)
            ladr.send()
            ladr.deliver()
        assert len(asked) == 2
        clock.shift(11)
        assert results(ladr) == [("delivered", None)] * 3


def test_a_peer_that_holds_another_report_under_that_identifier_has_not_taken_it(open_ladr, serve, tmp_path):
    other, same, differing = serve("--demo", folder=tmp_path / "other"), report(), report(address="D00002")
    other.add("relay", "peer")
    other.upload(same), other.upload(report(address="D00003", message_id=differing.message_id))
    with peers.Relay(other.port) as relay:
        url = f"http://relay:{other.token('relay')}@127.0.0.1:{relay.port}/integration"
        ladr = open_ladr(integration_peers=url, delivery_timeout_seconds=0.5)
        ladr.upload(same), ladr.upload(differing)
        relay.freeze()
        assert results(ladr) == [("pending", "The peer does not answer: ReadTimeout")] * 2
        relay.thaw()
        patient = open_ladr(integration_peers=url)
        eventually(lambda: [status for status, _ in results(patient)] == ["delivered", "failed"])


def test_a_long_aftn_text_goes_whole_in_numbered_parts(open_ladr, tmp_path):
    ladr, words = open_ladr(aftn_spool=tmp_path / "spool"), [f"W{number}" for number in range(400)]
    ladr.add("centre", "rcc", subscription={"channels": ["aftn"], "aftn_address": "MUFHYCYX"})
    event_id = ladr.send()
    for text in (" ".join(words), "Short"):
        ladr.must("POST", f"/events/{event_id}/messages", "ansp", json={"to": "centre", "text": text})
    assert results(ladr) == [("delivered", None)] * 3
    sent = sorted(file.read_bytes().decode() for file in (tmp_path / "spool").iterdir())
    assert [one[:11] for one in sent] == [f"ZCZC LDR00{number}" for number in (1, 2, 3, 4)]
    assert "// END PART 01 //" in sent[1] and "// END PART 02/02 //" in sent[2]
    assert all("TEST" in one for one in sent)
    assert [word for word in " ".join(sent).split() if word in words] == words and max(map(len, sent)) < 2100


def test_every_part_gets_a_corrected_address():
    sent = aftn_message(
        "WORD " * 900, addressee="AAAAAAAA", originator="ZZZZLADR", filed=datetime.now(UTC), serial=1
    )
    assert ["DD BBBBBBBB" in part for part in parts_of(readdressed(sent, "BBBBBBBB"))] == [True] * 3
