"""Writing and searching the audit logs (3.1.9.1)."""

import logging
from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from ladr_lite.domain.errors import Forbidden, NotFound, Unavailable
from ladr_lite.domain.people.access import speaks_for_contributor
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading import fields
from ladr_lite.formats.reading.text import one_line
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.paging import Page, Paging, page
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.logs import audit, uploads
from ladr_lite.store.logs.audit import AuditRecord
from ladr_lite.store.logs.uploads import LogFilter, UploadRecord

UPLOAD_LOGS = ("data", "validation")
LOGS = (*UPLOAD_LOGS, "security", "admin")
SIGN_IN_FAILED = "sign-in failed"
SOURCE_THROTTLED = "source throttled"
HEARTBEAT_STOPPED = "heartbeat stopped"
WRONG_CODE_USED = "upload under another's code"
_log = logging.getLogger(__name__)


class LogQuery(Paging):
    q: fields.Name | None = Field(None, description="Words to look for.")
    contributor: fields.ContributorCode | None = None
    since: fields.Instant | None = None
    until: fields.Instant | None = None


def record(
    connection: Connection,
    log: Literal["security", "admin"],
    actor: str,
    source: str,
    action: str,
    detail: str = "",
    contributor_code: str | None = None,
) -> None:
    audit.add(connection, _entry(log, actor, source, action, detail, contributor_code))


def administration(
    connection: Connection, caller: Caller | None, action: str, detail: str, code: str | None = None
) -> None:
    """With no caller, it was done on the server itself: a command, or a background job."""
    administration_of_each(connection, caller, action, [detail], code)


def administration_of_each(
    connection: Connection,
    caller: Caller | None,
    action: str,
    details: Sequence[str],
    code: str | None = None,
) -> None:
    actor, source = (caller.user.name, caller.source) if caller else ("(server)", "")
    audit.add(connection, *(_entry("admin", actor, source, action, detail, code) for detail in details))


def security(connection: Connection, caller: Caller, action: str, detail: str = "") -> None:
    record(
        connection,
        "security",
        caller.user.name,
        caller.source,
        action,
        detail,
        caller.user.entity.contributor_code,
    )


def session_change(environment: Environment, caller: Caller, action: str, detail: str = "") -> None:
    """While the database takes no writes, people must still get in to read. The server's log then has it."""
    try:
        with environment.database.write() as connection:
            security(connection, caller, action, detail)
    except Unavailable:
        who = f"{caller.user.name} at {caller.source}"
        _log.warning("%s: %s %s, which the security log could not record.", environment.name, who, action)


def refusal(environment: Environment, caller: Caller, request: str) -> None:
    with environment.database.write() as connection:
        security(connection, caller, "access refused", request[:200])


def search(
    environment: Environment, caller: Caller, log: str, query: LogQuery
) -> Page[UploadRecord | AuditRecord]:
    own = caller.user.entity.contributor_code
    if not (own and log in UPLOAD_LOGS):
        caller.require_administrator()
    contributor = query.contributor if caller.user.is_administrator else own
    if query.contributor and query.contributor != contributor:
        return Page([], None)
    wanted = LogFilter(
        text=query.q, contributor=contributor, since=query.since, until=query.until, before=query.cursor
    )
    found: list[UploadRecord | AuditRecord] = []
    with environment.database.read() as connection:
        if log in UPLOAD_LOGS:
            found += uploads.find(connection, wanted, query.limit + 1, refused_only=log == "validation")
        else:
            found += audit.find(connection, log, wanted, query.limit + 1)
    return page(found, query.limit, lambda row: row.id)


def upload(environment: Environment, caller: Caller, upload_id: int) -> tuple[UploadRecord, bytes, bytes]:
    """The record, the bytes as received, and the reply."""
    with environment.database.read() as connection:
        found = uploads.one(connection, upload_id) if upload_id < 2**63 else None
    if found is None or not speaks_for_contributor(caller.user, found[0].contributor_code or ""):
        raise NotFound(Phrase("There is no upload {upload_id} that you may see.", upload_id=upload_id))
    return found


def intrusion_report(environment: Environment, caller: Caller, code: str) -> list[AuditRecord]:
    """Attempts on one contributor's accounts and code (3.2.19), newest first."""
    if not speaks_for_contributor(caller.user, code):
        raise Forbidden(Phrase("Only contributor {code} and the administrator may read this.", code=code))
    actions = (SIGN_IN_FAILED, SOURCE_THROTTLED, WRONG_CODE_USED)
    with environment.database.read() as connection:
        return audit.find(connection, "security", LogFilter(contributor=code), 200, actions)


def _entry(log: str, actor: str, source: str, action: str, detail: str, code: str | None) -> AuditRecord:
    return AuditRecord(
        log=log,
        time=now(),
        actor=actor,
        source=source,
        action=action,
        detail=one_line(detail),
        contributor_code=code,
    )
