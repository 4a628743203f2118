"""Who sees what, in SQL. `domain.people.access` decides it, and a test holds the two equal."""

from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from ladr_lite.domain.people.access import Scope
from ladr_lite.domain.tracking.records import WHOLE
from ladr_lite.store.tables import events, reports, summaries, tags


@lru_cache(maxsize=1024)
def is_visible(scope: Scope) -> sa.ColumnElement[bool]:
    """Picks at most one summary of each event: the whole, or else the user's own part."""
    whole = _sees_whole(scope)
    visible = (summaries.c.source == WHOLE) & whole
    return (
        visible | ((summaries.c.source == scope.contributor_code) & ~whole & _may_be_own())
        if scope.contributor_code
        else visible
    )


def sees(
    scope: Scope, event_id: sa.ColumnElement[Any], needs_whole: sa.ColumnElement[bool] | None = None
) -> sa.ColumnElement[bool]:
    """For a row of another table that is about an event."""
    seen = sa.exists().where(
        summaries.c.event_id == event_id, events.c.id == summaries.c.event_id, is_visible(scope)
    )
    return seen if needs_whole is None else seen.where((summaries.c.source == WHOLE) | ~needs_whole)


def sees_report(scope: Scope) -> sa.ColumnElement[bool]:
    own = (
        (reports.c.contributor_code.concat("") == scope.contributor_code)
        & sa.exists().where(events.c.id == reports.c.event_id, _may_be_own())
        if scope.contributor_code
        else sa.false()
    )
    # As a subquery, so the planner keeps reading reports in order and stops at the end of the page.
    return sa.exists().where(events.c.id == reports.c.event_id, _sees_whole(scope)) | own


def _sees_whole(scope: Scope) -> sa.ColumnElement[bool]:
    """Scope.sees_whole, in SQL."""
    opened: sa.ColumnElement[bool] = sa.true() if scope.everything else sa.false()
    if scope.tags and not scope.everything:
        of_events = sa.select(tags.c.event_id).where(tags.c.source == WHOLE)
        needed = (scope.tags, *scope.also_one_of_each)
        opened = sa.and_(*(events.c.id.in_(of_events.where(tags.c.tag.in_(sorted(one)))) for one in needed))
    if scope.exercises:
        opened |= events.c.exercise_id.is_not(None)
    opened &= _is_among_participants(scope)
    return opened if scope.quarantined_too else opened & ~events.c.quarantined


def _may_be_own() -> sa.ColumnElement[bool]:
    """An exercise's simulated reports are nobody's own, whatever code they carry."""
    return events.c.exercise_id.is_(None)


def _is_among_participants(scope: Scope) -> sa.ColumnElement[bool]:
    if scope.entity_key is None:
        return sa.true()
    # Not LIKE, which on SQLite ignores the letter case.
    keys = events.c.participants
    return keys.is_(None) | (sa.func.replace(keys, f" {scope.entity_key} ", "") != keys)
