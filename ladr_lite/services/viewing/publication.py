"""Sending the change feed to AMQP queues (3.1.4.3.2).

The server reads the feed for each subscriber, and keeps its cursor only once the broker has accepted the
page. So each item goes at least once, under the access of that moment, and an outage builds no backlog.
"""

import logging
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from typing import NamedTuple

from ladr_lite.channels import amqp
from ladr_lite.channels.sender import Send
from ladr_lite.domain.errors import CannotContinue, Unavailable
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.people.outgoing_message import Channel, DeliveryError, Message
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.notifying import failures, outgoing
from ladr_lite.services.viewing import feed
from ladr_lite.store.notifying import publications
from ladr_lite.store.notifying.publications import Publication
from ladr_lite.store.tracking.changes import Change

_SECONDS_AFTER_A_REFUSAL = 30
_log = logging.getLogger(__name__)


class Item(NamedTuple):
    reader: User
    generation: int
    change: Change | None  # None tells the consumer to start again

    @property
    def topic(self) -> str:
        return "change" if self.change else "start_again"

    @property
    def id(self) -> str:
        parts = (self.change.number, self.change.event_id) if self.change else ()
        return "-".join(map(str, (self.generation, *parts)))


BodyOf = Callable[[Environment, Item], str]


class Publisher:
    def __init__(self, environment: Environment, body_of: BodyOf) -> None:
        self._environment, self._body_of = environment, body_of
        self._refused_until: dict[str, float] = {}  # by user id, so that one bad queue holds up no other

    def publish(self) -> bool:
        """One page for each subscriber. True if more may be due."""
        environment = self._environment
        readers = [
            user
            for user in environment.directory().users.values()
            if user.subscription.changes
            and not outgoing.why_only_in_inbox(environment, Channel.AMQP, user)
            and self._refused_until.get(user.id, 0) < time.monotonic()
        ]
        if not readers:
            return False
        with environment.database.exclusive_job("publish changes") as mine:
            return mine and self._publish_to(readers)

    def _publish_to(self, readers: list[User]) -> bool:
        environment, has_more, outage = self._environment, False, None
        with environment.database.connect() as connection:
            before = publications.by_user(connection)
        after: dict[str, Publication] = {}
        with ExitStack() as opened:
            broker = cache(lambda: opened.enter_context(amqp.connect(environment.settings)))
            for user in readers:
                state, items, cursor = self._next_page(user, before.get(user.id))
                try:
                    if items and outage:
                        raise outage
                    for item in items:
                        self._send(broker(), item)
                    after[user.id] = Publication(state.generation, cursor)
                    has_more |= len(items) >= feed.FeedQuery().limit
                except DeliveryError as failure:
                    cause = failures.in_words(environment.settings, failure)
                    after[user.id] = state._replace(error=cause)
                    if failure.only_this_message:
                        _log.warning("The changes for %s could not be published: %s", user.name, cause)
                        self._refused_until[user.id] = time.monotonic() + _SECONDS_AFTER_A_REFUSAL
                    else:
                        outage = failure
        if changed := {user_id: one for user_id, one in after.items() if one != before.get(user_id)}:
            with environment.database.write() as connection:
                stored = publications.by_user(connection)
                # A subscriber may have asked to start again while its page was on the way.
                publications.save(
                    connection,
                    {key: one for key, one in changed.items() if stored.get(key) == before.get(key)},
                )
        if outage:
            raise Unavailable(failures.in_words(environment.settings, outage))
        return has_more

    def _next_page(self, user: User, state: Publication | None) -> tuple[Publication, list[Item], str]:
        """Also the state to keep if the page is not accepted, and the cursor to keep if it is."""
        state = state or Publication(0)
        if state.cursor:
            with suppress(CannotContinue):
                page = feed.read(self._environment, user, feed.FeedQuery(after=state.cursor))
                return state, [Item(user, state.generation, one) for one in page.changes], page.cursor
        # Each attempt at a first page is a new generation: an event that an earlier attempt sent may have
        # gone since. The number is from the clock, because a restore takes the stored number back.
        generation = max(int(now().timestamp() * 1000), state.generation + 1)
        page = feed.read(self._environment, user, feed.FeedQuery())
        items = [Item(user, generation, one) for one in (None, *page.changes)]
        return Publication(generation), items, page.cursor

    def _send(self, send: Send, item: Item) -> None:
        self._environment.database.priority.give_way()
        address = outgoing.address_of(self._environment, item.reader, Channel.AMQP) or ""
        send(
            Message(
                id=item.id, address=address, subject=item.topic, body=self._body_of(self._environment, item)
            )
        )


def trouble(environment: Environment, user: User) -> str | None:
    """Why a subscriber's changes do not reach its queue, if they do not."""
    if not user.subscription.changes:
        return None
    with environment.database.connect() as connection:
        state = publications.by_user(connection).get(user.id)
    if state and state.error:
        words = "The broker has not taken the latest changes. They will be sent again."
        return f"{words} {state.error}" if user.is_administrator else words
    return outgoing.why_only_in_inbox(environment, Channel.AMQP, user)
