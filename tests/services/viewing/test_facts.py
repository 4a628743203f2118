"""Persons on board, endurance and dangerous goods belong to the event, and reach the ALR."""

import re

import pytest

from ladr_lite.services.viewing import alr_draft, event_view
from tests.services.viewing.test_responsibility import AUSTRALIA, IN_MIAMI, NEAR_MIAMI, declare, page, step
from tests.support.messages import HAVANA, box, collection
from tests.support.workshop import events_of, play, say, start, under_way

STATED = {"persons_on_board": 181, "endurance": "0305", "dangerous_goods": "Lithium batteries"}


def report(ladr, event_id, to="demo-ansp", text=None, **fields):
    sent = say(ladr, event_id, "operator", to, text, kind="operator_report", report=fields or None)
    assert sent.status_code == 201, sent.text
    return sent.json()["text"]


def facts(ladr, event_id, user):
    environment = ladr.environment
    return event_view.detail(environment, environment.directory().user_named(user), event_id).facts


def who_sees(ladr, event_id, *users):
    return [user for user in users if facts(ladr, event_id, user)]


def draft(ladr, event_id, user="ansp"):
    return ladr.get(f"/events/{event_id}/alr", user)["text"].replace("\n", " ")


def disagreements(ladr, event_id, text):
    environment = ladr.environment
    return alr_draft.compare(
        environment, environment.directory().user_named("ansp"), event_id, text
    ).disagreements


def gives_all(alr):
    return "-E/0305 P/181 " in alr and alr.endswith("DANGEROUS GOODS LITHIUM BATTERIES)")


@pytest.mark.parametrize("fields", [{}, {"contact_attempts": "HF"}, {"dangerous_goods": "not known"}])
def test_the_facts_stand_through_a_report_that_does_not_state_them(ladr, clock, fields):
    _, event_id = under_way(ladr, clock)
    report(ladr, event_id, "demo-ansp-mexico", **STATED)
    assert "Persons" not in report(ladr, event_id, "demo-ansp-mexico", "Called again", **fields)
    assert gives_all(draft(ladr, event_id, "ansp-mexico"))


def test_each_fact_keeps_its_latest_value_with_who_stated_it_and_when(ladr, clock):
    event_id = ladr.send()
    assert facts(ladr, event_id, "rcc").values == {}
    report(ladr, event_id, **STATED)
    clock.shift(60)
    report(ladr, event_id, text="Correction: 183 POB. The captain is unwell")
    say(ladr, event_id, "operator", "demo-ansp", "POB 7")
    found = facts(ladr, event_id, "rcc")
    assert found.values == STATED | {"persons_on_board": 183}
    assert (found.persons_on_board.entry.time - found.endurance.entry.time).total_seconds() == 60
    shown = page(ladr, event_id, "rcc")
    assert re.search(r"Endurance 3 h 05 min Demo Airways, \d\d:", shown)
    assert "unwell" not in shown


def test_the_facts_reach_the_next_unit_and_stay_with_the_one_before(ladr):
    event_id = ladr.send(NEAR_MIAMI)
    report(ladr, event_id, **STATED)
    everyone = ("admin", "operator", "ansp", "rcc", "ansp-miami", "rcc-north", "state", "contributor-001")
    assert who_sees(ladr, event_id, *everyone) == list(everyone[:4])
    assert not [user for user in everyone[4:] if "Lithium" in page(ladr, event_id, user)]
    assert "181" not in draft(ladr, event_id, "ansp-miami").partition("RMK/")[2].partition("ZQZX")[0]
    step(ladr, event_id, "ansp", "offered_handover", to="demo-ansp-miami")
    step(ladr, event_id, "ansp-miami", "accepted_handover")
    assert who_sees(ladr, event_id, *everyone) == list(everyone[:5])
    assert gives_all(draft(ladr, event_id, "ansp-miami"))


