"""Programs that follow events on a real server: the guide's, the command, and one on AMQP."""

import json
import resource
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import jsonschema_rs
import pytest
from proton.reactor import DurableSubscription
from proton.utils import BlockingConnection

from ladr_lite.api import amqp_bodies
from ladr_lite.domain.errors import Unavailable
from ladr_lite.domain.people.outgoing_message import DeliveryError
from ladr_lite.services.viewing.publication import Publisher
from ladr_lite.services.workshop import scenarios
from tests.docs.test_manual import examples
from tests.support import peers
from tests.support.calls import PASSWORD, eventually
from tests.support.messages import MEXICO
from tests.support.mirror import picture
from tests.support.server import COMMAND, clean_environment, command


def consumer_of_the_guide(server, user):
    program = {}
    exec(examples("reader", "python")[0], program)
    return program["Consumer"](server.url, (user, server.token(user)))


def holds_the_picture(consumer, server, user):
    consumer.catch_up()
    return consumer.events == picture(server, user)[0]


def fail_reads(server, user, kind, count, seconds=0):
    server.must(
        "PUT", "/me/faults", user, json={"kind": kind, "count": count, "seconds": seconds, "on": "reads"}
    )


def test_the_guides_consumer_follows_every_scenario_through_outages_and_a_kill(server):
    consumers = {user: consumer_of_the_guide(server, user) for user in ("rcc", "ansp", "operator")}
    stopping = threading.Event()

    def follow(consumer):
        while not stopping.wait(0.3):
            consumer.catch_up()

    with ThreadPoolExecutor() as threads:
        following = [threads.submit(follow, one) for one in consumers.values()]
        try:
            fail_reads(server, "rcc", "unavailable", 3), fail_reads(server, "ansp", "throttled", 2, 1)
            for name in scenarios.built_in():
                server.must("POST", "/exercises", json={"scenario": name, "speed": 600})
            eventually(lambda: len(consumers["rcc"].events) > 5)
            server.stop(signal.SIGKILL), server.start()
            eventually(lambda: {one["status"] for one in server.items("/exercises")} == {"finished"}, 200)
        finally:
            stopping.set()
    assert [one.result() for one in following] == [None] * 3
    for user, consumer in consumers.items():
        server.must("DELETE", "/me/faults", user)
        eventually(lambda: holds_the_picture(consumer, server, user), 5)  # noqa: B023
    assert len(consumers["rcc"].events) > len(scenarios.built_in())


@pytest.mark.parametrize("processes", [1, 2])
def test_a_poller_loses_none_of_180_events_and_learns_of_their_silence(request, serve, processes):
    settings = {"transmitting_minutes": 0.05}
    if processes == 2:
        postgres, template = map(request.getfixturevalue, ("postgres", "demo_database"))
        settings |= {
            f"{name}_database_url": postgres.new_database(template) for name in ("integration", "preprod")
        }
    servers = [serve(**settings) for _ in range(processes)]
    consumer, urls = consumer_of_the_guide(servers[0], "rcc"), [one.url for one in servers]

    def send(number):
        code = ("001", "002", "224")[number % 3]
        return servers[number % processes].send(address=f"D1{number:04}", contributor_code=code)

    def poll():
        consumer.url = urls[0]
        urls.reverse()
        consumer.catch_up()
        return [event["status"] for event in consumer.events.values()]

    with ThreadPoolExecutor(3) as threads:
        sent = [threads.submit(send, number) for number in range(180)]
        while not all(one.done() for one in sent):
            poll()
    poll()
    assert set(consumer.events) == {one.result() for one in sent}
    eventually(lambda: poll() == ["silent"] * 180)


