"""What a duty officer learns from an event's page in five seconds, and what later calls them back to it."""

from itertools import combinations

import pytest
from playwright.sync_api import expect

from tests.browser.driver import press, until
from tests.support.calls import eventually
from tests.support.messages import HAVANA

NOTICE_NOTE = 659
AUSTRALIA = (-30.0, 135.0)
NOTE = "187 persons on board, fuel for 2 h 10 min, no dangerous goods."
BOXES = """(selector) => [...document.querySelectorAll(selector)]
    .filter((one) => one.checkVisibility({ visibilityProperty: true }))
    .map((one) => one.getBoundingClientRect().toJSON())"""


def step(server, event, user, name, **more):
    server.must("POST", f"/events/{event}/steps", user, json={"step": name, **more})


def troubled_event(server):
    """A stray last position, a phase, the operator's long verdict, note and facts, and a message long ago."""
    for ago, place in ((2, HAVANA), (1, (21.5, -79.9)), (0, AUSTRALIA)):
        event = server.send(place, ago=ago, call_sign="XLD101", registrations=("XALDR",))
    step(server, event, "ansp", "declared_phase", phase="ALERFA")
    finding = {"finding": "GENUINE", "note": "The crew does not answer on any frequency. " * 12}
    server.must("POST", f"/events/{event}/validation", "operator", json=finding)
    server.must("PATCH", f"/events/{event}/annotations", "operator", json={"note": NOTE})
    facts = {"persons_on_board": 181, "dangerous_goods": "Lithium batteries"}
    for sender, message in (
        ("operator", {"to": "demo-ansp", "kind": "operator_report", "report": facts}),
        ("ansp", {"to": "demo-rcc", "text": "Any news of the aircraft?"}),
    ):
        server.must("POST", f"/events/{event}/messages", sender, json=message)
    for _ in range(20):
        step(server, event, "ansp", "contacted_rcc")
    return event


def test_the_five_second_test_needs_no_scrolling_on_a_small_laptop(server, visit):
    server.send(address="D00002")
    page = visit(server, "rcc", f"/events/{troubled_event(server)}", width=1366, height=768)
    expect(page.locator("#alarm")).to_be_visible()
    for selector, words in {
        "#panel h1": "XLD101",
        "#doubtful-position": "Doubtful",
        "#place": "in the MUFH FIR",
        ".position.transmitting": " old",
        "#motion": "Was moving",
        "#event-phase": "ALERFA",
        "[data-fact=persons_on_board]": "181",
        "[data-fact=dangerous_goods]": "Lithium batteries",
        ".moments .newest": "Any news of the aircraft?",
        "#operators-word": NOTE,
        "#next-step": "Acknowledge",
    }.items():
        expect(page.locator(selector)).to_contain_text(words)
        expect(page.locator(selector)).to_be_in_viewport(ratio=1)


def overlap(a, b):
    return (
        a["left"] < b["right"]
        and b["left"] < a["right"]
        and a["top"] < b["bottom"]
        and b["top"] < a["bottom"]
    )


def test_labels_do_not_pile_up_and_that_of_the_open_event_is_whole_at_every_edge(server, visit):
    for number in range(8):
        event = server.send((21.5, -80 + number / 500), address=f"D0010{number}", call_sign=f"XLD10{number}")
    page = visit(server, "rcc", f"/events/{event}")
    expect(page.locator(".last-position")).to_have_count(8)
    (frame,) = page.evaluate(BOXES, ".leaflet-container")
    for east, south in ((0, 0), (1, 0.5), (-1, 0.5), (0.3, 1), (0.3, -1)):
        by = [-east * (frame["width"] / 2 - 15), -south * (frame["height"] / 2 - 15)]
        page.evaluate(
            f"void ladrMap.map.setView({list(HAVANA)}, 7, {{animate: false}}).panBy({by}, {{animate: false}})"
        )
        page.evaluate("new Promise(requestAnimationFrame)")
        (own,) = page.evaluate(BOXES, ".last-position.selected .name")
        assert frame["left"] <= own["left"] < own["right"] <= frame["right"]
        assert frame["top"] <= own["top"] < own["bottom"] <= frame["bottom"]
        assert not any(overlap(*two) for two in combinations(page.evaluate(BOXES, ".last-position .name"), 2))


@pytest.mark.parametrize("user", ["ansp", "rcc"])
def test_an_empty_map_opens_on_the_users_own_area(server, visit, user):
    page = visit(server, user)
    assert until(
        page,
        f"ladrMap.map.getBounds().contains({list(HAVANA)}) && !ladrMap.map.getBounds().contains([50, 8])",
    )