def test_a_unit_that_is_informed_only_drafts_what_it_was_told_while_that_stands(ladr):
    event_id = ladr.send(NEAR_MIAMI)
    report(ladr, event_id, "demo-ansp-miami", **STATED)
    assert gives_all(draft(ladr, event_id, "ansp-miami"))
    report(ladr, event_id, persons_on_board=183)
    assert "-E/0305 -" in draft(ladr, event_id, "ansp-miami")


def test_an_rcc_that_held_the_aircraft_for_a_while_sees_them_and_one_that_never_did_does_not(ladr):
    ladr.must(
        "PUT", "/areas/srr", json=collection(box("ISLE", -81, 23, -79, 24), box("OZ", 130, -35, 140, -25))
    )
    ladr.add("isle", "rcc", srrs=["ISLE"]), ladr.add("oz", "rcc", srrs=["OZ"])
    for ago, place in ((5, IN_MIAMI), (4, NEAR_MIAMI), (3, AUSTRALIA), (2, IN_MIAMI)):
        event_id = ladr.send(place, ago=ago)
    assert who_sees(ladr, event_id, "isle", "oz", "rcc", "rcc-north") == ["isle", "rcc-north"]


def test_an_rcc_whose_area_is_crossed_while_another_coordinates_was_never_responsible(ladr):
    ladr.add("third", "rcc")
    event_id = ladr.send(NEAR_MIAMI, ago=2)
    step(ladr, event_id, "rcc", "offered_handover", to="third")
    step(ladr, event_id, "third", "accepted_handover")
    ladr.send(IN_MIAMI)
    assert who_sees(ladr, event_id, "rcc", "third", "rcc-north") == ["rcc", "third"]


def test_a_unit_keeps_them_when_the_position_that_made_it_responsible_is_doubted_later(ladr):
    ladr.add("canberra", "rcc", firs=["YMMM"])
    event_id = ladr.send(AUSTRALIA, ago=4)
    for ago in (3, 2, 1, 0):
        ladr.send(HAVANA, ago=ago)
    assert ladr.get(f"/events/{event_id}")["responsible"]["rcc"] == "demo-rcc"
    assert who_sees(ladr, event_id, "canberra", "rcc-north") == ["canberra"]


def test_the_facts_of_merged_events_are_united(ladr):
    earlier, later = ladr.send(ago=25), ladr.send()
    report(ladr, later, persons_on_board=174, endurance="0305")
    report(ladr, earlier, persons_on_board=181, dangerous_goods="Lithium batteries")
    assert facts(ladr, ladr.send(ago=12.5), "rcc").values == STATED


def test_the_draft_says_what_is_from_the_flight_plan_and_never_none_for_what_nobody_stated(ladr, clock):
    _, event_id = under_way(ladr, clock)
    report(ladr, event_id, "demo-ansp-mexico", endurance="0305")
    shown = ladr.browser("ansp-mexico").get(f"/events/{event_id}/alr").text
    sources = [
        " ".join(re.sub("<.*?>", "", one).split()) for one in re.findall("<dd.*?</dd>", shown, re.DOTALL)
    ]
    assert (sources[0], sources[1][:23], sources[2]) == (
        "174 from the flight plan",
        "3 h 05 min Demo Airways",
        "not known",
    )
    assert draft(ladr, event_id, "ansp-mexico").endswith("DANGEROUS GOODS NOT KNOWN)")
    report(ladr, event_id, "demo-ansp-mexico", dangerous_goods="None")
    assert draft(ladr, event_id, "ansp-mexico").endswith("DANGEROUS GOODS NONE)")


def test_goods_in_a_script_that_a_telegram_cannot_carry_are_not_left_blank(ladr):
    event_id = ladr.send()
    report(ladr, event_id, dangerous_goods="Литиевые батареи, 60 kg")
    assert draft(ladr, event_id).endswith("DANGEROUS GOODS ASK OPERATOR)")


