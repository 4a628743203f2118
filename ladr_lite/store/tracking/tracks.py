"""What the judgement of a track reads, and the doubts that it finds.

Doubts are kept for each view of an event: the whole, and each contributor's own reports.
"""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.reports.report import Measure
from ladr_lite.domain.tracking.records import WHOLE, track_report
from ladr_lite.domain.tracking.track import Doubt, Fix, TrackReport
from ladr_lite.store.columns import Words
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.prepared import Prepared
from ladr_lite.store.tables import doubts, reports

NEIGHBOURS = 12  # on each side

_FIELDS = (
    "id",
    "time",
    "latitude",
    "longitude",
    "cancels",
    "flight_seconds",
    "sent",
    "accuracy",
    "accuracy_unit",
    "contributor_code",
)
_SOURCE = sa.bindparam("part", type_=Words)
_IN_VIEW = sa.select(*(reports.c[name] for name in _FIELDS)).where(
    reports.c.event_id == sa.bindparam("event"),
    # Joining an empty string keeps SQLite from choosing the contributor's index over the event's.
    (_SOURCE == WHOLE) | (reports.c.contributor_code.concat("") == _SOURCE),
)
_JUDGED = _IN_VIEW.add_columns(doubts.c.doubt).outerjoin(
    doubts, (doubts.c.report_id == reports.c.id) & (doubts.c.source == _SOURCE)
)
_NEAR = _JUDGED.limit(sa.literal_column(str(NEIGHBOURS)))
_LATER = Prepared(_JUDGED.where(reports.c.time > sa.bindparam("at")))
_ALL = Prepared(_IN_VIEW)
_UP_TO = Prepared(_NEAR.where(reports.c.time <= sa.bindparam("at")).order_by(reports.c.time.desc()))
_AFTER = Prepared(_NEAR.where(reports.c.time > sa.bindparam("at")).order_by(reports.c.time))
_INSERT = Prepared(doubts.insert().inline(), doubts.c.keys())


class Neighbour(NamedTuple):
    report: TrackReport
    doubt: Doubt | None


def reports_of(connection: Connection, event_id: str, source: str) -> list[TrackReport]:
    return [_report(row) for row in _ALL.run(connection, event=event_id, part=source)]


def neighbours(
    connection: Connection, event_id: str, source: str, time: datetime
) -> tuple[list[Neighbour], list[Neighbour]]:
    """Those up to that time and those after it, each nearest first."""
    before, after = (
        [_neighbour(row) for row in query.run(connection, event=event_id, part=source, at=time)]
        for query in (_UP_TO, _AFTER)
    )
    return before, after


def later_than(connection: Connection, event_id: str, source: str, time: datetime) -> list[Neighbour]:
    return [_neighbour(row) for row in _LATER.run(connection, event=event_id, part=source, at=time)]


def doubts_of(connection: Connection, event_id: str, source: str) -> dict[int, Doubt]:
    """By report id."""
    query = sa.select(doubts.c.report_id, doubts.c.doubt).where(
        doubts.c.event_id == event_id, doubts.c.source == source
    )
    return {report_id: Doubt(doubt) for report_id, doubt in connection.execute(query)}


def add_doubts(connection: Connection, event_id: str, source: str, found: Mapping[int, Doubt]) -> None:
    rows = [
        {"report_id": report_id, "source": source, "event_id": event_id, "doubt": doubt.value}
        for report_id, doubt in found.items()
    ]
    _INSERT.insert(connection, rows)


def lift_doubts(connection: Connection, source: str, report_ids: Collection[int]) -> None:
    connection.execute(doubts.delete().where(doubts.c.report_id.in_(report_ids), doubts.c.source == source))


def clear_doubts(connection: Connection, event_id: str, source: str) -> None:
    connection.execute(doubts.delete().where(doubts.c.event_id == event_id, doubts.c.source == source))


def _neighbour(row: Sequence[Any]) -> Neighbour:
    return Neighbour(_report(row[:-1]), Doubt(row[-1]) if row[-1] else None)


def _report(row: Sequence[Any]) -> TrackReport:
    report_id, time, latitude, longitude, cancels, flight_seconds, sent, accuracy, unit, code = row
    fix = Fix(time, Position(latitude, longitude), cancels, flight_seconds)
    return track_report(report_id, fix, sent, None if accuracy is None else Measure(accuracy, unit), code)
