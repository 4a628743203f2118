"""No command loses or overwrites data, and each can be repeated after it has failed."""

import re
import shutil
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest

from ladr_lite import files
from ladr_lite.domain.errors import Refusal
from ladr_lite.services.operation import archives, backups, doctor
from ladr_lite.settings import load_settings
from tests.support.in_process import InProcess
from tests.support.peers import free_port, web_server
from tests.support.server import command, under_waitress


def events_in(folder, **settings):
    with closing(InProcess(folder, **settings)) as ladr:
        return len(ladr.items("/events"))


def listing(folder):
    return {file: file.is_file() and file.read_bytes() for file in folder.rglob("*")}


def test_a_restore_is_refused_while_any_kind_of_server_runs(folder, serve):
    backup = command("backup", "--env", "integration", "--instance", folder).stdout.strip()
    with under_waitress(folder) as site:
        site.send()
        refusals = [command("restore", backup, "--instance", folder)]
    server = serve()
    refusals.append(command("restore", backup, "--instance", folder))
    assert [(one.returncode, "Stop it before" in one.stderr) for one in refusals] == [(2, True)] * 2
    assert len(server.items("/events")) == 1
    server.stop()
    command("restore", backup, "--instance", folder).check_returncode()
    assert events_in(folder) == 0


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_a_restore_writes_nothing_beside_the_backup(ladr, tmp_path):
    ladr.send()
    backup = backups.take(ladr.environment, tmp_path / "read-only")
    before = backup.parent.stat().st_mtime_ns, backup.read_bytes()
    backups.restore(ladr.environment, backup)
    assert (backup.parent.stat().st_mtime_ns, backup.read_bytes()) == before and len(
        ladr.items("/events")
    ) == 1


def test_a_restore_keeps_a_damaged_database_and_refuses_a_later_format(ladr, tmp_path):
    ladr.send()
    backup = backups.take(ladr.environment, tmp_path)
    later = shutil.copy(backup, tmp_path / "integration-later.sqlite")
    with closing(sqlite3.connect(later, isolation_level=None)) as connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(Refusal, match="later LADR Lite"):
        backups.restore(ladr.environment, later)
    assert len(ladr.items("/events")) == 1
    ladr.close()
    (ladr.folder / "integration.sqlite").write_bytes(b"damaged" * 1000)
    assert backups.restore(ladr.environment, backup).read_bytes() == b"damaged" * 1000
    assert len(ladr.items("/events")) == 1


@pytest.mark.parametrize("failing", [1, 2])
@pytest.mark.parametrize("job", ["restore", "archive"])
def test_a_job_that_fails_at_any_file_can_be_repeated(ladr, clock, tmp_path, monkeypatch, job, failing):
    ladr.send()
    backup, calls, replace = backups.take(ladr.environment, tmp_path), [], type(tmp_path).replace
    clock.shift(timedelta(days=31))

    disk = {"is full": True}

    def sometimes(source, target):
        calls.append(target)
        if len(calls) >= failing and disk["is full"]:
            raise OSError(28, "No space left on device", target)
        return replace(source, target)

    def run():
        return (
            backups.restore(ladr.environment, backup)
            if job == "restore"
            else archives.archive_batch(ladr.environment)
        )

    monkeypatch.setattr(type(tmp_path), "replace", sometimes)
    with pytest.raises((OSError, Refusal)):
        run()
    assert len(ladr.items("/events")) == 1
    disk["is full"] = False
    assert run().exists() and len(ladr.items("/events")) == (job == "restore")


def test_a_file_that_windows_holds_for_a_moment_is_still_put_in_place(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(), PermissionError()], type(tmp_path).replace

    def held(source, target):
        if refusals:
            raise refusals.pop()
        replace(source, target)

    monkeypatch.setattr(type(tmp_path), "replace", held)
    (tmp_path / "new").write_bytes(b"new")
    files.make_durable(tmp_path / "new", tmp_path / "file")
    assert (tmp_path / "file").read_bytes() == b"new"


