"""The change feed, story by story."""

import shutil
from datetime import UTC, datetime, timedelta

import pytest

from ladr_lite.services.operation import backups
from ladr_lite.services.viewing import passing_time
from ladr_lite.store.tracking import histories
from tests.support.messages import CANCELS, HAVANA, MEXICO, MIAMI
from tests.support.mirror import Mirror, picture
from tests.support.workshop import control, play, say, start, under_way


def following(ladr, *users):
    mirrors = [Mirror(ladr, user) for user in users]
    for mirror in mirrors:
        mirror.catch_up()
    return mirrors if len(users) > 1 else mirrors[0]


def refusal(ladr, cursor, user="rcc", path="/changes"):
    reply = ladr.call("GET", path, user, params={"after": cursor})
    return reply.status_code, reply.json().get("detail")


def start_serving(ladr):
    with ladr.environment.database.write() as connection:
        histories.begin(connection)


def test_it_starts_with_every_event_and_gives_each_once_in_the_order_of_its_last_change(ladr):
    first, second, third = (ladr.send(address=f"D0000{number}", ago=1) for number in (1, 2, 3))
    ladr.send(address="D00001")
    mirror = Mirror(ladr, "rcc")
    assert [item["event_id"] for item in mirror.catch_up(2)] == [second, third, first]
    assert mirror.events[first] == ladr.get(f"/events/{first}", "rcc")
    assert ladr.get("/changes", "rcc", after=mirror.cursor) == {"items": [], "cursor": mirror.cursor}


def test_a_flag_a_phase_a_note_and_silence_are_each_an_item(ladr, clock):
    event_id, watch = ladr.send(), passing_time.Watch(ladr.environment)
    rcc = following(ladr, "rcc")
    watch.look()
    for method, path, user, body in (
        ("POST", "validation", "operator", {"finding": "GENUINE"}),
        ("POST", "steps", "ansp", {"step": "declared_phase", "phase": "ALERFA"}),
        ("PATCH", "annotations", "state", {"note": "Seen"}),
    ):
        ladr.must(method, f"/events/{event_id}/{path}", user, json=body)
        assert rcc.news() == [event_id]
    for seconds, news in ((179, []), (2, [event_id]), (60, [])):
        clock.shift(seconds), watch.look()
        assert rcc.news() == news
    event = rcc.events[event_id]
    assert [event[name] for name in ("validation", "phase", "status")] == ["GENUINE", "ALERFA", "silent"]


def test_a_units_first_message_is_no_item_for_those_who_cannot_read_it(ladr):
    event_id = ladr.send()
    outsider = following(ladr, "state")
    say(ladr, event_id, "operator", "demo-ansp")
    ladr.get(f"/events/{event_id}/messages", "ansp")
    assert outsider.news() == []


def test_a_new_fact_is_an_item_only_for_those_who_see_the_facts(ladr):
    event_id = ladr.send()

    def state(**report):
        body = {"to": "demo-ansp", "kind": "operator_report", "report": report}
        ladr.must("POST", f"/events/{event_id}/messages", "operator", json=body)

    state(persons_on_board=176, endurance="3:30")
    rcc, other_rcc, outsider = following(ladr, "rcc", "rcc-north", "state")
    state(contact_attempts="Called again")
    assert rcc.news() == []
    state(persons_on_board=181)
    assert (rcc.news(), other_rcc.news(), outsider.news()) == ([event_id], [], [])
    event = rcc.events[event_id]
    assert event["facts"] == {"persons_on_board": 181, "endurance": "0330", "dangerous_goods": None}
    stated = event["facts_stated"]
    assert {name: one["entity_key"] for name, one in stated.items()} == {
        "persons_on_board": "demo-operator",
        "endurance": "demo-operator",
    }
    assert stated["endurance"]["time"] < stated["persons_on_board"]["time"]
    assert (outsider.events[event_id]["facts"], outsider.events[event_id]["facts_stated"]) == (None, {})
    assert "facts" not in ladr.items("/events", "rcc")[0]


def test_silence_that_began_while_the_server_was_down_is_an_item_and_a_report_that_came_silent_is_one(
    ladr, clock
):
    passing_time.Watch(ladr.environment).look()
    event_id, rcc = ladr.send(), following(ladr, "rcc")
    clock.shift(600)
    (watch := passing_time.Watch(ladr.environment)).look()
    assert rcc.news() == [event_id]
    clock.shift(600), watch.look()
    late = ladr.send(address="D00002", ago=5)
    assert rcc.news() == [late]
    clock.shift(1), watch.look()
    assert rcc.news() == []


