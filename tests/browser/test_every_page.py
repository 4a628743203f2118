import os
import re
from pathlib import Path

from playwright.sync_api import expect

from ladr_lite.formats import languages
from tests.browser import looks, tour

WIDTHS = (1366, 390, 1920)
LONGEST = "fr"
PHONE = {"width": 390, "height": 844, "locale": LONGEST}


def test_every_page_says_what_it_is_fits_each_screen_and_passes_axe_in_both_themes(server, visit):
    """With LADR_TEST_SCREENSHOTS naming a folder, it leaves a picture of each there."""
    say = languages.catalogue(LONGEST).gettext
    faults, pictures = [], os.environ.get("LADR_TEST_SCREENSHOTS")
    for user, paths in tour.fill(server).items():
        page = visit(server, user, paths[0], locale=LONGEST)
        for path in paths:
            if path != paths[0]:
                page.goto(server.url + path)
            expect(page.locator(".strip")).to_contain_text(say("Test system, not for real distress"))
            assert path == "/../" or say("Integration") in page.locator(".strip").text_content()
            for width in WIDTHS:
                page.set_viewport_size(
                    {"width": width, "height": 1080 if width == 1920 else 844 if width == 390 else 768}
                )
                if pictures:
                    page.wait_for_timeout(500)
                    name = re.sub(r"[0-9a-f-]{36}|\W", "_", path)
                    page.screenshot(path=Path(pictures, f"{width}{name}{user}.png"), full_page=width < 1920)
                found = looks.layout_faults(page)
                # Only the viewer's layout changes with the width.
                if width == WIDTHS[0] or path == "/" or re.fullmatch("/events/[^/]+", path):
                    found += looks.axe_findings(page)
                faults += [f"{path} at {width}: {one}" for one in found]
    assert not faults, "\n".join(faults)


def test_each_empty_list_says_what_will_appear(server, visit):
    empty_lists = {
        "admin": {"/admin": 2, "/exercises": 1, "/board": 1, "/debriefs": 1, "/roster": 1, "/audit/data": 1},
        "contributor-001": {"/contributors/001": 3, "/account": 1, "/settings": 1},
    }
    for user, counts in empty_lists.items():
        page = visit(server, user, "/help", **PHONE)
        for path, count in counts.items():
            page.goto(server.url + path)
            expect(page.locator(".empty:visible p + p:nth-child(2)")).to_have_count(count)
            assert looks.layout_faults(page) + looks.axe_findings(page) == [], path


def test_what_a_form_brings_into_its_page_fits_a_phone_and_passes_axe(server, visit):
    page, faults = visit(server, "admin", "/roster", **PHONE), []

    def press(button, result):
        page.locator(button).first.click()
        page.locator(result).first.wait_for()
        faults.extend(f"{result}: {one}" for one in looks.layout_faults(page) + looks.axe_findings(page))

    roster = b"name,organisation,role,FIR\nAna Uno,Centro,RCC,MUFH"
    page.locator("[type=file]").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": roster})
    press("[value=preview]", "#make-accounts")
    press("#make-accounts", ".cards")
    page.goto(f"{server.url}/admin/areas")
    page.locator("[name=corners]").fill("SPIM\n0324S 09000W - 0324S 08019W - 1821S 07023W - 1821S 09000W")
    press("[value=preview]", ".area-map")
    page.goto(f"{server.url}/try")
    page.locator("[name=xml]").fill("<not-fixm/>")
    press("[value=check]", "#verdict .finding")
    page.goto(f"{server.url}/api-docs")
    press("[data-path='/api/v1/me']", ".responses-table")
    assert not faults, "\n".join(faults)


def test_a_term_explains_itself_by_keyboard_within_a_phones_screen(server, visit):
    page = visit(server, "rcc", "/sit185", **PHONE)
    term, meaning = page.locator("main").get_by_role("button", name="MCC"), page.locator("#term-mcc")
    term.press("Enter")
    expect(meaning).to_be_in_viewport(ratio=1)
    expect(meaning).to_contain_text("Centre de contrôle de mission")
    assert looks.axe_findings(page) == []
    page.keyboard.press("Escape")
    expect(meaning).to_be_hidden()
    expect(term).to_be_focused()


def test_the_dark_theme_follows_the_system_and_paper_stays_light(server, visit):
    page = visit(server, None, "/help", color_scheme="dark")
    card = page.locator(".card").first
    expect(card).to_have_css("background-color", "rgb(26, 34, 45)")
    page.emulate_media(media="print")
    expect(card).to_have_css("background-color", "rgb(255, 255, 255)")
    expect(page.locator("html")).to_have_css("color-scheme", "light")
