"""The change feed: which events a reader must read again, in the order of commit."""

from dataclasses import dataclass
from functools import lru_cache
from hashlib import blake2b
from itertools import islice

from pydantic import Field, model_validator
from pydantic_core import to_json

from ladr_lite.domain.errors import CannotContinue
from ladr_lite.domain.people.access import scope_of
from ladr_lite.domain.people.accounts import Entity, User
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking.records import Event, StoredReport
from ladr_lite.formats.cursor import Cursor, read_cursor, write_cursor
from ladr_lite.formats.reading import fields
from ladr_lite.services.environment import Environment
from ladr_lite.services.paging import Page, Paging, page
from ladr_lite.services.viewing import events
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.revisions import Revision
from ladr_lite.store.tracking import changes, histories
from ladr_lite.store.tracking.changes import Change

_START_AGAIN = "Drop every event that you hold, and call GET /changes with no `after`."


class FeedQuery(fields.Form):
    after: str | None = Field(
        None, description="The `cursor` of the last reply. Without it, the feed starts with every event."
    )
    limit: int = Field(100, ge=1, le=1000)

    @model_validator(mode="before")
    @classmethod
    def _name_the_right_parameter(cls, given: object) -> object:
        """Every other list takes `cursor`."""
        if isinstance(given, dict) and "cursor" in given:
            raise ValueError("send the cursor as `after`, not as `cursor`")
        return given


class ReportQuery(Paging):
    after: str | None = Field(
        None,
        description="A cursor of GET /changes. Only the reports that are new to the event since then, "
        "or whose doubt has changed.",
    )


@dataclass(frozen=True, slots=True)
class FeedPage:
    changes: list[Change]  # an event is there once
    cursor: str
    history: str


def read(environment: Environment, user: User, query: FeedQuery) -> FeedPage:
    events.require_reader(user)
    view = _view(user.entity, environment.rules)
    after = None if query.after is None else read_cursor(query.after)
    present = environment.revision()
    if after and after == _up_to_date(present, view, after.began):
        return FeedPage([], write_cursor(after), present.history)
    with environment.database.read() as connection:
        present = revisions.current(connection)
        after = after or Cursor(present.history, view, began=present.cursor, caught_up=0, number=-1)
        _require_usable(connection, present, view, after)
        most = query.limit + 1
        found = changes.since(connection, scope_of(user.entity), after.number, after.event_id, most)
        # A reader that started from nothing need not learn of what had gone by then.
        found += islice(changes.limited_since(connection, user.entity, max(after.number, after.began)), most)
    found.sort(key=lambda change: (change.number, change.event_id))
    reached = _up_to_date(present, view, after.began)
    if len(found) > query.limit:
        last = (found := found[: query.limit])[-1]
        reached = reached._replace(caught_up=after.caught_up, number=last.number, event_id=last.event_id)
    latest = {change.event_id: change for change in found}
    return FeedPage(
        [one for one in found if latest[one.event_id] is one], write_cursor(reached), present.history
    )


def reports_of(
    environment: Environment, user: User, event_id: str, query: ReportQuery
) -> tuple[Event, Page[StoredReport]]:
    if query.after is None:
        return events.reports_of(environment, user, event_id, query)
    after = read_cursor(query.after)
    with environment.database.read() as connection:
        view = _view(user.entity, environment.rules)
        _require_usable(connection, revisions.current(connection), view, after)
        event = events.visible(connection, user, event_id)
        # Not from the cursor's own number: an event that changed twice comes only at its second change.
        found = changes.reports_since(
            connection, event.id, event.source, after.caught_up, query.cursor, query.limit + 1
        )
    return event, page(found, query.limit, lambda stored: stored.id)


def _up_to_date(present: Revision, view: str, began: int) -> Cursor:
    return Cursor(present.history, view, began, caught_up=present.cursor, number=present.cursor)


def _require_usable(connection: Connection, present: Revision, view: str, cursor: Cursor) -> None:
    if not histories.includes(connection, present, cursor.history, max(cursor.number, cursor.began)):
        raise CannotContinue(
            "This cursor is from another environment or database, or from before a restore or a reset. "
            + _START_AGAIN
        )
    if cursor.view != view:
        raise CannotContinue(
            "This cursor was given under other rights: yours or the server's rules have changed, or it is "
            "another organisation's. " + _START_AGAIN
        )


@lru_cache(maxsize=1024)
def _view(entity: Entity, rules: Rules) -> str:
    """It differs wherever the same stored events could be given differently."""
    scope = scope_of(entity)
    opening = [sorted(tags) for tags in (scope.tags, *scope.also_one_of_each)]
    rights = [entity.key, entity.profile, entity.accredited, scope.contributor_code, opening]
    return blake2b(to_json([rights, rules]), digest_size=6).hexdigest()
