"""One judgement of the track, however the reports arrive, and the same wherever it is shown."""

import csv
import io
import random
import zipfile
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from ladr_lite.domain.geodesy import Position, travel
from ladr_lite.domain.reports.report import Measure
from ladr_lite.store.tracking import tracks
from tests.support.calls import codes
from tests.support.flights import angle_between, fly
from tests.support.judged import assert_as_if_judged_afresh, store
from tests.support.messages import CANCELS, HAVANA, MEXICO, box, collection, edited, report

AUSTRALIA = (-30.0, 135.0)


@pytest.mark.parametrize("seed", range(4))
def test_exactly_the_strays_of_a_shuffled_flight_are_doubted_and_its_motion_is_the_true_one(ladr, seed):
    flight = fly(random.Random(seed), (23.9, -85.9), datetime.now(UTC))
    for one in flight.reports:
        store(ladr, one)
    (listed,) = ladr.items("/events", "rcc")
    event, reports = ladr.get(f"/events/{listed['id']}"), ladr.items(f"/events/{listed['id']}/reports")
    assert {one["message_id"] for one in reports if one["doubt"]} == flight.strays
    trusted, motion = event["last_trusted_position"], event["motion"]
    assert (trusted["latitude"], trusted["longitude"]) == flight.last.position
    assert motion["speed_kt"] == pytest.approx(flight.speed_kt, rel=0.04)
    assert not flight.speed_kt or angle_between(motion["course"], flight.course) < 1
    assert_as_if_judged_afresh(ladr, event["id"])


@pytest.mark.parametrize("seed", range(6))
def test_after_every_report_the_stored_judgement_is_that_of_the_whole_track(ladr, seed):
    """Strays that are only just out of reach, rival tracks, late reports, merges and cancellations."""
    chance, now, made = random.Random(seed), datetime.now(UTC).replace(microsecond=0), []
    for number in range(90):
        seconds = number * 5 + (1000 if number > 45 and seed % 3 == 0 else 0)
        off = chance.choice([0] * (4 + 6 * seed) + [1.5, 3, 8, 400, 400])
        place = travel(travel(Position(23.6, -80), 0, number * 0.6), 90, off)
        one = report(
            place, at=now - timedelta(seconds=2000 - seconds), contributor_code=chance.choice(["001", "002"])
        )
        made += [one, *chance.choice([[], [], [replace(report(), **_relayed(one, chance))]])]
    made.sort(key=lambda one: one.time + timedelta(seconds=chance.choice([0, 0, 0, 12, 40, 300])))
    made.append(report((23.8, -80), at=now - timedelta(seconds=1300)))
    made.append(report(HAVANA, at=made[-2].time, activation_code=CANCELS))
    for one in made:
        assert_as_if_judged_afresh(ladr, store(ladr, one).verdict.event_id)
    assert len(ladr.items("/events")) == 1


def _relayed(one, chance):
    kept = {name: getattr(one, name) for name in ("time", "longitude")}
    latitude = one.latitude + chance.choice([0, 0, 0.001])
    return kept | {"latitude": latitude, "sent": one.sent + timedelta(seconds=3), "contributor_code": "224"}


def test_a_long_event_is_not_read_again_for_a_usual_report_a_late_relay_or_a_stray(ladr, monkeypatch):
    def at(number, **changes):
        return report(
            travel(Position(*HAVANA), 90, number * 0.6), at=start + timedelta(seconds=5 * number), **changes
        )

    start = datetime.now(UTC) - timedelta(minutes=20)
    for number in range(40):
        event_id = store(ladr, at(number)).verdict.event_id
    with monkeypatch.context() as patch:
        patch.delattr(tracks, "reports_of")
        for number in range(40, 80):
            store(ladr, at(number))
            store(ladr, at(number - 4, contributor_code="002"))
            if number % 10 == 0:
                store(ladr, report(AUSTRALIA, at=at(number).time + timedelta(seconds=2)))
    assert sum(bool(one["doubt"]) for one in ladr.items(f"/events/{event_id}/reports", limit=1000)) == 4
    assert_as_if_judged_afresh(ladr, event_id)


def test_a_fixed_beacon_stays_fixed_through_two_equal_strays(ladr):
    for ago, place in ((2.5, HAVANA), (2, HAVANA), (1.5, AUSTRALIA), (1, AUSTRALIA)):
        event_id = ladr.send(place, ago=ago)
    assert codes(ladr.upload(report(ago=0.5))) == []
    assert [bool(one["doubt"]) for one in ladr.items(f"/events/{event_id}/reports")] == [
        False,
        False,
        True,
        True,
        False,
    ]
    event = ladr.get(f"/events/{event_id}")
    assert (event["motion"]["state"], event["current_fir"], event["firs_flown"]) == (
        "fixed",
        "MUFH",
        ["MUFH"],
    )
    assert "no movement for 2 min" in ladr.browser("rcc").get(f"/events/{event_id}").text


