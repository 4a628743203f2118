import random
from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from ladr_lite.services.operation import admin_alerts
from tests.support.messages import CANCELS, HAVANA, MEXICO, MIAMI, OPEN_SEA, box, collection, message, report


def later(**span):
    return datetime.now(UTC) + timedelta(**span)


def block(ladr, user, aircraft, **span):
    return ladr.call(
        "POST",
        "/me/blocks",
        user,
        json={"aircraft": aircraft, "reason": "Faulty", "until": later(**span or {"days": 1}).isoformat()},
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_shuffled_crossing_with_repeats_notifies_each_once_for_each_fir(ladr, seed):
    block(ladr, "rcc-north", "xa-bjh")
    at = datetime.now(UTC)
    route = [(21 + step * 0.14, -87 + step * 0.17) for step in range(30)]
    flight = [
        report(point, at=at, ago=14.5 - n / 2, registrations=("XABJH",)) for n, point in enumerate(route)
    ]
    arrivals = (
        flight
        + flight[::4]
        + [report(route[3], at=at, ago=13, contributor_code="002", registrations=("XABJH",))]
    )
    random.Random(seed).shuffle(arrivals)
    for one in arrivals:
        ladr.upload(one)

    (event,) = ladr.items("/events", "operator")
    assert (event["report_count"], sorted(event["firs"]), event["last_position"]["latitude"]) == (
        31,
        ["KZMA", "MMFR", "MUFH"],
        route[-1][0],
    )
    assert sorted(ladr.notified("operator")) == ["KZMA", "MMFR", "MUFH"]
    assert [ladr.notified(user) for user in ("ansp-mexico", "ansp", "ansp-miami")] == [
        ["MMFR"],
        ["MUFH"],
        ["KZMA"],
    ]
    assert (
        ladr.notified("rcc-north")
        == ladr.notified("operator-other")
        == ladr.items("/events", "operator-other")
        == []
    )
    assert ladr.inbox("operator-other") == [] and len(ladr.items("/events", "rcc-north")) == 1


def test_subscribers_with_overlapping_areas_get_one_opening_notification_each(ladr):
    ladr.must(
        "PUT",
        "/areas/fir",
        json=collection(*(box(f"OVL{c}", -82 - n, 20, -78, 23) for n, c in enumerate("ABCD"))),
    )
    for letter in "ABCD":
        ladr.add(f"acc-{letter}", "ansp", firs=[f"OVL{letter}"], subscription={})
    for number in range(30):
        ladr.send(ago=number / 10)
    assert [len(ladr.notified(user)) for user in ("acc-A", "acc-B", "acc-C", "acc-D", "rcc", "operator")] == [
        1
    ] * 6


def test_an_ansp_is_notified_for_each_of_its_firs_at_the_buffer(ladr):
    ladr.add("both", "ansp", firs=["MUFH", "KZMA"], subscription={})
    ladr.send(HAVANA, ago=5)
    assert ladr.notified("both") == ["MUFH"]
    ladr.send((22.7, -80), ago=4), ladr.send(HAVANA, ago=3), ladr.send((22.8, -80), ago=2)
    assert (ladr.notified("both"), ladr.notified("operator")) == (["MUFH", "KZMA"], ["MUFH"])


def test_a_restart_notifies_again(ladr):
    ladr.send(ago=40), ladr.send(ago=5), ladr.send(ago=4, activation_code=CANCELS), ladr.send(ago=3)
    assert (
        len({one["event_id"] for one in ladr.items("/me/notifications", "rcc")})
        == len(ladr.notified("rcc"))
        == 3
    )


def test_historic_reports_notify_nobody_and_use_nothing_up(ladr):
    ladr.send(ago=25 * 60)
    ladr.upload(message(MEXICO, ago=5), historic="true"), ladr.upload(message(HAVANA, ago=4), historic="true")
    assert ladr.notified("operator") == ladr.notified("ansp") == []
    ladr.send(HAVANA)
    assert (ladr.notified("operator"), ladr.notified("ansp"), ladr.notified("ansp-mexico")) == (
        ["MUFH"],
        ["MUFH"],
        [],
    )


def test_a_3ld_learned_later_notifies_its_operator(ladr):
    event_id = ladr.send(ago=1, operator="ZGA")
    assert ladr.notified("operator") == []
    ladr.send(operator="XLD")
    assert (ladr.notified("operator"), ladr.notified("rcc"), ladr.get(f"/events/{event_id}")["operator"]) == (
        ["MUFH"],
        ["MUFH"],
        "XLD",
    )


def test_filters_narrow_what_a_user_is_notified_of(ladr):
    ladr.must("PUT", "/areas/srr", json=collection(box("NORTH", -90, 25, -70, 35)))
    filters = {
        "by-operator": {"operators": ["XLB"]},
        "by-fir": {"firs": ["KZMA"]},
        "by-srr": {"srrs": ["north"]},
    }
    for name, chosen in filters.items():
        ladr.add(name, "rcc", subscription={"filters": chosen})
    ladr.send(HAVANA, ago=3)
    assert [ladr.notified(name) for name in filters] == [[], [], []]
    ladr.send((22.7, -80), ago=2)
    assert [ladr.notified(name) for name in filters] == [[], ["KZMA"], []]
    ladr.send(MIAMI, ago=1), ladr.send(OPEN_SEA, address="D00002", operator="XLB")
    assert [ladr.notified(name) for name in filters] == [[None], ["KZMA"], ["KZMA"]]
    refused = ladr.call(
        "PUT", "/me/subscription", "by-fir", json={"enabled": True, "filters": {"firs": ["KZAM"]}}
    )
    assert refused.status_code == 400 and "no FIR KZAM" in refused.text


def test_operators_are_always_subscribed_and_others_opt_in(ladr):
    ladr.add("air", "operator", designators=["XLD"])
    ladr.add("rescue", "rcc")
    for attempt in ({"enabled": False}, {"enabled": True, "filters": {"firs": ["KZMA"]}}):
        assert ladr.call("PUT", "/me/subscription", "air", json=attempt).status_code == 409
    ladr.send(ago=2), ladr.send(ago=1.5), ladr.send(ago=1)
    assert (ladr.notified("air"), ladr.notified("rescue")) == (["MUFH"], [])
    ladr.must("PUT", "/me/subscription", "rescue", json={"enabled": True})
    ladr.send()
    assert ladr.notified("rescue") == ["MUFH"]


def test_a_super_user_sets_the_options_of_the_entitys_users(ladr):
    ladr.add_user("duty", "demo-rcc", subscription={"channels": ["sms"], "filters": {"operators": ["XLB"]}})
    options = {"channels": ["email"], "filters": []}
    assert ladr.call("PUT", "/entities/demo-rcc/options", "duty", json=options).status_code == 404
    ladr.must("PUT", "/entities/demo-rcc/options", "rcc", json=options)
    assert (
        ladr.call("PUT", "/me/subscription", "duty", json={"enabled": True, "channels": ["sms"]}).status_code
        == 403
    )
    ladr.send()
    assert [item["channel"] for item in ladr.inbox("duty")] == ["email"]


def test_a_block_holds_until_it_is_lifted_or_ends(ladr):
    assert [block(ladr, "rcc", "D00001", days=days).status_code for days in (-1, 31)] == [400, 400]
    lifted = block(ladr, "operator", "d00001", days=30).json()
    block(ladr, "rcc", "D00001", minutes=2)
    event_id = ladr.send(ago=1)
    ladr.send()
    assert (ladr.notified("operator"), ladr.notified("rcc"), ladr.notified("state")) == ([], [], ["MUFH"])
    assert [one["entity"] for one in ladr.get(f"/events/{event_id}")["stakeholders"] if one["blocked"]] == [
        "demo-operator",
        "demo-rcc",
    ]
    assert ladr.call("DELETE", f"/me/blocks/{lifted['id']}", "rcc").status_code == 404
    ladr.must("DELETE", f"/me/blocks/{lifted['id']}", "operator")
    ladr.send(), ladr.send()
    assert (ladr.notified("operator"), ladr.notified("rcc")) == (["MUFH"], [])
    with time_machine.travel(later(minutes=3)):
        ladr.send()
        assert (ladr.notified("rcc"), ladr.items("/me/blocks", "rcc")) == (["MUFH"], [])


def test_the_event_lists_each_stakeholder_and_its_acknowledgement(ladr):
    ladr.add("quiet", "rcc", contact="+1 555 555 0199")
    event_id = ladr.send()
    session = ladr.browser("operator")
    # What a mail scanner does with the link, even inside a signed-in browser.
    assert [session.get(f"/events/{event_id}{path}").status_code for path in ("", "/acknowledgement")] == [
        200,
        405,
    ]
    ladr.must("POST", f"/events/{event_id}/acknowledgement", "ansp")
    listed = {one["entity"]: one for one in ladr.get(f"/events/{event_id}", "operator")["stakeholders"]}
    assert {
        key: (one["subscribed"], bool(one["notified"]), bool(one["acknowledged"]))
        for key, one in listed.items()
    } == {
        "demo-ansp": (True, True, True),
        "quiet": (False, False, False),
        **dict.fromkeys(("demo-operator", "demo-rcc", "demo-rcc-north", "demo-state"), (True, True, False)),
    }
    assert listed["quiet"]["contact"] == "+1 555 555 0199"


def test_stored_events_are_matched_to_a_new_set_without_notifying(ladr):
    ladr.add("new", "ansp", firs=["NEWW"], subscription={})
    event_id = ladr.send(ago=1)
    assert ladr.call("PUT", "/areas/fir", json=collection()).status_code == 400
    assert ladr.get(f"/events/{event_id}", "ansp")["firs"] == ["MUFH"]
    reply = ladr.must(
        "PUT",
        "/areas/fir",
        json=collection(box("NEWW", -82, 20, -78, 23)),
        params={"source": "AIP", "airac": "2613"},
    )
    assert "Demo ACC Havana has MUFH, which this set lacks." in reply["notes"]
    assert (
        ladr.get(f"/events/{event_id}", "new")["firs"],
        ladr.items("/events", "ansp"),
        ladr.notified("new"),
    ) == (["NEWW"], [], [])
    assert "AIP. AIRAC 2613" in ladr.browser("rcc").get("/").text
    ladr.send(OPEN_SEA)
    assert ladr.notified("new") == []


def test_validation_failures_reach_the_administrator_as_a_digest(ladr):
    for _ in range(3):
        for _ in range(5):
            ladr.upload(b"junk")
        admin_alerts.digest_failures(ladr.environment)
    assert len(ladr.inbox("admin")) == 1
    with time_machine.travel(later(minutes=16)):
        admin_alerts.digest_failures(ladr.environment), admin_alerts.digest_failures(ladr.environment)
    assert [item["body"].splitlines()[2] for item in ladr.inbox("admin")] == [
        f"{n} rejected from contributor-001: not_xml" for n in (10, 5)
    ]


def test_the_administrator_is_told_when_a_heartbeat_stops_and_returns(ladr):
    ladr.must("POST", "/heartbeat", "contributor-001")
    admin_alerts.watch_heartbeats(ladr.environment)
    with time_machine.travel(later(minutes=11)):
        admin_alerts.watch_heartbeats(ladr.environment), admin_alerts.watch_heartbeats(ladr.environment)
        ladr.send()
        admin_alerts.watch_heartbeats(ladr.environment)
    assert [
        item["subject"].partition("contributor ")[2]
        for item in ladr.inbox("admin")
        if "001" in item["subject"]
    ] == [
        "001 has returned",
        "001 has stopped",
    ]


def test_a_contributor_that_has_never_been_heard_is_reported_once_it_is_monitored(ladr, clock):
    ladr.add("new", "contributor", contributor_code="500")
    for _ in range(2):
        admin_alerts.watch_heartbeats(ladr.environment)
        clock.shift(11 * 60)
    admin_alerts.watch_heartbeats(ladr.environment)
    told = sorted(item["subject"].partition("] ")[2] for item in ladr.inbox("admin"))
    assert told == [f"Contributor {code} has never been heard" for code in ("001", "002", "224")]
    ladr.send()
    admin_alerts.watch_heartbeats(ladr.environment)
    assert "contributor 001 has returned" in ladr.inbox("admin")[0]["subject"]


def test_feedback_reaches_the_administrator(ladr):
    ladr.must("POST", "/feedback", "rcc", json={"text": "The track looks wrong", "event_id": ladr.send()})
    assert "The track looks wrong" in ladr.inbox("admin")[0]["body"]
    assert "The track looks wrong" in ladr.browser("admin").get("/admin").text
