"""What an open viewer does as data arrives, and when it cannot."""

import os
import re
import signal

from playwright.sync_api import expect

from tests.browser.driver import press, until
from tests.support.calls import eventually
from tests.support.messages import CANCELS, HAVANA, message
from tests.support.server import command

EVENT_NOTE, POSITION_NOTE = 988, 523
VIEW = "[ladrMap.map.getCenter(), ladrMap.map.getZoom()]"


def test_the_only_event_opens_by_itself_and_sounds_until_someone_is_there(server, visit, tmp_path):
    page = visit(server, "rcc")
    expect(page.locator("#empty")).to_contain_text("New ones appear here")
    page.locator("#events-heading").click()
    page.evaluate("window.notReloaded = true")
    (tmp_path / "old.xml").write_bytes(message(ago=100_000, call_sign="XLD77"))

    sent = command("send", "--now", tmp_path / "old.xml", "--url", server.url, "--instance", server.folder)

    assert sent.returncode == 0, sent.stderr
    expect(page.locator(".last-position")).to_contain_text("XLD77")
    expect(page.locator("#event-headline")).to_contain_text("N21°30.0' W080°00.0'")
    expect(page).to_have_title(re.compile(r"^\(1\) XLD77"))
    expect(page).to_have_url(re.compile("/events/"))
    expect(page.locator("#event-list")).to_be_hidden()
    assert until(page, f"tones.includes({EVENT_NOTE}) && notReloaded")
    expect(page.locator("#alarm")).to_be_visible()
    press(page, "Acknowledge")
    expect(page.locator("#alarm")).to_be_hidden()
    expect(page.locator("#next-step")).to_contain_text("2 of 4")


def test_a_new_event_repeats_until_seen_and_positions_make_one_soft_note(server, visit):
    page = visit(server, "rcc")
    page.locator("#events-heading").click()
    server.send(ago=1)
    until(page, f"tones.filter((tone) => tone === {EVENT_NOTE}).length > 3")
    press(page, "Seen, stop the sound")
    expect(page.locator("#alarm")).to_be_hidden()
    page.evaluate("tones.length = 0")

    for step in (1, 2, 3):
        server.send((21.5, -80 + step / 100), ago=1 - step / 4)
        expect(page.locator("#event-list li")).to_contain_text(f"W079°{60 - 0.6 * step:.1f}'")

    assert page.evaluate("tones") == [POSITION_NOTE]


def test_the_alarm_repeats_and_a_lost_connection_shows_after_the_computers_clock_is_put_back(server, visit):
    page = visit(server, "rcc")
    page.locator("#events-heading").click()
    server.send(ago=1)
    until(page, f"tones.includes({EVENT_NOTE})")
    page.evaluate("() => { const now = Date.now; Date.now = () => now() - 3600_000; tones.length = 0; }")
    server.stop()
    until(page, f"tones.filter((tone) => tone === {EVENT_NOTE}).length > 3")
    expect(page.locator("#connection")).to_be_visible()


def test_one_control_mutes_remembers_that_and_tests_the_sound(server, visit):
    page = visit(server, "rcc")
    page.locator("#events-heading").click()
    press(page, "Sound is on")
    page.reload()
    page.locator("#events-heading").click()
    server.send()
    expect(page.locator("#alarm")).to_be_visible()
    assert page.evaluate("tones") == []
    press(page, "Turn on the sound")
    assert until(page, "tones.length")


def test_before_any_click_the_alarm_shows_and_sound_can_be_enabled(server, visit):
    page = visit(server, "rcc")
    server.send(call_sign="XLD5")
    # A test driver's every call counts as a click, so this page's audio is held as a browser would hold it.
    page.add_init_script("""window.AudioContext = class extends AudioContext {
        constructor() { super(); this.suspend(); this.createGain().connect(this.destination); }
    }""")
    page.reload()
    expect(page.locator("#alarm")).to_contain_text("XLD5")
    assert page.evaluate("tones") == []
    press(page, "Turn on the sound")
    assert until(page, f"tones.includes({EVENT_NOTE})")
    expect(page.locator("#sound")).to_have_text("Sound is on")