def test_the_alr_explains_each_zzzz(ladr):
    event_id = ladr.send()
    ladr.must("PATCH", f"/events/{event_id}/annotations", "operator", json={"registration": "XA-BJH"})
    assert " -DEP/NOT KNOWN DEST/NOT KNOWN REG/XABJH TYP/NOT KNOWN CODE/D00001 " in draft(ladr, event_id)


def test_an_old_draft_is_sent_only_after_a_warning_and_lowers_no_phase(ladr):
    event_id, pages = ladr.send(), ladr.browser("ansp")
    form = {"to": "demo-rcc", "kind": "alr", "text": draft(ladr, event_id)}

    def send():
        return pages.post(f"/events/{event_id}/messages", form)

    def agree():
        form["despite"] = re.search(r'value="(\w+)"', pages.post(f"/events/{event_id}/alr", form).text)[1]

    declare(ladr, event_id, "ansp", "DETRESFA")
    assert "The ALR says INCERFA, but DETRESFA stands" in send().text
    agree()
    report(ladr, event_id, persons_on_board=181)
    assert "Persons on board: 181" in send().text and ladr.items(f"/events/{event_id}/messages", "rcc") == []
    agree()
    assert "Sent to" in send().text and ladr.get(f"/events/{event_id}")["phase"] == "DETRESFA"


def test_a_draft_names_the_phase_that_stands_and_one_that_would_reopen_the_event_is_warned_of(ladr):
    event_id = ladr.send()
    report(ladr, event_id, **STATED)
    declare(ladr, event_id, "ansp", "DETRESFA")
    old = draft(ladr, event_id)
    declare(ladr, event_id, "rcc", "ALERFA")
    new, pages = draft(ladr, event_id), ladr.browser("ansp")
    assert new.startswith("(ALR-ALERFA/")
    warned = [pages.post(f"/events/{event_id}/alr", {"text": text}).text for text in (old, new)]
    assert "Demo RCC South has lowered the phase" in warned[0] and "warning" not in warned[1]


def test_a_stand_in_passes_on_the_facts_that_stand_and_none_of_the_operators_free_text(ladr, clock):
    exercise_id = start(ladr, speed=60, participants=["demo-operator", "demo-rcc"], stand_ins=True)
    play(ladr, clock, 1)
    event_id = events_of(ladr, exercise_id)[0]["id"]
    report(ladr, event_id, "stand-in:ats_unit", **STATED)
    report(ladr, event_id, "stand-in:ats_unit", "The captain is unwell")
    say(ladr, event_id, "rcc", "stand-in:ats_unit", "How many on board?")
    play(ladr, clock, 4)
    got = {one["kind"]: one["text"] for one in ladr.items(f"/events/{event_id}/messages", "rcc")}
    assert "Persons on board: 181" in got["text"] and "unwell" not in got["text"]
    assert gives_all(got["alr"].replace("\n", " "))


def test_a_correction_reaches_the_responsible_rcc_without_the_reports_words(ladr):
    event_id = ladr.send()
    report(ladr, event_id, **STATED)
    assert ladr.inbox("rcc", "notice") == []
    report(ladr, event_id, text="The captain is unwell", **STATED | {"persons_on_board": 183})
    report(ladr, event_id, persons_on_board=183)
    (told,) = ladr.inbox("rcc", "notice")
    assert "Persons on board: 183" in told["body"] and not re.search("unwell|Endurance", told["body"])
    assert ladr.inbox("ansp", "notice") == ladr.inbox("rcc-north", "notice") == []
    assert "Demo Airways has changed the facts" in ladr.browser("rcc").get("/live").text
    timeline = ladr.browser("rcc").words(f"/events/{event_id}", "event-timeline")
    assert re.findall(r"Persons on board: (\d+)", timeline) == ["183", "181"] and "unwell" not in timeline
    assert "183" not in ladr.browser("rcc-north").words(f"/events/{event_id}", "event-timeline")


