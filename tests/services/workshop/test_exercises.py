import io
import zipfile
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.workshop import control, events_of, play, reports_of, start


@pytest.mark.parametrize(
    ("scenario", "statuses", "firs"),
    [
        ("caribbean", ["silent"], ["MMFR", "MUFH", "KZMA"]),
        ("south-east-asia", ["silent"], ["WMFC", "WSJC", "VVTS"]),
        ("oceanic-crash", ["silent"], ["SBAO"]),
        ("crash-survivor", ["transmitting"], ["SPIM"]),
        ("cancellation", ["cancelled"], ["BIRD"]),
        ("false-activation", ["cancelled"], ["HKNA"]),
        ("intermittent-fault", ["silent"] * 3, ["YMMM"]),
        ("antimeridian", ["transmitting"], ["NFFF"]),
        ("two-contributors", ["cancelled"], ["KZMA"]),
        ("south-america", ["transmitting"], ["SPIM", "SLLF"]),
        ("west-africa", ["silent"], ["GOOO", "GLRB"]),
    ],
)
def test_each_scenario_makes_its_events_through_the_ordinary_upload_path(
    ladr, clock, scenario, statuses, firs
):
    exercise_id = start(ladr, scenario)
    play(ladr, clock, 5.5)
    events, logged = events_of(ladr, exercise_id), ladr.items("/audit/data", limit=1000)
    assert ladr.get(f"/exercises/{exercise_id}")["status"] == "finished"
    assert ([event["status"] for event in events], events[0]["firs"]) == (statuses, firs)
    assert sum(row["outcome"] == "accepted" for row in logged) == sum(
        event["report_count"] for event in events
    )
    expected = {
        "two-contributors": {"repeated_position", "duplicate_identifier"},
        "west-africa": {"repeated_position", "hex_id_only"},
    }.get(scenario, set())
    assert {finding["code"] for row in logged for finding in row["findings"]} == expected
    assert len(ladr.notified("operator")) == len(firs) * len(statuses)


def test_speeding_up_keeps_the_events_and_stamps_nothing_in_the_future(ladr, clock):
    exercise_id = start(ladr, "intermittent-fault", speed=1)
    play(ladr, clock, 6)
    control(ladr, exercise_id, "speed", speed=600)
    play(ladr, clock, 6)
    reports = [reports_of(ladr, event) for event in events_of(ladr, exercise_id)]
    assert [len(some) for some in reports] == [24] * 3
    parse = datetime.fromisoformat
    assert all(
        parse(one["time"]) <= parse(one["received"]) and not one["doubt"] for some in reports for one in some
    )


def test_a_pause_or_a_restart_of_any_length_loses_and_splits_nothing(open_ladr, clock):
    ladr = open_ladr()
    paused, running = start(ladr, "cancellation", 100), start(ladr, "cancellation", 100)
    play(ladr, clock, 1)
    control(ladr, paused, "pause")
    before = events_of(ladr, paused)
    clock.shift(timedelta(hours=30))
    ladr = open_ladr()
    play(ladr, clock, 5)
    assert events_of(ladr, paused) == before and before[0]["status"] == "transmitting"
    assert [event["id"] for event in ladr.items("/events", status="transmitting")] == [before[0]["id"]]
    control(ladr, paused, "resume")
    play(ladr, clock, 5)
    (one,), (other,) = events_of(ladr, paused), events_of(ladr, running)
    assert (
        one["id"] != other["id"] and one["report_count"] == other["report_count"] > 50 and not one["historic"]
    )


@pytest.mark.parametrize(
    ("ending", "status", "code", "speed"),
    [
        ("cancellation", "cancelled", "100004", 470),
        ("silence", "silent", "100003", 470),
        ("crash", "transmitting", "100002", 0),
    ],
)
def test_the_facilitator_can_force_an_ending(ladr, clock, ending, status, code, speed):
    exercise_id = start(ladr, "caribbean", 200)
    play(ladr, clock, 0.5)
    assert [control(ladr, exercise_id, ending).status_code for _ in range(2)] == [200, 409]
    control(ladr, exercise_id, "pause"), control(ladr, exercise_id, "resume")
    play(ladr, clock, 4)
    (event,) = events_of(ladr, exercise_id)
    last = reports_of(ladr, event)[-1]
    # A crash takes three more minutes of descent.
    flown = ["MMFR", "MUFH"] if ending == "crash" else ["MMFR"]
    assert (ladr.get(f"/exercises/{exercise_id}")["status"], event["firs"]) == ("finished", flown)
    assert (last["activation_code"], last["ground_speed_kt"]) == (code, speed)


