"""Position reports. Nothing here changes one, except to move it to the event that absorbed its own."""

import hashlib
import struct
from collections.abc import Collection, Sequence
from dataclasses import fields
from datetime import UTC, datetime
from functools import cache, lru_cache, partial
from operator import attrgetter
from typing import Any, NamedTuple

import sqlalchemy as sa

from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.reports.report import Measure, Report
from ladr_lite.domain.tracking.records import WHOLE, StoredReport
from ladr_lite.domain.tracking.track import Fix
from ladr_lite.store.columns import from_wkb
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.prepared import Prepared
from ladr_lite.store.tables import doubts, reports

_MEASURES = ("altitude", "accuracy", "ground_speed")
_LISTS = ("registrations", "hex_ids")
_STATED = [field.name for field in fields(Report) if field.name not in _MEASURES + _LISTS]
_KEPT = [field.name for field in fields(StoredReport) if field.name not in ("report", "impossible")]
_stated, _kept = attrgetter(*_STATED), attrgetter(*_KEPT)
COLUMNS = [column for column in reports.c if column.name not in ("point", "fingerprint")]
_NAMES = [column.name for column in COLUMNS]
_FIX = (reports.c.time, reports.c.latitude, reports.c.longitude, reports.c.cancels, reports.c.flight_seconds)
TIME_ORDER = (reports.c.time, reports.c.cancels, reports.c.id)
_BEFORE_ALL = {"time": datetime(1, 1, 2, tzinfo=UTC), "cancels": False, "id": 0}
_IN_USUAL_UNITS = {"altitude_ft": "altitude", "accuracy_m": "accuracy", "ground_speed_kt": "ground_speed"}

_INSERT = Prepared(reports.insert().inline().values(point=from_wkb("wkb")), [*_NAMES, "fingerprint"])
_EARLIER_COPY = Prepared(
    sa.union_all(
        sa.select(reports.c.event_id, reports.c.message_id, reports.c.fingerprint).where(
            reports.c.contributor_code == sa.bindparam("code"),
            reports.c.message_id == sa.bindparam("message"),
        ),
        sa.select(reports.c.event_id, reports.c.message_id, reports.c.fingerprint).where(
            reports.c.time == sa.bindparam("at"), reports.c.fingerprint == sa.bindparam("content")
        ),
    )
)
_SINCE = Prepared(
    sa.select(reports.c.id, reports.c.event_id, reports.c.contributor_code, *_FIX)
    .where(reports.c.id > sa.bindparam("after"))
    .order_by(reports.c.id)
    .limit(sa.bindparam("most"))
)


class EarlierCopy(NamedTuple):
    event_id: str
    message_id: str
    same_content: bool


class TrackPoint(NamedTuple):
    id: int
    event_id: str
    fix: Fix


@lru_cache(maxsize=64)  # more than a batch of uploads, or each would be hashed twice
def fingerprint(report: Report) -> str:
    """Equal for two messages that differ only in their identifier.

    The field list is part of the storage format.
    """
    values = [
        report.sent.isoformat(), report.contributor_code, report.data_source, report.data_source_version,
        report.activation_code, report.operator, report.address, report.registrations, report.call_sign,
        report.selcal, report.other_communication, report.hex_ids,
        report.time.isoformat(), float(report.latitude),
        float(report.longitude), report.altitude_source, report.heading_reference,
        None if report.heading is None else float(report.heading),
        *(m and (float(m.value), m.unit) for m in (report.altitude, report.accuracy, report.ground_speed)),
    ]  # fmt: skip
    return hashlib.blake2b(ascii(values).encode(), digest_size=12).hexdigest()


def earlier_copy(connection: Connection, report: Report) -> EarlierCopy | None:
    """The stored report with this one's identifier, or else with its content."""
    content = fingerprint(report)
    values = {
        "code": report.contributor_code,
        "message": report.message_id,
        "at": report.time,
        "content": content,
    }
    for event_id, message_id, stored_content in _EARLIER_COPY.run(connection, **values):
        return EarlierCopy(event_id, message_id, stored_content == content)
    return None


def add(connection: Connection, *stored: StoredReport) -> None:
    _INSERT.insert(connection, [_as_row(one) for one in stored])


