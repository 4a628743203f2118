"""No English on a page in another language, and a whole drill on a phone."""

import re

from playwright.sync_api import expect

from ladr_lite.formats import languages
from tests.browser import driver, tour
from tests.languages import pseudo, update
from tests.support.calls import PASSWORD, eventually
from tests.support.workshop import GROUP

PHONE = {"width": 390, "height": 844}
TOO_WIDE = """[...document.querySelectorAll("main *:not(.map *)")]
    .filter((one) => one.getBoundingClientRect().right > innerWidth)
    .map((one) => one.outerHTML.slice(0, 80))"""
DATA = "|".join(
    (
        r"LADR Lite|Leaflet|Excel|OpenStreetMap contributors|\bmin\b|[\w-]+\.(xsd|toml)|http://\S+",
        r"\b(rcc|ansp|operator|admin|server|simulator)\b",  # in the place of a user's name
        r"Natural Earth, GeoNames",
        r".* Airport\b|Key West|Meksiko",  # the last is Babel's own translation
        r"174 on board|Demo contributor 00[12]|Ana Uno|Centro|ana\.uno|pilot",  # as they were typed
        r"'s reference contributor, acting \S+",  # a system's name, as its contributor stated it
        r"[\w -]+\(schematic\)|^integration/?$",  # the demo's FIRs, and a part of a card's address
    )
)


def test_a_pseudo_language_shows_no_text_that_was_never_marked(serve, visit, tmp_path):
    server, found = serve(program=pseudo.command(tmp_path / "translations")), {}
    for user in ("rcc", "contributor-001", "contributor-002", "admin", "operator", "ansp"):
        server.must("PATCH", "/me", user, json={"language": pseudo.CODE})
    for user, paths in tour.fill(server).items():
        page = visit(server, user, paths[0])
        page.set_extra_http_headers({"Accept-Language": pseudo.CODE})
        for path in paths:
            page.goto(server.url + path)
            expect(page.locator("#starting")).to_have_count(0)
            found |= dict.fromkeys(pseudo.unmarked(page, DATA), path)
    page.goto(f"{server.url}/roster")
    for row, button, result in (
        ("pilot,MUFX", "preview", ".error"),
        ("RCC,MUFH", "preview", "#make-accounts"),
        ("", "import", ".cards"),
    ):
        if row:
            roster = f"name,organisation,role,FIR\nAna Uno,Centro,{row}".encode()
            page.locator("[type=file]").set_input_files(
                {"name": "a.csv", "mimeType": "text/csv", "buffer": roster}
            )
        page.locator(f"button[value={button}]:visible").first.click()
        page.locator(result).first.wait_for()
        found |= dict.fromkeys(pseudo.unmarked(page, DATA), f"the roster's {button}")
    assert not found, "\n".join(f"{path}: {text}" for text, path in found.items())


def test_a_drill_is_played_in_spanish_on_phones(server, browser):
    es = languages.catalogue("es").gettext
    english = {
        one.id for one in update.read("es") if one.id and one.id != one.string and not one.pluralizable
    }

    def phone(user):
        page = driver.new_page(browser, **PHONE, locale="es-PE")
        page.goto(f"{server.url}/login")
        page.get_by_label(es("User name")).fill(user)
        page.get_by_label(es("Password")).fill(PASSWORD)
        press(page, "Sign in")
        return page

    def check(page):
        page.wait_for_load_state()
        texts = [text.strip() for text in page.evaluate(pseudo.TEXTS)]
        assert [
            text for text in texts if text in english or re.search(r"\b(the|and|of|with|from)\b", text)
        ] == []
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"], page.evaluate(
            TOO_WIDE
        )

    def press(page, button):
        check(page)
        driver.press(page, es(button))

    operator, unit, centre = phones = [phone(user) for user in ("operator", "ansp-mexico", "rcc")]
    started = server.must("POST", "/exercises", json={"scenario": "caribbean", "participants": GROUP})["id"]
    for page in phones:
        page.locator("#alarm a").click()
        page.wait_for_url("**/events/*")
        expect(page.locator("#alarm")).to_be_hidden()
        for part in ("#event-headline .position", "#event-headline [data-age]", "#do-acknowledge"):
            expect(page.locator(part).first).to_be_in_viewport(ratio=1)
        press(page, "Acknowledge")
    operator.locator("#compose-operator_report summary").click()
    operator.get_by_label(es("Persons on board")).fill("174")
    operator.locator("#compose-operator_report [name=finding]").select_option("GENUINE")
    press(operator, "Send the report")
    expect(unit.locator(".moments")).to_contain_text(f"{es('Persons on board')}: 174")
    unit.locator("#phase").select_option(label="DETRESFA, fase de peligro")
    press(unit, "Record phase")
    expect(unit.locator("#event-phase")).to_contain_text("DETRESFA")
    press(unit, "Write the ALR")
    expect(unit.locator("#alr-text textarea")).to_have_value(re.compile("ALR-DETRESFA"))
    press(unit, "Send the ALR")
    expect(centre.locator(".moments")).to_contain_text("P/174")
    for button in ("Position checked", "Contacted", "Prepared"):
        press(centre, button)
    for page in phones:
        expect(page.locator("#event-tasks")).to_contain_text(es("Your steps are done"))
    server.must("POST", f"/exercises/{started}/control", json={"action": "speed", "speed": 600})
    eventually(lambda: server.get(f"/exercises/{started}")["status"] == "finished", 120)
    for tab in ("Inbox", "Debriefs"):
        centre.locator(".opens-menu").click()
        centre.locator("#menu").get_by_role("link", name=es(tab)).click()
        check(centre)
    centre.locator("main a[href$=debrief]").first.click()
    expect(centre.locator("#timeline")).to_contain_text(
        es("The aircraft will soon leave your region. Agree who coordinates.")
    )
    check(centre)
    assert [problem for page in phones for problem in page.problems] == []
    for page in phones:
        page.context.close()
