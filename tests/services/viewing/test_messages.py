"""Messages between entities, the operator's report and the ALR."""

import re

import pytest

from tests.support.workshop import GROUP, say, under_way

REPORT = {
    "contact_attempts": "HF, no answer",
    "persons_on_board": 171,
    "endurance": "3h05",
    "finding": "genuine",
}


def messages(ladr, event_id, user):
    return ladr.items(f"/events/{event_id}/messages", user)


def done(ladr, event_id):
    return [entry["deed"] for entry in ladr.get(f"/events/{event_id}", "state")["history"]]


def test_a_message_is_seen_only_by_the_two_and_gets_a_notice_and_a_read_mark(ladr):
    event_id = ladr.send()
    sent = say(ladr, event_id, "operator", "demo-ansp", "<b>Secret</b>").json()
    assert (sent["from"], sent["to"], sent["kind"], sent["read"]) == (
        "demo-operator",
        "demo-ansp",
        "text",
        False,
    )
    for user in ("rcc", "state", "admin", "contributor-001"):
        pages = ladr.browser(user)
        seen = [pages.get(path).text for path in (f"/events/{event_id}", "/live", "/inbox")]
        seen += [
            ladr.call("GET", f"/events/{event_id}{path}", user).text
            for path in ("", "/messages", "/export?format=csv")
        ]
        assert not any("Secret" in text or "New message" in text for text in seen)
    ansp = ladr.browser("ansp")
    assert "New message from Demo Airways" in ansp.get("/live").text
    assert (
        "&lt;b&gt;Secret" in ansp.get(f"/events/{event_id}").text
        and "Secret" in ladr.inbox("ansp")[0]["body"]
    )
    assert [messages(ladr, event_id, user)[0]["read"] for user in ("operator", "ansp", "operator")] == [
        False,
        False,
        True,
    ]
    assert "New message" not in ansp.get("/live").text and done(ladr, event_id) == []


def test_exercise_control_sees_messages_without_marking_them_and_an_observer_does_not(ladr, clock):
    ladr.add("guide", "facilitator"), ladr.add("guest", "observer")
    _, event_id = under_way(ladr, clock, participants=GROUP)
    say(ladr, event_id, "operator", "demo-rcc")
    assert [
        [one["read"] for one in messages(ladr, event_id, user)] for user in ("guide", "admin", "guest")
    ] == [[False], [False], []]
    assert say(ladr, event_id, "operator", "demo-rcc-north").status_code == 400


@pytest.mark.parametrize(
    ("user", "body", "status", "cause"),
    [
        ("operator", {"to": "demo-ansp-miami"}, 400, "choose one that sees this event"),
        ("operator", {"to": "demo-operator"}, 400, "demo-ansp, demo-rcc"),
        ("operator", {"to": "demo-rcc", "kind": "operator_report"}, 400, "can take it: demo-ansp"),
        ("operator", {"to": "demo-rcc", "kind": "alr"}, 403, "ANSP role"),
        ("operator", {"to": "demo-rcc", "text": " "}, 400, "empty"),
        (
            "operator",
            {"to": "demo-ansp", "kind": "operator_report", "report": {"endurance": "3:75"}},
            400,
            "3:30",
        ),
        ("contributor-001", {"to": "demo-rcc"}, 403, "sees the whole event"),
        ("operator-other", {"to": "demo-rcc"}, 404, "no such event"),
    ],
)
def test_a_message_that_cannot_be_sent_says_why(ladr, user, body, status, cause):
    refusal = say(ladr, ladr.send(), user, **body)
    assert refusal.status_code == status and cause in refusal.json()["detail"]