def test_an_exercise_falls_silent_by_its_own_clock(ladr, clock):
    exercise_id = start(ladr, speed=60)
    play(ladr, clock, 1)
    control(ladr, exercise_id, "silence")
    rcc = following(ladr, "rcc")
    play(ladr, clock, 2)
    assert rcc.news() == []
    play(ladr, clock, 1.5)
    assert [item["event"]["status"] for item in rcc.catch_up()] == ["silent"]


def test_a_merge_names_the_survivor_to_those_who_saw_the_other_event(ladr):
    earlier, later = ladr.send(ago=20), ladr.send(contributor_code="002")
    rcc, first, second, outsider = following(
        ladr, "rcc", "contributor-001", "contributor-002", "operator-other"
    )
    before = rcc.cursor
    ladr.send(ago=10)
    survivor, gone = rcc.catch_up()
    assert (survivor["event_id"], survivor["event"]["merged_ids"]) == (earlier, [later])
    assert gone == {"event_id": later, "event": None, "merged_into": earlier}
    assert len(ladr.items(f"/events/{earlier}/reports", "rcc", after=before)) == 2
    assert (first.news(), first.events[earlier]["merged_ids"]) == ([earlier], [])
    assert (second.news(), second.events[earlier]["merged_ids"]) == ([earlier, later], [later])
    assert (outsider.news(), following(ladr, "rcc").events.keys()) == ([], {earlier})


def test_a_restart_names_the_cancelled_event_while_the_reader_sees_that(ladr):
    ladr.send(MEXICO, ago=14)
    cancelled = ladr.send(MEXICO, ago=13, activation_code=CANCELS)
    restart, other = ladr.send(HAVANA), ladr.send(address="D00002")
    restarts = {event["id"]: event["restart_of"] for event in ladr.items("/events", "rcc")}
    assert restarts == {cancelled: None, restart: cancelled, other: None}
    assert ladr.get(f"/events/{restart}", "ansp")["restart_of"] is None


def test_what_a_reader_may_not_see_makes_no_item(ladr, clock):
    event_id = ladr.send()
    ladr.must("POST", f"/events/{event_id}/acknowledgement", "operator")
    state, contributor, outsider = following(ladr, "state", "contributor-001", "operator-other")
    say(ladr, event_id, "operator", "demo-rcc")
    ladr.browser("rcc").post("/seen", {"ids": event_id})
    ladr.must("POST", "/me/tokens", "rcc", json={})
    assert state.news() == []
    ladr.send(contributor_code="002")
    ladr.must("POST", f"/events/{event_id}/validation", "operator", json={"finding": "GENUINE"})
    assert (state.news(), contributor.news()) == ([event_id], [])

    exercise_id, flown = under_way(ladr, clock)
    rcc, state = following(ladr, "rcc", "state")
    ladr.must("POST", f"/exercises/{exercise_id}/injects", json={"to": "rcc", "text": "News"})
    assert (rcc.news(), state.news()) == ([flown], [])
    ladr.must("DELETE", f"/exercises/{exercise_id}/events")
    assert state.catch_up() == [{"event_id": flown, "event": None, "merged_into": None}]
    assert (contributor.news(), outsider.news()) == ([], [])


def test_an_event_goes_from_the_airline_that_was_named_in_error(ladr):
    event_id = ladr.send(operator="ZGA")
    ladr.must("PATCH", f"/events/{event_id}/annotations", "rcc", json={"operator": "XLB"})
    wrong, right = following(ladr, "operator-other", "operator")
    assert list(wrong.events) == [event_id]
    ladr.must("PATCH", f"/events/{event_id}/annotations", "rcc", json={"operator": "XLD"})
    assert (wrong.news(), wrong.events, right.news()) == ([event_id], {}, [event_id])


def test_blocks_and_filters_hold_nothing_back(ladr):
    until = (datetime.now(UTC) + timedelta(days=1)).isoformat()
    ladr.must("POST", "/me/blocks", "rcc", json={"aircraft": "D00001", "reason": "Fault", "until": until})
    ladr.must("PUT", "/me/subscription", "rcc", json={"enabled": True, "filters": {"firs": ["KZMA"]}})
    rcc = following(ladr, "rcc")
    assert [ladr.send()] == rcc.news()
    assert ladr.notified("rcc") == []


def test_a_delivery_is_an_item(open_ladr, mail):
    ladr = open_ladr(**mail.settings)
    ladr.add("centre", "rcc", subscription={})
    event_id, rcc = ladr.send(), following(ladr, "rcc")
    ladr.deliver()
    assert (rcc.news(), rcc.events) == ([event_id], picture(ladr, "rcc")[0])


