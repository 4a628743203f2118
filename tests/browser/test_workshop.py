"""Two groups fly one scenario at once."""

import re
import subprocess

import docx
from playwright.sync_api import expect

from tests.browser import looks
from tests.browser.driver import press, until
from tests.support.calls import eventually
from tests.support.messages import MEXICO

NOTICE_TONE = 659


def _start(facilitator, *names, stand_ins=False):
    form = facilitator.locator("#start")
    form.get_by_label("Speed").fill("30" if stand_ins else "1")
    for name in names:
        form.get_by_label(name).check()
    form.get_by_label("Stand-ins play").set_checked(stand_ins)
    with facilitator.expect_navigation():
        press(facilitator, "Start")


def _open_event(page):
    page.locator("#alarm a").click()
    press(page, "Acknowledge")
    expect(page.locator(".tasks .done")).to_have_count(1)


def test_two_groups_fly_one_scenario_and_each_debrief_shows_only_its_own(server, visit, tmp_path):
    server.add("guide", "facilitator")
    server.add("solo", "rcc", subscription={})
    operator, ats, rcc, solo = (
        visit(server, user, "/inbox") for user in ("operator", "ansp-mexico", "rcc", "solo")
    )
    facilitator = visit(server, "guide", "/exercises")
    _start(facilitator, "Demo Airways", "Demo ACC Mexico", "Demo RCC South")
    _start(facilitator, "Solo", stand_ins=True)
    for page, call_sign in ((operator, "XLD101"), (ats, "XLD101"), (rcc, "XLD101"), (solo, "XLD102")):
        _open_event(page)
        expect(page.locator("#event-list li b")).to_have_text([call_sign])

    operator.locator("#compose-operator_report summary").click()
    operator.get_by_label("Persons on board").fill("171")
    operator.locator("#compose-operator_report").get_by_label("Verdict").select_option("Genuine")
    press(operator, "Send the report")
    expect(operator.get_by_text("Your steps are done")).to_be_visible()
    expect(operator.locator(".moments .said.own")).to_contain_text("Not read yet")
    ats.get_by_role("link", name="New report from Demo Airways").click()
    expect(operator.locator(".moments .said.own")).to_contain_text("✓ Read")

    ats.locator("#compose-alr summary").click()
    draft = ats.locator("#alr-text textarea")
    expect(draft).to_have_value(re.compile("P/171"))
    draft.fill(
        draft.input_value().replace("INCERFA", "DETRESFA").replace("RCC ALERTED", "RCC ALERTED BY HAND")
    )
    rcc.evaluate("tones.length = 0")
    press(ats, "Send the ALR")
    expect(rcc.locator("#notices")).to_contain_text("Demo ACC Mexico declared DETRESFA")
    until(rcc, f"tones.includes({NOTICE_TONE})")
    expect(rcc.locator(".moments .newest")).to_contain_text("BY HAND")
    expect(rcc.locator("#event-phase")).to_contain_text("DETRESFA")
    expect(ats.get_by_text("Your steps are done")).to_be_visible()
    expect(solo.locator(".moments .said")).to_contain_text(["Stand-in ATS unit to you · ALR"])

    facilitator.get_by_role("link", name="Board", exact=True).click()
    expect(facilitator.locator("#attendance h1")).to_have_text("Signed in: 4 of 9")
    expect(facilitator.locator(".last-position")).to_have_count(2)
    first = facilitator.locator("[data-exercise]", has_text="XLD101")
    expect(first.locator("[data-entity=demo-ansp-mexico] .done")).to_have_count(3)
    first.get_by_text("Inject", exact=True).click()
    first.get_by_label("Who gets the inject").select_option("Every RCC")
    first.get_by_label("The inject", exact=True).fill("A vessel saw smoke")
    first.get_by_role("button", name="Send inject").click()
    expect(rcc.locator(".moments .waits", has_text="A vessel saw smoke")).to_be_in_viewport()

    for exercise in server.items("/exercises"):
        server.call("POST", f"/exercises/{exercise['id']}/control", json={"action": "stop"})
    lanes = {
        rcc: ["Demo Airways", "Demo ACC Mexico", "Demo RCC South"],
        solo: ["Stand-in operator", "Stand-in ATS unit", "Solo"],
    }
    for page, own in lanes.items():
        page.get_by_role("link", name="Read the debrief").click()
        expect(page.locator("[data-lane]")).to_have_text(own)
        shown = page.locator("main").inner_text()
        assert [words in shown for words in ("P/171", "A vessel saw smoke", "Demo", "Stand-in")] == [
            page is rcc
        ] * 3 + [page is solo]
    rcc.locator(".mark.is-flight-mark").first.dispatch_event("click")
    expect(rcc.locator("#chosen")).to_contain_text("First position, in MMFR")
    expect(rcc.locator("#timeline .later", has_text="Sent an ALR")).to_have_count(1)
    rcc.pdf(path=tmp_path / "debrief.pdf")
    printed = subprocess.run(
        ["pdftotext", "-layout", tmp_path / "debrief.pdf", "-"], capture_output=True, text=True
    ).stdout
    assert "Persons on board: 171" in printed and "Sign out" not in printed and printed.count("\f") <= 3


