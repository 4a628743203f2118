"""The same requests at 100,000 and at 1,000,000 reports, and exporting them."""

import csv
import os
import shutil
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from statistics import mean, median

import psutil

from benchmarks import feed, load, world
from benchmarks.fill import fill
from benchmarks.world import Figure
from ladr_lite.store.tracking import reports
from tests.support.calls import PASSWORD
from tests.support.server import Server

REPORTS_EACH = 200
SMALL, LARGE = 100_000, 1_000_000
REPEATS = 31


def scale(folder: Path) -> Iterator[Figure]:
    aircraft = world.fleet(LARGE // REPORTS_EACH, 10_000)
    for number, one in enumerate(aircraft):
        one.clock -= (len(aircraft) - number) * timedelta(minutes=6)
    target = aircraft[0]
    latitude, longitude = target.position
    world.prepare(folder / "small")
    fill(folder / "small", aircraft[: SMALL // REPORTS_EACH], REPORTS_EACH)
    shutil.copytree(folder / "small", folder / "large")
    fill(folder / "large", aircraft[SMALL // REPORTS_EACH :], REPORTS_EACH)

    def asking(path: str, user: str = "admin") -> Callable[[], bytes]:
        return lambda: load.request("GET", f"/api/v1{path}", load.basic(user, PASSWORD))

    flying = world.flying(world.fleet(world.AIRCRAFT), 10 * REPEATS * world.AIRCRAFT)
    requests = {
        "Upload": lambda: world.upload(next(flying)),
        "Event list": asking("/events", "rcc"),
        "Event list of one aircraft": asking(f"/events?aircraft=R{target.number}", "rcc"),
        "Area query, a small box": asking(
            f"/events?limit=1&bbox={longitude - 0.1},{latitude - 0.1},{longitude + 0.1},{latitude + 0.1}",
            "rcc",
        ),
        "Area query, Europe": asking("/events?limit=50&bbox=-10,35,40,70", "rcc"),
        "Audit search, an old aircraft": asking(f"/audit/data?q=R{target.number}"),
        "Audit search, no match": asking("/audit/data?q=nothing"),
    }
    # The hourly backup would copy gigabytes beside only one of the two.
    servers = [Server(folder / name, backup_minutes=0).start() for name in ("small", "large")]
    try:
        connections = [load.Connection(server.port) for server in servers]
        for warming in [world.upload(next(flying)) for _ in range(world.AIRCRAFT)]:
            for connection in connections:
                connection.timed(warming)
        for name, make in requests.items():
            pairs = [
                [connection.timed(request)[1] for connection in connections]
                for request in (make() for _ in range(REPEATS))
            ]
            small, large = map(median, zip(*pairs, strict=True))
            value = f"{large * 1000:.1f} ms against {small * 1000:.1f} ms, {large / small:.2f} times"
            yield Figure(f"{name}: {LARGE:,} reports against {SMALL:,}", value, "2", large / small <= 2)
        yield from feed.at_two_sizes(servers, flying, REPEATS, f"{LARGE:,} reports against {SMALL:,}")
        yield from _export(servers[1])
    finally:
        for server in servers:
            server.stop()


def _export(server: Server) -> Iterator[Figure]:
    bare = [_bare_export(server.folder)]
    process, start = psutil.Process(server.process.pid), time.perf_counter()
    memory, lines = [process.memory_info().rss], 0
    with server.call("GET", "/export?format=csv", "rcc", stream=True) as reply:
        for chunk in reply.iter_content(1 << 22):
            lines += chunk.count(b"\n")
            memory.append(process.memory_info().rss)
    seconds = time.perf_counter() - start
    floor = mean([*bare, _bare_export(server.folder)])
    value = f"{seconds:.0f} s against {floor:.1f} s for a bare SELECT, {seconds / floor:.1f} times"
    yield Figure(f"A CSV export of {lines - 1:,} reports", value, "5", lines > LARGE and seconds <= 5 * floor)
    value = f"{memory[0] / 1e6:.0f} MB, at most {max(memory) / 1e6:.0f} MB"
    yield Figure("Memory during that export", value, "flat", max(memory) < 1.1 * memory[0])


def _bare_export(folder: Path) -> float:
    start, names = time.perf_counter(), ", ".join(column.name for column in reports.COLUMNS)
    with (
        closing(sqlite3.connect(folder / "integration.sqlite")) as database,
        Path(os.devnull).open("w") as out,
    ):
        csv.writer(out).writerows(database.execute(f"SELECT {names} FROM reports"))
    return time.perf_counter() - start
