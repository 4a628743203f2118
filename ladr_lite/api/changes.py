"""The change feed."""

import threading
from functools import lru_cache

from flask import Response
from pydantic import Field

from ladr_lite.api.event_replies import EventDetail, event_detail
from ladr_lite.api.replies import Reply
from ladr_lite.api.routing import route
from ladr_lite.domain.errors import NotFound
from ladr_lite.domain.people.access import EVERYTHING, scope_of
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking.records import WHOLE
from ladr_lite.http.context import environment, user
from ladr_lite.services.environment import Environment
from ladr_lite.services.viewing import event_view, events, feed
from ladr_lite.store.tracking.changes import Change

# Many readers ask for a new item at the same moment, and each would make it before the first is done.
_MAKING = threading.Lock()


class ChangeReply(Reply):
    event_id: str
    event: EventDetail | None = Field(description="As it is now. Null if it has gone.")
    merged_into: str | None = Field(description="The event that has absorbed it, if that is why it has gone.")


class ChangesReply(Reply):
    items: list[ChangeReply] = Field(description="In the order of commit. Empty when you are up to date.")
    cursor: str = Field(description="Send it as `after` in your next call.")


@route("GET", "/changes", reply=ChangesReply)
def list_changes(query: feed.FeedQuery) -> Response:
    """The events that have changed since a cursor.

    A program that applies every item holds what GET /events gives. 410 means that it must start again.
    """
    page = feed.read(environment(), user(), query)
    items = ",".join(_item_as_json(environment(), user(), page.history, one) for one in page.changes)
    return Response(f'{{"items":[{items}],"cursor":"{page.cursor}"}}', content_type="application/json")


def item_of(environment: Environment, reader: User, event_id: str) -> ChangeReply:
    """The event may be newer than the change that names it. Its later change then gives it again."""
    try:
        event = detail_of(environment, reader, event_id)
    except NotFound:
        return ChangeReply(event_id=event_id, event=None, merged_into=None)
    if event.id != event_id:
        return ChangeReply(event_id=event_id, event=None, merged_into=event.id)
    return ChangeReply(event_id=event_id, event=event, merged_into=None)


def detail_of(environment: Environment, reader: User, event_id: str) -> EventDetail:
    found = event_view.detail(environment, reader, event_id)
    (relatives,) = events.relatives(environment, scope_of(reader.entity), [found.listed.event]).values()
    return event_detail(found, relatives)


def _item_as_json(environment: Environment, reader: User, history: str, change: Change) -> str:
    if change.source == WHOLE:
        with _MAKING:
            shared = _shared_items(environment, environment.rules, history, change)
        if item := shared.get(reader.entity.key):
            return item
    environment.database.priority.give_way()
    return item_of(environment, reader, change.event_id).model_dump_json()


# Every RCC reads every change. The `feed` benchmark misses its target if each has its own item made.
@lru_cache(maxsize=256)
def _shared_items(environment: Environment, _rules: Rules, _history: str, change: Change) -> dict[str, str]:
    """The item as JSON, by entity key. Empty where readers may differ in more than the facts."""
    environment.database.priority.give_way()
    if (shared := event_view.detail_for_all(environment, change.event_id)) is None:
        return {}
    found, sees_facts = shared
    (relatives,) = events.relatives(environment, EVERYTHING, [found.listed.event]).values()
    if relatives.restart_of:
        return {}
    events_by_right = {
        right: event_detail(found if right else found._replace(facts=None), relatives)
        for right in set(sees_facts.values())
    }
    items = {
        right: ChangeReply(event_id=change.event_id, event=event, merged_into=None).model_dump_json()
        for right, event in events_by_right.items()
    }
    return {key: items[right] for key, right in sees_facts.items()}
