"""The clock is put back or jumps ahead. A laptop's sleep looks like the second."""

from datetime import timedelta

import pytest

from ladr_lite.api import uploads
from ladr_lite.services.accreditation import absences
from ladr_lite.services.environment import now
from ladr_lite.services.operation import admin_alerts, backups, service_levels
from ladr_lite.store.upkeep import service_samples
from tests.support.calls import PASSWORD
from tests.support.messages import message, report
from tests.support.peers import MailServer, web_server
from tests.support.workshop import events_of, play, start

HOUR, YEAR = timedelta(hours=1), timedelta(days=365)
JUMPS = pytest.mark.parametrize("jump", [-HOUR, HOUR / 6, HOUR], ids=["back", "asleep", "ahead"])
ON_BOTH_DATABASES = pytest.mark.parametrize("database", ["sqlite", "postgresql"])


def subjects(ladr, words):
    return [item["subject"] for item in ladr.inbox("admin") if words in item["subject"]]


def stay_awake(ladr, clock, minutes):
    for _ in range(minutes * 4):
        clock.shift(15)
        absences.note_awake(ladr.environment)
    admin_alerts.watch_heartbeats(ladr.environment)


@JUMPS
def test_a_user_stays_signed_in_and_the_session_still_ends(ladr, clock, jump):
    pages = ladr.browser("rcc")
    clock.shift(jump)
    assert pages.get("/account").status_code == 200
    clock.shift(14 * HOUR)
    assert pages.get("/account").status_code == 302


def test_an_access_token_outlasts_an_hour_back_but_not_a_year(ladr, clock):
    credentials = ("rcc", ladr.token("rcc"))
    issued = ladr.request(
        "POST", "/api/v1/oauth/token", auth=credentials, data={"grant_type": "client_credentials"}
    )
    bearer, statuses = {"Authorization": f"Bearer {issued.json()['access_token']}"}, []
    for jump in (-HOUR + timedelta(seconds=5), -YEAR):
        clock.shift(jump)
        statuses.append(ladr.call("GET", "/me", None, headers=bearer).status_code)
    assert statuses == [200, 401]


@JUMPS
def test_a_throttled_address_waits_no_longer_than_it_was_told(open_ladr, clock, jump):
    ladr = open_ladr(sign_in_failures=2)
    statuses = [ladr.call("GET", "/me", "rcc", password).status_code for password in ("a", "b", PASSWORD)]
    clock.shift(jump + timedelta(minutes=5, seconds=1))
    assert [*statuses, ladr.call("GET", "/me", "rcc").status_code] == [401, 401, 429, 200]


@pytest.mark.parametrize("jump", [-HOUR, HOUR])
def test_a_jump_neither_spends_nor_refills_an_allowance(open_ladr, clock, jump):
    ladr, statuses = open_ladr(user_requests_per_minute=2), []
    for _ in range(3):
        statuses.append(ladr.call("GET", "/me", "rcc").status_code)
        clock.shift(jump)
    assert statuses == [200, 200, 429]


@pytest.mark.parametrize("jump", [-1.5 * HOUR, -YEAR, YEAR])
def test_backups_go_on_and_the_newest_are_kept(open_ladr, clock, jump):
    ladr, made = open_ladr(backups_kept=2), []
    for step in (HOUR, HOUR, jump, HOUR, HOUR):
        clock.shift(step * 1.01)
        backups.take_if_due(ladr.environment)
        made.append(backups.best_first(ladr.environment)[0])
    assert len(set(made)) == 5 and list(backups.existing(ladr.environment)) == made[-2:]
    assert made[1].name in [file.name for file in backups.best_first(ladr.environment)] or jump == YEAR


@JUMPS
@ON_BOTH_DATABASES
def test_a_retry_comes_within_a_minute_also_after_a_restart(open_ladr, clock, jump):
    mail = MailServer()
    ladr = open_ladr(**mail.settings)
    ladr.add("centre", "rcc", subscription={})
    ladr.send()
    ladr.deliver()
    with mail:
        ladr.deliver()
        assert mail.to("centre") == []
        clock.shift(jump)
        open_ladr(**mail.settings).deliver()
    assert len(mail.to("centre")) == 1


def test_a_pause_that_a_peer_asks_for_ends_when_the_clock_is_put_back(open_ladr, clock):
    asked = []
    with web_server(lambda *_: asked.append(1) or (503, {"Retry-After": "600"}, b"")) as port:
        ladr, counts = open_ladr(integration_peers=f"http://a:b@127.0.0.1:{port}/integration"), []
        ladr.send()
        for step in (0, 300, -HOUR, 300):
            clock.shift(step)
            ladr.deliver()
            counts.append(len(asked))
    assert counts == [counts[0], counts[0], 2 * counts[0], 2 * counts[0]] and asked


