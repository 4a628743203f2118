"""Two tracks that disagree: judged alike however the reports arrive, and shown wherever the position is."""

import csv
import io
import json
import random
import zipfile
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import openpyxl
import pytest
import time_machine

from ladr_lite.domain.reports.report import Measure
from ladr_lite.store.tracking import tracks
from tests.support.calls import codes
from tests.support.flights import Burst, as_reports, cruise, frozen, recorded, scattered, spoofed
from tests.support.judged import assert_as_if_judged_afresh, store
from tests.support.messages import HAVANA, report

DISAGREE = "Two tracks disagree"
# The ends of the recorded flight's tracks
FIRST_TRUE, FALSE, LAST_TRUE = "N33°33.5' E026°50.0'", "N34°35.9' E029°34.3'", "N35°53.9' E021°28.2'"


def store_all(ladr, reports):
    return [store(ladr, one).verdict.event_id for one in reports][-1]


def troubled_flight(chance):
    flight = cruise(
        chance, 110, start=(23.6, -84), step=chance.choice([5, 10, 28.5]), turn=chance.choice([0, 1])
    )
    if chance.random() < 0.7:
        start = chance.randint(3, 50)
        kind = chance.choice(["stands", "crawls", "circles", "flies"])
        flight = spoofed(chance, flight, start, start + chance.randint(2, 45), kind)
    for start in chance.sample(range(5, 100), 3):
        flight = frozen(flight, start, start + chance.choice([1, 1, 2, 6]), behind=chance.randint(1, 3))
    return scattered(chance, flight, chance.choice([0, 20]))


@pytest.mark.parametrize("seed", range(6))
def test_after_every_report_of_a_troubled_flight_the_stored_judgement_is_that_of_the_whole_track(ladr, seed):
    chance = random.Random(seed)
    made = as_reports(troubled_flight(chance), datetime.now(UTC))
    made += [
        replace(one, message_id=str(uuid4()), contributor_code="002", sent=one.sent + timedelta(seconds=3))
        for one in chance.sample(made, 25)
    ]
    delays = chance.choice([[0], [0, 0, 0, 12, 40], [0, 0, 0, 0, 40, 400, 4000]])
    made.sort(key=lambda one: one.time + timedelta(seconds=chance.choice(delays)))
    for one in reversed(made) if seed % 6 == 5 else made:
        assert_as_if_judged_afresh(ladr, store(ladr, one).verdict.event_id)


def test_a_long_event_is_not_read_again_during_or_after_spoofing_or_for_a_stale_or_late_report(
    ladr, monkeypatch
):
    chance = random.Random(1)
    flight = spoofed(chance, cruise(chance, 220, start=HAVANA, step=5, knots=480), 80, 150, "circles")
    made = as_reports(frozen(flight, 190, 191, behind=4), datetime.now(UTC))
    made.insert(79, made.pop(10))
    made.insert(120, made.pop(115))
    store(ladr, made[0])
    with monkeypatch.context() as patch:
        patch.delattr(tracks, "reports_of")
        event_id = store_all(ladr, made[1:])
    assert sum(bool(one["doubt"]) for one in ladr.items(f"/events/{event_id}/reports", limit=1000)) == 71
    assert_as_if_judged_afresh(ladr, event_id)


@pytest.mark.parametrize(("count", "trusted"), [(45, FIRST_TRUE), (50, LAST_TRUE)], ids=["during", "after"])
def test_the_recorded_spoofing_is_told_everywhere_with_the_end_of_each_track(ladr, count, trusted):
    flight = recorded("spoofed")[:count]
    made = as_reports(flight, datetime.now(UTC), operator="ZGA")
    store_all(ladr, made[:-1])
    # The operator is named only now, so it is notified of the event as it stands.
    ladr.add("late", "operator", designators=["XLZ"], subscription={"channels": ["email", "sms", "amqp"]})
    event_id = store(ladr, replace(made[-1], operator="XLZ")).verdict.event_id

    reports = ladr.items(f"/events/{event_id}/reports")
    assert [one["doubt"] is None for one in reports] == [one.is_true for one in flight]
    for event in (
        ladr.get(f"/events/{event_id}"),
        ladr.items("/events")[0],
        ladr.items("/changes")[0]["event"],
    ):
        assert event["rival_position"] == reports[44]
        assert event["last_trusted_position"] == reports[9 if count == 45 else 49]

    amqp, sms, mail = ladr.inbox("late")
    assert json.loads(amqp["body"])["rival_position"]["longitude"] == 29.57203
    assert DISAGREE.lower() in sms["body"]
    assert f"{DISAGREE}: the trusted track ends at {trusted}" in mail["body"]
    assert f"the other track ends at {FALSE}" in mail["body"]

    pages, path = ladr.browser("rcc"), f"/events/{event_id}"
    for page in (path, "/live?listed=1", f"{path}/reports", f"{path}/reports/{reports[-1]['id']}"):
        text = pages.get(page).text.replace("&#39;", "'")
        assert DISAGREE in text and trusted in text and FALSE in text

    def export(kind):
        return ladr.call("GET", f"{path}/export", params={"format": kind})

    rows = list(csv.DictReader(io.StringIO(export("csv").text)))
    assert {row["disagreement"] for row in rows} == {DISAGREE}
    assert [row["longitude"] for row in rows if row["rival_end"] == "true"] == ["29.57203"]
    sheet = list(openpyxl.load_workbook(io.BytesIO(export("xlsx").content)).active.values)
    assert (sheet[0][-3:-1], sheet[45][-3:-1]) == (("disagreement", "rival_end"), (DISAGREE, True))
    assert export("geojson").json()["features"][-1]["properties"]["rival_longitude"] == 29.57203
    assert "<ll:rival_longitude>29.57203<" in export("gml").text
    assert f"(doubtful). {DISAGREE}</name>" in export("kml").text
    packed = zipfile.ZipFile(io.BytesIO(export("fixm").content))
    assert f"{DISAGREE}\nrival_end: true" in packed.read(packed.namelist()[44]).decode()
    for name in ("last-positions", "tracks"):
        found = ladr.follow(f"/ogc/collections/{name}/items")["features"][0]["properties"]
        assert (found["disagreement"], found["rival_longitude"]) == (DISAGREE, 29.57203)


