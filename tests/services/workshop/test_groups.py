"""Who an exercise reaches, and who runs or watches it."""

import pytest

from tests.support.workshop import GROUP, control, debrief, events_of, play, start, under_way


def test_an_exercise_reaches_only_its_participants(ladr, clock):
    ladr.add("relay", "contributor", contributor_code="990")
    # On SQLite, LIKE would take this key for that of a participant.
    ladr.must("PUT", "/entities/DEMO-RCC", json={"name": "Twin", "profile": "rcc"})
    ladr.add_user("twin", "DEMO-RCC", subscription={})
    exercise_id = start(ladr, participants=GROUP)
    play(ladr, clock, 5)
    (event,) = events_of(ladr, exercise_id)
    assert {one["entity"] for one in event["stakeholders"]} == set(GROUP)
    for user in ("rcc-north", "ansp", "state", "relay", "twin"):
        assert ladr.call("GET", f"/events/{event['id']}", user).status_code == 404
        assert ladr.items("/events", user) == ladr.inbox(user) == ladr.notified(user) == []
        features = ladr.request("GET", "/ogc/collections/reports/items", auth=(user, "correct horse"))
        assert features.json()["features"] == []
        assert ladr.call("GET", f"/exercises/{exercise_id}/debrief", user).status_code == 404
    assert all(ladr.notified(user) for user in ("operator", "ansp-mexico", "rcc"))


def test_three_groups_fly_an_aircraft_each_and_a_sit_185_opens_its_own_event(ladr, clock):
    ladr.add("everywhere", "rcc")
    runs = {
        name: start(ladr, participants=[name, "everywhere"])
        for name in ("a", "b", "c")
        if ladr.add(name, "rcc", firs=["MMFR"]) is None
    }
    play(ladr, clock, 1)
    events = {name: events_of(ladr, run)[0] for name, run in runs.items()}
    aircraft = [event["aircraft"] for event in events.values()]
    assert [(one["call_sign"], one["address"], one["registration"]) for one in aircraft] == [
        ("XLD101", "D00101", "XLDCAR"),
        ("XLD102", "D00102", "XLDCAS"),
        ("XLD103", "D00103", "XLDCAT"),
    ]
    assert len({one["hex_ids"][0] for one in aircraft}) == 3
    for name, event in events.items():
        (alert,) = ladr.inbox(name, "sit185")
        reply = ladr.browser("everywhere").post("/sit185", {"text": alert["body"]})
        assert reply.headers["HX-Redirect"] == f"/events/{event['id']}"


def test_an_aircraft_is_free_again_once_its_exercise_is_cleared(ladr, clock):
    def address():
        return ladr.must("POST", "/exercises", json={"scenario": "oceanic-crash", "speed": 600})["aircraft"][
            "address"
        ]

    first = address()
    play(ladr, clock, 2)
    second = address()
    ladr.must("DELETE", "/exercises")
    assert (first, second, address()) == ("D00303", "D00304", "D00303")
    assert (
        ladr.items("/events") == []
        and [one["status"] for one in ladr.items("/exercises")].count("running") == 1
    )


def test_a_group_flies_under_its_own_airline_and_a_latecomer_can_join(ladr, clock):
    exercise_id, event_id = under_way(ladr, clock, participants=["demo-operator-other"])
    seen = ladr.get(f"/events/{event_id}", "operator-other")
    assert (seen["operator"], seen["aircraft"]["call_sign"], ladr.items("/events", "rcc")) == (
        "XLB",
        "XLB101",
        [],
    )
    assert control(ladr, exercise_id, "add", participants=["nobody"]).status_code == 400
    assert control(ladr, exercise_id, "add", participants=["demo-rcc"]).status_code == 200
    assert (
        ladr.notified("rcc") == ["MMFR"]
        and ladr.get(f"/events/{event_id}", "rcc")["responsible"]["rcc"] == "demo-rcc"
    )


