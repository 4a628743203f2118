"""A roster of 300 against its password hashes alone, spread over the cores."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

from benchmarks import world
from benchmarks.world import Figure
from ladr_lite.services.accounts import passwords
from tests.support.server import Server

PEOPLE = 300


def roster(folder: Path) -> Figure:
    world.prepare(folder / "roster")
    server, pairs = Server(folder / "roster").start(), []
    try:
        for turn in range(3):
            rows = "".join(f"Person {turn} {n},Centre {turn} {n // 5},RCC,Lima\n" for n in range(PEOPLE))
            start = time.perf_counter()
            with ThreadPoolExecutor(os.cpu_count()) as threads:
                list(threads.map(passwords.hashed, ["a password"] * PEOPLE))
            hashed = time.perf_counter()
            server.must("POST", "/roster", data=f"name,organisation,role,FIR\n{rows}".encode())
            pairs.append((time.perf_counter() - hashed, hashed - start))
    finally:
        server.stop()
    (whole, hashes), ratio = map(median, zip(*pairs, strict=True)), median(a / b for a, b in pairs)
    value = f"{whole:.1f} s against {hashes:.1f} s for its hashes, {ratio:.2f} times"
    return Figure(f"A roster of {PEOPLE}", value, "1.3", ratio <= 1.3)
