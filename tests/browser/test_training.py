"""The demo's first five minutes."""

import re
from datetime import datetime

from playwright.sync_api import expect

from tests.browser import looks
from tests.browser.driver import press
from tests.support.calls import PASSWORD, eventually
from tests.support.workshop import events_of, start


def test_a_newcomer_goes_from_the_sign_in_to_a_debrief_in_another_role(server, visit):
    page = visit(server, None, "/")
    page.get_by_label("User name").fill(page.locator("#who-signs-in b").inner_text())
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
    expect(page.locator(".door strong")).to_have_text(["Train alone", "Run a workshop", "Connect a system"])
    page.get_by_role("link", name="Train alone").click()
    page.get_by_label("air traffic services (ATS) unit").check()
    page.get_by_label("Ditching off Cuba").check()
    press(page, "Start the flight")

    expect(page.locator("#next-step")).to_contain_text("Demo ACC Havana")
    expect(page.locator("#alarm")).to_contain_text("EXERCISE XLD417")
    expect(page.locator("#clock")).to_have_text(re.compile(r"Exercise time\s+[\d:]{8} UTC\s+· speed ×5"))
    press(page, "Acknowledge")
    page.get_by_label("Emergency phase", exact=True).select_option("DETRESFA")
    press(page, "Record phase")
    press(page, "Write the ALR")
    expect(page.locator("#alr-text textarea")).to_have_value(re.compile("ALR-DETRESFA"))
    press(page, "Send the ALR")
    expect(page.locator("#sent")).to_have_text("Sent to Stand-in RCC.")
    expect(page.locator("#next-step")).to_contain_text("Your steps are done")
    assert looks.axe_findings(page) == []
    page.context.set_offline(True)
    expect(page.locator("#connection")).to_be_visible()
    # Exercise time starts many minutes before the real time.
    since, shown = (
        datetime.fromisoformat("2026-01-01 " + re.search(r"[\d:]{8}", page.locator(part).inner_text())[0])
        for part in ("#connection", "#utc")
    )
    assert (shown - since).seconds < 600
    page.context.set_offline(False)
    press(page, "End the flight and read the debrief")

    expect(page.get_by_role("heading", name="Debrief: Ditching off Cuba")).to_be_visible()
    expect(page.locator("[data-entity=demo-ansp] .step")).to_have_count(3)
    expect(page.get_by_role("link", name="Train again")).to_be_visible()


def test_on_a_phone_the_order_is_status_next_step_timeline_map_details(server, visit):
    page = visit(server, "rcc", f"/events/{server.send()}", width=390, height=844, locale="fr")
    parts = ("#event-headline", "#next-step", "#event-timeline", ".map", "#particulars")
    for part in parts:
        expect(page.locator(part)).to_be_visible()
    # In one step, because a live update may replace a part at any time.
    tops = page.evaluate(
        "(parts) => parts.map((part) => document.querySelector(part).getBoundingClientRect().top)", parts
    )
    assert tops == sorted(set(tops))
    expect(page.locator("#next-step .primary")).to_be_in_viewport(ratio=1)


def test_the_page_stays_live_through_a_hand_over_to_a_stand_in(server, visit):
    exercise = start(server, participants=["demo-rcc"], stand_ins=True)
    (event,) = eventually(lambda: events_of(server, exercise))
    page = visit(server, "rcc", f"/events/{event['id']}")
    expect(page.locator("#next-unit")).to_contain_text("Stand-in RCC")
    page.reload()
    press(page, "Acknowledge")
    expect(page.locator(".moments")).to_contain_text("Demo RCC South (rcc)")
    page.locator("#unit summary").click()
    page.get_by_label("RCC to hand over to").select_option("stand-in:rcc")
    press(page, "Hand over")
    expect(page.locator("[data-role=rcc]")).to_contain_text("took over")
