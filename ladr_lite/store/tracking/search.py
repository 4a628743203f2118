"""Reading events and reports for a user. Every query here starts from the user's scope."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

import sqlalchemy as sa

from ladr_lite.domain.airspace import Bounds
from ladr_lite.domain.exercises.exercise import Exercise
from ladr_lite.domain.people.access import Scope, tag
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking.events import Status, Validation
from ladr_lite.domain.tracking.records import WHOLE, Event, StoredReport
from ladr_lite.domain.tracking.track import Doubt
from ladr_lite.store.columns import Time, Words, between
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.prepared import Prepared
from ladr_lite.store.tables import doubts, event_aliases, events, journal, reports, summaries, tags
from ladr_lite.store.tracking import reports as report_store
from ladr_lite.store.tracking import spatial
from ladr_lite.store.tracking.visibility import is_visible, sees_report


@dataclass(frozen=True, slots=True)
class Clocks:
    """The time against which events are judged. An exercise under way has a clock of its own."""

    now: datetime
    rules: Rules
    exercises: Mapping[str, Exercise] = field(default_factory=dict)

    def at(self, event: Event) -> datetime:
        exercise = self.exercises.get(event.exercise_id or "")
        return exercise.clock if exercise else self.now

    def pace(self, event: Event) -> float:
        exercise = self.exercises.get(event.exercise_id or "")
        return exercise.pace if exercise else 1

    def status(self, event: Event) -> Status:
        return event.summary.status(self.at(event), self.rules)

    def is_prominent(self, event: Event) -> bool:
        return event.phase is not None or event.summary.is_prominent(
            event.validation, self.at(event), self.rules
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Criteria:
    ids: Collection[str] | None = None
    operator: str | None = None
    aircraft: Collection[str] = ()  # any of these identifiers
    text: str | None = None  # the start of an identifier, or a 3LD or FIR
    fir: str | None = None
    bbox: Bounds | None = None  # holds a report
    last_position_in: Bounds | None = None
    last_position_during: tuple[datetime | None, datetime | None] = (None, None)
    status: Status | None = None
    prominent: bool | None = None
    since: datetime | None = None  # a report was received at or after this
    during: tuple[datetime | None, datetime | None] = (None, None)  # overlaps, by position time
    unseen_by: str | None = None  # a user's id
    only_exercises: bool = False
    before: int | None = None  # the last_report_id that ended the page before


class Version(NamedTuple):
    event_id: str
    source: str
    cursor: int


_EVENTS = (
    sa.select(
        events.c.id,
        summaries.c.source,
        summaries.c.summary,
        events.c.validation,
        events.c.quarantined,
        events.c.exercise_id,
        events.c.phase,
        events.c.participants,
        *report_store.COLUMNS,
    )
    .select_from(summaries)
    .join(events, events.c.id == summaries.c.event_id)
    .join(reports, reports.c.id == summaries.c.position_report_id)
)


def event(connection: Connection, scope: Scope, event_id: str) -> Event | None:
    merged_into = (
        sa.select(event_aliases.c.event_id).where(event_aliases.c.alias == event_id).scalar_subquery()
    )
    query = _EVENTS.where(
        summaries.c.event_id == sa.func.coalesce(merged_into, sa.literal(event_id, Words)), is_visible(scope)
    )
    return next(iter(_events(connection, connection.execute(query))), None)


def find(connection: Connection, scope: Scope, criteria: Criteria, clocks: Clocks, limit: int) -> list[Event]:
    """Latest receipt first."""
    query = event_query(connection, scope, criteria, clocks).limit(limit)
    return _events(connection, connection.execute(query))


def by_ids(connection: Connection, scope: Scope, event_ids: Collection[str]) -> list[Event]:
    """In no order. Under load, an open viewer asks this with most of its updates."""
    return _events(connection, _by_ids_query(scope).run(connection, ids=list(event_ids)))


@lru_cache(maxsize=1024)
def _by_ids_query(scope: Scope) -> Prepared:
    wanted = summaries.c.event_id.in_(sa.bindparam("ids", expanding=True))
    return Prepared(_EVENTS.where(wanted, is_visible(scope)))


def matching_ids(connection: Connection, scope: Scope, criteria: Criteria, clocks: Clocks) -> list[str]:
    query = event_query(connection, scope, criteria, clocks)
    return list(connection.scalars(query.with_only_columns(events.c.id)))


def versions(
    connection: Connection, scope: Scope, criteria: Criteria, clocks: Clocks, limit: int
) -> list[Version]:
    """What `find` would give, as keys under which an event that was loaded before can be kept."""
    query = event_query(connection, scope, criteria, clocks).limit(limit)
    keys = query.with_only_columns(summaries.c.event_id, summaries.c.source, summaries.c.cursor)
    return [Version(*row) for row in connection.execute(keys)]


def changed_versions(connection: Connection, scope: Scope, after: int, limit: int) -> list[Version]:
    """Every open viewer asks this once a second."""
    return [Version(*row) for row in _changes_query(scope).run(connection, after=after, most=limit)]


@lru_cache(maxsize=1024)
def _changes_query(scope: Scope) -> Prepared:
    return Prepared(
        sa.select(summaries.c.event_id, summaries.c.source, summaries.c.cursor)
        .join(events, events.c.id == summaries.c.event_id)
        .where(summaries.c.cursor > sa.bindparam("after"), is_visible(scope))
        .order_by(summaries.c.cursor)
        .limit(sa.bindparam("most"))
    )


def event_query(connection: Connection, scope: Scope, criteria: Criteria, clocks: Clocks) -> sa.Select[Any]:
    return _EVENTS.where(is_visible(scope), *_conditions(connection, criteria, clocks)).order_by(
        summaries.c.last_report_id.desc()
    )


def find_reports(
    connection: Connection,
    scope: Scope,
    *,
    report_id: int | None = None,
    bbox: Bounds | None = None,
    during: tuple[datetime | None, datetime | None] = (None, None),
    before: int | None = None,
    limit: int,
) -> list[tuple[StoredReport, bool]]:
    """Latest receipt first, each with whether it belongs to an exercise."""
    exercise = sa.select(events.c.exercise_id).where(events.c.id == reports.c.event_id).scalar_subquery()
    query = sa.select(exercise, *report_store.COLUMNS).where(
        sees_report(scope), *between(reports.c.time, during)
    )
    if report_id is not None:
        query = query.where(reports.c.id == report_id)
    if before is not None:
        query = query.where(reports.c.id < before)
    if bbox:
        query = query.where(spatial.inside(bbox))
        if not spatial.is_busy(connection, bbox):
            query = query.where(reports.c.id.in_(spatial.indexed_ids(connection, bbox)))
    rows = connection.execute(query.order_by(reports.c.id.desc()).limit(limit))
    return [(report_store.from_row(row[1:]), row[0] is not None) for row in rows]


def doubts_of_reports(connection: Connection, scope: Scope, report_ids: Collection[int]) -> dict[int, Doubt]:
    """As they are judged in the user's view of each report's event."""
    query = (
        sa.select(doubts.c.report_id, doubts.c.doubt)
        .join(
            summaries, (summaries.c.event_id == doubts.c.event_id) & (summaries.c.source == doubts.c.source)
        )
        .join(events, events.c.id == summaries.c.event_id)
        .where(doubts.c.report_id.in_(report_ids), is_visible(scope))
    )
    return {report_id: Doubt(doubt) for report_id, doubt in connection.execute(query)}


def _events(connection: Connection, rows: Iterable[Sequence[Any]]) -> list[Event]:
    found = [_event(row) for row in rows]
    doubted = [
        one
        for one in found
        if one.summary.judged.doubtful and (one.last_trusted_position is None or one.summary.judged.rival_id)
    ]
    if not doubted:
        return found
    last_trusted = {one.id: last.id for one in doubted if (last := one.summary.judged.last_trusted)}
    rivals = {one.id: rival_id for one in doubted if (rival_id := one.summary.judged.rival_id)}
    stored = report_store.by_ids(connection, [*last_trusted.values(), *rivals.values()])
    of_ends = doubts.select().where(
        doubts.c.report_id.in_([*(one.last_position.id for one in doubted), *rivals.values()])
    )
    why = {(row.report_id, row.source): Doubt(row.doubt) for row in connection.execute(of_ends)}
    return [
        replace(
            one,
            doubt=why.get((one.last_position.id, one.source)),
            last_trusted_position=stored[last_trusted[one.id]]
            if one.id in last_trusted
            else one.last_trusted_position,
            rival_position=stored[rivals[one.id]] if one.id in rivals else None,
            rival_doubt=why.get((rivals.get(one.id), one.source)),
        )
        for one in found
    ]


def _event(row: Sequence[Any]) -> Event:
    """With a last trusted position only if that is its last known one."""
    event_id, source, summary, validation, quarantined, exercise_id, phase, participants, *last_position = row
    last, trusted = report_store.from_row(last_position), summary.judged.last_trusted
    return Event(
        id=event_id,
        source=source,
        summary=summary,
        last_position=last,
        last_trusted_position=last if trusted and trusted.id == last.id else None,
        # Whoever sees only its own reports sees nobody's findings.
        validation=Validation(validation) if validation and source == WHOLE else None,
        phase=phase if source == WHOLE else None,
        quarantined=quarantined,
        exercise_id=exercise_id,
        participants=tuple((participants or "").split()),
    )


def has_tag(one_of: Collection[str]) -> sa.ColumnElement[bool]:
    return _tagged(tags.c.tag.in_(one_of))


def _tagged(condition: sa.ColumnElement[bool]) -> sa.ColumnElement[bool]:
    """Only the tags of the summary that the user sees count, so a filter reveals nothing more."""
    return sa.tuple_(summaries.c.event_id, summaries.c.source).in_(
        sa.select(tags.c.event_id, tags.c.source).where(condition)
    )


def _conditions(connection: Connection, criteria: Criteria, clocks: Clocks) -> list[sa.ColumnElement[bool]]:
    found = between(reports.c.time, criteria.last_position_during)
    found += between(summaries.c.last_time, (criteria.during[0], None))
    found += between(summaries.c.first_time, (None, criteria.during[1]))
    if criteria.ids is not None:
        found.append(summaries.c.event_id.in_(criteria.ids))
    if criteria.operator:
        found.append(_tagged(tags.c.tag == tag("operator", criteria.operator)))
    if criteria.aircraft:
        found.append(
            _tagged(
                tags.c.tag.in_([tag(k, name) for k in ("aircraft", "noted") for name in criteria.aircraft])
            )
        )
    if criteria.text:
        starts = (
            tags.c.tag.startswith(tag(kind, criteria.text), autoescape=True) for kind in ("aircraft", "noted")
        )
        found.append(
            _tagged(
                sa.or_(*starts, tags.c.tag.in_([tag("operator", criteria.text), tag("fir", criteria.text)]))
            )
        )
    if criteria.fir:
        found.append(_tagged(tags.c.tag == tag("fir", criteria.fir)))
    if criteria.bbox:
        found.append(_has_report_in(connection, criteria.bbox))
    if criteria.last_position_in:
        found.append(spatial.inside(criteria.last_position_in))
    if criteria.status:
        found.append(_with_status(criteria.status, clocks))
    if criteria.prominent is not None:
        found.append(_prominent(clocks) if criteria.prominent else ~_prominent(clocks))
    if criteria.since:
        found.append(summaries.c.last_received >= criteria.since)
    if criteria.only_exercises:
        found.append(events.c.exercise_id.is_not(None))
    if criteria.unseen_by:
        found.append(
            ~sa.exists().where(journal.c.event_id == events.c.id, journal.c.user_id == criteria.unseen_by)
        )
    if criteria.before is not None:
        found.append(summaries.c.last_report_id < criteria.before)
    return found


def _has_report_in(connection: Connection, box: Bounds) -> sa.ColumnElement[bool]:
    hit = reports.alias("hit")
    if spatial.is_busy(connection, box):
        in_view = (summaries.c.source == WHOLE) | (hit.c.contributor_code.concat("") == summaries.c.source)
        return sa.exists().where(hit.c.event_id == summaries.c.event_id, in_view, spatial.inside(box, hit))
    hits = sa.select(hit.c.event_id).where(
        hit.c.id.in_(spatial.indexed_ids(connection, box)), spatial.inside(box, hit)
    )
    own = sa.tuple_(summaries.c.event_id, summaries.c.source).in_(hits.add_columns(hit.c.contributor_code))
    return summaries.c.event_id.in_(hits) & ((summaries.c.source == WHOLE) | own)


def _ago(clocks: Clocks, span: timedelta) -> sa.ColumnElement[Any]:
    usual = sa.literal(clocks.now - span, Time)
    own = {key: sa.literal(exercise.clock - span, Time) for key, exercise in clocks.exercises.items()}
    return sa.case(own, value=events.c.exercise_id, else_=usual) if own else usual


def _with_status(status: Status, clocks: Clocks) -> sa.ColumnElement[bool]:
    if status is Status.CANCELLED:
        return summaries.c.cancelled == sa.true()
    recent = summaries.c.last_time >= _ago(clocks, timedelta(minutes=clocks.rules.transmitting_minutes))
    return ~summaries.c.cancelled & (recent if status is Status.TRANSMITTING else ~recent)


def _prominent(clocks: Clocks) -> sa.ColumnElement[bool]:
    fresh = summaries.c.last_time > _ago(clocks, timedelta(hours=clocks.rules.prominent_hours))
    is_whole = summaries.c.source == WHOLE
    is_false = is_whole & (sa.func.coalesce(events.c.validation, "") == Validation.FALSE_ACTIVATION)
    has_phase = is_whole & events.c.phase.is_not(None)
    return (
        has_phase | _with_status(Status.TRANSMITTING, clocks) | (~summaries.c.cancelled & fresh & ~is_false)
    )