def test_all_that_an_exercise_makes_is_marked_and_can_be_cleared(ladr, clock):
    ladr.add("rescue", "rcc", subscription={"channels": ["email", "sms", "aftn", "amqp"]})
    exercise_id, real = start(ladr, "cancellation"), ladr.send(address="D00505")
    play(ladr, clock, 2)
    (event,) = events_of(ladr, exercise_id)
    inbox = [item for item in ladr.inbox("rescue") + ladr.inbox("operator") if item["event_id"] != real]
    assert {item["topic"] for item in inbox} == {"notification", "sit185", "exercise"} and len(
        {item["channel"] for item in inbox}
    ) == 4
    assert all("EXERCISE" in item["body"] and "EXERCISE" in item["subject"] for item in inbox)
    for kind in ("geojson", "gml", "kml", "csv"):
        assert "EXERCISE" in ladr.call("GET", f"/events/{event['id']}/export", params={"format": kind}).text
    packed = zipfile.ZipFile(
        io.BytesIO(ladr.call("GET", f"/events/{event['id']}/export", params={"format": "fixm"}).content)
    )
    assert b"EXERCISE" in packed.read(packed.namelist()[0])

    ladr.must(
        "POST",
        "/me/blocks",
        "rcc",
        json={
            "aircraft": "XLD505",
            "reason": "Drill",
            "until": (datetime.now(UTC) + timedelta(days=1)).isoformat(),
        },
    )
    ladr.must("DELETE", f"/exercises/{exercise_id}/events")
    assert (
        [one["id"] for one in ladr.items("/events")]
        == [real]
        == list({item["event_id"] for item in ladr.inbox("rescue")})
    )
    assert (
        len(ladr.items("/audit/data", limit=1000)) == event["report_count"] + 1
        and ladr.items("/me/blocks", "rcc") == []
    )


def test_rccs_get_sit_185s_that_lead_back_to_the_event(ladr, clock):
    first = start(ladr, "cancellation")
    play(ladr, clock, 2)
    clock.shift(3600)
    start(ladr, "cancellation")
    play(ladr, clock, 2)
    *_, cancellation, initial = bodies = [item["body"] for item in ladr.inbox("rcc", "sit185")]
    assert len(bodies) == 4 and "INITIAL ALERT" in initial and "USER CANCELLATION ALERT" in cancellation
    assert ladr.inbox("operator", "sit185") == []
    (event,) = events_of(ladr, first)
    hex_id = event["aircraft"]["hex_ids"][0]
    mistyped = {"text": initial.replace(hex_id, hex_id[:-1] + "E")}
    assert ladr.browser("rcc").post("/sit185", mistyped).headers["HX-Redirect"] == f"/events/{event['id']}"
    assert "No event matches" in ladr.browser("operator-other").post("/sit185", mistyped).text


def test_steps_belong_to_their_role_and_a_handover_needs_accepting(ladr):
    event_id = ladr.send()

    def step(user, name, **more):
        return ladr.call("POST", f"/events/{event_id}/steps", user, json={"step": name, **more}).status_code

    assert ladr.get(f"/events/{event_id}")["history"] == []
    assert [
        step(user, "declared_phase", phase="ALERFA") for user in ("operator", "rcc", "admin", "ansp")
    ] == [403, 201, 403, 201]
    assert (step("rcc-north", "accepted_handover"), step("rcc", "offered_handover", to="demo-ansp")) == (
        409,
        404,
    )
    assert (step("rcc", "offered_handover", to="demo-rcc-north"), step("rcc", "accepted_handover")) == (
        201,
        409,
    )
    assert "offers you coordination" in ladr.inbox("rcc-north")[0]["subject"]
    assert (step("rcc-north", "accepted_handover"), step("rcc", "offered_handover", to="demo-rcc-north")) == (
        201,
        409,
    )