def test_a_form_goes_to_the_responsible_unit_after_any_update_and_an_alr_is_sent_once(server, visit):
    server.add("alpha", "rcc", firs=["MMFR"])
    group = ["demo-ansp-mexico", "alpha", "demo-rcc-north"]
    ats = visit(server, "ansp-mexico", "/inbox")
    server.must("POST", "/exercises", json={"scenario": "caribbean", "participants": group})
    _open_event(ats)
    ats.locator("#compose-alr summary").click()
    expect(ats.locator("#to-alr option")).to_have_count(2)
    expect(ats.locator("#to-alr")).to_have_value("alpha")
    draft = ats.locator("#alr-text textarea")
    expect(draft).to_have_value(re.compile("INCERFA"))
    ats.locator("#phase").select_option("ALERFA")
    press(ats, "Record phase")
    expect(draft).to_have_value(re.compile("ALERFA"))
    draft.fill(draft.input_value().replace("ALERFA", "détresfa"))
    press(ats, "Send the ALR")
    expect(ats.locator("#event-phase")).to_contain_text("DETRESFA")
    expect(draft).to_have_value("")


def test_an_edited_alr_is_compared_with_what_comes_to_stand_while_it_is_open(server, visit):
    event = server.send(MEXICO)
    ats = visit(server, "ansp-mexico", f"/events/{event}")
    press(ats, "Acknowledge")
    ats.locator("#compose-alr summary").click()
    draft, check = ats.locator("#alr-text textarea"), ats.locator("#alr-check")
    expect(draft).to_have_value(re.compile("INCERFA"))
    draft.fill(draft.input_value().replace("RCC ALERTED", "RCC ALERTED BY HAND"))
    ats.locator("#phase").select_option("DETRESFA")
    press(ats, "Record phase")
    expect(check).to_contain_text("The ALR says INCERFA, but DETRESFA stands")
    report = {"to": "demo-ansp-mexico", "kind": "operator_report", "report": {"persons_on_board": 181}}
    server.must("POST", f"/events/{event}/messages", "operator", json=report)
    expect(ats.locator("#event-facts")).to_contain_text("181")
    expect(check).to_contain_text("Persons on board: 181")
    draft.fill(draft.input_value().replace("-NIL", "-P/181"))
    expect(check.locator(".warning")).to_have_count(1)
    ats.get_by_label("Send it as it is").check()
    press(ats, "Send the ALR")
    expect(ats.locator(".moments .said.own")).to_contain_text("BY HAND")
    expect(ats.locator("#event-phase")).to_contain_text("DETRESFA")
    expect(check).to_have_text("")
    ats.emulate_media(media="print")
    expect(ats.locator("#event-facts [data-fact=persons_on_board]")).to_be_visible()


def test_a_message_is_read_though_its_notice_is_followed_before_it_is_on_the_page(server, visit):
    server.must("PUT", "/me/subscription", "ansp-mexico", json={"enabled": True})
    event = server.send(MEXICO)
    ats = visit(server, "ansp-mexico", f"/events/{event}")
    press(ats, "Acknowledge")
    expect(ats.locator(".tasks .done")).to_have_count(1)
    ats.route("**/panel", lambda route: None)
    server.must(
        "POST", f"/events/{event}/messages", "operator", json={"to": "demo-ansp-mexico", "text": "Words"}
    )
    ats.locator("#notices a", has_text="Demo Airways").click()
    expect(ats.locator(".moments .said")).to_have_count(0)
    ats.unroute("**/panel")
    expect(ats.locator(".moments .said")).to_contain_text("Reply Read")


