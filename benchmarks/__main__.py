"""`python -m benchmarks [PART]...` prints a table. With no part named it runs them all."""

import os
import platform
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import psutil

from benchmarks import (
    feed,
    latency,
    long_jobs,
    parsers,
    report,
    roster,
    scale,
    uploads,
    viewer,
    workshop,
    world,
)
from benchmarks.world import Figure
from ladr_lite.sandbox import Sandbox
from tests.support.messages import message
from tests.support.peers import Postgres
from tests.support.server import Server, under_waitress

PARTS = (
    "uploads",
    "latency",
    "feed",
    "jobs",
    "elsewhere",
    "sandbox",
    "scale",
    "viewer",
    "workshop",
    "report",
    "roster",
    "parsers",
)


def under_load(folder: Path, parts: list[str]) -> Iterator[Figure]:
    world.prepare(folder / "load")
    with world.Mail() as mail:
        server = Server(folder / "load", **mail.settings).start()
        try:
            world.subscribe(server)
            if "uploads" in parts:
                yield from uploads.throughput(server, folder)
                yield from uploads.long_event(server)
            if "latency" in parts:
                yield from latency.latency(server, mail)
            yield memory(server)
            yield start_up(server)
            if "feed" in parts:
                yield from feed.feed(server)
            if "jobs" in parts:
                yield from long_jobs.beside_long_jobs(server)
        finally:
            server.stop()


def elsewhere(folder: Path) -> Iterator[Figure]:
    with world.Mail() as mail:
        world.prepare(folder / "wsgi")
        with under_waitress(folder / "wsgi", **mail.settings) as site:
            world.subscribe(site)
            yield from uploads.throughput(site, folder, "under `app.py` on waitress")
        with Postgres(durable=True) as cluster:
            database = {"integration_database_url": cluster.new_database()}
            world.prepare(folder / "postgresql", **database)
            server = Server(folder / "postgresql", **mail.settings, **database).start()
            try:
                world.subscribe(server)
                yield from uploads.throughput(server, folder, "on PostgreSQL")
            finally:
                server.stop()


def memory(server: Server) -> Figure:
    """With all that is loaded only on demand: the map, its layers, the full validator, and preprod."""
    cookie = server.cookie("ansp")
    for path in (
        "/map.js",
        *(f"/layers/{name}" for name in ("states", "cities", "firs", "buffer", "airports", "airfields")),
    ):
        server.request("GET", path, headers=cookie).raise_for_status()
    server.preprod.send()
    server.upload(message(operator="x"))
    megabytes = psutil.Process(server.process.pid).memory_info().rss / 1e6
    return Figure(
        "Memory, both environments, after the load", f"{megabytes:.0f} MB", "300 MB", megabytes < 300
    )


def start_up(server: Server) -> Figure:
    seconds = []
    for _ in range(3):
        server.stop()
        start = time.perf_counter()
        server.start()
        seconds.append(time.perf_counter() - start)
    return Figure(
        "Start to ready, after the first start", f"{median(seconds):.1f} s", "3 s", median(seconds) < 3
    )


def sandbox() -> Figure:
    starts, emptyings = [], []
    for _ in range(3):
        start = time.perf_counter()
        with Sandbox() as ladr:
            ladr.events()
            starts.append((ready := time.perf_counter()) - start)
            ladr.empty()
            emptyings.append(time.perf_counter() - ready)
    value = f"{median(starts):.1f} s; emptied in {median(emptyings) * 1000:.0f} ms"
    return Figure("A sandbox, to its first answer", value, "3 s", median(starts) < 3)


def figures(folder: Path, parts: list[str]) -> Iterator[Figure]:
    if {"uploads", "latency", "feed", "jobs"} & set(parts):
        yield from under_load(folder, parts)
    if "elsewhere" in parts:
        yield from elsewhere(folder)
    if "sandbox" in parts:
        yield sandbox()
    if "viewer" in parts:
        yield from viewer.viewer(folder)
    if "workshop" in parts:
        yield from workshop.workshop(folder)
    if "report" in parts:
        yield from report.report(folder)
    if "roster" in parts:
        yield roster.roster(folder)
    if "parsers" in parts:
        yield from parsers.parsers()
    if "scale" in parts:
        yield from scale.scale(folder)


def main(parts: list[str]) -> None:
    if not set(parts) <= set(PARTS):
        sys.exit(f"The parts are: {' '.join(PARTS)}")
    # The mail server is a thread of this process, and must not keep the load generator waiting.
    sys.setswitchinterval(0.0005)
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Measure | Result | Target | |\n|---|---|---|---|")
    before = psutil.cpu_times()
    # Not /tmp, which may be in memory, where a commit costs nothing.
    with tempfile.TemporaryDirectory(prefix="bench-", dir="instance") as folder:
        for figure in figures(Path(folder).resolve(), parts):
            verdict = {None: "", True: "met", False: "MISSED"}[figure.met]
            print(f"| {figure.measure} | {figure.value} | {figure.target} | {verdict} |", flush=True)
    if sys.platform == "linux":
        after = psutil.cpu_times()
        stolen = after.steal - before.steal
        used = after.user + after.system - before.user - before.system
        print(f"\nSteal time: {stolen / (used + stolen):.0%} of the time asked of the cores")


main(sys.argv[1:] or list(PARTS))
