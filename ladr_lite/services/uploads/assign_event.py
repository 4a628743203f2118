"""Putting a report into its event: a new one, one that exists, or several that it bridges."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import reduce
from operator import add
from uuid import uuid4

from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking.events import Summary, events_joined
from ladr_lite.domain.tracking.records import WHOLE
from ladr_lite.domain.tracking.track import Track
from ladr_lite.services.judgement import flags
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import events, journal
from ladr_lite.store.tracking.events import EventScope, Summaries


@dataclass(frozen=True, slots=True)
class EventAssignment:
    """A plan. Nothing is written until `apply`, so a dry run can stop here."""

    event_scope: EventScope
    newcomer: Summary
    contributor_code: str
    joined: dict[str, Summaries]  # the events that it belongs to, the first to be received first
    searched: frozenset[str]  # the identifiers of the newcomer and of every event that was considered

    @property
    def event_id(self) -> str | None:
        return next(iter(self.joined), None)


def plan(
    connection: Connection, newcomer: Summary, contributor_code: str, event_scope: EventScope, rules: Rules
) -> EventAssignment:
    gap = timedelta(minutes=rules.event_gap_minutes)
    joined: dict[str, Summaries] = {}
    grown, searched = newcomer, newcomer.identifiers
    while True:
        nearby = events.candidates(
            connection, event_scope, grown.identifiers, grown.first.time - gap, grown.last.time + gap
        )
        others = {event_id: parts[WHOLE] for event_id, parts in nearby.items() if event_id not in joined}
        searched = searched.union(*(other.identifiers for other in others.values()))
        found = events_joined(grown, others, rules)
        joined |= {event_id: nearby[event_id] for event_id in found}
        met = [grown, *(others[event_id] for event_id in found)]
        # With one identity throughout, the first search saw every event that could match. With more, the
        # event as it now stands may reach another that this report alone did not.
        if not found or len({identity for one in met for _, identity in one.identities}) == 1:
            break
        grown = reduce(add, met)
    in_order = sorted(joined.items(), key=lambda entry: (entry[1][WHOLE].first_received, entry[0]))
    return EventAssignment(event_scope, newcomer, contributor_code, dict(in_order), searched)


def apply(
    connection: Connection,
    assignment: EventAssignment,
    cursor: int,
    tracks: Mapping[str, Track] | None = None,
) -> tuple[str, Summaries]:
    """The event's id, and its summaries that changed. `tracks` are their judgements, by source."""
    event_id = assignment.event_id or str(uuid4())
    if not assignment.joined:
        events.create(connection, event_id, assignment.event_scope)
    before = assignment.joined.get(event_id, {})
    absorbed = {other: parts for other, parts in assignment.joined.items() if other != event_id}
    code = assignment.contributor_code
    after: Summaries = {}
    # An event that is all one contributor's has the same summary twice, which is worked out once.
    is_sole = not absorbed and before.keys() <= {WHOLE, code}
    added = dict.fromkeys([WHOLE] if is_sole else [WHOLE, code], assignment.newcomer)
    for parts in (*absorbed.values(), added):
        for source, summary in parts.items():
            so_far = after.get(source) or before.get(source)
            after[source] = so_far + summary if so_far else summary
    for source, track in (tracks or {}).items():
        if source in after:
            after[source] = replace(after[source], track=track)
    if is_sole:
        whole = after[WHOLE]
        after[code] = replace(whole, named_operator=None) if whole.named_operator else whole
    for merging in assignment.joined if absorbed else ():
        journal.mark_merged(connection, merging, f"{merging} {cursor}")
    for other in absorbed:
        events.absorb(connection, event_id, other)
    events.save(connection, event_id, before, after, cursor)
    if absorbed:
        flags.refresh_findings(connection, event_id)
    return event_id, after