def _as_row(stored: StoredReport) -> dict[str, Any]:
    report = stored.report
    row = dict(zip(_STATED + _KEPT, _stated(report) + _kept(stored), strict=True))
    for name in _LISTS:
        row[name] = " ".join(getattr(report, name))
    for name in _MEASURES:
        measure = getattr(report, name)
        row[name], row[f"{name}_unit"] = (measure.value, measure.unit) if measure else (None, None)
    row["impossible"] = " ".join(stored.impossible) or None
    row["fingerprint"] = fingerprint(report)
    row["wkb"] = struct.pack("<BIdd", 1, 1, report.longitude, report.latitude)  # little-endian, a point
    return row


def from_row(values: Sequence[Any]) -> StoredReport:
    """`values` are those of COLUMNS."""
    row = dict(zip(_NAMES, values, strict=True))
    stated: dict[str, Any] = {name: row[name] for name in _STATED} | {
        name: tuple(row[name].split()) for name in _LISTS
    }
    impossible = tuple((row["impossible"] or "").split())
    stated |= {name: _measure(name, row[name], row[f"{name}_unit"], impossible) for name in _MEASURES}
    return StoredReport(report=Report(**stated), impossible=impossible, **{name: row[name] for name in _KEPT})


def of_event(
    connection: Connection, event_id: str, source: str, *, after: int | None = None, limit: int | None = None
) -> list[StoredReport]:
    """By position time. `after` is the id of the last report of the page before."""
    query = sa.select(*COLUMNS).where(_in_view(event_id, source)).order_by(*TIME_ORDER).limit(limit)
    if after is not None:
        last = connection.execute(
            sa.select(*TIME_ORDER).where(reports.c.id == after, _in_view(event_id, source))
        ).first()
        if last is None:
            return []
        start = [sa.literal(value, column.type) for value, column in zip(last, TIME_ORDER, strict=True)]
        query = query.where(reports.c.time >= last.time, sa.tuple_(*TIME_ORDER) > sa.tuple_(*start))
    return [from_row(row) for row in connection.execute(query)]


def columns_of(
    connection: Connection, event_id: str, source: str, after: dict[str, Sequence[Any]] | None, limit: int
) -> dict[str, Sequence[Any]]:
    """As `of_event`, but by column, with each measure in its usual unit. `after` is the batch before."""
    start = {name: after[name][-1] for name in ("time", "cancels", "id")} if after else _BEFORE_ALL
    rows = _batch_query(source != WHOLE).run(
        connection, event=event_id, source=source, most=limit, **{f"after_{n}": v for n, v in start.items()}
    )
    found: dict[str, Sequence[Any]] = dict(zip(_NAMES, zip(*rows, strict=True), strict=False))
    if not found:
        return found
    for name, measure in _IN_USUAL_UNITS.items():
        stated = (found[measure], found[f"{measure}_unit"], found["impossible"])
        found[name] = list(map(partial(_in_usual_unit, measure), *stated))
    found["registration"] = [text or None for text in found["registrations"]]
    found["hex_ids"] = [text or None for text in found["hex_ids"]]
    return found


@cache
def _batch_query(of_one_source: bool) -> Prepared:
    start = [sa.bindparam(f"after_{column.name}", type_=column.type) for column in TIME_ORDER]
    conditions = [reports.c.time >= start[0], sa.tuple_(*TIME_ORDER) > sa.tuple_(*start)]
    query = sa.select(*COLUMNS).where(_in_bound_view(of_one_source), *conditions)
    return Prepared(query.order_by(*TIME_ORDER).limit(sa.bindparam("most")))


@lru_cache(maxsize=256)
def _in_usual_unit(name: str, value: float | None, unit: str, impossible: str | None) -> float | None:
    measure = _measure(name, value, unit, (impossible or "").split())
    if measure is None:
        return None
    return measure.feet if name == "altitude" else measure.metres if name == "accuracy" else measure.knots


def one(connection: Connection, event_id: str, source: str, report_id: int) -> StoredReport | None:
    row = connection.execute(
        sa.select(*COLUMNS).where(reports.c.id == report_id, _in_view(event_id, source))
    ).first()
    return from_row(row) if row else None


