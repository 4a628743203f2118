import random
from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from tests.support.messages import CANCELS, HAVANA, MEXICO, MIAMI, report

NEAR_HAVANA = (21.6, -80.0)


def place(event):
    return event["last_position"]["latitude"], event["last_position"]["longitude"]


def test_more_than_15_minutes_start_a_new_event(ladr):
    at = datetime.now(UTC)
    first, second, third = (ladr.send(at=at, ago=ago) for ago in (40, 25, 9.99))
    assert first == second != third


def test_a_cancellation_ends_an_event_and_a_restart_opens_another(ladr):
    first = ladr.send(NEAR_HAVANA, ago=5)
    assert [ladr.send(ago=ago, activation_code=CANCELS) for ago in (4, 3.9)] == [first, first]
    second = ladr.send(ago=2)
    assert (ladr.get(f"/events/{first}")["status"], place(ladr.get(f"/events/{first}"))) == (
        "cancelled",
        NEAR_HAVANA,
    )
    assert ladr.send(ago=1, activation_code=CANCELS) == second != first
    assert ladr.send(ago=4.5) == first


def test_the_same_position_with_a_new_activation_code_counts(ladr):
    at = datetime.now(UTC)
    event_id = ladr.send(at=at)
    assert ladr.send(at=at, activation_code=CANCELS) == event_id
    assert ladr.get(f"/events/{event_id}")["status"] == "cancelled"


def test_a_relay_of_an_earlier_position_leaves_the_marker_on_the_latest(ladr):
    at = datetime.now(UTC)
    (
        ladr.send(HAVANA, at=at, ago=2),
        ladr.send(NEAR_HAVANA, at=at, ago=1),
        ladr.send(HAVANA, at=at, ago=2, contributor_code="002"),
    )
    (event,) = ladr.items("/events")
    assert (event["report_count"], place(event), ladr.notified("operator")) == (3, NEAR_HAVANA, ["MUFH"])


def test_no_fix_is_kept_and_flagged_and_the_marker_stays(ladr):
    event_id = ladr.send((0, 0), ago=3)
    assert ladr.notified("operator") == ladr.notified("rcc") == [None]
    ladr.send(HAVANA, ago=2), ladr.send((0, 0), ago=1)
    assert place(ladr.get(f"/events/{event_id}")) == HAVANA
    assert [bool(one["doubt"]) for one in ladr.items(f"/events/{event_id}/reports")] == [True, False, True]
    assert ladr.notified("rcc") == [None, "MUFH"]


def test_a_bridging_report_merges_two_events_and_loses_nothing(ladr):
    early, late = ladr.send(ago=25), ladr.send(ago=1)
    ladr.must("POST", f"/events/{late}/validation", "operator", json={"finding": "GENUINE", "note": "Crew"})
    ladr.must("POST", f"/events/{early}/validation", "rcc", json={"finding": "UNDETERMINED"})
    ladr.must("PATCH", f"/events/{late}/annotations", "rcc", json={"flight_number": "xl 12"})
    ladr.must("POST", f"/events/{late}/acknowledgement", "rcc")
    assert ladr.send(ago=13) == early != late
    merged = ladr.get(f"/events/{late}", "rcc")
    assert merged == ladr.get(f"/events/{early}", "rcc")
    assert (merged["report_count"], merged["validation"], merged["annotations"], len(merged["history"])) == (
        3,
        "GENUINE",
        {"flight_number": "XL12"},
        4,
    )
    assert [bool(one["acknowledged"]) for one in ladr.items("/me/notifications", "rcc")] == [True, False]
    assert [event["id"] for event in ladr.items("/events", aircraft="XL12")] == [early]


def test_a_late_cancellation_never_splits_an_event(ladr):
    assert len({ladr.send(ago=5), ladr.send(ago=1), ladr.send(ago=3, activation_code=CANCELS)}) == 1
    assert ladr.items("/events")[0]["status"] == "transmitting"


def test_a_shared_registration_never_merges_two_addresses(ladr):
    one = ladr.send(ago=10, registrations=("N1",))
    other = ladr.send(ago=2, registrations=("N1",), address="D00002", operator="XLB")
    assert ladr.send(ago=1, registrations=("N1",), address=None, operator="XLB") == other != one
    assert [event["id"] for event in ladr.items("/events", "operator")] == [one]


def test_an_event_falls_silent_after_3_minutes(ladr):
    ladr.send()
    with time_machine.travel(datetime.now(UTC) + timedelta(seconds=181)):
        assert [event["status"] for event in ladr.items("/events", status="silent")] == ["silent"]
        assert ladr.items("/events", status="transmitting") == []


def flights(chance, at, fleet):
    """Reports of two aircraft, with gaps, and known by different identifiers at different times."""
    for number in (1, 2):
        address, mark, ago = f"D{fleet:02d}00{number}", (f"N{fleet}X{number}",), 1200
        for _ in range(2):
            known_by = [{"address": address, "registrations": mark}] + [
                chance.choice([{"address": address}, {"address": None, "registrations": mark}])
                for _ in range(5)
            ]
            chance.shuffle(known_by)
            for identity in known_by:
                ago -= chance.choice([1, 7, 15, 16] if number == 1 else [0, 1, 2])
                details = {
                    "contributor_code": chance.choice(["001", "002"]),
                    "operator": chance.choice(["ZGA", "XLD"]),
                }
                yield report(
                    chance.choice([MEXICO, HAVANA, MIAMI]),
                    at=at,
                    ago=ago,
                    sent=at - timedelta(seconds=chance.random()),
                    **identity,
                    **details,
                )
            # A cancellation is never followed within the gap: one that came late would ask for a split.
            yield report(at=at, ago=ago - 1, address=address, registrations=mark, activation_code=CANCELS)
            ago -= 40


@pytest.mark.parametrize("seed", range(5))
def test_the_order_of_arrival_does_not_change_the_events(ladr, seed):
    at, outcomes = datetime.now(UTC), []
    for fleet in range(3):
        reports = list(flights(random.Random(seed), at, fleet))
        if fleet:
            random.Random(seed * 10 + fleet).shuffle(reports)
        ids = {ladr.upload(one).json()["event_id"] for one in reports}
        events = [event for event in ladr.items("/events", limit=1000) if event["id"] in ids]
        facts = ("first_time", "last_time", "report_count", "status", "operator", "firs")
        outcomes.append(sorted(str([place(event), *(event[name] for name in facts)]) for event in events))
        assert sum(event["report_count"] for event in events) == len(reports)
    assert outcomes[0] == outcomes[1] == outcomes[2]
    assert len(outcomes[0]) >= 4