@pytest.mark.parametrize("order", [1, -1])
def test_two_distant_positions_with_one_time_are_a_conflict_in_either_order(ladr, order):
    now = datetime.now(UTC)
    first, second = (ladr.upload(report(place, at=now)) for place in [(45, -30), (20, 60)][::order])
    assert (codes(first), codes(second)) == ([], ["conflicting_position"])
    last = ladr.items("/events")[0]["last_position"]
    assert (last["latitude"], "conflicts" in last["doubt"]) == (45, True)


def test_a_doubtful_last_position_is_flagged_everywhere_beside_the_last_trusted_one(ladr):
    ladr.add("melbourne", "ansp", firs=["YMMM"], subscription={"channels": ["email", "sms", "amqp"]})
    for ago, place in ((2, HAVANA), (1, (21.5, -79.9)), (0, AUSTRALIA)):
        event_id = ladr.send(place, ago=ago)
    why = "too far from the trusted positions"
    for event in (ladr.get(f"/events/{event_id}"), ladr.items("/events")[0]):
        assert why in event["last_position"]["doubt"]
        assert (event["last_trusted_position"]["longitude"], event["current_fir"]) == (-79.9, "MUFH")
    amqp, sms, mail = ladr.inbox("melbourne")
    assert "Doubtful position" in sms["body"] and '"longitude": -79.9' in amqp["body"]
    assert why in mail["body"] and "Last trusted position: N21°30.0' W079°54.0'" in mail["body"]
    assert "Current FIR: MUFH" in mail["body"]

    def export(kind):
        return ladr.call("GET", f"/events/{event_id}/export", params={"format": kind})

    rows = list(csv.DictReader(io.StringIO(export("csv").text)))
    assert [(bool(row["doubt"]), row["last_trusted"]) for row in rows] == [
        (False, "false"),
        (False, "true"),
        (True, "false"),
    ]
    assert all(why in export(kind).text for kind in ("geojson", "gml", "kml"))
    assert export("geojson").json()["features"][-1]["geometry"]["coordinates"][-1] == [-79.9, 21.5]
    packed = zipfile.ZipFile(io.BytesIO(export("fixm").content))
    assert [why in packed.read(name).decode() for name in packed.namelist()] == [False, False, True]
    for name in ("last-positions", "reports", "tracks"):
        newest = ladr.follow(f"/ogc/collections/{name}/items")["features"][0]
        assert why in newest["properties"]["doubt"]
        assert name == "reports" or newest["properties"]["last_trusted_longitude"] == -79.9
    pages = ladr.browser("rcc")
    for path in (
        f"/events/{event_id}",
        "/live?listed=1",
        f"/events/{event_id}/reports/{event['last_position']['id']}",
    ):
        assert "Doubtful" in pages.get(path).text and "W079°54.0" in pages.get(path).text


def test_a_contributors_view_is_judged_from_its_own_reports_alone(ladr):
    for ago in (3, 2):
        event_id = ladr.send(ago=ago)
    ladr.send(AUSTRALIA, contributor_code="002")
    own = ladr.get(f"/events/{event_id}", "contributor-002")
    assert (own["last_position"]["doubt"], own["current_fir"]) == (None, "YMMM")
    assert (
        ladr.follow("/ogc/collections/reports/items", "contributor-002")["features"][0]["properties"]["doubt"]
        is None
    )
    assert ladr.get(f"/events/{event_id}")["current_fir"] == "MUFH"


def test_after_a_crash_nothing_says_that_it_moves(ladr):
    now = datetime.now(UTC)
    for number in range(12):
        event_id = ladr.send(
            travel(Position(*HAVANA), 90, min(number, 6) * 335 / 720),
            at=now - timedelta(seconds=55 - 5 * number),
        )
    assert ladr.get(f"/events/{event_id}")["motion"] == {
        "state": "unknown",
        "speed_kt": None,
        "course": None,
        "still_seconds": 25,
    }
    page = ladr.browser("rcc").get(f"/events/{event_id}").text
    assert "No movement for 25 s" in page and "Moving" not in page


def test_of_a_silent_event_the_page_says_what_it_was_doing(ladr):
    start = datetime.now(UTC) - timedelta(minutes=11)
    ladr.send(at=start)
    event_id = ladr.send(travel(Position(*HAVANA), 90, 6), at=start + timedelta(minutes=1))
    assert "<b>Was moving</b> at 360 kt" in ladr.browser("rcc").get(f"/events/{event_id}").text


