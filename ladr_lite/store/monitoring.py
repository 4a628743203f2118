"""What one contributor has sent since a time."""

from datetime import datetime

import sqlalchemy as sa

from ladr_lite.domain.monitoring import Arrival
from ladr_lite.store.database import Connection
from ladr_lite.store.tables import audit, reports, uploads


def outcomes(connection: Connection, code: str, since: datetime) -> dict[str, int]:
    """Less dry runs, and what was failed on purpose."""
    query = sa.select(uploads.c.outcome, sa.func.count()).where(
        *_since(code, since), ~uploads.c.dry_run, uploads.c.fault.is_(None)
    )
    rows = connection.execute(query.group_by(uploads.c.outcome).order_by(uploads.c.outcome))
    return dict(rows.all())


def arrivals(connection: Connection, code: str, since: datetime, limit: int) -> list[Arrival]:
    """The latest live distress positions."""
    query = (
        sa.select(reports.c.event_id, reports.c.time, reports.c.received)
        .join_from(uploads, reports, reports.c.id == uploads.c.id)
        .where(*_since(code, since), ~reports.c.historic, ~reports.c.cancels)
    )
    return [Arrival(*row) for row in connection.execute(query.order_by(uploads.c.id.desc()).limit(limit))]


def count_logged(connection: Connection, code: str, since: datetime, action: str) -> int:
    wanted = (audit.c.log == "admin", audit.c.contributor_code == code, audit.c.action == action)
    return connection.scalar(sa.select(sa.func.count()).where(*wanted, audit.c.time >= since)) or 0


def _since(code: str, since: datetime) -> tuple[sa.ColumnElement[bool], ...]:
    return uploads.c.contributor_code == code, uploads.c.received >= since