def test_a_move_that_fails_half_way_can_be_repeated_but_overwrites_nothing_in_use(
    ladr, tmp_path, monkeypatch
):
    ladr.send()
    urls = {one: f"sqlite:///{tmp_path}/new-{name}.sqlite" for name, one in ladr.environments.items()}
    second = ladr.environments["preprod"].database

    def fail_half_way():
        with monkeypatch.context() as patched, pytest.raises(ZeroDivisionError):
            patched.setattr(second, "read", lambda: 1 / 0)
            backups.move_all(urls)

    fail_half_way()
    ladr.send(address="D00002")
    fail_half_way()
    assert events_in(ladr.folder, integration_database_url=urls[ladr.environment]) == 2
    with pytest.raises(Refusal, match="already holds"):
        backups.move_all(urls)


def test_the_messages_of_both_environments_archives_get_a_file_each(open_ladr, clock, tmp_path):
    both = [open_ladr(name) for name in ("integration", "preprod")]
    for ladr in both:
        ladr.send()
    clock.shift(timedelta(days=31))
    archived = []
    for ladr in both * 2:
        archived.append(archives.archive_batch(ladr.environment))
        clock.shift(1)
    for _ in range(2):
        command("archive", "read", *archived, "--messages", tmp_path / "out").check_returncode()
    assert (
        len({file.read_bytes() for file in (tmp_path / "out").iterdir()})
        == len(listing(tmp_path / "out"))
        == 2
    )
    assert "Choose from: audit" in command("archive", "read", *archived, "--table", "report").stderr


@pytest.mark.parametrize(
    "words", [("backup",), ("archive", "run"), ("password", "admin"), ("move", "--preprod", "sqlite:///x")]
)
def test_a_mistyped_folder_or_database_is_an_error_and_makes_nothing(words, folder, tmp_path):
    before = listing(tmp_path)
    for wrong, settings in (
        (tmp_path / "typo", {}),
        (tmp_path, {}),
        (folder, {"preprod_database_url": "sqlite:///typo"}),
    ):
        refusal = command(*words, "--instance", wrong, cwd=tmp_path, **settings)
        assert (refusal.returncode, "There is no" in refusal.stderr) == (2, True)
    assert listing(tmp_path) == before


def test_doctor_makes_nothing_and_names_a_mistyped_or_read_only_folder(folder, tmp_path, monkeypatch):
    before = listing(tmp_path)
    mistyped = command("doctor", "--instance", tmp_path / "typo")
    assert (mistyped.returncode, "There is no folder" in mistyped.stdout) == (1, True)
    command(
        "doctor",
        "--instance",
        folder,
        aftn_spool=folder / "spool",
        mail_server="127.0.0.1",
        mail_port=free_port(),
    )
    assert listing(tmp_path) == before
    # The tests may run as root, to whom no folder is read-only.
    monkeypatch.setattr("os.access", lambda *_: False)
    assert "is read-only" in next(doctor.examine(load_settings(folder, {}))).text


def test_a_folders_name_may_hold_what_means_something_in_a_url(demo_folder, tmp_path):
    folder = shutil.copytree(demo_folder, tmp_path / "my%20drill? #1 ñ")
    with closing(InProcess(folder)) as ladr:
        ladr.send()
        backups.restore(ladr.environment, backups.take(ladr.environment, folder / "kept"))
    assert [events_in(folder, name=name) for name in ("integration", "preprod")] == [1, 0]
    assert list(tmp_path.iterdir()) == [folder]


def test_one_environment_is_restored_and_backed_up_without_the_other(folder, tmp_path):
    backup = command("backup", "--env", "integration", "--instance", folder).stdout.strip()
    into = ("--env", "preprod", "--instance", tmp_path / "new")
    assert "this backup is of integration" in command("restore", backup, *into).stdout
    command("backup", *into).check_returncode()
    assert not (tmp_path / "new" / "integration.sqlite").exists()


def test_doctor_says_what_it_could_not_try(folder, tmp_path):
    with web_server(lambda *_: (200, {}, b"<html>Welcome</html>")) as port:
        channels = {"sms_url": f"json://127.0.0.1:{port}/{{to}}", "aftn_spool": tmp_path / "spoool"}
        said = command(
            "doctor", "--instance", folder, preprod_peers=f"http://a:b@127.0.0.1:{port}/x", **channels
        )
    assert re.findall(r"^(\w+) +(peer|sms|aftn)", said.stdout, re.M) == [
        ("FAILED", "peer"),
        ("note", "sms"),
        ("note", "aftn"),
    ]
