"""What one contributor has sent since a time."""

from collections.abc import Sequence
from datetime import datetime

import sqlalchemy as sa

from ladr_lite.domain.contributors.monitoring import Arrival
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tables import audit, reports, uploads

Period = tuple[datetime, datetime]


def outcomes(
    connection: Connection, code: str, since: datetime, but_for: Sequence[Period] = ()
) -> dict[str, int]:
    """Less dry runs, and what was failed on purpose."""
    query = sa.select(uploads.c.outcome, sa.func.count()).where(
        *_since(code, since, but_for), ~uploads.c.dry_run, uploads.c.fault.is_(None)
    )
    rows = connection.execute(query.group_by(uploads.c.outcome).order_by(uploads.c.outcome))
    return dict(rows.all())


def arrivals(
    connection: Connection, code: str, since: datetime, but_for: Sequence[Period], limit: int
) -> list[Arrival]:
    """The latest live reports."""
    aircraft = sa.func.coalesce(reports.c.address, sa.func.nullif(reports.c.hex_ids, ""))
    query = (
        sa.select(reports.c.event_id, reports.c.time, reports.c.received, reports.c.cancels, aircraft)
        .join_from(uploads, reports, reports.c.id == uploads.c.id)
        .where(*_since(code, since, but_for), ~reports.c.historic)
    )
    return [Arrival(*row) for row in connection.execute(query.order_by(uploads.c.id.desc()).limit(limit))]


def historic_after(connection: Connection, code: str, upload_id: int) -> set[int]:
    """The ids of those that were stored as historic."""
    wanted = (reports.c.id > upload_id, reports.c.contributor_code.concat("") == code, reports.c.historic)
    return set(connection.scalars(sa.select(reports.c.id).where(*wanted)))


def count_logged(connection: Connection, code: str, since: datetime, action: str) -> int:
    wanted = (audit.c.log == "admin", audit.c.contributor_code == code, audit.c.action == action)
    return connection.scalar(sa.select(sa.func.count()).where(*wanted, audit.c.time >= since)) or 0


def _since(code: str, since: datetime, but_for: Sequence[Period]) -> tuple[sa.ColumnElement[bool], ...]:
    outside = (~uploads.c.received.between(*period) for period in but_for)
    return uploads.c.contributor_code == code, uploads.c.received >= since, *outside