def test_a_hand_over_and_a_raised_phase_reach_every_page_with_one_soft_sound_each(server, visit):
    event = server.send(call_sign="XLD7")
    listing = visit(server, "rcc-north")
    press(listing, "Seen, stop the sound")
    listing.evaluate("tones.length = 0")

    step(server, event, "rcc", "offered_handover", to="demo-rcc-north")

    expect(listing.locator("#notices")).to_contain_text("offers you the hand-over")
    assert until(listing, f"tones.includes({NOTICE_NOTE})")
    expect(listing.locator("#unread")).to_have_text("2")

    listing.get_by_role("link", name="Inbox").click()
    expect(listing.locator("#notices")).to_contain_text("offers you the hand-over")
    expect(listing.locator("#unread")).to_be_hidden()
    press(listing, "Dismiss")
    assert listing.evaluate("tones") == []

    step(server, event, "ansp", "declared_phase", phase="DETRESFA")

    expect(listing.locator("#notices")).to_contain_text("declared DETRESFA")
    assert until(listing, f"tones.filter((tone) => tone === {NOTICE_NOTE}).length") == 1
    listing.locator("#notices a").click()
    expect(listing.locator(".moments > li:focus")).to_contain_text("Declared DETRESFA")
    expect(listing.locator("#event-phase")).to_contain_text("DETRESFA")
    expect(listing.locator("#notices")).to_be_hidden()


def test_silence_is_noticed_though_nothing_arrives_and_outranks_all_that_waits(serve, visit):
    server = serve(transmitting_minutes="0.3")
    page = visit(server, "rcc", "/account")
    event = server.send(call_sign="XLD7")
    press(page, "Seen, stop the sound")
    for sender in ("operator", "ansp", "state"):
        server.must("POST", f"/events/{event}/messages", sender, json={"to": "demo-rcc", "text": "News?"})
    expect(page.locator("#notices a")).to_contain_text("XLD7: The beacon has fallen silent")
    step(server, event, "ansp", "declared_phase", phase="DETRESFA")
    expect(page.locator("#notices")).to_contain_text("1 of 5XLD7: The beacon has fallen silent")
    assert until(page, f"tones.includes({NOTICE_NOTE})")
    press(page, "Dismiss")
    expect(page.locator("#notices")).to_contain_text("1 of 4XLD7: Demo ACC Havana declared DETRESFA")


def test_the_steps_are_done_by_keyboard_with_one_primary_button_at_a_time(server, visit):
    page = visit(server, "rcc", f"/events/{server.send()}")
    page.get_by_role("button", name="Acknowledge").press("Enter")
    expect(page.locator("#next-step")).to_contain_text("Check the last known position")
    expect(page.locator("#next-step")).to_be_focused()
    expect(page.locator(".primary:visible")).to_have_text(["Position checked"])
    page.locator("#all-steps summary").click()
    page.locator("#do-checked_position").press("Enter")
    expect(page.locator("#next-step")).to_contain_text("3 of 4")
    expect(page.locator("#next-step")).to_be_focused()
    expect(page.locator("#all-steps .done:visible")).to_have_count(2)


def test_a_message_on_screen_is_read_once_someone_is_there_and_an_alr_once_it_is_opened(server, visit):
    event = server.send()
    page = visit(server, "rcc", f"/events/{event}")
    for kind, text in (("alr", "(ALR-INCERFA/MUFHZQZX/ADT\n-XLD1-IS)"), ("text", "<b>Words</b>")):
        server.must(
            "POST", f"/events/{event}/messages", "ansp", json={"to": "demo-rcc", "kind": kind, "text": text}
        )
    expect(page.locator("[data-unread] .words")).to_have_text("<b>Words</b>")
    eventually(lambda: page.keyboard.press("Shift") or page.locator("[data-unread]").count() == 1)
    page.get_by_text("Read it all").click()
    expect(page.locator("[data-unread]")).to_have_count(0)
    expect(page.locator(".moments p.code")).to_be_visible()
    expect(page.locator("#notices")).not_to_contain_text("ALR")


def test_back_after_a_notice_stays_on_the_event(server, visit):
    event = server.send()
    page = visit(server, "rcc", f"/events/{event}", width=390, height=844)
    press(page, "Acknowledge")
    expect(page.locator("#next-step")).to_contain_text("2 of")
    step(server, event, "ansp", "declared_phase", phase="ALERFA")
    page.locator("#notices a", has_text="ALERFA").click()
    expect(page.locator(".moments .grave")).to_be_focused()
    page.go_back()
    expect(page).to_have_url(f"{server.url}/events/{event}")


def test_a_term_in_the_summary_keeps_the_focus_when_a_position_arrives(server, visit):
    page = visit(server, "rcc", f"/events/{server.send(ago=1)}")
    term = page.locator("#place").get_by_role("button", name="FIR")
    term.focus()
    server.send((21.5, -79.9))
    expect(page.locator("#all-reports")).to_contain_text("2 since")
    expect(term).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator("#term-fir")).to_be_visible()
