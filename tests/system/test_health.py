"""Health means that an upload would be stored. Each fault is real, and is met by a real server."""

import asyncio
import re
import resource
import shutil
import sqlite3
from contextlib import closing, contextmanager
from itertools import count

import psutil
import psycopg
import pytest

from ladr_lite.services.operation import health
from tests.support.calls import eventually
from tests.support.messages import report
from tests.support.peers import free_port
from tests.support.server import command

_ADDRESSES = (f"D2{number:04X}" for number in count())


def upload(server):
    return server.upload(report(address=next(_ADDRESSES)))


def asked(server):
    return server.request("GET", "/../health")


def require_told_everywhere(server, code, words):
    for refused in (upload(server), asked(server)):
        assert (refused.status_code, words in refused.text) == (503, True), refused.text
        assert int(refused.headers["Retry-After"]) > 0
    told = asked(server)
    assert code in [one["code"] for one in told.json()["problems"] if one["environment"] == "integration"]
    assert str(server.folder) not in told.text and "127.0.0.1" not in told.text
    assert {"ladr_healthy 0.0", f'ladr_problem{{code="{code}"}} 1.0'} <= set(
        server.call("GET", "/metrics").text.splitlines()
    )
    page = server.request("GET", "/admin", headers={"Cookie": server.cookie("admin")["Cookie"]}).text
    assert "Uploads are being refused" in page and words in page
    warning = rf"store\.engine\.database: (?!\S*preprod).*{words}"
    assert len(re.findall(warning, server.output)) == 1, server.output


def require_recovery(server):
    eventually(lambda: asked(server).status_code == 200)
    assert upload(server).status_code == 201 and "It takes writes again" in server.output
    assert server.metric("ladr_healthy") == 1


def diagnosis(server):
    said = command("doctor", "--instance", server.folder, **server.settings).stdout
    return re.search(r"^FAILED integration database: (.*)", said, re.MULTILINE)[1]


@contextmanager
def overwritten(file, place, size):
    with file.open("r+b", buffering=0) as opened:
        opened.seek(place)
        kept = opened.read(size)
        opened.seek(place)
        opened.write(b"\xa5" * size)
        yield
        opened.seek(place)
        opened.write(kept)


def first_page(file, table):
    with closing(sqlite3.connect(file)) as connection:
        query = "SELECT (rootpage - 1) * page_size, page_size FROM sqlite_master, pragma_page_size"
        return connection.execute(f"{query} WHERE name = ?", [table]).fetchone()


def test_a_disk_with_room_for_a_small_write_but_not_for_an_upload_is_not_healthy(serve):
    server = serve(backup_minutes=0)
    server.send()
    process, log = psutil.Process(server.process.pid), server.folder / "integration.sqlite-wal"
    # A limit on file size makes writes fail as a full disk does, and needs no privileges.
    process.rlimit(resource.RLIMIT_FSIZE, (log.stat().st_size + 40_000, resource.RLIM_INFINITY))
    require_told_everywhere(server, "disk_error", "disk refuses to read or write")
    assert len(server.items("/events")) == 1
    process.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
    require_recovery(server)


def test_a_mail_that_has_gone_as_the_disk_fills_is_not_sent_again_nor_is_any_other(serve, mail, monkeypatch):
    server, accept = serve(**mail.settings), mail.handle_DATA
    process = psutil.Process(server.process.pid)

    async def accept_and_fill_the_disk(*arguments):
        if not mail.received:
            await asyncio.to_thread(upload, server)
            process.rlimit(resource.RLIMIT_FSIZE, (20_000, resource.RLIM_INFINITY))
        return await accept(*arguments)

    monkeypatch.setattr(mail, "handle_DATA", accept_and_fill_the_disk)
    server.add("centre", "rcc", subscription={})
    server.send()
    eventually(lambda: server.metric('ladr_worker_errors_total{job="delivery by email"}') >= 3)
    assert len(mail.to("centre")) == 1
    process.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
    eventually(lambda: [item["status"] for item in server.inbox("centre")] == ["delivered"] * 2)
    assert len(mail.to("centre")) == 2


def test_a_damaged_page_is_found_before_any_upload_and_stops_all_writing(folder, serve):
    backup = command("backup", "--env", "integration", "--instance", folder).stdout.strip()
    with overwritten(file := folder / "integration.sqlite", *first_page(file, "reports")):
        server = serve(check_health=False)
        eventually(lambda: asked(server).status_code == 503)
        require_told_everywhere(server, "damaged", "database is damaged")
        assert backup in diagnosis(server) and server.preprod.send()
        assert list(folder.glob("backups/integration-*")) == []
    require_recovery(server)


def test_a_file_that_is_removed_under_the_server_takes_no_upload_and_is_not_made_again(server):
    server.send()
    file = server.folder / "integration.sqlite"
    moved = file.rename(file.with_name("moved"))
    refused = upload(server)
    assert (refused.status_code, "removed, emptied or replaced" in refused.text) == (503, True)
    assert (asked(server).json()["problems"][0]["code"], file.exists()) == ("lost", False)
    moved.rename(file)
    require_recovery(server)
    assert len(server.items("/events")) == 2


