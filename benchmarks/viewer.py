"""The viewer in Chromium, with 200 events of 800 reports each."""

import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks import world
from benchmarks.fill import fill
from benchmarks.world import Figure
from tests.browser.driver import chromium, signed_in
from tests.support.server import Server

EVENTS, REPORTS_EACH = 200, 800
_USABLE = f"""() => document.querySelectorAll('#event-list li').length === {EVENTS}
    && document.querySelectorAll('.last-position').length === {EVENTS}"""
_PAINTED = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def viewer(folder: Path) -> Iterator[Figure]:
    world.prepare(folder / "viewer")
    fill(
        folder / "viewer",
        world.fleet(EVENTS, hours_ago=REPORTS_EACH * world.BURST_SECONDS / 3600 + 0.1),
        REPORTS_EACH,
    )
    server = Server(folder / "viewer").start()
    try:
        with chromium() as browser:
            usable, complete = [], []
            for _ in range(5):
                # A new profile each time, so nothing is in the browser's cache.
                page = signed_in(browser, server.url, "rcc", land_on="/account")
                start = time.perf_counter()
                page.goto(f"{server.url}/", wait_until="commit")
                page.wait_for_function(_USABLE)
                usable.append(time.perf_counter() - start)
                page.wait_for_function("() => document.querySelector('#map_ladr').ariaBusy === 'false'")
                page.evaluate(_PAINTED)
                complete.append(time.perf_counter() - start)
                sizes = page.wait_for_event("requestfinished", lambda request: "/live" in request.url).sizes()
                page.context.close()
    finally:
        server.stop()
    idle = sizes["responseHeadersSize"] + max(0, sizes["responseBodySize"])
    yield Figure(
        "Viewer usable: every event listed and marked", f"{median(usable):.2f} s", "2 s", median(usable) < 2
    )
    ratio = median(whole / first for whole, first in zip(complete, usable, strict=True))
    value = f"{median(complete):.1f} s, {ratio:.1f} times the time to usable"
    yield Figure("Viewer with all 160,000 track points drawn", value, "3", ratio <= 3)
    yield Figure("An idle update's reply, with headers", f"{idle} bytes", "1,024", idle < 1024)
