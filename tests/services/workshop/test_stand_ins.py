import pytest

from ladr_lite.services.workshop import scenarios
from tests.support.workshop import control, debrief, events_of, play, say, start, under_way

SCRIPTED = [one.text for file in scenarios.built_in().values() for one in file.scenario.briefings]


def steps_of(timeline, entity):
    return [
        one["kind"]
        for one in timeline
        if one["entity"] == entity and one["kind"] not in ("responsible", "read") and not is_news(one)
    ]


def is_news(message):
    return any(words in message["text"] for words in SCRIPTED)


def messages_to(ladr, event_id, user):
    """Without the news that stand-ins pass on."""
    return [one for one in ladr.items(f"/events/{event_id}/messages", user) if not is_news(one)]


def test_one_rcc_trains_alone(ladr, clock):
    ladr.add("alone", "rcc", subscription={})
    exercise_id = start(ladr, speed=60, participants=["alone"], stand_ins=True)
    play(ladr, clock, 7)
    (event,) = events_of(ladr, exercise_id)
    assert event["responsible"] == {
        "operator": "stand-in:operator",
        "ats_unit": "stand-in:ats_unit",
        "rcc": "alone",
    }
    assert (event["missing"], event["validation"], event["phase"]) == ([], "GENUINE", "DETRESFA")
    (alr,) = messages_to(ladr, event["id"], "alone")
    assert (alr["from"], alr["kind"]) == ("stand-in:ats_unit", "alr") and "P/174" in alr["text"]
    timeline, found = debrief(ladr, exercise_id)
    assert steps_of(timeline, "stand-in:operator") == ["acknowledged", "validated", "message", "informed_ats"]
    assert steps_of(timeline, "stand-in:ats_unit") == [
        "acknowledged",
        "declared_phase",
        "message",
        "contacted_rcc",
    ]
    assert [one["stand_in"] for one in found.values()] == [True, True, False]
    # At speed 60 a second is a minute of the flight.
    assert 3 < next(one["seconds"] for one in timeline if one["kind"] == "contacted_rcc") < 6


def test_there_is_no_stand_in_unless_asked_for_nor_for_a_role_that_is_played(ladr, clock):
    without = start(ladr, participants=["demo-rcc"])
    played = start(ladr, stand_ins=True)
    play(ladr, clock, 5)
    assert events_of(ladr, without)[0]["missing"] == ["operator", "ats_unit", "rcc"]
    assert not any(one["stand_in"] for run in (without, played) for one in debrief(ladr, run)[1].values())


def test_a_stand_in_waits_through_a_pause_and_answers_a_question_after_the_flight(ladr, clock):
    exercise_id, event_id = under_way(ladr, clock, participants=["demo-rcc"], stand_ins=True)
    control(ladr, exercise_id, "pause")
    play(ladr, clock, 600, step=60)
    control(ladr, exercise_id, "resume")
    play(ladr, clock, 20, step=5)
    assert ladr.get(f"/events/{event_id}")["history"] == []
    control(ladr, exercise_id, "speed", speed=600)
    play(ladr, clock, 6)
    assert ladr.get(f"/exercises/{exercise_id}")["status"] == "finished"
    say(ladr, event_id, "rcc", "stand-in:operator", "How many on board?")
    play(ladr, clock, 2)
    question, answer = ladr.items(f"/events/{event_id}/messages", "rcc")[-2:]
    assert (
        question["read"]
        and answer["from"] == "stand-in:operator"
        and "Persons on board: 174" in answer["text"]
    )


def test_an_ats_unit_gets_the_report_when_the_flight_reaches_it_and_its_alr_is_acted_on(ladr, clock):
    exercise_id = start(ladr, speed=60, participants=["demo-ansp"], stand_ins=True)
    play(ladr, clock, 8)
    event_id = events_of(ladr, exercise_id)[0]["id"]
    assert "operator_report" in [one["kind"] for one in ladr.items(f"/events/{event_id}/messages", "ansp")]
    draft = ladr.get(f"/events/{event_id}/alr", "ansp")["text"]
    assert say(ladr, event_id, "ansp", "stand-in:rcc", draft, kind="alr").status_code == 201
    play(ladr, clock, 4)
    assert {"checked_position", "contacted_ats", "prepared_sar"} <= set(
        steps_of(debrief(ladr, exercise_id)[0], "stand-in:rcc")
    )


