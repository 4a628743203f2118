"""The events that an event has absorbed, and those of which it may be the restart."""

from collections.abc import Sequence
from datetime import timedelta

import sqlalchemy as sa

from ladr_lite.domain.people.access import Scope, tag
from ladr_lite.domain.tracking.events import Summary
from ladr_lite.domain.tracking.records import Event
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.prepared import Prepared, listed
from ladr_lite.store.tables import event_aliases, events, summaries
from ladr_lite.store.tracking import search, visibility

_ALIASES = Prepared(
    event_aliases.select()
    .where(event_aliases.c.event_id.in_(listed("events")))
    .order_by(event_aliases.c.alias)
)


def merged_ids(connection: Connection, found: Sequence[Event]) -> dict[str, list[str]]:
    """By event id. A contributor gets only the events in which it had a report."""
    by_id = {event.id: event for event in found}
    merged: dict[str, list[str]] = {}
    for alias, event_id, codes in _ALIASES.run(connection, events=list(by_id)):
        if by_id[event_id].whole or by_id[event_id].source in (codes or "").split():
            merged.setdefault(event_id, []).append(alias)
    return merged


def cancelled_before(
    connection: Connection, scope: Scope, found: Sequence[Event], gap: timedelta
) -> dict[str, dict[str, Summary]]:
    """By event id, the cancelled events that it may follow. The user sees both whole, or both in part."""
    if not found:
        return {}
    names = {tag("aircraft", name) for event in found for name in event.summary.identifiers}
    query = (
        sa.select(events.c.id, events.c.realm, summaries.c.source, summaries.c.summary)
        .join(events, events.c.id == summaries.c.event_id)
        .where(summaries.c.cancelled, search.has_tag(names), visibility.is_visible(scope))
        .where(summaries.c.last_time >= min(event.summary.first.time for event in found) - gap)
    )
    alike: dict[tuple[str, str], dict[str, Summary]] = {}
    for event_id, realm, source, summary in connection.execute(query):
        alike.setdefault((realm, source), {})[event_id] = summary
    if not alike:
        return {}
    of_events = sa.select(events.c.id, events.c.realm).where(events.c.id.in_([event.id for event in found]))
    realms = {row.id: row.realm for row in connection.execute(of_events)}
    return {event.id: alike.get((realms.get(event.id, ""), event.source), {}) for event in found}