@pytest.mark.parametrize("profile", ["facilitator", "observer"])
def test_facilitators_and_observers_see_every_exercise_and_no_other_event(ladr, clock, profile):
    ladr.add("guest", profile)
    real = ladr.send()
    exercise_id, event_id = under_way(ladr, clock, participants=GROUP)
    assert [one["id"] for one in ladr.items("/events", "guest")] == [event_id]
    assert ladr.call("GET", f"/events/{real}", "guest").status_code == 404
    assert "guest" not in {one["entity"] for one in ladr.get(f"/events/{event_id}")["stakeholders"]}
    changes = {
        "validation": {"finding": "GENUINE"},
        "acknowledgement": None,
        "messages": {"to": "demo-rcc", "text": "x"},
    }
    assert {
        ladr.call("POST", f"/events/{event_id}/{path}", "guest", json=body).status_code
        for path, body in changes.items()
    } == {403}
    assert ladr.call("GET", f"/exercises/{exercise_id}/debrief", "guest").status_code == (
        403 if profile == "observer" else 200
    )
    assert "XLD101" in ladr.browser("guest").get("/board").text


def test_an_inject_reaches_its_role_or_entity_in_the_group_only(ladr, clock):
    exercise_id, event_id = under_way(ladr, clock, participants=[*GROUP, "demo-ansp-miami"])

    def inject(to, text):
        return ladr.call("POST", f"/exercises/{exercise_id}/injects", json={"to": to, "text": text})

    def got(user):
        return [item["body"].split("\n\n")[2].strip() for item in reversed(ladr.inbox(user, "exercise"))]

    assert sorted(inject("ansp", "Radar lost").json()["recipients"]) == [
        "demo-ansp-mexico",
        "demo-ansp-miami",
    ]
    inject("demo-ansp-miami", "For Miami")
    assert [inject(to, "x").status_code for to in ("state", "demo-rcc-north", "pilot")] == [400] * 3
    # Miami cannot see the event yet.
    assert (got("ansp-mexico"), got("ansp-miami"), got("ansp")) == (
        ["Radar lost"],
        ["Radar lost", "For Miami"],
        [],
    )
    assert "For Miami" not in ladr.call("GET", f"/events/{event_id}", "ansp-mexico").text
    assert "Exercise control: For Miami" in ladr.browser("ansp-miami").get("/live", htmx=True).text
    timeline, _ = debrief(ladr, exercise_id)
    assert [one["text"] for one in timeline if one["kind"] == "inject"] == [
        "Inject to the ATS units: Radar lost",
        "Inject to Demo ACC Miami: For Miami",
    ]


def test_the_board_says_who_is_here_and_what_is_overdue_but_shows_no_message(ladr, clock):
    exercise_id, event_id = under_way(ladr, clock, participants=[*GROUP, "demo-ansp-miami"])
    ladr.must("POST", f"/events/{event_id}/acknowledgement", "operator")
    ladr.must("POST", f"/events/{event_id}/messages", "operator", json={"to": "demo-rcc", "text": "Private"})
    play(ladr, clock, 150, step=5)
    control(ladr, exercise_id, "pause")
    clock.shift(900)
    ladr.browser("operator").get("/live", htmx=True)
    board = " ".join(ladr.browser("admin").get("/board").text.split())
    rows = {row.split('"')[1]: row.partition("</tr>")[0] for row in board.split("<tr data-entity=")[1:]}
    assert "Signed in: 1 of 8" in board and "Private" not in board
    assert "✓ Acknowledge" in rows["demo-operator"] and "overdue" not in rows["demo-operator"]
    assert "Acknowledge: 30 s overdue" in rows["demo-rcc"] and "1 unread message" in rows["demo-rcc"]
    assert "has not come near" in rows["demo-ansp-miami"]


def test_clearing_takes_an_inject_from_someone_whom_the_flight_never_reached(ladr, clock):
    exercise_id, _ = under_way(ladr, clock, participants=[*GROUP, "demo-ansp-miami"])
    ladr.must("POST", f"/exercises/{exercise_id}/injects", json={"to": "demo-ansp-miami", "text": "Wait"})
    assert len(ladr.items("/me/inbox", "ansp-miami")) == 1
    ladr.must("DELETE", "/exercises")
    assert ladr.items("/me/inbox", "ansp-miami") == []
