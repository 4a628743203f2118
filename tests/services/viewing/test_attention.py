"""The alarm, the notices that follow it, and the count of unread messages."""

import json
from datetime import UTC, datetime, timedelta

from tests.support.messages import MEXICO


class OpenPage:
    """Asks as a page with no event list does."""

    def __init__(self, ladr, user):
        self.pages = ladr.browser(user)

    def ask(self):
        reply = self.pages.get("/live", htmx=True)
        return json.loads(reply.text.split("'")[1]) | {"unread": int(reply.headers["LADR-Unread"])}

    def notices(self):
        return [notice["text"] for some in self.ask()["notices"].values() for notice in some]

    def dismiss(self):
        for event_id, some in self.ask()["notices"].items():
            for notice in some:
                self.pages.post("/seen", {"ids": event_id, "notice": notice["key"]})


def step(ladr, event_id, user, name, **more):
    ladr.must("POST", f"/events/{event_id}/steps", user, json={"step": name, **more})


def block(ladr, user, aircraft):
    until = (datetime.now(UTC) + timedelta(days=1)).isoformat()
    return ladr.must(
        "POST", "/me/blocks", user, json={"aircraft": aircraft, "reason": "Fault", "until": until}
    )


def test_the_alarm_obeys_blocks_and_filters_and_spares_the_sender(ladr):
    lift = block(ladr, "rcc", "D00001")
    ladr.must("PUT", "/me/subscription", "rcc-north", json={"enabled": True, "filters": {"firs": ["MMFR"]}})
    ladr.must("PUT", "/me/subscription", "state", json={"enabled": False})
    blocked, other = ladr.send(), ladr.send(MEXICO, address="D00002")
    alarms = {
        user: set(OpenPage(ladr, user).ask()["alarms"])
        for user in ("rcc", "rcc-north", "state", "contributor-001")
    }
    assert alarms == {
        "rcc": {other},
        "rcc-north": {other},
        "state": {blocked, other},
        "contributor-001": set(),
    }
    subscribed = {one["entity"]: one["subscribed"] for one in ladr.get(f"/events/{blocked}")["stakeholders"]}
    assert (subscribed["demo-rcc"], subscribed["demo-rcc-north"]) == (True, False)
    ladr.must("DELETE", f"/me/blocks/{lift['id']}", "rcc")
    assert set(OpenPage(ladr, "rcc").ask()["alarms"]) == {blocked, other}


def test_a_raised_phase_and_silence_each_get_a_notice_once_the_alarm_is_seen(ladr, clock):
    event_id, page = ladr.send(call_sign="XLD1"), OpenPage(ladr, "rcc")
    step(ladr, event_id, "ansp", "declared_phase", phase="INCERFA")
    clock.shift(1)
    page.pages.post("/seen", {"ids": event_id})
    assert page.notices() == []
    clock.shift(1)
    step(ladr, event_id, "ansp", "declared_phase", phase="DETRESFA")
    assert (page.notices(), OpenPage(ladr, "ansp").notices()) == (
        ["XLD1: Demo ACC Havana declared DETRESFA."],
        [],
    )
    page.dismiss()
    clock.shift(1)
    step(ladr, event_id, "ansp", "declared_phase", phase="ALERFA")
    assert page.notices() == []
    clock.shift(180)
    (silence,) = page.notices()
    assert "has fallen silent" in silence
    block(ladr, "rcc", "XLD1")
    assert page.notices() == []
    assert [entry["deed"] for entry in ladr.get(f"/events/{event_id}")["history"]] == ["declared_phase"] * 3


def test_a_hand_over_is_noticed_whatever_the_filters_and_so_is_its_acceptance(ladr, clock):
    block(ladr, "rcc-north", "D00001")
    event_id, south, north = ladr.send(), OpenPage(ladr, "rcc"), OpenPage(ladr, "rcc-north")
    step(ladr, event_id, "rcc", "offered_handover", to="demo-rcc-north")
    north.pages.post("/seen", {"ids": event_id})
    assert (south.notices(), north.notices()) == ([], ["D00001: Demo RCC South offers you the hand-over."])
    clock.shift(1)
    step(ladr, event_id, "rcc-north", "accepted_handover")
    assert (south.notices(), north.notices()) == (["D00001: Demo RCC North has accepted your hand-over."], [])


def test_the_inbox_counts_what_came_since_it_was_last_opened(ladr):
    page = OpenPage(ladr, "rcc")
    ladr.send(), ladr.must("POST", "/me/subscription/test", "rcc")
    assert page.ask()["unread"] == 2
    assert 'title="Unread messages">2<' in page.pages.get("/account").text
    assert page.pages.get("/inbox").text.count(">New<") == 2
    ladr.send(address="D00002")
    assert (page.ask()["unread"], OpenPage(ladr, "operator").ask()["unread"]) == (1, 2)


def test_a_unit_is_told_when_the_responsible_rcc_lowers_its_phase(ladr):
    event_id = ladr.send()
    step(ladr, event_id, "ansp", "declared_phase", phase="DETRESFA")
    step(ladr, event_id, "rcc", "declared_phase", phase="NONE")
    assert OpenPage(ladr, "ansp").notices() == [
        "D00001: Demo RCC South has replaced your DETRESFA with no phase."
    ]
