"""A real server, with things going wrong around it."""

import resource
import signal
import socket
import sqlite3
from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import psutil

from ladr_lite.domain.errors import Unavailable
from ladr_lite.services.operation.worker import Worker
from tests.support.calls import PASSWORD, eventually
from tests.support.messages import edited, message, report
from tests.support.peers import deaf_server, is_listening
from tests.support.server import COMMAND, command
from tests.system.traffic import Traffic, identifiers, stored_and_notified


def _half_sent(server, body):
    connection = socket.create_connection(("127.0.0.1", server.port))
    credentials = b64encode(f"contributor-001:{PASSWORD}".encode()).decode()
    head = f"POST /integration/api/v1/messages HTTP/1.1\r\nHost: x\r\nAuthorization: Basic {credentials}\r\n"
    connection.sendall(f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body[:100])
    return connection


def _is_told_to_retry(reply):
    return reply.status_code == 503 and int(reply.headers["Retry-After"]) > 0


def test_twenty_mixed_uploads_right_after_start_each_get_their_own_verdict(server):
    marks = [f"X{number}" for number in range(20)]
    bodies = [
        edited(">XLD<", f">{mark}<") if n % 2 else message(call_sign=mark) for n, mark in enumerate(marks)
    ]
    with ThreadPoolExecutor(20) as pool:
        replies = list(pool.map(server.upload, bodies))
    assert [reply.json()["outcome"] for reply in replies] == ["accepted", "rejected"] * 10
    for mark, body, reply in list(zip(marks, bodies, replies, strict=True))[1::2]:
        (finding,) = reply.json()["findings"]
        assert f"{mark}'" in finding["message"].replace('"', "'")
        assert reply.json()["message_id"] in body.decode()


def test_sigkill_under_load_loses_no_acknowledged_message_and_a_retry_adds_none(server):
    traffic = Traffic(server)
    for more in (5, 17, 29, 11):
        with traffic:
            traffic.wait_for(more)
            server.stop(signal.SIGKILL)
        server.start()
        assert identifiers(traffic.accepted) <= stored_and_notified(server)
    assert traffic.unanswered
    assert {server.upload(sent).status_code for sent in traffic.unanswered} <= {201, 409}
    assert {server.upload(sent).status_code for sent in traffic.accepted[-10:]} == {409}
    assert stored_and_notified(server) == identifiers(traffic.accepted + traffic.unanswered)


def test_sigterm_finishes_a_request_under_way(serve):
    server, body = serve(program=COMMAND), message()
    with _half_sent(server, body) as connection:
        server.get("/me")
        server.process.terminate()
        eventually(lambda: not is_listening(server.port))
        connection.sendall(body[100:])
        assert connection.recv(100).startswith(b"HTTP/1.1 201")
    assert server.process.wait(30) == 0
    assert len(server.start().items("/events")) == 1


def test_a_full_disk_gives_503_and_service_resumes(server):
    first, second = report(), report(address="D00002")
    server.upload(first)
    # A limit on file size makes writes fail as a full disk does, and needs no privileges.
    process = psutil.Process(server.process.pid)
    process.rlimit(resource.RLIMIT_FSIZE, (20_000, resource.RLIM_INFINITY))
    assert _is_told_to_retry(server.upload(second))
    assert stored_and_notified(server) == identifiers([first])
    process.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
    assert server.upload(second).status_code == 201
    assert stored_and_notified(server) == identifiers([first, second])


def test_a_locked_database_gives_503_and_service_resumes(server):
    sent = report()
    with closing(sqlite3.connect(server.folder / "integration.sqlite", timeout=30)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert _is_told_to_retry(server.upload(sent))
        assert server.items("/events") == []
        assert server.preprod.send()
    assert server.upload(sent).status_code == 201
    assert stored_and_notified(server) == identifiers([sent])


def test_a_hung_mail_server_a_hung_broker_and_slow_clients_hold_up_no_upload(serve):
    with deaf_server() as port, ExitStack() as slow_clients:
        hung = {"mail_server": "127.0.0.1", "mail_port": port, "amqp_url": f"amqp://127.0.0.1:{port}"}
        # Longer than a test may take, so an upload that waited for either would never be answered.
        server = serve(delivery_timeout_seconds=1000, **hung)
        server.add("centre", "rcc", subscription={"channels": ["email", "amqp"]})
        waiting = [slow_clients.enter_context(_half_sent(server, message())) for _ in range(40)]
        for number in range(10):
            server.send(address=f"D0000{number}")
        assert [item["status"] for item in server.inbox("centre")] == ["pending"] * 20
        waiting[0].sendall(message()[100:])
        assert waiting[0].recv(100).startswith(b"HTTP/1.1 201")


def test_the_memory_of_password_hashes_is_given_back_also_after_a_roster(serve):
    server = serve(program=COMMAND, sign_in_failures=1000)
    process = psutil.Process(server.process.pid)
    server.get("/me")
    before = process.memory_info().rss
    server.must("POST", "/roster", data=b"name,organisation,role\nOne,Centre,RCC\nTwo,Centre,RCC\n")
    with ThreadPoolExecutor(8) as pool:
        replies = pool.map(lambda number: server.call("GET", "/me", "rcc", f"wrong {number}"), range(24))
        assert {reply.status_code for reply in replies} == {401}
    # Each thread that kept its hash would add 19 MiB.
    assert process.memory_info().rss - before < 50 * 2**20


def test_an_error_in_the_worker_is_reported(serve, folder):
    (folder / "backups").write_text("A file where the folder should be.")
    server = serve()
    told = eventually(lambda: [item for item in server.inbox("admin") if "backup" in item["subject"]])
    assert "failed" in told[0]["subject"]
    assert "job 'backup' failed" in server.output
    assert server.send()


def test_a_job_that_raises_is_run_again(ladr):
    worker, divisors = Worker([]), [1, 0]

    def job():
        if 1 // divisors.pop():
            worker.stop()

    worker.repeat(ladr.environment, "division", 0, job)
    assert (divisors, ladr.environment.metrics.failing_jobs) == ([], {})
    assert "ZeroDivisionError" in ladr.inbox("admin")[0]["body"]


def test_a_job_that_keeps_failing_is_reported_once_whatever_file_it_names(ladr):
    worker, files = Worker([]), ["second", "first"]

    def job():
        if len(files) == 1:
            worker.stop()
        raise Unavailable(f"The {files.pop()} file cannot be written.")

    worker.repeat(ladr.environment, "copy", 0, job)
    assert len(ladr.inbox("admin")) == 1 and "second" in ladr.environment.metrics.failing_jobs["copy"]


def test_a_backup_taken_under_load_restores_whole(server, tmp_path):
    where = ("--instance", server.folder, "--env", "integration")
    with Traffic(server, pause_seconds=0.1) as traffic:
        traffic.wait_for(10)
        before = list(traffic.accepted)
        backup = command("backup", "--to", tmp_path, *where).stdout.strip()
        traffic.wait_for(10)
    refused = command("restore", backup, *where)
    assert (refused.returncode, "Stop it" in refused.stderr) == (2, True)
    server.stop()
    command("restore", backup, *where).check_returncode()
    assert identifiers(before) <= stored_and_notified(server.start()) < identifiers(traffic.accepted)
