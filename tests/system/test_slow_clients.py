"""No client holds a thread or a connection, and the server's own refusals are counted."""

import re
import socket
import sqlite3
import sys
from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest

from tests.support.calls import PASSWORD, eventually
from tests.support.messages import edited, message

CREDENTIALS = f"Authorization: Basic {b64encode(f'contributor-001:{PASSWORD}'.encode()).decode()}\r\n"
UPLOAD = f"POST /integration/api/v1/messages HTTP/1.1\r\nHost: x\r\n{CREDENTIALS}".encode()


@pytest.fixture
def serve_after(serve):
    """Runs these lines in the server's process first, to shorten a limit or to add a route."""

    def start(lines):
        imports = "from ladr_lite.server import asgi_request, bridge, connections"
        return serve(program=[sys.executable, "-c", f"{imports}\n{lines}\nimport ladr_lite.__main__"])

    return start


def connect(server, data=b""):
    connection = socket.create_connection(("127.0.0.1", server.port), timeout=60)
    connection.sendall(data)
    return connection


def rest_of(connection):
    """All that comes until the server closes the connection."""
    with connection, connection.makefile("rb") as stream:
        return stream.read()


def test_a_head_or_a_body_that_stalls_is_cut_off_and_an_upload_among_them_is_logged(serve_after):
    server = serve_after("connections.HEAD_SECONDS = asgi_request.IDLE_SECONDS = 1")
    silent, half_a_head = connect(server), connect(server, UPLOAD)
    half_a_body = connect(server, UPLOAD + b"Content-Length: 2000\r\n\r\n<half")
    kept_alive = connect(server, b"GET /health HTTP/1.1\r\nHost: x\r\n\r\n")
    answered = b""
    while not answered.endswith(b"}\n"):
        answered += kept_alive.recv(4096)
    kept_alive.sendall(UPLOAD)
    assert [rest_of(one) for one in (silent, half_a_head, kept_alive)] == [b""] * 3
    refusal = rest_of(half_a_body)
    assert refusal.startswith(b"HTTP/1.1 408") and b"stopped after 5 bytes" in refusal
    (row,) = server.items("/audit/data")
    assert (row["outcome"], row["status"], row["length"]) == ("unreadable", 408, 5)


def test_a_client_that_closes_its_own_side_gets_each_reply_that_it_is_owed(server):
    def statuses(data):
        connection = connect(server, data)
        connection.shutdown(socket.SHUT_WR)
        return re.findall(rb"HTTP/1.1 (\d+)", rest_of(connection))

    def upload():
        body = message()
        return UPLOAD + b"Content-Length: %d\r\n\r\n" % len(body) + body

    assert statuses(upload()) == [b"201"]
    assert statuses(upload() + b"GET /health HTTP/1.1\r\nHost: x\r\n\r\n") == [b"201", b"200"]
    assert statuses(upload() + upload()[:-9]) == [b"201"]
    assert statuses(upload()[:-9]) == statuses(b"") == []


def test_a_head_over_64_kib_is_refused_however_it_comes(server):
    statuses = [
        rest_of(connect(server, UPLOAD + b"Connection: close\r\nX-Long: " + b"x" * size + b"\r\n\r\n"))[9:12]
        for size in (60_000, 70_000)
    ]
    # The first is judged, and has no body.
    assert statuses == [b"400", b"431"]
    assert [row["outcome"] for row in server.items("/audit/data")].count("rejected") == 1


def test_the_servers_own_503_is_worded_counted_and_logged(serve_after):
    server = serve_after(
        "import functools, time\n"
        "read = bridge.read_into\n"
        "async def overdue(environ, *more):\n"
        "    await read(environ, *more)\n"
        "    if 'HTTP_OVERDUE' in environ: environ[asgi_request.DEADLINE] = time.monotonic() - 1\n"
        "bridge.read_into = overdue"
    )
    late = {"headers": {"Overdue": "yes"}}
    replies = [
        server.call("POST", "/messages", "contributor-001", data=message(), **late),
        server.call("GET", "/events", **late),
        server.request("GET", "/login", **late),
    ]
    assert {(reply.status_code, reply.headers["Retry-After"]) for reply in replies} == {(503, "5")}
    assert all("The server is busy" in reply.text for reply in replies)
    assert server.metric('ladr_requests_total{status="503"}') == 3
    assert eventually(lambda: server.items("/audit/data"))[0]["outcome"] == "unavailable"


def test_uploads_refused_while_the_database_is_locked_are_logged_once_it_is_free(server):
    server.send()
    with closing(sqlite3.connect(server.folder / "integration.sqlite", timeout=30)) as other:
        other.execute("BEGIN IMMEDIATE")
        with ThreadPoolExecutor(3) as pool:
            replies = list(pool.map(server.upload, [message() for _ in range(3)]))
    assert [reply.status_code for reply in replies] == [503] * 3
    eventually(lambda: [row["status"] for row in server.items("/audit/data")] == [503, 503, 503, 201])


ENDLESS = """
import pathlib
def endless():
    try:
        while True:
            yield b"x" * 65536
    finally:
        with open("closed", "a") as file:
            file.write("x")
made = bridge.create_application
def with_a_download(environments):
    application = made(environments)
    def route(environ, start):
        if environ["PATH_INFO"] != "/endless":
            return application(environ, start)
        start("200 OK", [])
        return endless()
    return route
bridge.create_application = with_a_download
"""


def test_downloads_that_nobody_reads_hold_no_thread_and_end_with_their_connections(serve_after):
    server = serve_after(ENDLESS)
    with ExitStack() as readers:
        for number in range(20):
            request = f"GET /endless HTTP/1.1\r\nHost: x\r\nCookie: n={number}\r\n\r\n".encode()
            assert readers.enter_context(connect(server, request)).recv(12) == b"HTTP/1.1 200"
        assert server.items("/events") == []
    closed = server.folder / "closed"
    eventually(lambda: closed.exists() and len(closed.read_text()) == 20)


STUCK = """
import os, time
from ladr_lite.formats.fixm import schema
from ladr_lite.services.viewing import events
from ladr_lite.services.airspace import layers
def stuck(function, applies):
    def wait(*arguments, **options):
        if applies(*arguments):
            open("stuck", "a").close()
            while not os.path.exists("go"):
                time.sleep(0.05)
        return function(*arguments, **options)
    return wait
schema.explain = stuck(schema.explain, lambda *_: True)
layers.gzipped = stuck(layers.gzipped, lambda *_: True)
events.find = stuck(events.find, lambda environment, user, *_: user.name == "rcc")
"""


def test_one_clients_slow_work_holds_up_no_other_client(serve_after):
    server = serve_after(STUCK)
    cookie = server.cookie("rcc")
    with ThreadPoolExecutor(60) as pool:
        slow = [pool.submit(server.upload, edited(">XLD<", ">X1<")) for _ in range(20)]
        slow += [pool.submit(server.call, "GET", "/events", "rcc") for _ in range(20)]
        slow += [pool.submit(server.request, "GET", "/layers/firs", headers=cookie) for _ in range(20)]
        eventually((server.folder / "stuck").exists)
        event_id = server.send(contributor_code="002")
        assert [event["id"] for event in server.items("/events", "operator")] == [event_id]
        assert server.request("GET", "/inbox", headers=cookie).status_code == 200
        assert not any(one.done() for one in slow)
        (server.folder / "go").touch()
