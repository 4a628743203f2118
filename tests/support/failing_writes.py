"""Jobs during which each write to the disk fails in turn. They run in a process with failing_writes.c."""

import ctypes
import lzma
import os
import shutil
import sqlite3
from collections import Counter
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from itertools import count
from pathlib import Path

import time_machine

from ladr_lite.domain.errors import Refusal
from ladr_lite.formats import archive
from ladr_lite.services.operation import archives, backups, health
from ladr_lite.store.engine.database import Database
from ladr_lite.store.upkeep import backup_files, upgrade
from tests.support.in_process import InProcess
from tests.support.messages import report
from tests.system.traffic import identifiers, stored_and_notified

_EVERY_WRITE = bool(os.environ.get("LADR_TEST_EVERY_WRITE"))
_FIRST_FORMAT = Path(__file__).parents[1] / "upgrade" / "0001" / "integration.sqlite.xz"


class Turns:
    """One turn for each write, until the job ends without having met the failure."""

    def __init__(self, lasting, every_write):
        self._every_write = every_write
        self._library, self._lasting, self.taken = ctypes.CDLL(None), lasting, 0

    def __iter__(self):
        for self.taken in count(1):
            yield self.taken
            if not self._failed:
                return

    @contextmanager
    def failing(self):
        """Any other error than a refusal would reach the user as a traceback."""
        self._library.fail_at(ctypes.c_long(self.taken), self._lasting, self._every_write)
        try:
            with suppress(Refusal):
                yield
        finally:
            self._failed = self._library.failed_writes()
            self._library.fail_at(ctypes.c_long(0), False, False)


def run(job, folder, lasting, settings):
    turns = Turns(lasting, _EVERY_WRITE or (lasting and job in ("upload", "delivery")))
    with closing(InProcess(folder, spatialite="off", **settings)) as ladr:
        JOBS[job](ladr, turns)
        assert health.takes_uploads(health.problems(ladr.environment))
        ladr.send(address="DFFFFF")
        ladr.environment.database.check()
    return turns.taken - 1


def _as_after_a_crash(ladr):
    """The identifiers of the messages that a copy of the files holds, taken as they are."""
    copy = ladr.folder / "crashed"
    shutil.rmtree(copy, ignore_errors=True)
    copy.mkdir()
    for suffix in ("", "-wal"):
        with suppress(FileNotFoundError):
            shutil.copy(ladr.folder / f"integration.sqlite{suffix}", copy)
    return _messages_in(copy / "integration.sqlite")


def _messages_in(file):
    with closing(sqlite3.connect(file)) as connection:
        return {message_id for (message_id,) in connection.execute("SELECT message_id FROM reports")}


def _unfinished(ladr):
    return [*ladr.folder.rglob("*.part*"), *ladr.folder.glob("restoring-*")]


def _upload(ladr, turns):
    sent = []
    for turn in turns:
        sent.append(report(address=f"D{turn:05X}"))
        with turns.failing():
            status = ladr.upload(sent[-1]).status_code
        assert status in (201, 503), turn
        assert identifiers(sent if status == 201 else sent[:-1]) <= _as_after_a_crash(ladr), turn
        assert ladr.upload(sent[-1]).status_code == (409 if status == 201 else 201), turn
    assert stored_and_notified(ladr) == identifiers(sent)


def _delivery(ladr, turns):
    """The test counts the mails."""
    ladr.add("centre", "rcc", subscription={})
    for turn in turns:
        ladr.send(address=f"D{turn:05X}")
        with turns.failing():
            for _ in range(4):
                with suppress(Refusal):
                    ladr.deliver()
        ladr.deliver()
    assert Counter(item["status"] for item in ladr.inbox("centre")) == {"delivered": turns.taken}


def _backup(ladr, turns):
    ladr.upload(sent := report())
    backups.take_if_due(ladr.environment)
    with time_machine.travel(datetime.now(UTC)) as clock:
        for turn in turns:
            clock.shift(timedelta(hours=2))
            with turns.failing():
                backups.take_if_due(ladr.environment)
            assert backups.existing(ladr.environment) and _unfinished(ladr) == [], turn
            for file in backups.existing(ladr.environment):
                backup_files.verify(file)
                assert _messages_in(file) == {sent.message_id}, turn
        assert len(backups.existing(ladr.environment)) == 1


def _restore(ladr, turns):
    ladr.upload(early := report())
    backup = backups.take(ladr.environment, ladr.folder / "kept")
    late = report(address="D00002")
    for turn in turns:
        assert ladr.upload(late).status_code in (201, 409)
        shutil.rmtree(replaced := ladr.folder / "backups" / "before-restore", ignore_errors=True)
        with turns.failing():
            backups.restore(ladr.environment, backup)
        copies = [_as_after_a_crash(ladr), *map(_messages_in, replaced.glob("*.sqlite"))]
        copies += map(_messages_in, replaced.glob("*.unreadable"))
        assert early.message_id in copies[0] and any(late.message_id in one for one in copies), turn
        assert _unfinished(ladr) == [], turn
    assert stored_and_notified(ladr) == {early.message_id}


def _archive(ladr, turns):
    def archived():
        records = (one for file in archives.existing(ladr.environment) for one in archive.read(file))
        return {one["message_id"] for one in records if one["table"] == "reports"}

    with time_machine.travel(datetime.now(UTC)) as clock:
        for turn in turns:
            shutil.rmtree(archives.folder(ladr.environment), ignore_errors=True)
            assert ladr.upload(sent := report()).status_code == 201
            clock.shift(timedelta(days=31))
            with turns.failing():
                archives.archive_batch(ladr.environment)
            assert sent.message_id in archived() | _as_after_a_crash(ladr) and _unfinished(ladr) == [], turn
            while archives.archive_batch(ladr.environment):
                pass
            assert sent.message_id in archived() and _as_after_a_crash(ladr) == set(), turn


def _migration(ladr, turns):
    first_format = lzma.decompress(_FIRST_FORMAT.read_bytes())
    for turn in turns:
        (file := ladr.folder / f"old-{turn}.sqlite").write_bytes(first_format)
        before = _messages_in(file)
        with closing(Database(f"sqlite:///{file}", "off")) as database:
            with turns.failing():
                upgrade.upgrade(database)
            upgrade.upgrade(database)
            database.check()
            with database.read() as connection:
                assert upgrade.revision(connection) == upgrade.HEAD, turn
        assert before and _messages_in(file) == before, turn
        file.unlink()


JOBS = {job.__name__[1:]: job for job in (_upload, _delivery, _backup, _restore, _archive, _migration)}
