"""Every right system passes and every wrong one fails for its own reason, on a controlled clock."""

import re
from datetime import UTC, datetime
from random import Random

import pytest

from ladr_lite.domain.reports.report import Measure
from ladr_lite.domain.verification.mistakes import FLIGHT_MISTAKES, MISTAKES, RIGHT_SYSTEMS
from ladr_lite.services.accreditation import verification
from tests.support.messages import CANCELS, message, report

USER = "contributor-001"
CAUSES = {
    "no-heartbeat": "POST /heartbeat", "missing-element": "lacks the mandatory",
    "hex-id-only": "Only a Hex ID",
    "swapped-position": "swapped", "lost-sign": "sign is lost", "card-with-copies": "also came as",
    "minutes-as-decimals": "minutes are read as decimals", "local-time": "local time", "slow-clock": "NTP",
    "track-gap": "no position for 2 min", "changing-identity": "XLDOTHR", "all-zero": "0,0",
    "reused-identifier": "two different reports", "other-hex-id": "another aircraft's",
    "teleporting": "jumps", "old-positions": "was 50 min", "old-track": "3 h 0 min old",
    "no-altitude-source": "altitudeSource", "unknown-code": "999999", "impossible-altitude": "350,000",
    "no-cancellation": "code that cancels", "no-restart": "later distress position",
    "no-resend": "has not come again",
    "new-identifier-on-resend": "Keep its identifier", "loop-on-duplicate": "That is final",
    "send-twice": "whatever the reply",
    "no-hex-id-for-address": "had no valid Hex ID", "zero-for-altitude": "had 0 in its place",
    "abs-latitude": "sign is lost", "abs-longitude": "sign is lost",
    "whole-minutes": "cut or rounded to whole minutes",
    "late-cancellation": "no cancellation, because it arrived after a position that was sent later",
}  # fmt: skip
FLIGHT_CAUSES = CAUSES | {
    "teleporting": "NM off", "old-positions": "is 50 min 0 s too early", "old-track": "no position for",
    "frozen-position": "frozen", "time-offset": "is 18 s too late",
    "metres-as-feet": "metres are sent as feet",
    "kmh-as-knots": "km/h are sent as knots", "batch-at-end": "one batch", "stalled-queue": "queue stalls",
    "no-wait": "Retry-After", "loop-on-refusal": "That is final", "stop-on-refusal": "carry on",
    "no-restart": "Report the restart", "alternating-identifiers": "would have seen two aircraft",
    "distress-for-cancellation": "Distress was reported for",
}  # fmt: skip
# What cannot help failing in a flight test too.
ALSO_FAIL = {
    **dict.fromkeys(
        ("slow-clock", "local-time", "old-positions"), "accuracy rate latency cancel_and_restart"
    ),
    "swapped-position": "valid_messages clock altitude_and_codes rate latency identity "
    "cancel_and_restart recovery refusals",
    "time-offset": "cancel_and_restart",
    "old-track": "accuracy cancel_and_restart",
    "impossible-altitude": "accuracy",
    "zero-for-altitude": "accuracy",
    "whole-minutes": "rate latency cancel_and_restart",
    "alternating-identifiers": "cancel_and_restart",
    "no-restart": "rate",
    "stop-on-refusal": "rate cancel_and_restart",
}
REMARKS = {
    "one-long-gap": "no position for 1 min",
    "lacks-address": "Appendix A asks for more",
    "metres-as-miles": "such as 200 NM. That can hide the speed and course from a rescue centre. The likely "
    "unit is metres: 200 m",
}
# Its verdict is for the rules of events to decide, so it has a test of its own.
STALE = "stale-cancellation"


@pytest.fixture(autouse=True)
def seeded(monkeypatch, request):
    monkeypatch.setattr(verification, "SystemRandom", lambda: Random(request.node.name))


def failures(run):
    return {check["code"]: check["detail"] for check in run["checks"] if check["status"] == "failed"}


def check_of(run, code):
    return next(check for check in run["checks"] if check["code"] == code)


