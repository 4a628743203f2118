"""Bounded upload traffic on loopback, which notes what the server acknowledged."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor

import requests

from tests.support.calls import eventually
from tests.support.messages import report

MOST = 1000  # one page of events


class Traffic:
    """Each report is of another aircraft, so each must have its own event and notification."""

    def __init__(self, site, pause_seconds=0):
        self._site, self._pause_seconds, self._numbers = site, pause_seconds, itertools.count()
        self.accepted, self.unanswered = [], []

    def __enter__(self):
        self._stopping, self._pool = threading.Event(), ThreadPoolExecutor(4)
        self._senders = [self._pool.submit(self._send) for _ in range(4)]
        return self

    def __exit__(self, *_):
        self._stopping.set()
        for sender in self._senders:
            sender.result()
        self._pool.shutdown()

    def wait_for(self, more):
        wanted = len(self.accepted) + more
        eventually(lambda: len(self.accepted) >= wanted, 60)

    def _send(self):
        while not self._stopping.wait(self._pause_seconds) and (number := next(self._numbers)) < MOST:
            sent = report(address=f"D{number:05X}")
            try:
                reply = self._site.upload(sent)
            except requests.RequestException:
                self.unanswered.append(sent)
                return
            assert reply.status_code == 201, reply.text
            self.accepted.append(sent)


def stored_and_notified(site):
    """The message of each event, if the event has one report and the RCC user one notification of it."""
    notified = [item["event_id"] for item in site.items("/me/notifications", "rcc", limit=1000)]
    events = site.items("/events", limit=1000)
    assert sorted(notified) == sorted(event["id"] for event in events)
    assert {event["report_count"] for event in events} <= {1}
    return {event["last_position"]["message_id"] for event in events}


def identifiers(reports):
    return {sent.message_id for sent in reports}
