"""The security (3.2.16) and administration logs."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from datetime import datetime

import sqlalchemy as sa

from ladr_lite.store.engine.database import Connection
from ladr_lite.store.logs.uploads import LogFilter
from ladr_lite.store.tables import audit


@dataclass(frozen=True, slots=True, kw_only=True)
class AuditRecord:
    log: str
    time: datetime
    actor: str
    source: str
    action: str
    detail: str
    contributor_code: str | None = None
    id: int = 0  # set once stored


_WRITTEN = [field.name for field in fields(AuditRecord) if field.name != "id"]


def add(connection: Connection, record: AuditRecord, *more: AuditRecord) -> None:
    connection.execute(
        audit.insert(), [{name: getattr(one, name) for name in _WRITTEN} for one in (record, *more)]
    )


def find(
    connection: Connection, log: str, wanted: LogFilter, limit: int, actions: tuple[str, ...] = ()
) -> list[AuditRecord]:
    """Newest first."""
    query = audit.select().where(audit.c.log == log)
    if actions:
        query = query.where(audit.c.action.in_(actions))
    if wanted.text:
        columns = (audit.c.actor, audit.c.source, audit.c.action, audit.c.detail)
        query = query.where(sa.or_(*(column.icontains(wanted.text, autoescape=True) for column in columns)))
    query = wanted.narrow(query, audit.c.time)
    rows = connection.execute(query.order_by(audit.c.id.desc()).limit(limit)).mappings()
    return [AuditRecord(**row) for row in rows]


def actors(
    connection: Connection, source: str, action: str, since: datetime, until: datetime | None = None
) -> list[str]:
    """The actor of each such row, so one name can come many times."""
    query = sa.select(audit.c.actor).where(
        audit.c.source == source, audit.c.time >= since, audit.c.action == action
    )
    return list(connection.scalars(query.where(audit.c.time <= until) if until else query))


def all_actors(connection: Connection, action: str, since: datetime, until: datetime) -> set[str]:
    """Among the latest rows of the security log."""
    latest = (
        audit.select().where(audit.c.log == "security").order_by(audit.c.id.desc()).limit(1000).subquery()
    )
    query = sa.select(latest.c.actor).where(latest.c.action == action, latest.c.time.between(since, until))
    return set(connection.scalars(query))


def ever_did(connection: Connection, action: str, names: Collection[str]) -> set[str]:
    """Those of the names that the security log has with that action."""
    rows = (audit.c.log == "security", audit.c.action == action, audit.c.actor.in_(names))
    return set(connection.scalars(sa.select(audit.c.actor).where(*rows).distinct()))