@pytest.mark.parametrize(
    ("stated", "sent"),
    [
        ("UN3480 (class 9) - 120 kg", "UN3480 CLASS 9, 120 KG"),
        ("UN-3480 1,5 kg", "UN 3480 1,5 KG"),
        ("Batteries (UN3480), 120 kg", "BATTERIES UN3480, 120 KG"),
        ("Vaccine at -20°C", "VACCINE AT MINUS 20 DEG C"),
        ("Dry ice -200 kg", "DRY ICE 200 KG"),
        ("Peroxide ≥60%, <5 l", "PEROXIDE AT LEAST 60 PCT, LESS THAN 5 L"),
        ("Paint 2*50 l + 1½ l", "PAINT 2 X 50 L PLUS 1 1/2 L"),
    ],
)
def test_the_alr_keeps_each_quantity_of_the_goods(ladr, stated, sent):
    event_id = ladr.send()
    report(ladr, event_id, dangerous_goods=stated)
    assert draft(ladr, event_id).endswith(f"DANGEROUS GOODS {sent})")
    assert disagreements(ladr, event_id, draft(ladr, event_id)) == []
    assert disagreements(ladr, event_id, f"(ALR-INCERFA\n-DANGEROUS GOODS {stated} CREW SAW SMOKE)") == []


@pytest.mark.parametrize(
    ("before", "now"),
    [
        ("Dry ice and fireworks", "Dry ice"),
        ("Dry ice", "Dry ice and fireworks"),
        ("Paint, 15 l", "Paint, 1,5 l"),
        ("Class 9", "Class 9.1"),
        (None, "No"),
    ],
)
def test_a_draft_from_before_the_goods_were_corrected_is_warned_of(ladr, before, now):
    event_id = ladr.send()
    report(ladr, event_id, contact_attempts="HF", dangerous_goods=before)
    old = draft(ladr, event_id)
    report(ladr, event_id, dangerous_goods=now)
    (warning,) = disagreements(ladr, event_id, old)
    assert warning.endswith(f"Dangerous goods: {now}")
    assert disagreements(ladr, event_id, draft(ladr, event_id)) == []


def test_the_summary_gives_the_flight_plan_only_to_those_who_hold_it(ladr, clock):
    _, event_id = under_way(ladr, clock)
    shown = {
        user: ladr.browser(user).words(f"/events/{event_id}", "event-facts")
        for user in ("ansp-mexico", "rcc")
    }
    assert "174 from the flight plan" in shown["ansp-mexico"] and "174" not in shown["rcc"]


def test_only_the_operator_has_it_from_the_flight_plan_that_there_are_no_goods(ladr, clock):
    _, event_id = under_way(ladr, clock)
    for user, goods in (("operator", "None from the flight plan"), ("ansp-mexico", "not known")):
        assert f"Dangerous goods {goods}" in ladr.browser(user).words(f"/events/{event_id}", "event-facts")


def test_the_end_of_a_phase_is_not_shown_as_grave(ladr):
    event_id = ladr.send()
    for phase in ("ALERFA", "NONE"):
        step(ladr, event_id, "ansp", "declared_phase", phase=phase)
    assert ladr.browser("rcc").get(f"/events/{event_id}").text.count(' grave"') == 1
    assert "Phase No phase" in ladr.browser("rcc").words(f"/events/{event_id}", "event-facts")


def test_a_unit_whose_steps_are_done_is_told_where_to_hand_over(ladr):
    event_id = ladr.send(NEAR_MIAMI)
    ladr.must("POST", f"/events/{event_id}/acknowledgement", "rcc")
    for done in ("checked_position", "contacted_ats", "prepared_sar"):
        assert "should take over" not in ladr.browser("rcc").words(f"/events/{event_id}", "next-step")
        step(ladr, event_id, "rcc", done)
    assert "should take over" in ladr.browser("rcc").words(f"/events/{event_id}", "next-step")
