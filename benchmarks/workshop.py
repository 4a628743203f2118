"""A message to its recipient's screen, in a room of 30 with the board open and five exercises running."""

import json
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from threading import Event

from benchmarks import load, world
from benchmarks.world import Figure
from tests.browser.driver import chromium, signed_in
from tests.support.calls import eventually
from tests.support.server import Server

GROUPS, SPEED, MESSAGES = 5, 10, 60
_GROUP = [("operator", {"designators": ["XLD"]}), ("state", {"designators": ["XLD"]})]
_GROUP += [(profile, {"firs": firs}) for profile in ("ansp", "rcc") for firs in (["MMFR"], ["MUFH", "KZMA"])]
_RECIPIENT = 4  # of its group
# By the browser's own clock, so the time that this program takes to ask does not count.
_NOTE_ARRIVALS = """() => {
  window.arrived = {};
  const note = () => {
    for (const one of document.querySelectorAll(".moments .typed")) arrived[one.textContent] ??= Date.now();
  };
  new MutationObserver(note).observe(document.querySelector("#event-timeline"), { childList: true });
}"""


def workshop(folder: Path) -> Iterator[Figure]:
    world.prepare(folder / "workshop")
    server, finished = Server(folder / "workshop").start(), Event()
    try:
        groups = [[f"g{group}-{place}" for place in range(len(_GROUP))] for group in range(GROUPS)]
        for group in groups:
            for name, (profile, domain) in zip(group, _GROUP, strict=True):
                server.add(name, profile, subscription={}, **domain)
        cookies = {name: server.cookie(name) for group in groups for name in group}
        events = [_started(server, group) for group in groups]
        with chromium() as browser, ThreadPoolExecutor(len(cookies)) as pool:
            signed_in(browser, server.url, "admin", "/board")
            pages = [
                signed_in(browser, server.url, group[_RECIPIENT], f"/events/{event}")
                for group, event in zip(groups, events, strict=True)
            ]
            others = [
                pool.submit(_keep_page_open, server, cookies[name], event, finished)
                for group, event in zip(groups, events, strict=True)
                for name in group
                if name != group[_RECIPIENT]
            ]
            try:
                delays = _message_delays(server, groups, events, pages)
            finally:
                finished.set()
            for other in others:
                other.result()
        if running := GROUPS - [one["status"] for one in server.items("/exercises")].count("running"):
            raise RuntimeError(f"{running} exercises ended too soon.")
    finally:
        server.stop()
    value = (
        f"the slowest {max(delays) * 1000:,.0f} ms, median {median(delays) * 1000:,.0f} ms, of {len(delays)}"
    )
    yield Figure("A message to its recipient's screen, in a room of 30", value, "2,000 ms", max(delays) < 2)


def _started(server: Server, group: list[str]) -> str:
    wanted = {"scenario": "caribbean", "speed": SPEED, "participants": group}
    exercise_id = server.must("POST", "/exercises", json=wanted)["id"]
    return eventually(lambda: server.get(f"/exercises/{exercise_id}")["event_ids"])[0]


def _message_delays(server: Server, groups: list[list[str]], events: list[str], pages: list) -> list[float]:
    for page in pages:
        page.evaluate(_NOTE_ARRIVALS)
    time.sleep(5)
    sent = {}
    for number in range(MESSAGES):
        group, text = groups[number % GROUPS], f"Message {number}"
        sent[text] = time.time()
        server.must(
            "POST",
            f"/events/{events[number % GROUPS]}/messages",
            group[0],
            json={"to": group[_RECIPIENT], "text": text},
        )
        # No multiple of the pages' own second, so every part of it is met.
        time.sleep(0.73)
    time.sleep(5)
    arrived = {text: at / 1000 for page in pages for text, at in page.evaluate("arrived").items()}
    return [arrived[text] - at for text, at in sent.items()]


def _keep_page_open(server: Server, cookie: dict[str, str], event_id: str, finished: Event) -> None:
    """Asks what the event page's script asks, as often."""
    connection, cursor, epoch, injects = load.Connection(server.port), 0, "", ""
    while not finished.wait(1):
        asked = f"/live?listed=1&selected={event_id}&cursor={cursor}&epoch={epoch}&injects={injects}"
        reply, _ = connection.timed(load.request("GET", asked, cookie))
        if reply.status == 204:
            cursor = int(reply.headers[b"ladr-cursor"])
            continue
        update = json.loads(reply.body.split(b"'", 2)[1])
        cursor, epoch, injects = (
            update["cursor"],
            update["epoch"],
            "+".join(one["key"] for one in update["injects"]),
        )
        if event_id in update["changed"]:
            connection.timed(load.request("GET", f"/events/{event_id}/panel", cookie))