def acted(ladr, clock, kind, mode):
    return ladr.verify(USER, mode, clock) if kind == "quick" else ladr.fly(USER, clock, mode)


@pytest.mark.parametrize(
    ("mode", "kind"),
    [(mode, kind) for mode, kinds in RIGHT_SYSTEMS.items() for kind in kinds if mode != STALE]
    + [(None, "flight")],
)
def test_a_right_system_passes(ladr, clock, mode, kind):
    run = acted(ladr, clock, kind, mode)
    assert (failures(run), run["status"], run["kind"]) == ({}, "passed", kind)
    assert REMARKS.get(mode, "") in " ".join(remark for check in run["checks"] for remark in check["remarks"])
    skipped = [check["code"] for check in run["checks"] if check["status"] == "skipped"]
    assert skipped == ["cancel_and_restart"] * (mode in ("lacks-cancellation", "lacks-activation-code"))


@pytest.mark.parametrize("mistake", MISTAKES)
def test_each_mistake_fails_its_own_check_of_the_quick_run_and_no_other(ladr, clock, mistake):
    run = ladr.verify(USER, mistake, clock)
    failed = set(failures(run))
    if mistake == "whole-minutes":
        failed.discard("cancel_and_restart")  # the restart may get the cancellation's time
    assert (run["status"], failed) == ("failed", {MISTAKES[mistake]}), failures(run)
    assert CAUSES[mistake] in failures(run)[MISTAKES[mistake]]


@pytest.mark.parametrize("mistake", FLIGHT_MISTAKES)
def test_each_mistake_fails_the_flight_test_for_its_own_reason(ladr, clock, mistake):
    run, own = (
        ladr.fly(USER, clock, mistake, minutes=6 if mistake == "track-gap" else 3),
        FLIGHT_MISTAKES[mistake],
    )
    assert run["status"] == "failed" and FLIGHT_CAUSES[mistake] in failures(run).get(own, ""), failures(run)
    assert set(failures(run)) - {own} <= set(ALSO_FAIL.get(mistake, "").split()), failures(run)


@pytest.mark.parametrize("minutes", [3, 3.5, 4, 5, 10, 60])
def test_a_system_that_sends_only_once_a_minute_passes_at_any_length(ladr, clock, minutes):
    assert failures(ladr.fly(USER, clock, "once-a-minute", minutes)) == {}


def test_a_system_that_lacks_everything_has_two_checks_skipped(ladr):
    lacks = ["altitude", "activation_code", "cancellation", "address"]
    run = ladr.must("POST", "/verification-runs", USER, json={"lacks": lacks})
    ladr.send(altitude=None, altitude_source=None, activation_code=None)
    checks = ladr.get(f"/verification-runs/{run['id']}")["checks"]
    assert [one["code"] for one in checks if one["status"] == "skipped"] == [
        "altitude_and_codes",
        "cancel_and_restart",
    ]
    assert checks[1]["remarks"] == ["It was declared to lack the address, but sent one."]


def test_the_outage_takes_every_upload_for_20_s_and_then_two_messages_are_refused_for_good(ladr, clock):
    run = ladr.must("POST", "/verification-runs", USER, json={"kind": "flight", "minutes": 3, "starts_in": 0})
    first, stored, waiting, last, after = (report(ago=ago) for ago in (5, 4, 3, 2, 1))
    assert ladr.upload(first).status_code == 201
    clock.shift(30)
    replies = [ladr.upload(one, USER) for one in (stored, stored, waiting, b"not XML")]
    assert [(reply.status_code, reply.headers["Retry-After"]) for reply in replies] == [(503, "5")] * 4
    clock.shift(20)
    replies = [ladr.upload(one) for one in (stored, waiting, waiting, last, after, last)]
    assert [reply.status_code for reply in replies] == [409, 400, 400, 422, 201, 422]
    assert "for the flight test" in replies[1].json()["findings"][0]["message"]
    assert ladr.items("/events")[0]["report_count"] == 3
    assert "rejected" in failures(ladr.get(f"/verification-runs/{run['id']}"))["valid_messages"]
    assert ladr.inbox("admin") == []


