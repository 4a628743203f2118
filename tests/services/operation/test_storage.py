"""Archives, backups and service levels."""

import base64
from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from ladr_lite.domain.errors import InvalidInput, Unavailable
from ladr_lite.formats import archive
from ladr_lite.services.environment import Caller
from ladr_lite.services.operation import archives, backups, service_levels
from tests.support.messages import message


def archive_everything_due(ladr):
    files = []
    while file := archives.archive_batch(ladr.environment):
        files.append(file)
    return [record for file in files for record in archive.read(file)]


@pytest.fixture
def clock():
    with time_machine.travel(datetime.now(UTC)) as traveller:
        yield traveller


def test_data_stays_30_days_then_moves_to_an_archive_that_reads_back(ladr, clock):
    bodies = [message(), b"\xff junk"]
    event_id = ladr.upload(bodies[0]).json()["event_id"]
    ladr.upload(bodies[1])
    ladr.must("POST", f"/events/{event_id}/validation", "rcc", json={"finding": "GENUINE", "note": "Kept"})
    clock.shift(timedelta(days=29.9))
    assert archive_everything_due(ladr) == []
    clock.shift(timedelta(days=0.2))
    before, records = ladr.rows(), archive_everything_due(ladr)
    after = ladr.rows()
    for table in ("events", "reports", "journal", "notifications", "outbox", "uploads"):
        assert (after[table], sum(record["table"] == table for record in records)) == (
            [],
            len(before[table]),
        ), table
    assert sorted(base64.b64decode(r["body"]["base64"]) for r in records if r["table"] == "uploads") == bodies
    assert [r["entry"]["details"]["note"] for r in records if r["table"] == "journal"] == ["Kept"]
    assert {row["action"] for row in after["audit"]} == {"archived"}


def test_an_event_that_is_still_live_keeps_all_its_reports_and_uploads(ladr, clock):
    at = datetime.now(UTC)
    reported, discussed, forgotten = (ladr.send(at=at, address=f"D0000{n}") for n in range(3))
    clock.shift(timedelta(days=29))
    ladr.send(at=at, ago=1, address="D00000")
    ladr.must("PATCH", f"/events/{discussed}/annotations", json={"note": "Inquiry"})
    clock.shift(timedelta(days=2))
    assert [record["id"] for record in archive_everything_due(ladr) if record["table"] == "events"] == [
        forgotten
    ]
    assert {event["id"]: event["report_count"] for event in ladr.items("/events")} == {
        reported: 2,
        discussed: 1,
    }
    assert len(ladr.items("/audit/data")) == 3


def test_nothing_is_removed_unless_its_archive_reads_back(ladr, clock, monkeypatch):
    ladr.send()
    clock.shift(timedelta(days=31))
    before, write = ladr.rows(), archive.write

    def lossy(file, heading, records):
        records = list(records)
        promised = write(file, heading, records)
        write(file, heading, records[1:])
        return promised

    monkeypatch.setattr(archive, "write", lossy)
    with pytest.raises(Unavailable, match="nothing was removed"):
        archives.archive_batch(ladr.environment)
    assert ladr.rows() == before and list((ladr.folder / "archives").iterdir()) == []


def test_a_changed_archive_is_refused(ladr, clock):
    clock.shift(timedelta(days=31))
    file = archives.archive_batch(ladr.environment)
    file.write_bytes(file.read_bytes() + b"\0")
    with pytest.raises(InvalidInput, match="does not match its checksum"):
        list(archive.read(file))


def test_backups_are_hourly_and_rotate(open_ladr, clock):
    ladr, kept = open_ladr(backups_kept=2), []
    for _ in range(5):
        backups.take_if_due(ladr.environment)
        kept.append(list(backups.existing(ladr.environment)))
        clock.shift(timedelta(minutes=31))
    assert [len(files) for files in kept] == [1, 1, 2, 2, 2] and kept[0][0] not in kept[-1]


def test_a_restore_brings_back_everything_and_keeps_what_it_replaced(ladr, tmp_path):
    first = ladr.send()
    backup, then = backups.take(ladr.environment, tmp_path), ladr.rows()
    ladr.send(address="D00002")
    (tmp_path / "junk.sqlite").write_bytes(backup.read_bytes()[:50_000])
    with pytest.raises(InvalidInput, match="not a sound"):
        backups.restore(ladr.environment, tmp_path / "junk.sqlite")
    replaced = backups.restore(ladr.environment, backup)
    now = ladr.rows()
    assert {table for table in then if then[table] != now[table]} <= {"audit", "revisions", "memos"}
    assert ladr.send() == first and [
        event["id"] for event in ladr.items("/events", bbox="-81,21,-79,22")
    ] == [first]
    backups.restore(ladr.environment, replaced)
    assert len(ladr.items("/events")) == 2


def test_service_levels_count_a_minute_with_no_sample_as_down(ladr, clock):
    ladr.add("prometheus", "monitor")
    ladr.send(), ladr.upload(b"junk")
    for minutes in (1, 2, 0):
        service_levels.take_sample(ladr.environment)
        clock.shift(timedelta(minutes=minutes))
    whole = service_levels.levels(
        ladr.environment, Caller(ladr.environment.directory().user_named("admin"), ""), 1
    ).whole
    assert (whole.availability_percent, whole.total.uploads) == (75, 2) and whole.mean_reply_seconds > 0
    metrics = ladr.call("GET", "/metrics", "prometheus").text
    for line in (
        'ladr_uploads_total{outcome="rejected"} 1.0',
        "ladr_outbox_backlog 0.0",
        'ladr_heartbeat_age_seconds{contributor="001"} 18',
    ):
        assert line in metrics