def test_a_stand_in_waits_for_a_handover_and_accepts_it(ladr, clock):
    exercise_id = start(ladr, participants=["demo-rcc"], stand_ins=True)
    play(ladr, clock, 5)
    event_id = events_of(ladr, exercise_id)[0]["id"]
    assert "acknowledged" in steps_of(debrief(ladr, exercise_id)[0], "stand-in:rcc")
    assert "Hand over to the next unit" in ladr.browser("rcc").words(f"/events/{event_id}")
    ladr.must(
        "POST", f"/events/{event_id}/steps", "rcc", json={"step": "offered_handover", "to": "stand-in:rcc"}
    )
    play(ladr, clock, 1)
    assert "Hand over to the next unit" not in ladr.browser("rcc").words(f"/events/{event_id}")
    assert ladr.get(f"/events/{event_id}")["history"][-1]["deed"] == "accepted_handover"


@pytest.mark.parametrize("scenario", ["false-activation", "intermittent-fault"])
def test_stand_ins_raise_no_alert_for_a_false_activation(ladr, clock, scenario):
    ladr.add("alone", "rcc")
    exercise_id = start(ladr, scenario, participants=["alone"], stand_ins=True)
    play(ladr, clock, 6)
    event = events_of(ladr, exercise_id)[0]
    assert (event["validation"], event["phase"]) == ("FALSE_ACTIVATION", None)
    assert [one["kind"] for one in messages_to(ladr, event["id"], "alone")] == ["text"]


def test_a_stand_in_does_not_call_off_a_phase_that_another_unit_has_declared(ladr, clock):
    ladr.add("alone", "rcc")
    _, event_id = under_way(ladr, clock, "false-activation", participants=["alone"], stand_ins=True)
    for declared, kinds in (("DETRESFA", ["alr"]), ("NONE", ["alr", "text"])):
        ladr.must(
            "POST", f"/events/{event_id}/steps", "alone", json={"step": "declared_phase", "phase": declared}
        )
        play(ladr, clock, 400, step=20)
        assert [one["kind"] for one in messages_to(ladr, event_id, "alone")] == kinds
        assert ladr.get(f"/events/{event_id}")["phase"] == (None if declared == "NONE" else declared)


def test_a_stand_in_sends_no_alr_once_the_rcc_has_closed_the_event(ladr, clock):
    ladr.add("alone", "rcc")
    _, event_id = under_way(ladr, clock, participants=["alone"], stand_ins=True)
    play(ladr, clock, 200, step=20)
    assert ladr.get(f"/events/{event_id}")["phase"] == "DETRESFA"
    ladr.must("POST", f"/events/{event_id}/steps", "alone", json={"step": "declared_phase", "phase": "NONE"})
    play(ladr, clock, 200, step=20)
    assert messages_to(ladr, event_id, "alone") == []


def test_the_first_flight_can_be_flown_alone(ladr):
    for user in ("rcc", "rcc", "ansp"):
        assert "Stand-ins play" in ladr.browser(user).post("/first-flight", {"alone": "1"}).text
    assert sorted((one["participants"], one["stand_ins"]) for one in ladr.items("/exercises")) == [
        (["demo-ansp"], True),
        (["demo-rcc"], True),
    ]


def test_a_lone_rcc_gets_the_scripts_news_and_has_a_unit_to_hand_over_to_when_it_is_told_to(ladr, clock):
    exercise_id = start(ladr, speed=60, participants=["demo-rcc"], stand_ins=True)
    play(ladr, clock, 30.5)
    (event,) = events_of(ladr, exercise_id)
    assert (
        "Agree who coordinates" in ladr.inbox("rcc", "exercise")[0]["body"] and event["current_fir"] == "MUFH"
    )
    assert [one["text"] for one in ladr.items(f"/events/{event['id']}/messages", "rcc") if is_news(one)] == [
        "Stand-in operator reports: The crew does not answer on satellite phone or data link.",
        "Radar shows the aircraft descending. There is no radio contact.",
        "Stand-in operator reports: A short data link message from the crew: smoke in the cabin, diverting "
        "north.",
    ]
    ladr.must(
        "POST", f"/events/{event['id']}/steps", "rcc", json={"step": "offered_handover", "to": "stand-in:rcc"}
    )
    play(ladr, clock, 1.5)
    assert events_of(ladr, exercise_id)[0]["responsible"]["rcc"] == "stand-in:rcc"


def test_a_stand_in_passes_on_no_task_and_no_news_goes_round_in_a_circle(ladr, clock):
    exercise_id = start(ladr, participants=["demo-operator"], stand_ins=True)
    play(ladr, clock, 8)
    news = [one for one in debrief(ladr, exercise_id)[0] if one["kind"] == "message" and is_news(one)]
    assert sorted((one["entity"], *one["to"], "Radar" in one["text"]) for one in news) == [
        ("stand-in:ats_unit", "demo-operator", True),
        ("stand-in:ats_unit", "stand-in:rcc", True),
    ]
