"""The time in which the server was asleep or stopped is held against no contributor."""

import pytest

from ladr_lite.services.accreditation import absences, verification
from ladr_lite.services.accreditation.reference_contributor import ReferenceContributor
from ladr_lite.services.operation import admin_alerts
from tests.support.calls import DirectClient

USER = "contributor-001"


def stay_awake(ladr, clock, seconds):
    for _ in range(seconds // 10):
        clock.shift(10)
        absences.note_awake(ladr.environment)


def start(ladr, **options):
    return f"/verification-runs/{ladr.must('POST', '/verification-runs', USER, json=options)['id']}"


@pytest.mark.parametrize(("asleep", "status"), [(0, "passed"), (90, "void"), (8 * 3600, "void")])
def test_a_faultless_flight_test_is_void_if_the_server_sleeps(ladr, clock, asleep, status):
    class Client(DirectClient):
        waits = 0

        def sleep(self, seconds):
            self.waits += 1
            clock.shift(seconds + (asleep if self.waits == 70 else 0))
            absences.note_awake(ladr.environment)

    client = Client(ladr, USER)
    contributor = ReferenceContributor(client, sleep=client.sleep)
    run = contributor.fly(contributor.start_flight(3, 5))
    assert run["status"] == status and "failed" not in [check["status"] for check in run["checks"]]
    page = ladr.browser(USER).get(f"/runs/{run['id']}").text
    junit = ladr.call("GET", f"/verification-runs/{run['id']}/junit.xml").text
    for text in (run["void_reason"] or "", page, junit):
        assert ("it was asleep" in text) == bool(asleep)
    assert f'errors="{int(bool(asleep))}"' in junit


def test_a_run_is_void_also_if_it_is_finished_before_the_worker_has_woken(ladr, clock):
    absences.note_awake(ladr.environment)
    path = start(ladr, kind="flight", minutes=3)
    clock.shift(3600)
    verification.finish_expired(ladr.environment)
    assert ladr.get(path)["status"] == ladr.must("DELETE", path)["status"] == "void"


def test_an_absence_before_or_after_the_flight_does_no_harm(ladr, clock):
    absences.note_awake(ladr.environment)
    clock.shift(3600)
    path = start(ladr, kind="flight", minutes=3, starts_in=0)
    stay_awake(ladr, clock, 190)
    clock.shift(60)
    assert ladr.must("POST", f"{path}/finish", USER)["status"] == "failed"
    path = start(ladr, kind="flight", minutes=3, starts_in=120)
    clock.shift(100)
    stay_awake(ladr, clock, 210)
    assert ladr.must("POST", f"{path}/finish", USER)["status"] == "failed"


@pytest.mark.parametrize(("hours", "status"), [(1, "failed"), (3, "void")])
def test_a_quick_run_is_void_only_if_its_time_ran_out_meanwhile(ladr, clock, hours, status):
    absences.note_awake(ladr.environment)
    path = start(ladr)
    clock.shift(hours * 3600)
    absences.note_awake(ladr.environment)
    assert ladr.must("POST", f"{path}/finish", USER)["status"] == status


def test_only_the_silence_after_waking_counts_against_a_heartbeat(ladr, clock):
    def alerts():
        admin_alerts.watch_heartbeats(ladr.environment)
        return [
            item["subject"].partition("] ")[2] for item in ladr.inbox("admin") if "001" in item["subject"]
        ]

    absences.note_awake(ladr.environment)
    ladr.must("POST", "/heartbeat", USER)
    clock.shift(3600)
    assert alerts() == []
    stay_awake(ladr, clock, 590)
    assert alerts() == []
    stay_awake(ladr, clock, 30)
    assert alerts() == ["The heartbeat of contributor 001 has stopped"]
    clock.shift(3600)
    assert len(alerts()) == 1