def by_ids(connection: Connection, report_ids: Collection[int]) -> dict[int, StoredReport]:
    rows = connection.execute(sa.select(*COLUMNS).where(reports.c.id.in_(report_ids)))
    return {stored.id: stored for stored in map(from_row, rows)}


def track(connection: Connection, event_id: str, source: str) -> list[TrackPoint]:
    rows = _track_query(source != WHOLE).run(connection, event=event_id, source=source)
    return [TrackPoint(row[0], event_id, _fix(row[1:])) for row in rows]


@cache
def _track_query(of_one_source: bool) -> Prepared:
    return Prepared(sa.select(reports.c.id, *_FIX).where(_in_bound_view(of_one_source)).order_by(*TIME_ORDER))


class Receipt(NamedTuple):
    report_id: int
    received: datetime
    position: Position


def receipts(connection: Connection, event_id: str) -> list[Receipt]:
    """When each position was received, in the order flown. Cancellations are left out."""
    query = sa.select(reports.c.id, reports.c.received, reports.c.latitude, reports.c.longitude)
    rows = connection.execute(
        query.where(reports.c.event_id == event_id, ~reports.c.cancels).order_by(*TIME_ORDER)
    )
    return [Receipt(number, received, Position(*place)) for number, received, *place in rows]


def profile(
    connection: Connection, event_id: str, source: str
) -> list[tuple[datetime, float | None, float | None]]:
    """The time, altitude in feet and ground speed in knots of each report that is not doubtful."""
    is_doubtful = sa.exists().where(doubts.c.report_id == reports.c.id, doubts.c.source == source)
    names = ("time", "altitude", "altitude_unit", "ground_speed", "ground_speed_unit", "impossible")
    query = (
        sa.select(*(reports.c[name] for name in names))
        .where(_in_view(event_id, source), ~is_doubtful)
        .order_by(reports.c.time)
    )
    found = []
    for time, height, height_unit, speed, speed_unit, names in connection.execute(query):
        impossible = (names or "").split()
        altitude = _measure("altitude", height, height_unit, impossible)
        ground_speed = _measure("ground_speed", speed, speed_unit, impossible)
        found.append(
            (time, altitude.feet if altitude else None, ground_speed.knots if ground_speed else None)
        )
    return found


def since(connection: Connection, cursor: int, limit: int) -> list[tuple[TrackPoint, str]]:
    """Everybody's reports after the cursor, each with its contributor. The caller cuts them to its user."""
    rows = _SINCE.run(connection, after=cursor, most=limit)
    return [(TrackPoint(row[0], row[1], _fix(row[3:])), row[2]) for row in rows]


def placements(connection: Connection, report_ids: Sequence[int]) -> dict[int, tuple[str, bool]]:
    """Each report's event, and whether it cancels."""
    query = sa.select(reports.c.id, reports.c.event_id, reports.c.cancels).where(reports.c.id.in_(report_ids))
    return {row.id: (row.event_id, row.cancels) for row in connection.execute(query)}


def positions(connection: Connection, event_id: str) -> list[tuple[Position, str]]:
    """Each distinct position, with its contributor."""
    query = sa.select(reports.c.latitude, reports.c.longitude, reports.c.contributor_code)
    rows = connection.execute(query.where(reports.c.event_id == event_id).distinct())
    return [(Position(latitude, longitude), code) for latitude, longitude, code in rows]


def _measure(name: str, value: float | None, unit: str, impossible: Sequence[str]) -> Measure | None:
    return None if value is None or name in impossible else Measure(value, unit)


def _fix(values: Sequence[Any]) -> Fix:
    time, latitude, longitude, cancels, flight_seconds = values
    return Fix(time, Position(latitude, longitude), cancels, flight_seconds)


def _in_view(event_id: str, source: str) -> sa.ColumnElement[bool]:
    return _in_bound_view(source != WHOLE, event_id, source)


def _in_bound_view(of_one_source: bool, event_id: str = "", source: str = "") -> sa.ColumnElement[bool]:
    whole = reports.c.event_id == sa.bindparam("event", event_id)
    # Joining an empty string keeps SQLite from choosing the contributor's index over the event's.
    own = reports.c.contributor_code.concat("") == sa.bindparam("source", source)
    return whole & own if of_one_source else whole