def test_firs_are_in_the_order_flown_and_follow_a_new_set(ladr):
    for ago, place in ((1, (24.05, -85.9)), (3, (23.9, -86.05)), (2, (23.95, -85.95))):
        event_id = ladr.send(place, ago=ago)
    assert ladr.get(f"/events/{event_id}")["firs"] == ["MMFR", "MUFH", "KZMA"]
    ladr.must(
        "PUT", "/areas/fir", json=collection(box("ZZZZ", -90, 20, -86, 30), box("AAAA", -86, 20, -80, 30))
    )
    event = ladr.get(f"/events/{event_id}")
    assert (event["firs"], event["current_fir"]) == (["ZZZZ", "AAAA"], "AAAA")


def test_a_new_speed_limit_judges_stored_events_again(open_ladr):
    ladr = open_ladr()
    ladr.send(ago=10)
    event_id = ladr.send(MEXICO)
    assert ladr.get(f"/events/{event_id}")["current_fir"] == "MUFH"
    assert open_ladr(max_plausible_speed_kt=4000).get(f"/events/{event_id}")["current_fir"] == "MMFR"


def test_ten_cancellation_bursts_keep_the_first_ones_time(ladr):
    start = datetime.now(UTC).replace(microsecond=0) - timedelta(minutes=3)
    ladr.send(at=start)
    for number in range(10):
        event_id = ladr.send(at=start + timedelta(seconds=30 + 10 * number), activation_code=CANCELS)
    first = start + timedelta(seconds=30)
    assert datetime.fromisoformat(ladr.get(f"/events/{event_id}")["cancelled_at"]) == first
    assert f"cancelled at {first:%T} UTC" in ladr.browser("rcc").get(f"/events/{event_id}").text


@pytest.mark.parametrize(
    ("old", "new", "code", "field"),
    [
        (">926<", ">NaN<", "number_not_finite", "ground_speed_kt"),
        (">926<", ">81488<", "impossible_value", "ground_speed_kt"),
        (">10000<", ">944880<", "impossible_value", "altitude_ft"),
        (">10000<", ">-620<", "impossible_value", "altitude_ft"),
    ],
)
def test_an_odd_measure_is_left_out_with_a_warning_and_the_position_is_kept(ladr, old, new, code, field):
    reply = ladr.upload(edited(old, new))
    assert (reply.status_code, codes(reply)) == (201, [code])
    event_id = reply.json()["event_id"]
    assert ladr.get(f"/events/{event_id}")["last_position"][field] is None
    assert (
        next(csv.DictReader(io.StringIO(ladr.call("GET", f"/events/{event_id}/export?format=csv").text)))[
            field
        ]
        == ""
    )
    assert not any(
        value in ladr.browser("rcc").get(f"/events/{event_id}").text
        for value in ("44,000", "3,100,000", "2,034")
    )


def test_the_sample_with_a_ground_speed_of_nan_is_accepted(ladr, samples):
    reply = ladr.upload((samples / "failing" / "nan-ground-speed.xml").read_bytes())
    assert (reply.status_code, "number_not_finite" in codes(reply)) == (201, True)


def test_odd_hex_ids_get_a_warning_and_a_test_coded_beacon_is_named_so(ladr):
    assert codes(ladr.upload(report(address="D00002", hex_ids=("Z" * 15,)))) == ["hex_id_not_hexadecimal"]
    reply = ladr.upload(report(hex_ids=("2DD20000003FDFF",)))
    assert codes(reply) == ["hex_id_test_coded"]
    assert "Beacon: test-coded" in ladr.inbox("rcc")[0]["body"]
    assert "Test-coded beacon" in ladr.browser("rcc").get(f"/events/{reply.json()['event_id']}").text


def test_another_elts_hex_id_gives_its_address_and_only_an_elt_dt_is_called_one(ladr):
    event_id = ladr.send(address="7C068D", ago=1)
    assert ladr.send(address=None, hex_ids=("3EE6F80D1AFFBFF",)) == event_id
    assert "not an ELT(DT)" in ladr.browser("rcc").words(f"/events/{event_id}")
    second = ladr.send(address=None, operator="SVA", hex_ids=("B274FA041FD47100CEA3F00",))
    assert "ELT(DT)" not in ladr.browser("rcc").words(f"/events/{second}")


def test_a_beacon_that_has_lost_its_fix_is_not_called_moving_and_strays_are_not_charted(ladr):
    for ago, place, feet in ((12, HAVANA, 35_000), (11, (21.5, -79.9), 35_000), (0, (0, 0), -1500)):
        event_id = ladr.send(place, ago=ago, altitude=Measure(feet, "FT"), altitude_source="GNSS")
    page = ladr.browser("rcc").get(f"/events/{event_id}").text
    assert all(words in page for words in ("Was moving", "<b>no position</b>", "1 of 3 doubtful"))
    assert "1,500" not in page