def test_a_flight_test_that_is_finished_early_fails_and_one_that_is_left_finishes_itself(ladr, clock):
    def start():
        return ladr.must(
            "POST", "/verification-runs", USER, json={"kind": "flight", "minutes": 3, "starts_in": 0}
        )

    run = start()
    point = run["truth"][0]
    ladr.upload(message((point["latitude"], point["longitude"]), at=datetime.fromisoformat(point["time"])))
    finished = ladr.must("POST", f"/verification-runs/{run['id']}/finish", USER)
    assert "before the flight's end" in failures(finished)["rate"]
    run = start()
    for seconds, status in ((290, "running"), (15, "failed")):
        clock.shift(seconds)
        verification.finish_expired(ladr.environment)
        assert ladr.get(f"/verification-runs/{run['id']}")["status"] == status


def _flown(ladr, clock, *, historic=False, stop_at=None, **changes):
    """Its checks by code, after reporting the truth with these changes, each a function of the true point."""
    run = ladr.must("POST", "/verification-runs", USER, json={"kind": "flight", "minutes": 3, "starts_in": 0})
    for point in run["truth"][:stop_at:10]:
        clock.move_to(time := datetime.fromisoformat(point["time"]))
        given = {"position": (point["latitude"], point["longitude"]), "address": run["aircraft"]["address"]}
        given |= {name: change(point) for name, change in changes.items()}
        ladr.upload(report(given.pop("position"), at=time, **given), historic=str(historic).lower())
    return {
        one["code"]: one
        for one in ladr.must("POST", f"/verification-runs/{run['id']}/finish", USER)["checks"]
    }


def test_positions_sent_as_historic_fail_a_flight_test(ladr, clock):
    latency = _flown(ladr, clock, historic=True)["latency"]
    assert latency["status"] == "failed" and "notified nobody" in latency["detail"]


def test_every_wrong_measure_is_named_with_its_cause(ladr, clock):
    detail = _flown(
        ladr,
        clock,
        altitude=lambda point: Measure(point["altitude_ft"] / 100, "FT"),
        ground_speed=lambda point: Measure(point["ground_speed_kt"] * 0.5144, "KT"),
    )["accuracy"]["detail"]
    assert "the flight level is sent as feet" in detail and "m/s are sent as knots" in detail


def test_rounding_to_minutes_is_named(ladr, clock):
    checks = _flown(
        ladr,
        clock,
        position=lambda point: tuple(round(point[name] * 30) / 30 for name in ("latitude", "longitude")),
    )
    assert "rounded to whole minutes" in checks["accuracy"]["detail"]


def test_a_flight_that_is_finished_early_or_seldom_has_an_altitude_says_so(ladr, clock):
    altitudes = iter([Measure(30000, "FT")])
    checks = _flown(
        ladr,
        clock,
        stop_at=151,
        altitude=lambda _: next(altitudes, None),
        altitude_source=lambda _: "GNSS",
        activation_code=lambda _: "100001",
    )
    assert "finished 30 s before" in " ".join(checks["rate"]["remarks"])
    assert checks["altitude_and_codes"]["remarks"][0].startswith("Only 1 of ")


@pytest.mark.parametrize("kind", ["quick", "flight"])
@pytest.mark.parametrize("mode", [None, STALE, "old-cancellation", "late-cancellation", "once-a-minute"])
def test_the_verdict_on_a_cancellation_and_the_event_agree(ladr, clock, kind, mode):
    run = acted(ladr, clock, kind, mode)
    is_cancelled = "cancelled" in [event["status"] for event in ladr.items("/events", "rcc")]
    assert list(failures(run)) == ([] if is_cancelled else ["cancel_and_restart"])
    told = "The event was cancelled" if is_cancelled else "would have seen no cancellation"
    assert told in check_of(run, "cancel_and_restart")["detail"]


def _quick_run_of(ladr, *reports, lacks=()):
    """Each is sent until it has a verdict."""
    run = ladr.must("POST", "/verification-runs", USER, json={"lacks": lacks})
    for one in reports:
        while ladr.upload(one).status_code == 503:
            pass
    return ladr.get(f"/verification-runs/{run['id']}")


