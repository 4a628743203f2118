"""A cancellation may carry an old position, with its old time."""

import csv
import io
import zipfile
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import permutations

import pytest

from ladr_lite.formats.fixm.retime import peek, shifted_to
from ladr_lite.services.judgement import stored_events
from ladr_lite.store import revisions
from ladr_lite.store.tracking import events
from tests.support.calls import codes
from tests.support.messages import CANCELS, report

NO_EFFECT = "cancellation_without_effect"


@pytest.fixture
def now():
    return datetime.now(UTC).replace(microsecond=0)


@pytest.fixture
def made(now):
    def make(position_age, sent_ago=None, **changes):
        sent = now - timedelta(seconds=position_age if sent_ago is None else sent_ago)
        at = now - timedelta(seconds=position_age)
        return report((21.5, -80 - position_age / 1000), at=at, sent=sent, **changes)

    return make


def event_of(ladr, one):
    return ladr.upload(one).json()["event_id"]


@pytest.mark.parametrize("age", [20, 50, 70])
def test_it_cancels_in_any_order_of_arrival(ladr, made, now, age):
    for number, order in enumerate(permutations(range(3))):
        own = {"address": f"D0010{number}"}
        reports = [made(50, **own), made(20, **own), made(age, 5, activation_code=CANCELS, **own)]
        ids = [event_of(ladr, reports[place]) for place in order]
        (event,) = (
            ladr.get(f"/events/{one['id']}") for one in ladr.items("/events", aircraft=own["address"])
        )
        assert {ladr.get(f"/events/{one}")["id"] for one in ids} == {event["id"]}
        assert (event["status"], event["last_position"]["longitude"]) == ("cancelled", -80.02)
        times = [datetime.fromisoformat(event[name]) for name in ("first_time", "last_time", "cancelled_at")]
        assert [(now - time).seconds for time in times] == [50, 20, 5]


def test_the_next_distress_report_is_a_restart_which_the_same_old_position_can_cancel(ladr, made):
    first = event_of(ladr, made(80))
    event_of(ladr, made(60))
    assert NO_EFFECT not in codes(ladr.upload(made(80, 50, activation_code=CANCELS)))
    second = event_of(ladr, made(40))
    assert (second != first, ladr.get(f"/events/{second}")["restart_of"]) == (True, first)
    # A late relay of the first cancellation
    assert event_of(ladr, made(80, 35, activation_code=CANCELS, contributor_code="002")) == first
    assert ladr.get(f"/events/{second}")["status"] == "transmitting"
    assert event_of(ladr, made(80, 30, activation_code=CANCELS)) == second
    assert [event["status"] for event in ladr.items("/events")] == ["cancelled", "cancelled"]


def test_another_contributors_position_from_before_it_was_sent_is_no_restart(ladr, made):
    event_id = event_of(ladr, made(50))
    event_of(ladr, made(50, 10, activation_code=CANCELS))
    assert event_of(ladr, made(20, 2, contributor_code="002")) == event_id
    assert ladr.get(f"/events/{event_id}")["status"] == "cancelled"
    assert event_of(ladr, made(5, contributor_code="002")) != event_id


@pytest.mark.parametrize(("sent_ago", "code"), [(30, "001"), (5, "002")])
def test_one_sent_before_the_last_distress_report_or_by_a_stranger_has_no_effect(ladr, made, sent_ago, code):
    event_of(ladr, made(50))
    event_id = event_of(ladr, made(20))
    reply = ladr.upload(made(40, sent_ago, activation_code=CANCELS, contributor_code=code))
    assert (reply.status_code, codes(reply)) == (201, [NO_EFFECT])
    event = ladr.get(f"/events/{event_id}")
    assert (event["status"], event["cancelled_at"]) == ("transmitting", None)


def test_one_with_nothing_to_cancel_says_so(ladr, made):
    (finding,) = ladr.upload(made(5, activation_code=CANCELS)).json()["findings"]
    assert (finding["code"], "no distress report" in finding["message"]) == (NO_EFFECT, True)


def test_one_that_an_earlier_release_passed_over_cancels_now_and_nobody_is_notified(ladr, made):
    for one in (made(50), made(20), made(50, 5, activation_code=CANCELS)):
        event_id = event_of(ladr, one)
    with ladr.environment.database.write() as connection:
        now = events.summaries_of(connection, event_id)
        then = {
            key: replace(one, last=one.last._replace(cancels=False), last_words=())
            for key, one in now.items()
        }
        events.save(connection, event_id, now, then, revisions.advance(connection).cursor)
        revisions.set_value(connection, "events matched to areas", "")
    assert ladr.items("/events", status="cancelled") == []
    sent = len(ladr.rows()["outbox"])
    stored_events.bring_up_to_date(ladr.environment)
    assert [event["id"] for event in ladr.items("/events", status="cancelled")] == [event_id]
    assert len(ladr.rows()["outbox"]) == sent


def exported(ladr, event_id, kind):
    return ladr.call("GET", f"/events/{event_id}/export", params={"format": kind})


def messages_of(ladr, event_id):
    packed = zipfile.ZipFile(io.BytesIO(exported(ladr, event_id, "fixm").content))
    return [packed.read(name) for name in packed.namelist()]


def test_every_list_of_the_reports_shows_that_one_in_their_midst_has_cancelled(ladr, made, now):
    for one in (made(50), made(20), made(40, 5, activation_code=CANCELS)):
        event_id = event_of(ladr, one)
    rows = csv.DictReader(io.StringIO(exported(ladr, event_id, "csv").text))
    assert [(row["cancels"], row["status"]) for row in rows] == [
        (cancels, "cancelled") for cancels in ("false", "true", "false")
    ]
    features = exported(ladr, event_id, "geojson").json()["features"]
    assert {one["properties"]["status"] for one in features} == {"cancelled"}
    assert exported(ladr, event_id, "kml").text.count("(cancellation)</name>") == 1
    assert b"status: cancelled" in messages_of(ladr, event_id)[-1]
    page = ladr.browser("rcc").get(f"/events/{event_id}/reports").text
    assert f"Cancellation, sent at {now - timedelta(seconds=5):%H:%M:%S}" in page


@pytest.mark.parametrize("restarts", [False, True])
def test_an_export_that_is_replayed_in_the_present_is_still_cancelled(ladr, made, now, restarts):
    age = 7200
    reports = [made(age + 90), made(age + 60, age + 55), made(age + 80, age + 40, activation_code=CANCELS)]
    reports += [made(age, contributor_code="002")] * restarts
    ids = dict.fromkeys(event_of(ladr, one) for one in reports)
    replayed = {}
    for body in shifted_to(now, [body for one in ids for body in messages_of(ladr, one)]):
        assert datetime.fromisoformat(peek(body, "timestamp")) < now + timedelta(seconds=1)
        replayed[ladr.upload(body, f"contributor-{peek(body, 'contributorCode')}").json()["event_id"]] = None
    found = {(event := ladr.get(f"/events/{one}"))["id"]: event["status"] for one in replayed}
    assert list(found.values()) == ["cancelled", *["transmitting"] * restarts]


def test_messages_that_were_sent_in_the_order_of_their_positions_are_replayed_as_sent_now(ladr, made, now):
    for one in (made(7260), made(7200)):
        event_id = event_of(ladr, one)
    bodies = shifted_to(now, messages_of(ladr, event_id))
    assert {datetime.fromisoformat(peek(body, "timestamp")) for body in bodies} == {now}
