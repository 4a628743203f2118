"""Verification runs, and the faults that users have ordered."""

from datetime import datetime

import sqlalchemy as sa

from ladr_lite.domain.verification.faults import OrderedFault
from ladr_lite.domain.verification.run import Run, RunStatus
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tables import ordered_faults
from ladr_lite.store.tables import verification_runs as runs


def save(connection: Connection, run: Run) -> None:
    row = {
        "id": run.id,
        "contributor_code": run.contributor_code,
        "status": run.status,
        "started": run.started,
    }
    revisions.put(connection, runs, {**row, "run": run})


def one(connection: Connection, run_id: str) -> Run | None:
    return connection.scalars(sa.select(runs.c.run).where(runs.c.id == run_id)).first()


def of_contributor(connection: Connection, code: str | None, limit: int, offset: int = 0) -> list[Run]:
    """Newest first. With no code, everybody's."""
    query = sa.select(runs.c.run).where(runs.c.contributor_code == code if code else sa.true())
    return list(connection.scalars(query.order_by(runs.c.started.desc()).limit(limit).offset(offset)))


def passed_since(connection: Connection, code: str, since: datetime) -> list[Run]:
    """Newest first."""
    wanted = (runs.c.contributor_code == code, runs.c.status == RunStatus.PASSED, runs.c.started >= since)
    return list(connection.scalars(sa.select(runs.c.run).where(*wanted).order_by(runs.c.started.desc())))


def started_since(connection: Connection, code: str, since: datetime, limit: int) -> list[Run]:
    """Newest first."""
    query = sa.select(runs.c.run).where(runs.c.contributor_code == code, runs.c.started >= since)
    return list(connection.scalars(query.order_by(runs.c.started.desc()).limit(limit)))


def count_failed_between(connection: Connection, code: str, after: datetime, before: datetime) -> int:
    wanted = (runs.c.contributor_code == code, runs.c.status == RunStatus.FAILED)
    query = sa.select(sa.func.count()).where(*wanted, runs.c.started > after, runs.c.started <= before)
    return connection.scalar(query) or 0


def running(connection: Connection, code: str) -> Run | None:
    return connection.scalars(
        sa.select(runs.c.run).where(runs.c.contributor_code == code, runs.c.status == "running")
    ).first()


def ordered_fault(connection: Connection, user_id: str) -> OrderedFault | None:
    query = sa.select(ordered_faults.c.fault).where(ordered_faults.c.user_id == user_id)
    return connection.scalars(query).first()


def save_ordered_fault(connection: Connection, user_id: str, fault: OrderedFault | None) -> None:
    """None ends it."""
    if bool(fault) != bool(ordered_fault(connection, user_id)):
        revisions.mark_changed(connection, "directory")
    if fault:
        revisions.put(connection, ordered_faults, {"user_id": user_id, "fault": fault})
    else:
        connection.execute(ordered_faults.delete().where(ordered_faults.c.user_id == user_id))