def test_follow_continues_from_its_cursor_file_and_starts_again_when_it_must(server, tmp_path):
    file = tmp_path / "cursor"

    def follow(*more):
        return command("follow", "--url", server.url, "--once", "--cursor-file", file, *more)

    def printed():
        return [
            json.loads(line)["event_id"]
            for line in follow("--user", "ansp", "--password", PASSWORD).stdout.splitlines()
        ]

    first, elsewhere = server.send(), server.send(MEXICO, address="D00002")
    assert (printed(), printed()) == ([first], [])
    second = server.send(address="D00003")
    fail_reads(server, "ansp", "throttled", 2)
    assert printed() == [second]
    server.must("PUT", "/entities/demo-ansp", json={"name": "Moved", "profile": "ansp", "firs": ["MMFR"]})
    assert printed() == [None, elsewhere]
    as_rcc = follow()
    assert (json.loads(as_rcc.stdout.splitlines()[0])["start_again"], len(as_rcc.stdout.splitlines())) == (
        True,
        4,
    )
    wrong = follow("--token", "wrong")
    assert (wrong.returncode, "answered 401" in wrong.stderr) == (2, True)
    file.write_text("my notes")
    damaged = follow()
    assert (damaged.returncode, f"{file} holds no cursor" in damaged.stderr) == (2, True)
    assert file.read_text() == "my notes"