def test_reports_after_a_cursor_are_the_new_ones_and_those_judged_differently(ladr):
    event_id = ladr.send(MIAMI, ago=3)
    ladr.send(ago=2)
    rcc = following(ladr, "rcc")
    path, (stray, doubted) = f"/events/{event_id}/reports", rcc.reports[event_id].values()
    assert (stray["doubt"], ladr.items(path, "rcc", after=rcc.cursor)) == (None, [])
    ladr.send(ago=1)
    found = ladr.items(path, "rcc", after=rcc.cursor)
    assert [(one["id"], bool(one["doubt"])) for one in found[:2]] == [
        (stray["id"], True),
        (doubted["id"], False),
    ]
    rcc.catch_up()
    ladr.send(ago=0.5), ladr.send(ago=1.5)
    first = ladr.get(path, "rcc", after=rcc.cursor, limit=1)
    assert first["items"] + ladr.follow(first["next"], "rcc")["items"] == ladr.items(path, "rcc")[2::2]


def test_reports_after_a_cursor_from_the_middle_of_a_backlog_miss_nothing(ladr):
    event_id, rcc = ladr.send(ago=2), following(ladr, "rcc")
    ladr.send(ago=1), ladr.send(address="D00002"), ladr.send()
    rcc.read(1)
    assert len(ladr.items(f"/events/{event_id}/reports", "rcc", after=rcc.cursor)) == 2


@pytest.mark.parametrize("spoil", [lambda c: c[:-2], lambda c: c + "A", lambda c: "0", lambda c: "é ' %"])
def test_a_malformed_cursor_gets_400_and_advice(ladr, spoil):
    event_id, rcc = ladr.send(), following(ladr, "rcc")
    for path in ("/changes", f"/events/{event_id}/reports"):
        status, detail = refusal(ladr, spoil(rcc.cursor), path=path)
        assert (status, "ask with no `after`" in detail) == (400, True)


def test_a_cursor_under_the_name_that_other_lists_use_is_told_the_right_name(ladr):
    reply = ladr.call("GET", "/changes", "rcc", params={"cursor": following(ladr, "rcc").cursor})
    assert (reply.status_code, "the cursor as `after`" in reply.json()["detail"]) == (400, True)


def test_a_cursor_outlives_a_restart_but_not_other_rights_rules_or_environments(open_ladr):
    start_serving(ladr := open_ladr())
    ansp = following(ladr, "ansp")
    start_serving(ladr := open_ladr())
    assert refusal(ladr, ansp.cursor, "ansp") == (200, None)
    assert "another environment" in refusal(open_ladr("preprod"), ansp.cursor, "ansp")[1]
    assert refusal(open_ladr(transmitting_minutes=9), ansp.cursor, "ansp")[0] == 410
    assert refusal(ladr, ansp.cursor, "ansp-miami")[0] == 410
    for firs, status in (("MUFH", 200), ("MUFH KZMA", 410)):
        ladr.must("PUT", "/entities/demo-ansp", json={"name": "Renamed", "profile": "ansp", "firs": firs})
        assert refusal(ladr, ansp.cursor, "ansp")[0] == status
    assert "call GET /changes with no `after`" in refusal(ladr, ansp.cursor, "ansp")[1]


def test_a_restore_and_a_reset_end_every_cursor(ladr, tmp_path):
    rcc = following(ladr, "rcc")
    backups.restore(ladr.environment, backups.take(ladr.environment, tmp_path))
    assert refusal(ladr, rcc.cursor)[0] == 410
    rcc.catch_up()
    ladr.browser("admin").post("/admin/reset")
    assert refusal(ladr, rcc.cursor)[0] == 410


@pytest.mark.parametrize("restarts", [0, 1])
def test_a_database_that_was_put_back_by_hand_skips_nothing_in_silence(
    open_ladr, database, tmp_path, restarts
):
    if database == "postgresql":
        pytest.skip("It copies a file")
    ladr = open_ladr()
    copy = backups.take(ladr.environment, tmp_path)
    for _ in range(restarts):
        start_serving(ladr)
    ladr.send()
    lost = following(ladr, "rcc").cursor
    ladr.close()
    shutil.copy(copy, ladr.environment.database.file)
    start_serving(ladr := open_ladr())
    for number in range(5):
        ladr.send(address=f"D0010{number}")
    assert refusal(ladr, lost)[0] == 410
