from datetime import UTC, datetime, timedelta
from importlib.metadata import version

import pytest
import time_machine
from lxml import etree

from ladr_lite.formats.fixm.retime import peek
from ladr_lite.services.accounts import enrolment
from ladr_lite.services.accreditation import verification
from ladr_lite.services.operation import admin_alerts
from tests.support.calls import PASSWORD
from tests.support.messages import message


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


def test_one_message_is_refused_twice_running_and_another_503_hides_a_success(ladr):
    ladr.must("POST", "/verification-runs", "contributor-001")
    first, second, third = (message(ago=ago) for ago in (3, 2, 1))
    replies = [ladr.upload(body) for body in (first, second, second, second, third, third)]
    assert [reply.status_code for reply in replies] == [201, 503, 503, 201, 503, 409]
    assert replies[1].text == replies[4].text and replies[1].headers["Retry-After"] == "1"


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
        verification.finish_expired(ladr.environment)
        ladr.send()
    assert ladr.notified("rcc") == ["MUFH"]


def start(ladr, user="contributor-001", **options):
    return ladr.call("POST", "/verification-runs", user, json=options)


def test_runs_are_listed_and_an_open_one_can_be_abandoned(ladr):
    passed, open_run = ladr.verify("contributor-001")["id"], start(ladr, kind="flight").json()["id"]
    ladr.verify("contributor-002")
    assert ladr.call("DELETE", f"/verification-runs/{passed}", "contributor-001").status_code == 409
    ladr.must("DELETE", f"/verification-runs/{open_run}", "contributor-001")
    listed = ladr.items("/verification-runs", "contributor-001")
    assert [(run["id"], run["kind"], run["status"]) for run in listed] == [
        (open_run, "flight", "cancelled"),
        (passed, "quick", "passed"),
    ]
    assert len(ladr.items("/verification-runs")) == 3 and ladr.get("/verification-runs", limit=2)["next"]
    assert [ladr.upload(message(ago=ago)).status_code for ago in (3, 2, 1)] == [201] * 3
    assert "has no result" in ladr.browser("contributor-001").get(f"/runs/{open_run}").text


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"kind": "flight", "minutes": 2}, "minutes"),
        ({"kind": "flight", "starts_in": -1}, "starts_in"),
        ({"minutes": 5}, "for a flight test"),
        ({"kind": "slow"}, "kind"),
        ({"lacks": ["position"]}, "lacks"),
    ],
)
def test_a_wrong_option_is_named(ladr, options, named):
    reply = start(ladr, **options)
    assert (reply.status_code, named in reply.json()["detail"]) == (400, True)


def test_the_report_says_who_was_tested_and_what_it_left_out(ladr, monkeypatch):
    form = {
        "organisation": "Relay <b>",
        "state": "Peru",
        "adt_system": "Beacon 7",
        "focal_point": "Duty officer",
    }
    account = {"username": "relay", "email": "relay@example.org", "password": PASSWORD}
    application = enrolment.ApplicationWithPassword(**form, **account)
    request = enrolment.apply(ladr.environment, application, "127.0.0.1")
    for password, told in ((PASSWORD, "still waiting"), ("another password", "password is wrong")):
        assert (
            told
            in ladr.browser().post("/login", {"username": "relay", "password": password}, htmx=False).text
        )
    ladr.browser("admin").post(f"/admin/requests/{request.id}", {"approve": "true", "confirmed": "0"})

    run = ladr.verify("relay", "lacks-address")
    assert (run["organisation"], run["state"], run["adt_system"]) == ("Relay <b>", "Peru", "Beacon 7")
    assert (run["ladr_lite_version"], run["lacks"]) == (version("ladr-lite"), ["address"])
    valid = run["checks"][1]["evidence"]
    assert run["warnings"] == {"hex_id_only": len(valid)} and len(valid) == 30
    page = ladr.browser("relay").get(f"/runs/{run['id']}").text
    assert all(words in page for words in ("Relay &lt;b&gt;", "and 18 more", "hex_id_only</code> 30"))

    monkeypatch.setattr(verification, "MOST_UPLOADS", 20)
    cut = ladr.verify("relay")
    assert (cut["uploads"], cut["uploads_not_judged"]) == (20, 13)
    assert "A further 13" in ladr.browser("relay").get(f"/runs/{cut['id']}").text


