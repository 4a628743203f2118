"""Verification runs."""

import sqlalchemy as sa

from ladr_lite.domain.verification.run import Run
from ladr_lite.store import revisions
from ladr_lite.store.database import Connection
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


def of_contributor(connection: Connection, code: str, limit: int) -> list[Run]:
    """Newest first."""
    query = sa.select(runs.c.run).where(runs.c.contributor_code == code).order_by(runs.c.started.desc())
    return list(connection.scalars(query.limit(limit)))


def running(connection: Connection, code: str) -> Run | None:
    return connection.scalars(
        sa.select(runs.c.run).where(runs.c.contributor_code == code, runs.c.status == "running")
    ).first()
