"""Uploads a second against the floor, and the cost of a long event."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from statistics import median

from benchmarks import load, world
from benchmarks.world import Figure
from ladr_lite.domain.geodesy import travel
from ladr_lite.domain.reports.report import Report
from tests.support import peers
from tests.support.calls import PASSWORD
from tests.support.server import Server

ROUNDS = 5
UPLOADS_IN_A_ROUND = 1000
_SEVERAL = f"{load.CONNECTIONS} tokens, as from so many senders"


def throughput(server: Server, folder: Path, setting: str = "") -> Iterator[Figure]:
    """The target is for `serve` on SQLite. Any other `setting` is named, and measured with a token only."""
    aircraft, port = world.fleet(world.AIRCRAFT), peers.free_port()
    secrets = {"a token": [server.token("contributor-001")]}
    if not setting:
        secrets["a password"] = [PASSWORD]
        secrets[_SEVERAL] = [server.token("contributor-001") for _ in range(load.CONNECTIONS)]
    # The events open first: their 2,500 opening notifications are measured as latency, not here.
    load.per_second(server.port, [world.upload(one) for one in world.flying(aircraft, 4 * world.AIRCRAFT)])
    floors: list[float] = []
    rates: dict[str, list[float]] = {name: [] for name in secrets}
    with peers.running(
        [sys.executable, Path(__file__).with_name("floor.py"), f"floor-{port}.sqlite", str(port)],
        port,
        folder,
    ):
        for _ in range(ROUNDS):
            world.wait_for_mail(server)
            batches = {
                name: list(map(world.upload, world.flying(aircraft, UPLOADS_IN_A_ROUND), cycle(own)))
                for name, own in secrets.items()
            }
            floors.append(load.per_second(port, batches["a token"]))
            for name, batch in batches.items():
                world.wait_for_mail(server)
                rates[name].append(load.per_second(server.port, batch))
    if not setting:
        yield Figure("The floor", f"{median(floors):,.0f} a second")
    for name, measured in rates.items():
        ratio = median(rate / floor for rate, floor in zip(measured, floors, strict=True))
        target = () if setting or name == _SEVERAL else ("0.35; aim 0.6", ratio >= 0.35)
        value = f"{median(measured):,.0f} a second, {ratio:.2f} of the floor"
        yield Figure(f"Uploads {setting or f'with {name}'}", value, *target)


def long_event(server: Server) -> Iterator[Figure]:
    """One long flight, which is then spoofed for 500 bursts, and then resumes."""
    (old,) = world.fleet(1, 100)
    load.per_second(server.port, [world.upload(one) for one in world.flying([old], 4980)])
    yield _against_a_young_event(server, "", old, old.next_report, 101)

    false = travel(old.position, old.heading + 90, 100)

    def spoofed() -> Report:
        return replace(old.next_report(), latitude=round(false[0], 5), longitude=round(false[1], 5))

    load.per_second(server.port, [world.upload(spoofed()) for _ in range(500)])
    yield _against_a_young_event(server, ", during a spoofed stretch", old, spoofed, 102)
    load.per_second(server.port, [world.upload(one) for one in world.flying([old], 30)])
    yield _against_a_young_event(server, ", after a spoofed stretch", old, old.next_report, 103)


def _against_a_young_event(
    server: Server, when: str, old: world.Aircraft, next_report: Callable[[], Report], number: int
) -> Figure:
    """Two aircraft on one route take turns, so the machine's moods fall on both alike."""
    (young,) = world.fleet(1, number)
    young.position, young.heading = travel(old.position, old.heading + 180, 18), old.heading
    load.per_second(server.port, [world.upload(one) for one in world.flying([young], 30)])
    world.wait_for_mail(server)
    connection = load.Connection(server.port)
    pairs = [
        [connection.timed(world.upload(make()))[1] for make in (next_report, young.next_report)]
        for _ in range(41)
    ]
    late, early = map(median, zip(*pairs, strict=True))
    value = f"{late * 1000:.1f} ms against {early * 1000:.1f} ms, {late / early:.2f} times"
    return Figure(f"An event's 5,000th report against its 50th{when}", value, "1.5", late / early <= 1.5)
