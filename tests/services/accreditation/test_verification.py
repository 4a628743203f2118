from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from lxml import etree

from ladr_lite.domain.verification.mistakes import MISTAKES
from ladr_lite.services.accreditation import verification
from tests.support.messages import message

DIAGNOSES = {
    "swapped-position": "swapped", "lost-sign": "sign is lost",
    "minutes-as-decimals": "minutes are read as decimals",
    "local-time": "local time", "slow-clock": "NTP", "track-gap": "no position for 1 min 50 s",
    "changing-identity": "identity changed", "reused-identifier": "two different reports",
    "new-identifier-on-resend": "Keep its identifier", "loop-on-duplicate": "That is final",
}  # fmt: skip


@pytest.mark.parametrize("mistake", MISTAKES)
def test_each_mistake_fails_its_own_check_and_no_other(ladr, mistake):
    run = ladr.verify("contributor-001", mistake)
    (failed,) = [check for check in run["checks"] if check["status"] != "passed"]
    assert (run["status"], failed["status"], failed["code"]) == ("failed", "failed", MISTAKES[mistake])
    assert DIAGNOSES.get(mistake, "") in failed["detail"]


def test_a_run_passes_only_on_what_was_sent_during_it(ladr):
    passed = ladr.verify("contributor-001")
    assert [check["status"] for check in passed["checks"]] == [
        "passed"
    ] * 8 and "not an ICAO accreditation" in passed["disclaimer"]
    assert all(
        ladr.get(f"/audit/data/{id}", "contributor-001")
        for check in passed["checks"]
        for id in check["evidence"]
    )

    run = ladr.must("POST", "/verification-runs", "contributor-001")
    ladr.verify("contributor-002"), ladr.upload(message(), dry_run="true")
    assert {
        check["status"] for check in ladr.get(f"/verification-runs/{run['id']}", "contributor-001")["checks"]
    } == {"pending"}
    assert (
        ladr.must("POST", f"/verification-runs/{run['id']}/finish", "contributor-001")["status"] == "failed"
    )
    suite = etree.fromstring(
        ladr.call("GET", f"/verification-runs/{run['id']}/junit.xml", "contributor-001").content
    )
    assert (suite.get("tests"), suite.get("failures"), len(suite.findall("testcase/failure"))) == (
        "8",
        "8",
        8,
    )

    card = [(point["latitude"], point["longitude"]) for point in run["position_card"]]
    assert run["position_card"] != passed["position_card"]
    assert (
        len({(north > 0, east > 0) for north, east in card}) == 4
        and sum(abs(east) > 179 for _, east in card) == 2
    )


def test_one_503_stores_nothing_and_the_other_hides_a_success(ladr):
    ladr.must("POST", "/verification-runs", "contributor-001")
    first, second, third = (message(ago=ago) for ago in (3, 2, 1))
    replies = [ladr.upload(body) for body in (first, second, second, third, third)]
    assert [reply.status_code for reply in replies] == [201, 503, 201, 503, 409]
    assert replies[1].text == replies[3].text and replies[1].headers["Retry-After"] == "1"


def test_no_step_can_be_skipped_and_each_is_recorded(ladr):
    ladr.add("new", "contributor", contributor_code="500")

    def step(status, user="admin"):
        return ladr.call(
            "POST", "/contributors/500/status", user, json={"status": status, "reason": "Why"}
        ).status_code

    assert (step("accredited"), step("monitored")) == (409, 409)
    ladr.verify("new", "no-heartbeat")
    assert step("monitored") == 409
    ladr.pass_verification("new")
    assert (step("monitored", "new"), step("accredited"), step("monitored"), step("accredited")) == (
        403,
        409,
        200,
        200,
    )
    assert ladr.browser("new").get("/contributors/500/certificate").status_code == 200
    assert "Notice to the State" in ladr.inbox("admin")[0]["subject"]

    ladr.must("POST", "/contributors/500/changes", "new", json={"description": "New firmware"})
    assert (step("monitored"), step("suspended"), step("accredited"), step("developmental")) == (
        409,
        200,
        409,
        200,
    )
    assert ladr.browser("new").get("/contributors/500/certificate").status_code == 404
    steps = [one["status"] for one in ladr.get("/contributors/500")["steps"]]
    assert steps == [
        "developmental",
        "monitored",
        "accredited",
        "developmental",
        "suspended",
        "developmental",
    ]


def test_in_preprod_a_run_quarantines_until_it_ends_or_is_abandoned(open_ladr):
    ladr = open_ladr("preprod")
    ladr.must("POST", "/verification-runs", "contributor-001")
    ladr.send()
    assert ladr.items("/events", "rcc") == []
    with time_machine.travel(datetime.now(UTC) + timedelta(hours=3)):
        verification.finish_abandoned(ladr.environment)
        ladr.send()
    assert ladr.notified("rcc") == ["MUFH"]
