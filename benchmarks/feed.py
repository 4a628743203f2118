"""What following the change feed costs: idle, beside uploads, and in a large database."""

import json
import selectors
import time
from collections.abc import Iterator
from statistics import median, quantiles
from threading import Event

from benchmarks import load, long_jobs, world
from benchmarks.world import Figure
from ladr_lite.domain.reports.report import Report
from tests.support.server import Server

IDLE_POLLS = 300


class Program:
    def __init__(self, server: Server, user: str) -> None:
        self.connection, self.cursor, self.items = load.Connection(server.port), "", 0
        self.headers = {"Authorization": f"Bearer {server.token(user)}"}
        while self.poll()[0]:
            pass

    def request(self) -> bytes:
        return load.request("GET", f"/api/v1/changes?after={self.cursor}", self.headers)

    def take(self, reply: load.Reply) -> int:
        """Without parsing the items, which would take the server's cores."""
        self.cursor = json.loads(b"{" + reply.body[reply.body.rindex(b'"cursor"') :])["cursor"]
        self.items += (count := reply.body.count(b'"merged_into":'))
        return count

    def poll(self) -> tuple[int, float]:
        reply, seconds = self.connection.timed(self.request())
        return self.take(reply), seconds


def feed(server: Server) -> Iterator[Figure]:
    p95_and_worst = long_jobs.steady_uploads(server)
    alone, _ = p95_and_worst(lambda *_: None)
    programs = [Program(server, f"user{number}") for number in range(world.SUBSCRIBERS)]
    yield _idle(programs[0])
    waits, before = list[float](), sum(one.items for one in programs)
    p95, _ = p95_and_worst(lambda _, finished: _poll_each_second(programs, finished, waits))
    value = (
        f"p95 {p95 * 1000:.1f} ms against {alone * 1000:.1f} ms alone, {p95 / alone:.1f} times; "
        f"{len(waits):,} polls got {sum(one.items for one in programs) - before:,} items, "
        f"p95 {quantiles(waits, n=20)[18] * 1000:.0f} ms"
    )
    yield Figure(
        f"An upload beside {len(programs)} programs that poll the feed", value, "3", p95 / alone <= 3
    )


def at_two_sizes(
    servers: list[Server], flying: Iterator[Report], repeats: int, sizes: str
) -> Iterator[Figure]:
    """Before each poll, five aircraft send a report."""
    for server in servers:
        server.add("airline", "operator", designators=["XAA", "XAB", "XAC", "XAD", "XAE", "XAF"])
    for user, who in (("rcc", "an RCC"), ("airline", "an airline")):
        programs, pairs = [Program(server, user) for server in servers], []
        # A server closes a connection that is idle while the other program catches up.
        for program, server in zip(programs, servers, strict=True):
            program.connection = load.Connection(server.port)
        for _ in range(repeats):
            for upload in [world.upload(next(flying)) for _ in range(5)]:
                for program in programs:
                    program.connection.timed(upload)
            pairs.append([program.poll()[1] for program in programs])
        small, large = map(median, zip(*pairs, strict=True))
        value = f"{large * 1000:.1f} ms against {small * 1000:.1f} ms, {large / small:.2f} times"
        yield Figure(f"A poll of the feed by {who}: {sizes}", value, "1.2", large / small <= 1.2)


def _idle(program: Program) -> Figure:
    own_account = load.request("GET", "/api/v1/me", program.headers)
    pairs = [(program.poll()[1], program.connection.timed(own_account)[1]) for _ in range(IDLE_POLLS)]
    poll, plain = map(median, zip(*pairs, strict=True))
    value = f"{poll * 1000:.2f} ms against {plain * 1000:.2f} ms, {poll / plain:.2f} times"
    return Figure("An idle poll of the feed against `GET /me`", value, "1.5", poll / plain <= 1.5)


def _poll_each_second(programs: list[Program], finished: Event, waits: list[float]) -> None:
    """They are spread evenly over the second. One that has no reply yet misses its turn."""
    selector, start, turn = selectors.DefaultSelector(), time.monotonic(), 0
    while not finished.is_set() or selector.get_map():
        if (left := start + turn / len(programs) - time.monotonic()) <= 0:
            program, turn = programs[turn % len(programs)], turn + 1
            if program.connection.socket not in selector.get_map() and not finished.is_set():
                program.connection.send(program.request())
                selector.register(
                    program.connection.socket, selectors.EVENT_READ, (program, time.monotonic())
                )
        for key, _ in selector.select(max(0, left)):
            program, asked = key.data
            if reply := program.connection.receive_some():
                program.take(reply)
                waits.append(time.monotonic() - asked)
                selector.unregister(key.fileobj)
