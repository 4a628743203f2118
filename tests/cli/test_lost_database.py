"""A lost database is never taken for a new one, and no accident rotates the last good backup away."""

import re
import shlex
import shutil
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest

from ladr_lite.domain.errors import InvalidInput, Unavailable
from ladr_lite.services.operation import backups, instance
from ladr_lite.store.upkeep import backup_files
from tests.support.in_process import InProcess
from tests.support.server import command

LOSSES = {
    "emptied": lambda file: file.write_bytes(b""),
    "removed": lambda file: file.unlink(),
    "cut short": lambda file: file.write_bytes(file.read_bytes()[:50_000]),
}


def backed_up(ladr):
    ladr.send()
    backups.take_if_due(ladr.environment)
    ladr.close()
    return max(backups.existing(ladr.environment))


def hours_pass(ladr, clock, hours):
    for _ in range(hours):
        clock.shift(timedelta(minutes=61))
        backups.take_if_due(ladr.environment)


def set_aside(ladr):
    return sorted(file.name for file in ladr.folder.glob("backups/set-aside/*"))


@pytest.mark.parametrize("loss", LOSSES)
def test_a_lost_database_is_not_served_and_the_advice_brings_it_back(ladr, loss):
    backup, file = backed_up(ladr), ladr.folder / "integration.sqlite"
    backups.take(ladr.environment, backup.parent).write_bytes(b"newer, but damaged")
    ladr.close()
    LOSSES[loss](file)
    left = file.exists() and file.read_bytes()
    for words, status in ((("serve", "--port", 0), 2), (("backup",), 2), (("doctor",), 1)):
        refused = command(*words, "--instance", ladr.folder)
        advice = re.search(r"ladr-lite (restore .*)", refused.stdout + refused.stderr)[1]
        assert (refused.returncode, str(backup) in advice) == (status, True)
    assert (file.exists() and file.read_bytes()) == left
    command(*shlex.split(advice)).check_returncode()
    with closing(InProcess(ladr.folder)) as restored:
        assert len(restored.items("/events")) == 1


@pytest.mark.parametrize("evidence", ["backups", "known-databases.txt"])
def test_either_the_list_or_an_earlier_releases_backups_show_the_loss(ladr, tmp_path, evidence):
    backed_up(ladr)
    (moved := tmp_path / "moved").mkdir()
    (ladr.folder / evidence).rename(moved / evidence)
    with pytest.raises(InvalidInput, match="missing or empty"):
        InProcess(moved)


def test_the_log_of_an_emptied_file_is_kept(ladr, tmp_path):
    backup = backups.take(ladr.environment, tmp_path)
    ladr.send()
    crashed = shutil.copytree(ladr.folder, tmp_path / "crashed")
    (crashed / "integration.sqlite").write_bytes(b"")
    log = (crashed / "integration.sqlite-wal").read_bytes()
    assert command("serve", "--port", 0, "--instance", crashed).returncode == 2
    command("restore", backup, "--instance", crashed).check_returncode()
    assert [file.read_bytes() for file in crashed.glob("backups/before-restore/*-wal")] == [log]


def test_a_postgresql_database_that_was_made_again_is_not_served(ladr, postgres):
    name = (url := postgres.new_database()).rpartition("/")[2]
    backup = backed_up(ladr)
    command("move", "--instance", ladr.folder, "--integration", url).check_returncode()
    postgres.sql(f"DROP DATABASE {name}"), postgres.sql(f"CREATE DATABASE {name}")
    with pytest.raises(InvalidInput, match="missing or empty"):
        InProcess(ladr.folder, integration_database_url=url)
    command("restore", backup, "--instance", ladr.folder, integration_database_url=url).check_returncode()
    with closing(InProcess(ladr.folder, integration_database_url=url)) as restored:
        assert len(restored.items("/events")) == 1


def test_a_start_that_forgets_the_move_says_so_once(folder, tmp_path, caplog):
    command("move", "--instance", folder, "--preprod", f"sqlite:///{tmp_path}/new.sqlite").check_returncode()
    for _ in range(2):
        InProcess(folder).close()
    assert caplog.text.count(f"{folder / 'preprod.sqlite'}, no longer {tmp_path / 'new.sqlite'}") == 1


def test_doctor_finds_a_backup_that_was_damaged_after_it_was_taken(ladr):
    backup = backed_up(ladr)
    LOSSES["cut short"](backup)
    said = command("doctor", "--instance", ladr.folder).stdout
    assert f"FAILED integration backup: {backup} is not a sound" in said
    command("backup", "--instance", ladr.folder).check_returncode()
    assert re.search("ok +integration backup", command("doctor", "--instance", ladr.folder).stdout)


def test_doctor_finds_an_index_that_does_not_match_its_table(folder):
    with closing(sqlite3.connect(folder / "preprod.sqlite", isolation_level=None)) as connection:
        connection.execute("CREATE INDEX wrong ON audit (actor)")
        connection.execute("PRAGMA writable_schema = ON")
        connection.execute(
            "UPDATE sqlite_master SET sql = replace(sql, 'actor', 'action') WHERE name = 'wrong'"
        )
    assert re.search("FAILED preprod database: .* is damaged", command("doctor", "--instance", folder).stdout)


def test_starting_empty_takes_an_order_and_the_last_backup_outlives_the_rotation(open_ladr, clock):
    backup = backed_up(ladr := open_ladr())
    order = ("start-empty", "--env", "integration", "--instance", ladr.folder)
    refused = command(*order)
    assert (refused.returncode, "is not empty" in refused.stderr) == (2, True)
    (ladr.folder / "integration.sqlite").unlink()
    command(*order).check_returncode()
    ladr = open_ladr(backups_kept=2)
    instance.prepare_accounts(ladr.environments, demo=False)
    hours_pass(ladr, clock, 4)
    assert (set_aside(ladr), len(backups.existing(ladr.environment))) == ([backup.name], 2)


def test_an_old_copy_put_in_the_databases_place_does_not_rotate_the_newer_data_away(open_ladr, clock, folder):
    old = (folder / "integration.sqlite").read_bytes()
    backup = backed_up(open_ladr())
    (folder / "integration.sqlite").write_bytes(old)
    hours_pass(ladr := open_ladr(backups_kept=1), clock, 3)
    assert set_aside(ladr) == [backup.name]


def test_no_backup_goes_while_the_new_ones_are_unsound_or_have_no_room(open_ladr, clock, monkeypatch):
    backup = backed_up(ladr := open_ladr(backups_kept=1))
    usage, copy = shutil.disk_usage(ladr.folder), backup_files._copy_file  # noqa: SLF001

    def copy_half(source, target):
        copy(source, target)
        target.write_bytes(target.read_bytes()[: target.stat().st_size // 2])

    for fault, complaint in (
        ((backup_files, "_copy_file", copy_half), "not a sound"),
        ((shutil, "disk_usage", lambda _: usage._replace(free=10**7)), "no room"),
    ):
        with monkeypatch.context() as patch, pytest.raises((InvalidInput, Unavailable), match=complaint):
            patch.setattr(*fault)
            hours_pass(ladr, clock, 1)
        assert list(backup.parent.iterdir()) == [backup]
