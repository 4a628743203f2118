"""1,000 uploads a minute with 50 viewers open: the reply, the viewers and the mail server."""

import json
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from statistics import quantiles

from benchmarks import load, world
from benchmarks.world import Figure
from ladr_lite import memory
from tests.support.server import Server

SECONDS = 60
UPLOADS = 1000
VIEWERS = 50
EARLIER_REPORTS = 30  # of each aircraft
ON_AN_EVENT_PAGE = 10
NEW_EVENT_EVERY = 50  # uploads, so one every 3 s


def latency(server: Server, mail: world.Mail) -> Iterator[Figure]:
    aircraft = world.fleet(world.AIRCRAFT, 200, hours_ago=EARLIER_REPORTS * world.BURST_SECONDS / 3600 + 0.05)
    load.per_second(
        server.port, [world.upload(one) for one in world.flying(aircraft, EARLIER_REPORTS * world.AIRCRAFT)]
    )
    world.wait_for_mail(server)
    watched = [event["id"] for event in server.items("/events", limit=ON_AN_EVENT_PAGE)] + [None] * VIEWERS
    cookies = [server.cookie(f"user{10 * (n // 5) + n % 5}") for n in range(VIEWERS)]
    for cookie, event_id in zip(cookies, watched[:ON_AN_EVENT_PAGE], strict=False):
        server.request("GET", f"/events/{event_id}", headers=cookie).raise_for_status()
    # This process's own collector would stop it for 0.1 s, which would count as the server's reply time.
    memory.spare_the_collector()
    start, opened = time.time() + 10, {}

    def send(number: int) -> float:
        sender = aircraft[number % world.AIRCRAFT]
        if number % NEW_EVENT_EVERY == 0:
            (sender,) = world.fleet(1, 1000 + number)
        due = start + number * SECONDS / UPLOADS
        request = world.upload(sender.next_report(datetime.fromtimestamp(due, UTC)))
        connection = load.Connection(server.port)
        time.sleep(max(0, due - time.time()))
        if sender not in aircraft:
            opened[f"B{sender.number}"] = due
        # From when it was due, so a slow reply cannot hide the wait of those behind it.
        connection.timed(request)
        connection.socket.close()
        return time.time() - due

    with ThreadPoolExecutor(VIEWERS) as viewing, ThreadPoolExecutor(load.CONNECTIONS) as sending:
        viewers = [
            viewing.submit(_view, server, cookies[n], watched[n], start - 9 + 6.9 * n / VIEWERS, start)
            for n in range(VIEWERS)
        ]
        replies = list(sending.map(send, range(UPLOADS)))
        seen = [delay for viewer in viewers for delay in viewer.result()]
    world.wait_for_mail(server)
    mailed = [
        arrival - opened[call_sign]
        for (call_sign, _), arrival in mail.first_heard.items()
        if call_sign in opened
    ]
    if len(seen) != UPLOADS * VIEWERS:
        raise RuntimeError(f"The viewers saw {len(seen)} positions of {UPLOADS * VIEWERS}.")
    for name, delays, limit in (
        ("Reply time", replies, 0.1),
        ("Receipt to open viewer", seen, 2),
        ("Receipt to the SMTP server", mailed, 2),
    ):
        percentiles = quantiles(delays, n=100)
        value = (
            f"p99 {percentiles[98] * 1000:,.0f} ms, median {percentiles[49] * 1000:,.0f} ms, of "
            f"{len(delays):,}"
        )
        yield Figure(name, value, f"p99 {limit * 1000:,.0f} ms", percentiles[98] < limit)


def _view(
    server: Server, cookie: dict[str, str], selected: str | None, opens: float, start: float
) -> list[float]:
    """Asks what the page's script asks, as often. Returns the age of each position when it arrived."""
    connection, cursor, epoch, delays = load.Connection(server.port), 0, "", []
    for tick in range(round(start + SECONDS + 3 - opens)):
        time.sleep(max(0, opens + tick - time.time()))
        reply, _ = connection.timed(
            load.request("GET", f"/live?listed=1&cursor={cursor}&epoch={epoch}", cookie)
        )
        if reply.status == 204:
            cursor = int(reply.headers[b"ladr-cursor"])
            continue
        update = json.loads(reply.body.split(b"'", 2)[1])
        cursor, epoch = update["cursor"], update["epoch"]
        delays += [time.time() - point[2] for point in update["points"] if point[2] >= start - 0.001]
        if selected in update["changed"]:
            connection.timed(load.request("GET", f"/events/{selected}/panel", cookie))
    return delays