def test_a_checked_position_an_offer_to_hand_over_and_the_alr_give_both_tracks(ladr):
    true = cruise(random.Random(1), 7, start=HAVANA, step=30)
    event_id = store_all(ladr, as_reports(spoofed(random.Random(1), true, 4, 7, "stands"), datetime.now(UTC)))
    ladr.add("second", "rcc")
    ladr.must("POST", f"/events/{event_id}/steps", "rcc", json={"step": "checked_position"})
    ladr.must("POST", f"/events/{event_id}/steps", "rcc", json={"step": "offered_handover", "to": "second"})
    assert DISAGREE in str(ladr.get(f"/events/{event_id}", "rcc")["history"])
    assert DISAGREE in ladr.inbox("second")[0]["body"]
    draft = " ".join(ladr.get(f"/events/{event_id}/alr", "ansp")["text"].split())
    assert "TWO TRACKS DISAGREE OTHER TRACK" in draft


def test_the_rival_goes_with_a_report_and_never_with_the_clock(ladr):
    chance = random.Random(2)
    made = as_reports(spoofed(chance, cruise(chance, 27, step=60), 4, 8, "crawls"), datetime.now(UTC))
    event_id = store_all(ladr, made[:-1])
    with time_machine.travel(datetime.now(UTC) + timedelta(hours=2)):
        assert ladr.get(f"/events/{event_id}")["rival_position"]
    store(ladr, made[-1])
    assert ladr.get(f"/events/{event_id}")["rival_position"] is None
    assert DISAGREE not in ladr.browser("rcc").get(f"/events/{event_id}").text


def test_a_contributor_is_not_shown_the_track_of_another(ladr):
    now, true = datetime.now(UTC), cruise(random.Random(3), 4, start=HAVANA, step=30)
    store_all(ladr, as_reports(true, now - timedelta(seconds=5)))
    false = [Burst(one.seconds, one.position._replace(latitude=-21.5)) for one in true]
    event_id = store_all(ladr, as_reports(false, now, contributor_code="002"))
    assert ladr.get(f"/events/{event_id}")["rival_position"]["latitude"] == -21.5
    for user in ("contributor-001", "contributor-002"):
        assert ladr.get(f"/events/{event_id}", user)["rival_position"] is None


def test_the_feed_tells_of_a_doubt_that_the_resumed_track_lifts(ladr):
    made = as_reports(recorded("spoofed")[:48], datetime.now(UTC))
    event_id = store_all(ladr, made[:-1])
    cursor = ladr.get("/changes")["cursor"]
    store(ladr, made[-1])
    changed = ladr.items(f"/events/{event_id}/reports", after=cursor)
    assert [(one["message_id"], one["doubt"]) for one in changed] == [
        (one.message_id, None) for one in made[-3:]
    ]


def test_the_sender_of_a_false_stretch_is_not_told_a_speed_that_could_be_flown(ladr):
    made = as_reports(recorded("spoofed")[:30], datetime.now(UTC))
    store_all(ladr, made[:-1])
    (finding,) = ladr.upload(made[-1]).json()["findings"]
    assert (finding["code"], "separates this stretch" in finding["message"]) == ("implausible_speed", True)


@pytest.mark.parametrize(
    ("value", "unit", "warned"), [(200, "NM", True), (200, "KM", True), (5, "NM", False)]
)
def test_an_accuracy_in_the_wrong_unit_gets_a_warning_that_names_the_likely_one(ladr, value, unit, warned):
    reply = ladr.upload(report(accuracy=Measure(value, unit)))
    assert (reply.status_code, codes(reply)) == (201, ["implausible_accuracy"] * warned)
    assert ("probably metres: for 200 m" in reply.text) == warned
