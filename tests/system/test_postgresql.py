"""Several processes, and several sites."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from ladr_lite.store.engine.database import Database
from tests.support.calls import eventually
from tests.support.messages import report
from tests.support.peers import Postgres, Relay, free_port, pgbouncer
from tests.support.server import command
from tests.system.traffic import identifiers, stored_and_notified


def _on(cluster, *databases):
    names = ("integration_database_url", "preprod_database_url")
    return {name: cluster.url(url.rpartition("/")[2]) for name, url in zip(names, databases, strict=True)}


def test_two_processes_taking_one_aircraft_make_one_event_and_one_mail(serve, postgres, demo_database, mail):
    shared = _on(postgres, postgres.new_database(demo_database), postgres.new_database(demo_database))
    servers = [serve(**shared, **mail.settings) for _ in range(2)]
    servers[0].add("centre", "rcc", subscription={})

    def send(number):
        return servers[number % 2].send(address=f"D0000{number // 8}", ago=number / 100)

    with ThreadPoolExecutor(8) as pool:
        events = set(pool.map(send, range(40)))
    assert {event["id"]: event["report_count"] for event in servers[1].items("/events")} == dict.fromkeys(
        events, 8
    )
    assert len(events) == len(servers[0].notified("centre")) == 5
    eventually(lambda: {item["status"] for item in servers[0].inbox("centre")} == {"delivered"})
    assert len(mail.to("centre")) == 5
    moving = command("move", "--instance", servers[0].folder, "--preprod", "sqlite:///x.sqlite", **shared)
    assert (moving.returncode, "Stop it first" in moving.stderr) == (2, True)


def test_copies_of_a_form_that_reach_two_processes_at_once_act_once(serve, postgres, demo_database):
    shared = _on(postgres, postgres.new_database(demo_database), postgres.new_database(demo_database))
    servers = [serve(**shared) for _ in range(2)]
    page = servers[0].cookie("admin") | {"Sec-Fetch-Site": "same-origin"}

    def start(number):
        headers = page | {"LADR-Form-Key": str(number // 4)}
        return servers[number % 2].request(
            "POST", "/exercises", data={"scenario": "caribbean"}, headers=headers
        )

    with ThreadPoolExecutor(4) as pool:
        assert {reply.status_code for reply in pool.map(start, range(12))} == {204}
    assert len(servers[1].items("/exercises")) == 3


def test_a_restart_gives_503_and_a_promoted_replica_carries_on(serve):
    first, second, third = (report(address=f"D0000{number}") for number in range(3))
    with Postgres() as primary:
        databases = primary.new_database(), primary.new_database()
        server = serve("--demo", **_on(primary, *databases))
        assert server.upload(first).status_code == 201
        primary.stop()
        refused = server.upload(second)
        assert (refused.status_code, int(refused.headers["Retry-After"]) > 0) == (503, True)
        assert server.request("GET", "/../health").status_code == 503
        primary.start()
        with Postgres(primary) as replica:
            primary.sql("ALTER SYSTEM SET synchronous_standby_names = '*'")
            primary.control("reload")
            assert server.upload(second).status_code == 201
            primary.stop()
            server.stop()
            other_site = serve(**_on(replica, *databases), check_health=False)
            for refused in (other_site.upload(third), other_site.request("GET", "/../health")):
                assert (refused.status_code, "read-only" in refused.text) == (503, True)
            replica.control("promote")
            assert other_site.request("GET", "/../health").status_code == 200
            assert [other_site.upload(sent).status_code for sent in (second, third)] == [409, 201]
            assert stored_and_notified(other_site) == identifiers([first, second, third])


def test_a_database_that_goes_silent_gives_503_and_then_serves_again(serve, postgres, demo_database):
    shared = _on(postgres, postgres.new_database(demo_database), postgres.new_database(demo_database))
    with Relay(postgres.port) as relay, ThreadPoolExecutor() as pool:
        server = serve(
            **{name: url.replace(f":{postgres.port}/", f":{relay.port}/") for name, url in shared.items()}
        )
        server.send()
        relay.freeze()
        asked = [pool.submit(server.upload, report(address=f"D0000{number}")) for number in range(2, 5)]
        asked.append(pool.submit(server.request, "GET", "/../health"))
        assert [one.result().status_code for one in asked] == [503] * 4
        relay.thaw()
        eventually(lambda: server.upload(report(address="D00009")).status_code == 201)
        assert len(server.items("/events")) == 2


def test_a_long_statement_is_not_taken_for_silence(postgres):
    with closing(Database(postgres.new_database())) as database, database.read() as connection:
        assert connection.exec_driver_sql("SELECT 1 FROM pg_sleep(4.5)").scalar() == 1


def test_it_works_through_pgbouncer(serve, postgres):
    databases = _on(postgres, postgres.new_database(), postgres.new_database())
    with pgbouncer(postgres) as port, ThreadPoolExecutor(4) as pool:
        server = serve(
            "--demo",
            **{name: url.replace(f":{postgres.port}/", f":{port}/") for name, url in databases.items()},
        )
        events = set(pool.map(lambda number: server.send(ago=number / 100), range(20)))
        assert len(events) == 1 and len(server.call("GET", "/export?format=csv").text.splitlines()) == 21
        server.stop()


def test_a_password_with_an_at_sign_works_and_is_never_printed(postgres, folder):
    url = postgres.new_database().replace("ladr@", "ladr:p@ss-word@")
    for given, verdict in (
        (url, "ok"),
        (url.replace(str(postgres.port), str(free_port())) + "?password=p@ss-word", "FAILED"),
    ):
        said = command("doctor", "--instance", folder, integration_database_url=given).stdout
        assert re.search(f"{verdict} +integration database", said) and "ss-word" not in said
