"""The change feed."""

from pydantic import Field

from ladr_lite.api.event_replies import EventDetail, event_detail
from ladr_lite.api.replies import Reply
from ladr_lite.api.routing import route
from ladr_lite.domain.accounts import User
from ladr_lite.domain.errors import NotFound
from ladr_lite.http.context import environment, user
from ladr_lite.services.environment import Environment
from ladr_lite.services.viewing import event_view, events, feed


class ChangeReply(Reply):
    event_id: str
    event: EventDetail | None = Field(description="As it is now. Null if it has gone.")
    merged_into: str | None = Field(description="The event that has absorbed it, if that is why it has gone.")


class ChangesReply(Reply):
    items: list[ChangeReply] = Field(description="In the order of commit. Empty when you are up to date.")
    cursor: str = Field(description="Send it as `after` in your next call.")


@route("GET", "/changes")
def list_changes(query: feed.FeedQuery) -> ChangesReply:
    """The events that have changed since a cursor.

    A program that applies every item holds what GET /events gives. 410 means that it must start again.
    """
    page = feed.read(environment(), user(), query)
    items = [item_of(environment(), user(), change.event_id) for change in page.changes]
    return ChangesReply(items=items, cursor=page.cursor)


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
    (relatives,) = events.relatives(environment, reader, [found.listed.event]).values()
    return event_detail(found, relatives)
