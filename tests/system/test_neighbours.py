"""The programs that LADR Lite talks to, each the real one."""

import json
import sys

import requests
from proton.reactor import DurableSubscription
from proton.utils import BlockingConnection

from ladr_lite.channels.amqp import addresses_for
from tests.support import peers
from tests.support.calls import PASSWORD, codes, eventually
from tests.support.messages import edited, message


def _backlog_is_empty(site):
    return "ladr_outbox_backlog 0.0" in site.call("GET", "/metrics").text


def test_a_notification_waits_for_the_broker_and_then_reaches_its_queue(open_ladr, tmp_path):
    def cause(ladr):
        ladr.deliver()
        return next(row["error"] or "" for row in ladr.rows()["outbox"] if row["channel"] == "amqp")

    with peers.rabbitmq(tmp_path) as port, peers.Relay(port) as relay:
        wrong = open_ladr(amqp_url=f"amqp://guest:hidden@127.0.0.1:{port}/drills")
        wrong.add("centre", "rcc", subscription={"channels": ["amqp"]})
        event_id = wrong.send()
        assert "cannot be used" in cause(wrong) and "hidden" not in cause(wrong)
        elsewhere = open_ladr(amqp_url=f"amqp://guest:guest@127.0.0.1:{port}/other")
        eventually(lambda: cause(elsewhere) and elsewhere.inbox("centre")[0]["attempts"] > 1)
        relay.freeze()
        url = f"amqp://guest:guest@127.0.0.1:{relay.port}/drills"
        silent = open_ladr(amqp_url=url, delivery_timeout_seconds=0.5)
        eventually(lambda: "timed out" in cause(silent))
        relay.thaw()
        ladr = open_ladr(amqp_url=url)
        eventually(lambda: ladr.deliver() or _backlog_is_empty(ladr))
    (sent,) = ladr.inbox("centre")
    # The broker was killed, and had no time to write anything more.
    with peers.rabbitmq(tmp_path, port):
        connection = BlockingConnection(
            f"amqp://guest:guest@127.0.0.1:{port}", timeout=30, virtual_host="vhost:drills"
        )
        queue = connection.create_receiver("/queue/ladr.integration.centre", options=DurableSubscription())
        received = queue.receive(30)
        ladr.add("other", "rcc", subscription={"channels": ["amqp"]})
        connection.create_receiver("/queue/ladr.integration.other")
        hasty = open_ladr(amqp_url=f"amqp://guest:guest@127.0.0.1:{port}/drills", delivery_timeout_seconds=1)
        hasty.must("POST", "/me/subscription/test", "other")
        eventually(lambda: hasty.deliver() or "is not durable" in (hasty.rows()["outbox"][-1]["error"] or ""))
        connection.close()
    assert (sent["status"], received.body) == ("delivered", sent["body"])
    assert json.loads(received.body)["event_id"] == event_id


def test_rabbitmq_4_is_first_asked_in_its_own_form_of_address():
    assert addresses_for("/queue/a@b", {"product": "RabbitMQ", "version": "4.1.0"}) == [
        "/queues/a%40b",
        "/queue/a@b",
    ]
    assert addresses_for("/queue/a", {"product": "RabbitMQ", "version": "3.13.7"}) == ["/queue/a"]


def test_clamd_refuses_a_virus_and_its_absence_is_a_warning_or_a_503(open_ladr, tmp_path):
    with peers.clamd(tmp_path) as (address, _):
        ladr = open_ladr(clamd_address=address)
        infected = ladr.upload(edited("SATCOM", peers.VIRUS.decode()))
        assert (infected.json()["outcome"], codes(infected)) == ("rejected", ["virus_found"])
        assert codes(ladr.upload(message())) == []
    unscanned = ladr.upload(message())
    assert (unscanned.status_code, codes(unscanned)) == (201, ["not_scanned"])
    assert open_ladr(clamd_address=address, clamd_required=True).upload(message()).status_code == 503


def test_two_peers_make_no_loop_lose_nothing_and_keep_quarantine(serve, tmp_path):
    ports = peers.free_port(), peers.free_port()

    def start(own):
        other = f"http://relay:{PASSWORD.replace(' ', '%20')}@127.0.0.1:{ports[1 - own]}/preprod"
        server = serve("--demo", folder=tmp_path / str(own), port=ports[own], preprod_peers=other)
        server.preprod.add("relay", "peer")
        return server

    def counts(server):
        return {
            event["aircraft"]["address"]: event["report_count"] for event in server.preprod.items("/events")
        }

    east, west = start(0), start(1)
    east.preprod.add("new", "contributor", contributor_code="500")
    east.preprod.send(address="D00500", contributor_code="500", user="new")
    east.preprod.send(ago=2), west.preprod.send(ago=1, contributor_code="002")
    eventually(lambda: counts(west) == {"D00001": 2} and counts(east)["D00001"] == 2)
    west.stop()
    east.preprod.send(), east.preprod.send(address="D00002")
    west.start()
    eventually(lambda: _backlog_is_empty(east.preprod) and _backlog_is_empty(west.preprod), 90)
    assert counts(west) == {"D00001": 3, "D00002": 1}
    assert [len(one.preprod.items("/audit/data")) for one in (east, west)] == [5, 4]
    assert len(west.preprod.notified("rcc")) == 2


def test_openid_connect_signs_in_a_linked_user_and_passwords_outlast_it(serve, tmp_path):
    port = peers.free_port()
    server = serve(oidc_issuer=f"http://127.0.0.1:{port}", oidc_client_id="ladr", oidc_client_secret="secret")
    server.add_user("linked", "demo-rcc", oidc_subject="subject-1")

    def sign_in_as(subject):
        session = requests.Session()
        return session.post(session.get(f"{server.url}/login/oidc?next=/account").url, {"sub": subject})

    with peers.running([sys.executable, "-m", "oidc_provider_mock", "--port", str(port)], port, tmp_path):
        # They come from one address, as from one office.
        strangers = [sign_in_as(f"stranger-{number}") for number in range(11)]
        known = sign_in_as("subject-1")
        forged = requests.get(f"{server.url}/login/oidc/callback?code=x&state=y")
    assert (known.url, ">linked</a>" in known.text) == (f"{server.url}/account", True)
    assert {(one.status_code, "No account here is linked" in one.text) for one in strangers} == {(403, True)}
    assert forged.status_code >= 400
    down = requests.get(f"{server.url}/login/oidc")
    assert (down.status_code, 'name="password"' in down.text) == (424, True)
    assert server.get("/me", "linked")["name"] == "linked"
    assert "The OpenID Connect provider does not answer" in server.output