@JUMPS
@pytest.mark.parametrize("speed", [1, 60])
def test_an_exercise_goes_on_where_it_was(ladr, clock, jump, speed):
    exercise_id = start(ladr, speed=speed)
    play(ladr, clock, 1)
    (before,) = events_of(ladr, exercise_id)
    clock.shift(jump)
    play(ladr, clock, 12 if speed == 1 else 3, step=1)
    (after,) = events_of(ladr, exercise_id)
    assert ladr.get(f"/exercises/{exercise_id}")["elapsed"] == pytest.approx(12 if speed == 1 else 180)
    assert after["report_count"] > before["report_count"] and ladr.items("/audit/validation") == []


def test_stand_ins_go_on_after_the_clock_is_put_back(ladr, clock):
    ladr.add("alone", "rcc", subscription={})
    exercise_id = start(ladr, speed=60, participants=["alone"], stand_ins=True)
    play(ladr, clock, 1)
    clock.shift(-HOUR)
    play(ladr, clock, 7)
    (event,) = events_of(ladr, exercise_id)
    assert (event["validation"], event["phase"]) == ("GENUINE", "DETRESFA")
    assert [one["kind"] for one in ladr.items(f"/events/{event['id']}/messages", "alone")].count("alr") == 1
    assert ladr.browser("admin").get(f"/exercises/{exercise_id}/debrief").status_code == 200


@ON_BOTH_DATABASES
def test_digests_and_test_messages_go_on_after_the_clock_is_put_back(ladr, clock):
    for _ in range(2):
        ladr.upload(b"junk")
        ladr.upload(message(contributor_code="002"), "contributor-001")
        admin_alerts.digest_failures(ladr.environment)
        admin_alerts.report_misused_codes(ladr.environment)
        ladr.must("POST", "/me/subscription/test", "rcc")
        clock.shift(-HOUR)
    assert [len(subjects(ladr, words)) for words in ("Validation failures", "not its own")] == [2, 2]


@JUMPS
def test_a_heartbeat_is_missed_after_its_time_and_no_sooner(ladr, clock, jump, caplog):
    ladr.send(), ladr.send(contributor_code="002")
    absences.note_awake(ladr.environment)
    clock.shift(jump)
    stay_awake(ladr, clock, 6)
    assert subjects(ladr, "has stopped") == []
    ladr.must("POST", "/heartbeat", "contributor-002")
    stay_awake(ladr, clock, 6)
    assert ["001" in subject for subject in subjects(ladr, "has stopped")] == [True]
    assert caplog.text.count("put back by" if jump == -HOUR else "was asleep") == 1


def test_a_flight_test_is_void_if_the_clock_is_put_back(ladr, clock):
    absences.note_awake(ladr.environment)
    run = ladr.must("POST", "/verification-runs", "contributor-001", json={"kind": "flight", "minutes": 3})
    clock.shift(-HOUR)
    absences.note_awake(ladr.environment)
    run = ladr.must("POST", f"/verification-runs/{run['id']}/finish", "contributor-001")
    assert (run["status"], "was put back" in run["void_reason"]) == ("void", True)


@JUMPS
def test_a_jump_during_an_upload_is_no_part_of_its_duration(ladr, clock, monkeypatch, jump):
    examine = uploads.ingest.scan_and_examine
    monkeypatch.setattr(
        uploads.ingest, "scan_and_examine", lambda *given: clock.shift(jump) or examine(*given)
    )
    ladr.send()
    for name in ("ladr_first_byte_seconds_sum", "ladr_upload_seconds_sum"):
        assert 0 < ladr.metric(name) < 300


@ON_BOTH_DATABASES
def test_a_clock_that_is_years_ahead_for_a_moment_keeps_the_service_levels(ladr, clock):
    for step in [timedelta(minutes=1)] * 10 + [2 * YEAR]:
        clock.shift(step)
        service_levels.take_sample(ladr.environment)
    with ladr.environment.database.read() as connection:
        assert len(service_samples.since(connection, ladr.environment.started)) == 9


def test_a_clock_that_is_put_back_is_not_blamed_on_the_contributor_alone(ladr, clock, caplog):
    live = report(at=now())
    for jump in (0, -2 * HOUR, 2 * HOUR, -2 * HOUR):  # as two machines that differ would take turns
        clock.shift(jump)
        absences.note_awake(ladr.environment)
    refused = ladr.upload(live)
    assert (refused.status_code, "the receiver's clock is behind" in refused.text) == (400, True)
    assert len(subjects(ladr, "clock has been put back")) == 1
    assert caplog.text.count("are missing") == 1
    clock.shift(2 * HOUR)
    assert ladr.upload(live).status_code == 201
