"""The after-action report of 30 people and ten exercises, and the uploads that come meanwhile."""

import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from threading import Event

from benchmarks import long_jobs, world
from benchmarks.world import Figure
from tests.support.calls import eventually
from tests.support.server import Server

GROUPS = 5
_SCENARIOS = (
    "caribbean", "cuba-ditching", "spoofed-track", "south-america", "west-africa",
    "south-east-asia", "oceanic-crash", "crash-survivor", "antimeridian", "cancellation",
)  # fmt: skip
_GROUP = ("Airline,Airline,XLD,", "ACC,ACC,,MUFH", "RCC,RCC,,") * 2


def report(folder: Path) -> Iterator[Figure]:
    world.prepare(folder / "report")
    server = Server(folder / "report").start()
    try:
        _hold_workshop(server)
        seconds = [_timed(server) for _ in range(3)]
        value = f"{seconds[0]:.1f} s the first time, then {median(seconds[1:]):.1f} s"
        yield Figure("The report of 30 people and ten exercises", value, "5 s", max(seconds) <= 5)
        p95_and_worst = long_jobs.steady_uploads(server)
        alone, _ = p95_and_worst(lambda *_: None)
        yield long_jobs.figure("one report after another", alone, *p95_and_worst(_reports))
    finally:
        server.stop()


def _hold_workshop(server: Server) -> None:
    """Each exercise has a map of its own. Stand-ins and unanswered steps fill its timeline."""
    rows = (f"Person {g} {n},{g} {one},{g}\n" for g in range(GROUPS) for n, one in enumerate(_GROUP))
    server.must("POST", "/roster", data="name,organisation,role,airline code,FIR,group\n" + "".join(rows))
    for number, scenario in enumerate(_SCENARIOS):
        wanted = {"scenario": scenario, "speed": 600, "group": str(number % GROUPS), "stand_ins": True}
        server.must("POST", "/exercises", json=wanted)
    eventually(
        lambda: time.sleep(1) or all(one["status"] == "finished" for one in server.items("/exercises")), 300
    )
    for one in server.items("/exercises"):
        for kind in ("strength", "improvement", "action") * 2:
            server.must(
                "POST", f"/exercises/{one['id']}/observations", json={"kind": kind, "text": "Words " * 30}
            )
        server.must("POST", f"/exercises/{one['id']}/control", json={"action": "end"})


def _timed(server: Server) -> float:
    start = time.perf_counter()
    server.call("GET", "/workshop/report").raise_for_status()
    return time.perf_counter() - start


def _reports(server: Server, finished: Event) -> None:
    while not finished.is_set():
        _timed(server)