def test_a_read_only_postgresql_is_told_everywhere(serve, postgres, demo_database):
    name = (url := postgres.new_database(demo_database)).rpartition("/")[2]
    postgres.sql(f"ALTER DATABASE {name} SET default_transaction_read_only = on")
    server = serve(integration_database_url=url, check_health=False)
    require_told_everywhere(server, "read_only", "database is read-only")
    assert "promote it" in diagnosis(server) and "admin at 127.0.0.1 signed in" in server.output
    postgres.sql(f"ALTER DATABASE {name} RESET default_transaction_read_only")
    require_recovery(server)


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_a_missing_table_that_an_upload_has_met_is_not_healthy_until_it_is_back(ladr):
    for old, new, status, codes in (("uploads", "away", 503, ["lost"]), ("away", "uploads", 201, [])):
        with ladr.environment.database.write() as connection:
            connection.exec_driver_sql(f"ALTER TABLE {old} RENAME TO {new}")
        assert upload(ladr).status_code == status
        assert [one.code for one in health.problems(ladr.environment)] == codes


def test_a_damaged_page_of_postgresql_is_told_everywhere(serve, postgres, demo_database):
    # Copied as files, so that no page of it is in the server's memory yet.
    name = (url := postgres.new_database(f"{demo_database} STRATEGY file_copy")).rpartition("/")[2]
    with psycopg.connect(url) as connection:
        (path,) = connection.execute("SELECT pg_relation_filepath('areas')").fetchone()
    with overwritten(postgres.folder / "data" / path, 0, 8192):
        server = serve(integration_database_url=url, check_health=False)
        eventually(lambda: asked(server).status_code == 503)
        require_told_everywhere(server, "damaged", "database is damaged")
        assert name in diagnosis(server)
    require_recovery(server)


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_postgresql_in_another_encoding_is_refused_at_start(postgres, tmp_path, encoding):
    postgres.sql(f"CREATE DATABASE in_{encoding} ENCODING '{encoding}' TEMPLATE template0")
    chosen = {"integration_database_url": postgres.url(f"in_{encoding.lower()}")}
    refused = command("serve", "--port", 0, "--instance", tmp_path, **chosen)
    examined = command("doctor", "--instance", tmp_path, **chosen)
    assert (refused.returncode, examined.returncode, len(refused.stderr.splitlines())) == (2, 1, 1)
    for said in (refused.stderr, examined.stdout):
        assert encoding in said and "createdb --encoding UTF8" in said


def test_a_required_virus_scanner_that_is_down_is_not_healthy(open_ladr):
    for is_required in (False, True):
        ladr = open_ladr(clamd_address=f"127.0.0.1:{free_port()}", clamd_required=is_required)
        is_stored = upload(ladr).status_code == 201
        assert health.takes_uploads(health.problems(ladr.environment)) == is_stored != is_required


def test_a_nearly_full_disk_is_told_once_while_uploads_go_on(ladr, monkeypatch, caplog):
    before, watch, usage = ladr.rows(), health.Watch(ladr.environment), shutil.disk_usage(ladr.folder)
    watch.look()
    assert ladr.rows() == before
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=150 * 10**6))
    watch.look(), watch.look()
    assert [item["subject"].endswith("nearly full.") for item in ladr.inbox("admin")] == [True]
    assert caplog.text.count("150 MB are free") == 1
    assert "150 MB are free" in ladr.browser("admin").words("/admin/service")
    assert (ladr.metric("ladr_healthy"), ladr.metric('ladr_problem{code="disk_low"}')) == (1, 1)
    assert ladr.send()


def test_the_administrator_is_told_afterwards_of_a_time_without_writes(ladr):
    watch, file = health.Watch(ladr.environment), ladr.folder / "integration.sqlite"
    moved = file.rename(file.with_name("moved"))
    watch.look()
    moved.rename(file)
    watch.look(), watch.look()
    (told,) = ladr.inbox("admin")
    assert "Uploads were refused" in told["subject"] and "removed, emptied or replaced" in told["body"]


def test_a_series_is_there_at_0_before_its_outcome_has_occurred(serve, mail):
    text = serve(**mail.settings).call("GET", "/metrics").text
    for series in (
        'ladr_uploads_total{outcome="rejected"}',
        'ladr_uploads_total{outcome="unavailable"}',
        'ladr_requests_total{status="503"}',
        'ladr_delivery_attempts_total{channel="email",result="failed"}',
        'ladr_worker_errors_total{job="backup"}',
        'ladr_channel_backlog{channel="email"}',
        'ladr_problem{code="disk_full"}',
    ):
        assert f"{series} 0.0\n" in text


def test_a_file_that_is_emptied_under_the_server_is_told_once_and_as_lost(server):
    server.send()
    (server.folder / "integration.sqlite").write_bytes(b"")
    for _ in range(3):
        assert (server.call("GET", "/events").status_code, upload(server).status_code) in (
            (200, 503),
            (503, 503),
        )
        told = asked(server)
        assert (told.status_code, told.json()["problems"][0]["code"]) == (503, "lost")
    assert re.findall(r"The database (?:is|has been) (\w+)", server.output) == ["removed"]


def test_damage_to_the_word_index_is_damage_whatever_sqlite_calls_it(folder, serve):
    with overwritten(file := folder / "integration.sqlite", *first_page(file, "upload_words_config")):
        server = serve(check_health=False)
        eventually(lambda: asked(server).status_code == 503)
        assert asked(server).json()["problems"][0]["code"] == "damaged"
        assert "is damaged" in diagnosis(server) and "Traceback" not in server.output