def test_an_alr_opened_before_the_scripts_have_come_is_drafted_and_no_press_is_lost(server, visit):
    event = server.send(MEXICO)
    ats = visit(server, "ansp-mexico", f"/events/{event}")
    press(ats, "Acknowledge")
    ats.locator("#phase").select_option("INCERFA")
    press(ats, "Record phase")
    write = ats.locator("[data-compose=alr]")
    expect(write).to_be_visible()
    held = []
    ats.route("**/js/event/compose.js*", lambda route: held.append(route))
    ats.reload(wait_until="commit")
    ats.locator("#compose-alr summary").click()
    expect(write).to_have_count(1)
    expect(write).to_be_hidden()
    eventually(lambda: ats.wait_for_timeout(50) or held)[0].continue_()
    expect(write).to_be_visible()
    expect(ats.locator("#alr-text textarea")).to_have_value(re.compile("ALR-INCERFA"))


def test_a_facilitator_goes_from_a_roster_and_a_recorded_flight_to_the_report(server, visit):
    server.add("guide", "facilitator")
    page = visit(server, "guide", "/workshop")
    page.on("dialog", lambda question: question.accept())
    page.locator(".checklist").get_by_role("link", name="Roster").click()
    roster = "Name,Organisation,Role,FIR,Mesa\n"
    roster += "Ana,Centre,Lotse,MUFH,1\nBen,Rescue,RCC,,1\nCai,North,RCC,KZMA,2\nLunch"
    page.locator("[type=file]").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": roster.encode()}
    )
    press(page, "Preview")
    page.get_by_label("Mesa").select_option("Group")
    page.get_by_label("Lotse").select_option("ATS unit")
    page.get_by_label("Leave out, row 5").check()
    press(page, "Check again")
    press(page, "Make 3 accounts")
    expect(page.locator(".cards > div")).to_have_count(3)
    page.reload()
    page.locator("[type=file]").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": roster.encode()}
    )
    press(page, "Preview")
    expect(page.get_by_label("Mesa")).to_have_value("group")

    page.get_by_role("link", name="Recorded flight").click()
    page.wait_for_url("**/scenarios/import")
    rows = "".join(f"10:{n:02d}:00,{21 + n / 10},-81,{9000 - 500 * n}\n" for n in range(11))
    flight = {"name": "a.csv", "mimeType": "text/csv", "buffer": f"time,lat,lon,altitude\n{rows}".encode()}
    page.locator("[type=file]").set_input_files(flight)
    press(page, "Show the track")
    page.get_by_label("does not say the unit").select_option("Metres")
    page.locator("#result").get_by_role("button", name="Show the track").click()
    page.get_by_label("Where does the distress begin").fill("360")
    expect(page.get_by_label("Minutes of distress")).to_have_value("4")
    expect(page.locator("#at-the-beginning")).to_have_text(
        "The distress begins at 19,675 ft, and lasts 4 min 0 s."
    )
    press(page, "Check whom it reaches")
    expect(page.locator("#reach")).to_contain_text("MUFH")
    assert looks.layout_faults(page) + looks.axe_findings(page) == []
    press(page, "Save the scenario")

    page.locator("#start-all").get_by_label("Speed").fill("600")
    press(page, "Start all groups")
    expect(page.locator("#warnings-all")).to_contain_text("Group 2: The flight does not come near")
    press(page, "Start anyway")
    expect(page.locator(".exercise .is-finished")).to_have_count(2)
    press(page, "End all")
    expect(page.locator(".exercise .is-ended")).to_have_count(2)
    page.get_by_role("link", name="Checklist").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="The workshop's report").click()
    said = [one.text for one in docx.Document(str(download.value.path())).paragraphs]
    assert (
        "Exercise 1: Group 1, Recorded flight, XLD701" in said
        and "After 4 min 0 s of flight, the beacon stopped." in said
    )


def test_the_page_stays_live_beside_a_stand_in_neighbour_and_the_board_drops_what_has_ended(server, visit):
    wanted = {"scenario": "caribbean", "participants": ["demo-ansp-mexico"], "stand_ins": True}
    ats, board = visit(server, "ansp-mexico", "/inbox"), visit(server, "admin", "/board")
    exercise_id = server.must("POST", "/exercises", json=wanted)["id"]
    _open_event(ats)
    expect(ats.locator("option[value='stand-in:ats_unit']").first).to_be_attached()
    ats.locator("#phase").select_option("ALERFA")
    press(ats, "Record phase")
    expect(ats.locator("#event-phase")).to_contain_text("ALERFA")
    expect(board.locator(".last-position")).to_have_count(1)
    server.must("POST", f"/exercises/{exercise_id}/control", json={"action": "end"})
    expect(board.locator(".last-position")).to_have_count(0)
