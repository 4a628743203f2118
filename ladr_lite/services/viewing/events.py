"""Finding events and their reports (3.1.4), always as the caller may see them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from ladr_lite.domain.errors import Forbidden, NotFound
from ladr_lite.domain.people.access import Scope, scope_of
from ladr_lite.domain.people.accounts import MACHINES, User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.reports.identity import plain_identifier
from ladr_lite.domain.response.journal import Entry
from ladr_lite.domain.tracking.events import Status, restarts
from ladr_lite.domain.tracking.records import Event, StoredReport
from ladr_lite.formats.reading import fields
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.paging import Page, Paging, page
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import journal, related, reports, search, tracks
from ladr_lite.store.tracking.search import Clocks, Criteria
from ladr_lite.store.workshop import exercises

_BATCH = 500


class EventFilter(fields.Form):
    operator: fields.Designator | None = None
    aircraft: fields.Name | None = Field(None, description="Any identifier. Case and hyphens do not count.")
    q: fields.Name | None = Field(None, description="The start of an identifier, or a 3LD or FIR.")
    fir: fields.AreaCode | None = Field(None, description="A report lies in this FIR.")
    bbox: fields.Box | None = Field(
        None, description="A report lies in west,south,east,north. It may cross 180."
    )
    status: Annotated[Status, fields.AnyCase] | None = None
    since: fields.Instant | None = Field(None, description="A report was received at or after this time.")

    def criteria(self) -> Criteria:
        return Criteria(
            operator=self.operator,
            aircraft=[plain_identifier(self.aircraft)] if self.aircraft else (),
            text=(plain_identifier(self.q) or self.q) if self.q else None,
            fir=self.fir,
            bbox=self.bbox,
            status=self.status,
            since=self.since,
        )


class EventQuery(EventFilter, Paging):
    pass


@dataclass(frozen=True, slots=True)
class Listed:
    event: Event
    status: Status


class Relatives(NamedTuple):
    merged_ids: tuple[str, ...] = ()
    restart_of: str | None = None


def clocks(environment: Environment, connection: Connection) -> Clocks:
    return Clocks(now(), environment.rules, {one.id: one for one in exercises.unfinished(connection)})


def require_reader(user: User) -> None:
    if user.entity.profile in MACHINES:
        raise Forbidden(Phrase("A {profile} account may not read events.", profile=user.entity.profile))


def visible(connection: Connection, user: User, event_id: str) -> Event:
    event = search.event(connection, scope_of(user.entity), event_id.lower())
    if event is None:
        raise NotFound(Phrase("There is no such event, or your profile does not cover it."))
    return event


def one(environment: Environment, user: User, event_id: str) -> Listed:
    with environment.database.read() as connection:
        event = visible(connection, user, event_id)
        return Listed(event, clocks(environment, connection).status(event))


def find(environment: Environment, user: User, criteria: Criteria, paging: Paging) -> Page[Listed]:
    require_reader(user)
    with environment.database.read() as connection:
        at = clocks(environment, connection)
        found = search.find(
            connection, scope_of(user.entity), replace(criteria, before=paging.cursor), at, paging.limit + 1
        )
    return page(
        [Listed(event, at.status(event)) for event in found],
        paging.limit,
        lambda item: item.event.summary.last_report_id,
    )


def every(environment: Environment, user: User, criteria: Criteria) -> Iterator[Listed]:
    """The ids are taken first: an event that gets a report meanwhile would move, and paging would miss it."""
    scope = scope_of(user.entity)
    with environment.database.read() as connection:
        ids = search.matching_ids(connection, scope, criteria, clocks(environment, connection))
    for start in range(0, len(ids), _BATCH):
        yield from find(
            environment, user, Criteria(ids=ids[start : start + _BATCH]), Paging(limit=_BATCH)
        ).items


def relatives(environment: Environment, scope: Scope, found: Sequence[Event]) -> dict[str, Relatives]:
    """By event id. They name only events that the scope covers, or covered."""
    gap = timedelta(minutes=environment.rules.event_gap_minutes)
    with environment.database.read() as connection:
        merged = related.merged_ids(connection, found)
        cancelled = related.cancelled_before(connection, scope, found, gap)

    def restart_of(event: Event) -> str | None:
        earlier = cancelled.get(event.id, {})
        followed = [key for key in earlier if restarts(event.summary, earlier[key], environment.rules)]
        return max(followed, key=lambda key: (earlier[key].last, key), default=None)

    return {event.id: Relatives(tuple(merged.get(event.id, ())), restart_of(event)) for event in found}


def reports_of(
    environment: Environment, user: User, event_id: str, paging: Paging
) -> tuple[Event, Page[StoredReport]]:
    with environment.database.read() as connection:
        event = visible(connection, user, event_id)
        found = reports.of_event(
            connection, event.id, event.source, after=paging.cursor, limit=paging.limit + 1
        )
    return event, page(found, paging.limit, lambda stored: stored.id)


def every_report(environment: Environment, event: Event) -> Iterator[StoredReport]:
    """A batch at a time, with no transaction held open in between."""
    after = None
    while True:
        with environment.database.read() as connection:
            batch = reports.of_event(connection, event.id, event.source, after=after, limit=_BATCH)
        yield from batch
        if len(batch) < _BATCH:
            return
        after = batch[-1].id


def every_report_by_column(environment: Environment, event: Event) -> Iterator[dict[str, Sequence[Any]]]:
    batch = None
    while batch is None or len(batch["id"]) == _BATCH:
        with environment.database.connect() as connection:
            batch = reports.columns_of(connection, event.id, event.source, batch, _BATCH)
        if not batch:
            return
        yield dict(batch)


def doubts(environment: Environment, event: Event) -> dict[int, str]:
    """Why each doubtful report is so, by its id."""
    if not event.summary.judged.doubtful:
        return {}
    with environment.database.read() as connection:
        found = tracks.doubts_of(connection, event.id, event.source)
    return {report_id: doubt.reason for report_id, doubt in found.items()}


def annotations(environment: Environment, found: Sequence[Event]) -> dict[str, list[Entry]]:
    """By event id. Whoever sees only its own reports gets none."""
    with environment.database.read() as connection:
        return journal.annotations_of(connection, [event.id for event in found if event.whole])
