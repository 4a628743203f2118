"""Moving old data and logs to archive files (3.2.4).

Nothing is removed until its archive has been read back.
"""

from base64 import b64decode
from collections.abc import Iterable, Iterator
from datetime import timedelta
from hashlib import sha256
from pathlib import Path
from typing import Any

from ladr_lite.domain import times
from ladr_lite.domain.errors import InvalidInput, Unavailable
from ladr_lite.files import make_durable
from ladr_lite.formats import archive
from ladr_lite.services import audit
from ladr_lite.services.environment import Environment, now
from ladr_lite.store.notifying import outbox
from ladr_lite.store.upkeep import retention


def folder(environment: Environment) -> Path:
    return environment.settings.instance / "archives"


def existing(environment: Environment) -> list[Path]:
    return sorted(folder(environment).glob(f"{environment.name}-*.jsonl.gz"))


def archive_batch(environment: Environment) -> Path | None:
    """The new file, or None when nothing more is old enough."""
    cutoff = now() - timedelta(days=environment.settings.retention_days)
    file = folder(environment) / f"{environment.name}-{now():%Y%m%dT%H%M%S.%fZ}.jsonl.gz"
    unfinished, checksum = file.with_suffix(".part"), archive.checksum_file(file)
    unfinished_checksum, verified = checksum.with_suffix(".part"), False
    try:
        with environment.database.read() as connection:
            batch = retention.next_batch(connection, cutoff)
            if not batch:
                return None
            file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            heading = {"environment": environment.name, "older_than": times.iso(cutoff)}
            written = archive.write(unfinished, heading, retention.records(connection, batch))
        unfinished.chmod(0o600)
        # The checksum comes first, so that a crash leaves no archive that cannot be read.
        unfinished_checksum.write_bytes(archive.checksum_line(unfinished, file.name).encode())
        make_durable(unfinished_checksum, checksum)
        make_durable(unfinished, file)
        verified = archive.content_digest(file) == written
    except OSError as failure:
        raise Unavailable(f"The archive cannot be written to {file.parent}: {failure.strerror}.") from None
    finally:
        for useless in () if verified else (unfinished, unfinished_checksum, file, checksum):
            if useless.exists():
                useless.unlink()
    if not verified:
        raise Unavailable(f"{file.name} did not read back as it was written, so nothing was removed.")
    _remove(environment, batch, file)
    return file


def waiting_messages(environment: Environment) -> int:
    with environment.database.read() as connection:
        return sum(outbox.backlog(connection).values())


def _remove(environment: Environment, batch: retention.Batch, file: Path) -> None:
    """A little at a time, so that uploads go on. What a crash leaves, a later archive holds again."""
    with environment.database.write() as connection:
        counts = f"{len(batch.event_cursors)} events, {len(batch.upload_ids)} uploads"
        audit.administration(connection, None, "archived", f"{file.name}: {counts}")
    for part in batch.parts():
        environment.database.priority.give_way()
        with environment.database.write() as connection:
            # An event that has changed meanwhile stays, and a later archive holds it again, whole.
            retention.remove(connection, part)


def read(files: Iterable[Path], table: str | None = None) -> Iterator[dict[str, Any]]:
    if table and table not in retention.TABLES:
        raise InvalidInput(f"An archive has no table {table}. Choose from: {', '.join(retention.TABLES)}.")
    return (record for file in files for record in archive.read(file) if table in (None, record["table"]))


def write_messages(file: Path, into: Path) -> int:
    """Each accepted upload as a file. Returns how many. No file is overwritten."""
    count, name = 0, None
    for record in read([file], "uploads"):
        if record["outcome"] == "accepted" and not record["dry_run"]:
            name, body = name or archive.environment_of(file), b64decode(record["body"]["base64"])
            into.mkdir(parents=True, exist_ok=True)
            target = into / f"upload-{int(record['id']):09d}-{name}.xml"
            # Another instance, or this one after a restore, numbers its uploads alike.
            if target.exists() and target.read_bytes() != body:
                target = target.with_stem(f"{target.stem}-{sha256(body).hexdigest()[:8]}")
            target.write_bytes(body)
            count += 1
    return count
