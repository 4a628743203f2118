"""An upload's reply time alone, beside twelve exercises at full speed, and beside imports."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import count, cycle
from statistics import quantiles
from threading import Event

import requests

from benchmarks import load, world
from benchmarks.world import Figure
from ladr_lite.domain.exercises.exercise import FASTEST
from tests.support.calls import csrf_token
from tests.support.server import Server

EXERCISES = 12
UPLOADS = 400
UPLOADS_A_SECOND = 17
ROSTER = 300
_FLEETS = count(300, 100)

Job = Callable[[Server, Event], object]


def steady_uploads(server: Server) -> Callable[[Job], tuple[float, float]]:
    """The result runs a job beside uploads, and gives their p95 and their slowest."""
    aircraft = world.fleet(world.AIRCRAFT, next(_FLEETS))
    load.per_second(server.port, [world.upload(one) for one in world.flying(aircraft, 2 * world.AIRCRAFT)])

    def p95_and_worst(job: Job) -> tuple[float, float]:
        """Any refusal, a 503 too, ends the benchmark."""
        world.wait_for_mail(server)
        uploads = [world.upload(one) for one in world.flying(aircraft, UPLOADS)]
        connection, finished, seconds = load.Connection(server.port), Event(), []
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(job, server, finished)
            try:
                start = time.monotonic() + 1
                for number, upload in enumerate(uploads):
                    time.sleep(max(0, start + number / UPLOADS_A_SECOND - time.monotonic()))
                    seconds.append(connection.timed(upload)[1])
            finally:
                finished.set()
            running.result()
        return quantiles(seconds, n=20)[18], max(seconds)

    return p95_and_worst


def beside_long_jobs(server: Server) -> Iterator[Figure]:
    p95_and_worst = steady_uploads(server)
    alone, _ = p95_and_worst(lambda *_: None)
    for name, job in ((f"{EXERCISES} exercises at speed {FASTEST}", _exercises), ("imports", _imports)):
        yield figure(name, alone, *p95_and_worst(job))


def figure(job: str, alone: float, p95: float, worst: float) -> Figure:
    value = (
        f"p95 {p95 * 1000:.1f} ms against {alone * 1000:.1f} ms alone, {p95 / alone:.1f} times; "
        f"the slowest {worst * 1000:,.0f} ms"
    )
    return Figure(f"An upload beside {job}", value, "10, and no 503", p95 / alone <= 10)


def _exercises(server: Server, finished: Event) -> None:
    """Each that ends is replaced."""
    scenarios = cycle(one["name"] for one in server.items("/scenarios"))
    while True:
        running = [one["id"] for one in server.items("/exercises") if one["status"] == "running"]
        if finished.is_set():
            break
        for _ in range(EXERCISES - len(running)):
            server.must("POST", "/exercises", json={"scenario": next(scenarios), "speed": FASTEST})
        finished.wait(0.5)
    for exercise_id in running:
        server.call("POST", f"/exercises/{exercise_id}/control", json={"action": "stop"})


def _imports(server: Server, finished: Event) -> None:
    """The world's FIRs, then a roster of State officials, whom no flight here concerns."""
    server.must("PUT", "/areas/fir", json=world.firs_as_geojson())
    cookie = server.cookie("admin")
    token = csrf_token(requests.get(f"{server.url}/roster", headers=cookie, timeout=60).text)
    rows = "".join(f"person{number},State {number // 5},state,QQQ\n" for number in range(ROSTER))
    server.request(
        "POST",
        "/roster",
        headers=cookie,
        data={"action": "import", "csrf_token": token},
        files={"file": ("roster.csv", f"username,entity,profile,designators\n{rows}")},
    ).raise_for_status()
