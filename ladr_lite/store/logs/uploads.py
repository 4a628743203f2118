"""The data audit log (3.1.1.3). Its refused rows are the validation audit log (3.1.3.4)."""

import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from ladr_lite.domain.findings import Finding, Outcome
from ladr_lite.domain.verification.run import Run
from ladr_lite.store import revisions
from ladr_lite.store.columns import between
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.prepared import Prepared
from ladr_lite.store.tables import reports, uploads

# Part of a word is found in this many of the newest rows; older ones are found by whole words, from an index.
RECENT_ROWS = 10_000
SIMULATOR = "simulator"  # the source of an exercise's uploads
_INDEX_BATCH = 200  # few enough that an upload need not wait long for them
_INDEXED_UP_TO = "uploads indexed up to"
_WORDS = sa.table("upload_words", sa.column("rowid"), sa.column("search"))
_JUDGED = uploads.c.outcome.in_([outcome.value for outcome in Outcome])
# The first half is the condition of a partial index.
_REFUSED = (uploads.c.outcome != sa.literal_column("'accepted'")) & _JUDGED
_INSERT = Prepared(uploads.insert().inline(), uploads.c.keys())


@dataclass(frozen=True, slots=True, kw_only=True)
class UploadRecord:
    id: int
    received: datetime
    user_name: str
    source: str
    contributor_code: str | None  # the sender's, whatever the message claims
    outcome: str
    status: int
    message_id: str | None
    event_id: str | None
    dry_run: bool
    fault: str | None
    length: int
    findings: tuple[Finding, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class LogFilter:
    text: str | None = None
    contributor: str | None = None
    since: datetime | None = None
    until: datetime | None = None
    before: int | None = None

    def narrow(self, query: sa.Select[Any], time: sa.Column[Any]) -> sa.Select[Any]:
        """By all but the text, which each log searches in its own way. `time` is the log's time column."""
        log = time.table
        if self.contributor:
            query = query.where(log.c.contributor_code == self.contributor)
        if self.before is not None:
            query = query.where(log.c.id < self.before)
        return query.where(*between(time, (self.since, self.until)))


_NAMES = [field.name for field in fields(UploadRecord)]
_RECORDS = sa.select(*(uploads.c[name] for name in _NAMES))


def add(connection: Connection, record: UploadRecord, body: bytes, reply: bytes, searchable: str) -> None:
    row = {name: getattr(record, name) for name in _NAMES}
    row |= {"body": _packed(body), "reply": _packed(reply), "search": _words(searchable)}
    _INSERT.insert(connection, [row])


def one(connection: Connection, upload_id: int) -> tuple[UploadRecord, bytes, bytes] | None:
    """The record, the bytes as received, and the reply."""
    return next(iter(_with_bodies(connection, _RECORDS.where(uploads.c.id == upload_id))), None)


def sent_after(
    connection: Connection, code: str, upload_id: int, limit: int
) -> list[tuple[UploadRecord, bytes, bytes]]:
    """One contributor's real uploads that were judged or failed on purpose, oldest first."""
    return _with_bodies(
        connection, _RECORDS.where(*_sent_after(code, upload_id)).order_by(uploads.c.id).limit(limit)
    )


def count_sent_after(connection: Connection, code: str, upload_id: int) -> int:
    return connection.scalar(sa.select(sa.func.count()).where(*_sent_after(code, upload_id))) or 0


def of_run(
    connection: Connection, run: Run, limit: int
) -> tuple[list[tuple[UploadRecord, bytes, bytes]], int]:
    """Oldest first, with the dry runs and those that got no verdict. Also how many there are in all."""
    during = (
        uploads.c.contributor_code == run.contributor_code,
        uploads.c.id > run.after_upload,
        _until_end(run),
    )
    found = _with_bodies(connection, _RECORDS.where(*during).order_by(uploads.c.id).limit(limit))
    return found, connection.scalar(sa.select(sa.func.count()).where(*during)) or 0


def judged_in(connection: Connection, run: Run) -> set[int]:
    """The ids of those that the run judged, and that are still in the log."""
    query = sa.select(uploads.c.id).where(
        *_sent_after(run.contributor_code, run.after_upload), _until_end(run)
    )
    return set(connection.scalars(query.order_by(uploads.c.id).limit(run.uploads)))


def _until_end(run: Run) -> sa.ColumnElement[bool]:
    return uploads.c.received <= run.finished if run.last_upload is None else uploads.c.id <= run.last_upload


def _sent_after(code: str, upload_id: int) -> tuple[sa.ColumnElement[bool], ...]:
    own = (uploads.c.contributor_code == code, uploads.c.id > upload_id, ~uploads.c.dry_run)
    return (*own, _JUDGED | uploads.c.fault.is_not(None))


def refused_after(connection: Connection, upload_id: int, limit: int | None = None) -> Iterator[UploadRecord]:
    """Less dry runs, simulated failures, the resends that those call for, and an exercise's repeats."""
    # A duplicate's report is the first upload's.
    first = uploads.alias("first")
    is_resend = sa.exists().where(
        reports.c.contributor_code == uploads.c.contributor_code,
        reports.c.message_id == uploads.c.message_id,
        first.c.id == reports.c.id,
        first.c.fault.is_not(None),
    )
    real = (~uploads.c.dry_run, uploads.c.fault.is_(None), uploads.c.source != SIMULATOR, ~is_resend)
    query = _RECORDS.where(_REFUSED, uploads.c.id > upload_id, *real).order_by(uploads.c.id).limit(limit)
    with connection.execute(query) as rows:
        yield from (UploadRecord(**row) for row in rows.mappings())


def find(connection: Connection, wanted: LogFilter, limit: int, *, refused_only: bool) -> list[UploadRecord]:
    """Newest first."""
    query = _RECORDS.where(_REFUSED) if refused_only else _RECORDS
    query = wanted.narrow(query, uploads.c.received)
    if not wanted.text:
        return _records(connection, query.order_by(uploads.c.id.desc()).limit(limit))

    words = _words(wanted.text)
    if not words:
        return []
    boundary = _indexed_boundary(connection)
    recent = query.where(uploads.c.id > boundary, uploads.c.search.contains(words))
    found = _records(connection, recent.order_by(uploads.c.id.desc()).limit(limit))
    if len(found) < limit and boundary > 0:
        found += _records(connection, _by_words(connection, query, words, boundary).limit(limit - len(found)))
    return found


def has_unindexed(connection: Connection) -> bool:
    if connection.dialect.name != "sqlite":
        return False
    after = int(revisions.get_value(connection, _INDEXED_UP_TO) or 0)
    return (
        connection.scalar(sa.select(uploads.c.id).where(uploads.c.id > after).offset(_INDEX_BATCH).limit(1))
        is not None
    )


def index_more(connection: Connection) -> None:
    """SQLite's word index is filled in batches, off the path of an upload. PostgreSQL keeps its own."""
    after = int(revisions.get_value(connection, _INDEXED_UP_TO) or 0)
    batch = (
        sa.select(uploads.c.id, uploads.c.search)
        .where(uploads.c.id > after)
        .order_by(uploads.c.id)
        .limit(_INDEX_BATCH)
    )
    connection.execute(_WORDS.insert().from_select(["rowid", "search"], batch))
    last = connection.scalar(sa.select(sa.func.max(batch.subquery().c.id)))
    revisions.set_value(connection, _INDEXED_UP_TO, str(last or after))


def unindex(connection: Connection, upload_ids: list[int]) -> None:
    if connection.dialect.name == "sqlite":
        connection.execute(_WORDS.delete().where(_WORDS.c.rowid.in_(upload_ids)))


def clear_index(connection: Connection) -> None:
    if connection.dialect.name == "sqlite":
        connection.execute(_WORDS.delete())
    revisions.set_value(connection, _INDEXED_UP_TO, "0")


def _indexed_boundary(connection: Connection) -> int:
    boundary = (connection.scalar(sa.select(sa.func.max(uploads.c.id))) or 0) - RECENT_ROWS
    if connection.dialect.name == "sqlite":
        return min(boundary, int(revisions.get_value(connection, _INDEXED_UP_TO) or 0))
    return boundary


def _by_words(connection: Connection, query: sa.Select[Any], words: str, up_to: int) -> sa.Select[Any]:
    if connection.dialect.name == "sqlite":
        matching = query.join(_WORDS, _WORDS.c.rowid == uploads.c.id).where(
            _WORDS.c.search.match(f'"{words}"')
        )
        return matching.where(_WORDS.c.rowid <= up_to).order_by(_WORDS.c.rowid.desc())
    simple: sa.ColumnElement[str] = sa.literal_column("'simple'")
    phrase = sa.func.to_tsvector(simple, uploads.c.search).bool_op("@@")(
        sa.func.phraseto_tsquery(simple, words)
    )
    return query.where(phrase, uploads.c.id <= up_to).order_by(uploads.c.id.desc())


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def _records(connection: Connection, query: sa.Select[Any]) -> list[UploadRecord]:
    return [UploadRecord(**row) for row in connection.execute(query).mappings()]


def _packed(data: bytes) -> bytes:
    # For a message of 2 KB, setting up the usual window and code tables takes longer than the packing.
    packer = zlib.compressobj(1, wbits=12, memLevel=4, strategy=zlib.Z_FIXED)
    return packer.compress(data) + packer.flush()


def _with_bodies(connection: Connection, query: sa.Select[Any]) -> list[tuple[UploadRecord, bytes, bytes]]:
    rows = connection.execute(query.add_columns(uploads.c.body, uploads.c.reply)).mappings()
    return [
        (
            UploadRecord(**{name: row[name] for name in _NAMES}),
            zlib.decompress(row["body"]),
            zlib.decompress(row["reply"]),
        )
        for row in rows
    ]
