"""Storing with an event what its journal adds up to, for lists, searches and access."""

from dataclasses import replace

from ladr_lite.domain.response import journal as journal_rules
from ladr_lite.domain.response import phase
from ladr_lite.domain.tracking.records import WHOLE
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import events, journal


def refresh_findings(connection: Connection, event_id: str) -> None:
    entries = journal.of_event(connection, event_id)
    noted = {name: entry.details[name] for name, entry in journal_rules.annotations(entries).items()}
    identifiers = [value for name, value in noted.items() if name not in ("note", "operator")]
    events.set_findings(connection, event_id, journal_rules.validation_flag(entries), identifiers)
    declared = phase.standing(entries)
    events.set_phase(connection, event_id, declared.details["phase"] if declared else None)
    before = events.summaries_of(connection, event_id)
    if before[WHOLE].named_operator != noted.get("operator"):
        after = {WHOLE: replace(before[WHOLE], named_operator=noted.get("operator"))}
        events.save(connection, event_id, before, after, revisions.advance(connection).cursor)
        # Another airline may have seen it until now.
        revisions.mark_changed(connection, "removals")