def test_follow_outlasts_a_restart_and_ends_at_ctrl_c(server):
    words = [*COMMAND, "follow", "--url", server.url, "--interval", "0.1"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # Tests that were started in a shell's background would pass on its deafness to Ctrl+C.
    hear = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(words, env=clean_environment(), preexec_fn=hear, **pipes) as process:
        try:
            assert server.send() == json.loads(process.stdout.readline())["event_id"]
            server.stop(signal.SIGKILL)
            assert "Waiting, and trying again" in process.stderr.readline()
            server.start()
            assert server.send(address="D00002") == json.loads(process.stdout.readline())["event_id"]
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 0
        finally:
            process.kill()


def test_follow_loses_nothing_to_a_full_disk(server, tmp_path):
    items = tmp_path / "items.jsonl"

    def follow(room=10**6):
        words = [*COMMAND, "follow", "--url", server.url, "--once", "--cursor-file", tmp_path / "cursor"]
        with items.open("a") as output:
            return subprocess.run(
                words,
                env=clean_environment() | {"PYTHONDONTWRITEBYTECODE": "1"},
                stdout=output,
                stderr=subprocess.PIPE,
                text=True,
                preexec_fn=lambda: resource.setrlimit(
                    resource.RLIMIT_FSIZE, (items.stat().st_size + room,) * 2
                ),
            )

    first = server.send()
    full = follow(room=200)
    assert (full.returncode, full.stderr) == (2, "Error: The items could not be written: File too large.\n")
    follow()
    second = server.send(address="D00002")
    assert [follow(room=200).returncode, follow().returncode, follow().returncode] == [2, 0, 0]
    lines = items.read_text().splitlines()
    assert [len(lines[0]), len(lines[3])] == [200, 200]
    assert [json.loads(line)["event_id"] for line in lines[1:3] + lines[4:]] == [None, first, second]


def test_follow_ends_when_its_reader_does_though_nothing_changes(server):
    server.send()
    words = [*COMMAND, "follow", "--url", f"{server.url}/api/v1/changes", "--interval", "3600"]
    with subprocess.Popen(words, env=clean_environment(), stdout=subprocess.PIPE) as process:
        try:
            assert json.loads(process.stdout.readline())["event"]
            process.stdout.close()
            assert process.wait(30) == 1
        finally:
            process.kill()


def test_follow_once_gives_up_on_a_long_outage_and_names_an_address_that_is_no_url(server):
    fail_reads(server, "rcc", "unavailable", 1, 120)
    for url, cause in ((server.url, "answered 503"), (server.url.removeprefix("http://"), "is not a URL")):
        ended = command("follow", "--once", "--url", url)
        assert (ended.returncode, cause in ended.stderr) == (2, True)


class QueueMirror:
    """It applies each body as the reader's guide says."""

    def __init__(self):
        self.generation, self.sequences, self.events = 0, {}, {}

    def apply(self, body):
        if body["topic"] not in ("change", "start_again") or body["generation"] < self.generation:
            return
        if body["generation"] > self.generation:
            self.generation, self.sequences, self.events = body["generation"], {}, {}
        if body["topic"] == "change" and body["sequence"] > self.sequences.get(body["event_id"], 0):
            self.sequences[body["event_id"]] = body["sequence"]
            self.events.pop(body["event_id"], None)
            self.events |= {body["event_id"]: body["event"]} if body["event"] else {}


def test_changes_wait_for_the_broker_outlive_its_kill_and_may_be_applied_in_any_order(serve, tmp_path):
    port = peers.free_port()
    server = serve(amqp_url=f"amqp://guest:guest@127.0.0.1:{port}/drills")
    server.add("centre", "ansp", firs=["MUFH"], subscription={"channels": ["amqp"], "changes": True})
    earlier, later = server.send(ago=20, call_sign="XLD1"), server.send()
    server.send(MEXICO, address="D00002")

    def error():
        return server.get("/me/subscription", "centre")["changes_error"]

    assert "will be sent again" in eventually(error)
    with peers.rabbitmq(tmp_path, port):
        eventually(
            lambda: not error() and {one["status"] for one in server.inbox("centre")} == {"delivered"}, 90
        )
    # The killed broker holds its port a moment longer, and would pass for the new one.
    eventually(lambda: not peers.is_listening(port))
    bodies, mirror = [], QueueMirror()
    with (
        peers.rabbitmq(tmp_path, port),
        closing(
            BlockingConnection(f"amqp://guest:guest@127.0.0.1:{port}", 60, virtual_host="vhost:drills")
        ) as broker,
    ):
        queue = broker.create_receiver("/queue/ladr.integration.centre", options=DurableSubscription())

        def receive_until_equal():
            while mirror.events != picture(server, "centre")[0]:
                bodies.append(json.loads(queue.receive(60).body))
                queue.accept()
                mirror.apply(bodies[-1])

        receive_until_equal()
        server.send(ago=10)
        receive_until_equal()
        assert (bodies[-1]["event_id"], bodies[-1]["merged_into"]) == (later, earlier)
        server.must("PUT", "/entities/centre", json={"name": "Moved", "profile": "ansp", "firs": ["MMFR"]})
        receive_until_equal()
    backwards = QueueMirror()
    for body in bodies[::-1] * 2:
        backwards.apply(body)
    assert backwards.events == mirror.events != {}
    assert {body["topic"] for body in bodies} == {"notification", "change", "start_again"}
    for body in bodies:
        schema = server.get(
            f"/schemas/amqp/{'change' if 'generation' in body else 'notification'}.json", None
        )
        jsonschema_rs.validate(schema | {"additionalProperties": False}, body)
        assert set(body) == set(schema["properties"])
    named = [body["aircraft"] for body in bodies if body["topic"] == "notification"]
    assert (named[0]["address"], named[0]["call_sign"]) == ("D00001", "XLD1")


def test_a_queue_starts_again_after_a_first_page_that_was_cut_short_and_when_asked(open_ladr, tmp_path):
    with (
        peers.rabbitmq(tmp_path) as port,
        closing(
            BlockingConnection(f"amqp://guest:guest@127.0.0.1:{port}", 60, virtual_host="vhost:drills")
        ) as broker,
    ):
        ladr = open_ladr(amqp_url=f"amqp://guest:guest@127.0.0.1:{port}/drills")
        ladr.add("centre", "rcc", subscription={"changes": True})
        queue = broker.create_receiver("/queue/ladr.integration.centre", options=DurableSubscription())

        def publish(mirror, before_each=lambda _: None):
            sent = []

            def body_of(environment, item):
                before_each(item)
                sent.append(item)
                return amqp_bodies.change_body(environment, item)

            with suppress(Unavailable):
                Publisher(ladr.environment, body_of).publish()
            for _ in sent:
                mirror.apply(json.loads(queue.receive(60).body))
                queue.accept()
            return set(mirror.events)

        def fail_at_the_last(item):
            if item.change and item.change.event_id == last:
                raise DeliveryError("The broker has gone.", permanent=False)

        def ask_again(_=None):
            for wanted in (False, True):
                ladr.must("PUT", "/me/subscription", "centre", json={"enabled": True, "changes": wanted})

        earlier, later, last = ladr.send(ago=20), ladr.send(), ladr.send(address="D00002")
        mirror = QueueMirror()
        assert publish(mirror, fail_at_the_last) == {earlier, later}
        ladr.send(ago=10)
        assert publish(mirror) == {earlier, last}
        assert publish(QueueMirror()) == set()
        ask_again()
        assert publish(QueueMirror(), ask_again) == {earlier, last}
        assert publish(QueueMirror()) == {earlier, last}
        ladr.must("PUT", "/me/subscription", "centre", json={"enabled": True, "changes": True})
        assert publish(QueueMirror()) == set()
