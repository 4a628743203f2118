"""What every benchmark starts from: the world FIRs, 100 subscribers, a mail server and a fleet."""

import random
import re
import time
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from shapely.geometry import mapping

from benchmarks import load
from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.geodesy import Position, travel
from ladr_lite.domain.reports.hex_id import encode_first_generation
from ladr_lite.domain.reports.report import Measure, Report
from ladr_lite.formats.areas.reader import AreaFile
from ladr_lite.formats.fixm.writer import write_upload
from ladr_lite.services.airspace import airports, areas, world_firs
from ladr_lite.services.operation import instance
from ladr_lite.settings import load_settings
from tests.support.calls import PASSWORD, eventually
from tests.support.in_process import FIRST_PASSWORDS, variables
from tests.support.messages import report
from tests.support.peers import MailServer
from tests.support.server import Remote

AIRCRAFT = 50
SUBSCRIBERS = 100
BURST_SECONDS = 5
_OPERATORS = [f"XA{letter}" for letter in "ABCDEFGHIJ"]


class Figure(NamedTuple):
    measure: str
    value: str
    target: str = ""
    met: bool | None = None


@dataclass
class Aircraft:
    """It starts at a real airport, so about as near FIR borders as traffic is."""

    number: int
    position: Position
    heading: float
    clock: datetime

    def next_report(self, at: datetime | None = None) -> Report:
        self.clock = at or self.clock + timedelta(seconds=BURST_SECONDS)
        self.position = travel(self.position, self.heading, 450 * BURST_SECONDS / 3600)
        address = f"D{self.number:05X}"
        return report(
            (round(self.position.latitude, 5), round(self.position.longitude, 5)),
            at=self.clock,
            address=address,
            call_sign=f"B{self.number}",
            registrations=(f"R{self.number}",),
            hex_ids=(encode_first_generation(316, address),),
            operator=_OPERATORS[self.number % len(_OPERATORS)],
            altitude=Measure(35000, "FT"),
            altitude_source="GNSS",
            ground_speed=Measure(450, "KT"),
            heading=round(self.heading),
        )


def fleet(count: int, first: int = 0, hours_ago: float = 12) -> list[Aircraft]:
    chances = {number: random.Random(number) for number in range(first, first + count)}
    start = datetime.now(UTC) - timedelta(hours=hours_ago)
    return [
        Aircraft(number, chance.choice(_airports()), chance.uniform(0, 360), start)
        for number, chance in chances.items()
    ]


def flying(aircraft: list[Aircraft], count: int) -> Iterator[Report]:
    return (aircraft[number % len(aircraft)].next_report() for number in range(count))


def upload(sent: Report, secret: str = PASSWORD) -> bytes:
    return load.request("POST", "/api/v1/messages", load.basic("contributor-001", secret), write_upload(sent))


class Mail(MailServer):
    """Keeps only when each user first heard of each call sign."""

    def __init__(self) -> None:
        super().__init__()
        self.first_heard: dict[tuple[str, str], float] = {}

    async def handle_DATA(self, server: Any, session: Any, envelope: Any) -> str:
        if call_sign := re.search(rb"Call sign: (\w+)", envelope.content):
            self.first_heard.setdefault((call_sign[1].decode(), envelope.rcpt_tos[0]), time.time())
        return "250 OK"


def prepare(folder: Path, **settings: str) -> None:
    environments = instance.open_environments(load_settings(folder, FIRST_PASSWORDS | variables(settings)))
    for environment in environments.values():
        areas.install(environment, None, AreaKind.FIR, _world(), world_firs.PROVENANCE)
    instance.prepare_accounts(environments, demo=True)
    for environment in environments.values():
        environment.database.close()


def subscribe(server: Remote) -> None:
    """Half are RCC users who hear of everything; the rest are 10 operators and 40 ANSPs."""
    codes = [area.code for area in _world().areas]
    for number in range(SUBSCRIBERS):
        kinds: list[tuple[str, dict[str, Any]]] = [("rcc", {})] * 5 + [
            ("ansp", {"firs": codes[number::SUBSCRIBERS]})
        ] * 4
        profile, domain = [*kinds, ("operator", {"designators": [_OPERATORS[number // 10]]})][number % 10]
        server.add(f"user{number}", profile, subscription={}, **domain)


def wait_for_mail(server: Remote) -> None:
    eventually(
        lambda: "ladr_outbox_backlog 0.0" in server.call("GET", "/metrics").text or time.sleep(0.3), 300
    )


def firs_as_geojson() -> dict[str, Any]:
    features = [
        {"type": "Feature", "properties": {"code": area.code}, "geometry": mapping(area.shape)}
        for area in _world().areas
    ]
    return {"type": "FeatureCollection", "features": features}


@cache
def _world() -> AreaFile:
    return world_firs.read(world_firs.download())


@cache
def _airports() -> list[Position]:
    return [airport.position for airport in airports.every() if airport.rank == 0]