def test_a_setting_requires_the_flight_test_and_the_certificate_names_it(open_ladr, clock):
    ladr = open_ladr(require_flight_test="true")
    ladr.add("new", "contributor", contributor_code="500")
    ladr.pass_verification("new")
    refused = ladr.call("POST", "/contributors/500/status", json={"status": "monitored"})
    assert (refused.status_code, "flight test" in refused.json()["detail"]) == (409, True)
    assert ladr.fly("new", clock, "lacks-altitude")["status"] == "passed"
    for status in ("monitored", "accredited"):
        ladr.must("POST", "/contributors/500/status", json={"status": status})
    clock.shift(1)
    assert ladr.fly("new", clock, minutes=4)["status"] == "passed"
    certificate = ladr.browser("new").get("/contributors/500/certificate").text
    assert "Passed a flight test of 3 minutes" in certificate and "<dd>altitude</dd>" in certificate


def test_the_figures_of_the_monitored_period_stand_beside_accredit(ladr, clock):
    ladr.add("new", "contributor", contributor_code="500")
    ladr.pass_verification("new")
    clock.shift(1)
    ladr.must("POST", "/contributors/500/status", json={"status": "monitored"})
    bodies = [message(ago=ago, contributor_code="500", registrations=("XAMON",)) for ago in (4, 3.5, 0.5)]
    for body in (*bodies, bodies[0], b"not XML"):
        ladr.upload(body, "new")
    clock.shift(3600)
    admin_alerts.watch_heartbeats(ladr.environment)
    figures = ladr.get("/contributors/500")["monitoring"]
    assert figures["uploads"] == {"accepted": 3, "duplicate": 1, "rejected": 1}
    assert figures["delays"] == pytest.approx({"median": 210, "nine_in_ten": 240, "longest": 240}, abs=1)
    assert (figures["gaps"], figures["longest_gap_seconds"], figures["heartbeat_outages"]) == (1, 180, 1)
    page = ladr.browser("admin").get("/contributors/500").text
    assert page.index("Accepted: 3, Duplicate: 1, Rejected: 1") < page.index(">Accredit<")
    assert all(
        shown in page
        for shown in ("XAMON D00001", peek(bodies[0], "identifier"), peek(bodies[0], "timeAtPosition"))
    )


def test_what_is_signed_leaves_out_runs_counts_every_gap_and_is_kept(ladr, clock):
    ladr.add("new", "contributor", contributor_code="500")
    ladr.pass_verification("new")
    clock.shift(1)
    ladr.must("POST", "/contributors/500/status", json={"status": "monitored"})
    clock.shift(1)
    assert ladr.verify("new", "lost-sign")["status"] == "failed"
    clock.shift(1)
    page = ladr.browser("admin").get("/contributors/500").text
    assert "1 later run failed" in page and "No live position has come while" in page
    for seconds in (1500, 1470, 400, 370, 100, 70, 5):
        ladr.send(ago=seconds / 60, contributor_code="500", user="new", address="D00777")
    figures = ladr.get("/contributors/500")["monitoring"]
    assert (figures["uploads"], figures["gaps"], figures["longest_gap_seconds"]) == ({"accepted": 7}, 3, 1070)
    assert figures["uploads_in_runs"] > 10
    ladr.must("POST", "/contributors/500/status", json={"status": "accredited"})
    clock.shift(60)
    ladr.send(contributor_code="500", user="new")
    assert ladr.get("/contributors/500")["monitoring"] == figures
    certificate = ladr.browser("new").get("/contributors/500/certificate").text
    assert "1 failed before it was accredited" in certificate and "the longest 17 min 50 s" in certificate


def test_a_passed_run_is_no_validation_failure_and_an_abandoned_one_is_a_junit_error(ladr):
    ladr.pass_verification("contributor-001")
    admin_alerts.digest_failures(ladr.environment)
    assert ladr.inbox("admin") == []
    run = ladr.must("POST", "/verification-runs", "contributor-002")["id"]
    ladr.must("DELETE", f"/verification-runs/{run}")
    assert 'errors="1"' in ladr.call("GET", f"/verification-runs/{run}/junit.xml").text
    assert [one["id"] for one in ladr.items("/verification-runs", contributor="002")] == [run]
    assert ladr.call("GET", "/verification-runs?contributor=002", "contributor-001").status_code == 403