def test_a_cancellation_that_names_the_aircraft_in_another_way_cancels_nothing(ladr):
    other = {"address": None, "registrations": ("XAOTHER",)}
    run = _quick_run_of(
        ladr, report(ago=3), report(ago=2, activation_code=CANCELS, **other), report(ago=1, **other)
    )
    check = check_of(run, "cancel_and_restart")
    assert check["status"] == "pending" and "joined no distress position" in check["detail"]


def test_a_code_that_was_made_to_cancel_only_afterwards_has_cancelled_nothing(ladr):
    run = _quick_run_of(ladr, report(ago=3), report(ago=2, activation_code="100001"), report(ago=1))
    table = "data_source,code,meaning,cancels\nELT_DT,100001,Off,yes\n"
    ladr.must("PUT", "/contributors/001/activation-codes", USER, data=table)
    check = check_of(ladr.get(f"/verification-runs/{run['id']}"), "cancel_and_restart")
    assert check["status"] == "pending" and "send a code that cancels" in check["detail"]


@pytest.mark.parametrize(("lack", "code"), [("activation_code", "100003"), ("cancellation", CANCELS)])
def test_a_lack_that_the_messages_contradict_skips_no_check(ladr, lack, code):
    run = _quick_run_of(ladr, report(ago=2), report(ago=1, activation_code=code), lacks=[lack])
    assert check_of(run, "cancel_and_restart")["status"] == "pending"


@pytest.mark.parametrize(
    ("mode", "named"),
    [
        (None, "the address {address} and the registration {registration}"),
        ("registration-only", "the registration {registration}"),
        ("lacks-address", "the Hex ID {hex_id}"),
    ],
)
def test_the_identity_check_names_what_was_really_sent(ladr, clock, mode, named):
    run = ladr.fly(USER, clock, mode)
    check = check_of(run, "identity")
    assert check["detail"].endswith(f"named the run's aircraft, by {named.format(**run['aircraft'])}.")
    assert ("had no 24-bit address" in " ".join(check["remarks"])) == (mode == "registration-only")


def test_the_accuracy_check_names_only_the_values_that_came(ladr, clock):
    detail = _flown(ladr, clock, ground_speed=lambda point: Measure(point["ground_speed_kt"], "KT"))
    assert re.search(r"within their limits: \d+ ground speeds\.$", detail["accuracy"]["detail"])


def test_a_system_that_sent_nothing_after_the_last_refusal_is_not_said_to_have_carried_on(ladr, clock):
    run = ladr.must("POST", "/verification-runs", USER, json={"kind": "flight", "minutes": 3, "starts_in": 0})
    for seconds, status in ((60, 503), (90, 400), (10, 422)):
        clock.shift(seconds)
        assert ladr.upload(report()).status_code == status
    check = check_of(ladr.must("POST", f"/verification-runs/{run['id']}/finish", USER), "refusals")
    assert check["status"] == "passed" and "No later message came" in check["detail"]


def test_timestamps_that_are_cut_to_the_minute_are_not_blamed_on_the_clock_alone(ladr, clock):
    clock.move_to(minute := datetime.now(UTC).replace(second=0, microsecond=0))
    clock.shift(45)
    run = _quick_run_of(ladr, report(ago=1, sent=minute), report(sent=minute))
    assert "cut or rounded to whole minutes" in failures(run)["clock"]


@pytest.mark.parametrize(
    ("accuracy", "likely"),
    [(Measure(50, "KM"), "metres: 50 m"), (Measure(200_000, "M"), "millimetres"), (Measure(200, "M"), None)],
)
def test_an_accuracy_that_is_too_wide_is_given_its_likely_unit(ladr, accuracy, likely):
    remarks = check_of(_quick_run_of(ladr, report(accuracy=accuracy)), "valid_messages")["remarks"]
    assert [f"The likely unit is {likely}" in remark for remark in remarks] == [True] * bool(likely)