def test_the_report_and_the_alr_complete_their_steps(ladr, clock):
    ladr.add("centre", "rcc", firs=["MMFR"], subscription={"channels": ["aftn"], "aftn_address": "MMMXYCYX"})
    _, event_id = under_way(ladr, clock)
    say(
        ladr,
        event_id,
        "operator",
        "demo-ansp-mexico",
        "Dangerous goods: dry-ice (20 kg)",
        kind="operator_report",
        report=REPORT,
    )
    assert done(ladr, event_id) == ["validated", "informed_ats"]
    ladr.must(
        "POST", f"/events/{event_id}/steps", "ansp-mexico", json={"step": "declared_phase", "phase": "ALERFA"}
    )
    draft = ladr.get(f"/events/{event_id}/alr", "ansp-mexico")["text"]
    assert re.fullmatch(
        r"\(ALR-ALERFA/MMFRZQZX/ADT ACTIVATED -XLD101-IS -B788/H-SDFGWY/LB1 "
        r"-MMUN\d{4} -N0470F350 DCT -KMIA0125 "
        r"-REG/XLDCAR CODE/D00101 OPR/XLD RMK/EXERCISE -E/0305 P/171 "
        r"-XLD MMFRZQZX NOT KNOWN 133.7 2133N08627W \d{4} ADT RCC ALERTED "
        r"DANGEROUS GOODS DRY ICE 20 KG\)",
        draft.replace("\n", " "),
    )
    say(ladr, event_id, "ansp-mexico", "centre", draft.replace("ALERFA", "DETRESFA"), kind="alr")
    say(ladr, event_id, "centre", "demo-ansp-mexico", "Received")
    assert done(ladr, event_id)[3:] == ["declared_phase", "contacted_rcc", "contacted_ats"]
    assert ladr.get(f"/events/{event_id}")["phase"] == "DETRESFA"
    assert "\r\nSS MMMXYCYX\r\n" in ladr.inbox("centre", "alr")[0]["body"]


@pytest.mark.parametrize(
    "words", ["POB 88, endurance 2:10", "88 personas a bordo. Autonomía 130 min", "P/88 E/0210"]
)
def test_with_no_flight_plan_the_alr_takes_what_a_report_in_plain_words_says(ladr, words):
    event_id = ladr.send()
    say(ladr, event_id, "operator", "demo-ansp", words, kind="operator_report")
    draft = ladr.get(f"/events/{event_id}/alr", "ansp")["text"]
    assert "\n-E/0210 P/88\n" in draft and draft.count("-") == 11 and max(map(len, draft.split("\n"))) <= 69
    assert ladr.call("GET", f"/events/{event_id}/alr", "rcc").status_code == 403


def test_the_responsible_rcc_is_preset_and_an_alr_to_another_is_marked(ladr, clock):
    exercise_id, event_id = under_way(ladr, clock)
    pages = ladr.browser("ansp-mexico")
    choices = re.search(r'id="to-alr".*?</select>', pages.get(f"/events/{event_id}").text, re.DOTALL)[0]
    assert re.findall(r'value="([\w-]+)" selected', choices) == ["demo-rcc"]
    alr = {"to": "demo-rcc-north", "kind": "alr", "text": "(ALR-DESTRESFA/"}
    assert "It names no phase" in pages.post(f"/events/{event_id}/messages", alr).text
    assert (
        "(went to a unit that was not responsible)"
        in ladr.browser("admin").get(f"/exercises/{exercise_id}/debrief").text
    )


def test_the_tick_says_whom_the_rcc_has_contacted(ladr, clock):
    exercise_id, event_id = under_way(ladr, clock)
    control, rcc = ladr.browser("admin"), ladr.browser("rcc")
    for to, names in (
        ("demo-operator", "Demo Airways"),
        ("demo-operator", "Demo Airways"),
        ("demo-ansp-mexico", "Demo Airways and Demo ACC Mexico"),
    ):
        say(ladr, event_id, "rcc", to)
        assert f"Wrote to {names}." in rcc.get(f"/events/{event_id}").text
        assert f"✓ Contacted {names}<" in control.get("/board").text
        assert f">Contacted {names}: " in control.get(f"/exercises/{exercise_id}/debrief").text