def test_the_alarm_needs_no_page_timer_which_a_hidden_tab_would_slow(server, visit):
    page = visit(server, "rcc")
    page.add_init_script("""Object.defineProperty(document, "hidden", { value: true });
        window.setTimeout = window.setInterval = window.requestAnimationFrame = () => 0;""")
    page.reload()
    page.mouse.click(5, 5)
    for number in (1, 2):
        server.send(address=f"D0000{number}")
        assert until(page, f"document.title.startsWith('({number})') && tones.includes({EVENT_NOTE})")


def test_new_data_keeps_the_view_the_popup_and_a_half_typed_form(server, visit):
    event = server.send(ago=1)
    page = visit(server, "operator", f"/events/{event}")
    press(page, "Acknowledge")
    page.locator("#event-actions > summary").click()
    page.get_by_text("Annotate", exact=True).click()
    page.locator("textarea[name=note]").fill("half a sent")
    page.locator("#next-step [name=note]").fill("crew not yet")
    page.evaluate(f"void ladrMap.map.setView({list(HAVANA)}, 11, {{animate: false}})")
    page.locator(".last-position").click()
    expect(page.locator(".leaflet-popup")).to_contain_text("W080°00.0'")
    page.wait_for_timeout(600)  # the popup's own pan
    view, place = page.evaluate(VIEW), page.locator(".last-position").bounding_box()

    server.send((21.5, -79.95))

    expect(page.locator("#event-headline")).to_contain_text("W079°57.0'")
    expect(page.locator(".leaflet-popup")).to_contain_text("W079°57.0'")
    assert page.locator(".last-position").bounding_box()["x"] > place["x"] + 20
    assert page.evaluate(VIEW) == view
    expect(page.locator("textarea[name=note]")).to_have_value("half a sent")
    expect(page.locator("#next-step [name=note]")).to_have_value("crew not yet")
    server.send((21.5, -79.95), activation_code=CANCELS)
    expect(page.locator(".last-position")).to_contain_text("cancelled")


def test_a_frozen_or_stopped_server_is_announced_and_so_is_its_return(server, visit):
    page = visit(server, "rcc")
    banner = page.locator("#connection")
    os.kill(server.process.pid, signal.SIGSTOP)
    expect(banner).to_contain_text("Nothing here has been updated since")
    os.kill(server.process.pid, signal.SIGCONT)
    expect(banner).to_be_hidden()
    server.stop()
    expect(banner).to_be_visible()
    expect(page).to_have_title(re.compile("^Connection lost"))
    server.start().send()
    expect(banner).to_be_hidden()
    expect(page.locator("#event-list li")).to_have_count(1)


def test_an_ended_sign_in_is_announced_and_no_form_lands_in_the_page(server, visit):
    page = visit(server, "operator", f"/events/{server.send()}")
    press(page, "Acknowledge")
    page.locator("#next-step [name=note]").fill("kept")
    server.must("PUT", "/users/operator", json={"entity": "demo-operator", "password": "another password"})
    expect(page.locator("#connection")).to_contain_text("Your sign-in has ended")
    page.locator("#next-step").get_by_label("Genuine").check()
    page.locator("#next-step button.primary").click()
    expect(page.locator("#next-step output")).to_contain_text("Sign in again in another tab")
    expect(page.locator("#next-step [name=note]")).to_have_value("kept")
    expect(page.locator("[type=password]")).to_have_count(0)


def test_a_form_sent_before_the_map_arrives_still_works(server, visit):
    page = visit(server, "rcc", "/account")
    page.route("**/map.js", lambda route: None)
    page.goto(f"{server.url}/events/{server.send()}", wait_until="commit")
    until(page, "!!window.htmx")
    press(page, "Acknowledge")
    assert eventually(lambda: server.items("/me/notifications", "rcc")[0]["acknowledged"])
