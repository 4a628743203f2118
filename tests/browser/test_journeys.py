"""Whole jobs, done as their users would do them."""

import json
import re

from playwright.sync_api import expect

from ladr_lite import resources
from tests.browser.driver import press, sign_in
from tests.support.calls import PASSWORD
from tests.support.messages import box, collection, edited, message
from tests.support.server import command


def _file(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def test_a_message_is_tried_mended_and_submitted(server, visit):
    page = visit(server, "contributor-001", "/try")
    page.get_by_label("Or a file").set_input_files(_file("m.xml", edited(">XLD<", ">X1<")))
    expect(page.locator("#verdict")).to_contain_text("No report was stored")
    expect(page.locator("#verdict .finding.error")).to_contain_text("X1")
    text = page.get_by_label("FIXM 4.2 message")
    text.fill(text.input_value().replace(">X1<", ">XLD<"))
    press(page, "Check")
    expect(page.locator("#verdict")).to_contain_text("It would be accepted")
    assert server.items("/events") == []
    press(page, "Submit as contributor 001")
    page.get_by_role("link", name="Open the event").click()
    expect(page.locator("#event-headline")).to_contain_text("XLD123")


def test_a_new_contributor_goes_from_request_to_certificate(server, visit):
    preprod = server.preprod
    engineer = visit(preprod, None, "/request?profile=contributor")
    answers = {
        "organisation": "Test Beacons",
        "state": "Canada",
        "adt_system": "ADT 1",
        "focal_point": "Test desk",
        "email": "desk@example.org",
        "username": "beacons",
        "password": PASSWORD,
    }
    for name, answer in answers.items():
        engineer.locator(f"input[name={name}]").fill(answer)
    press(engineer, "Send the request")
    expect(engineer.get_by_text("waiting for the administrator")).to_be_visible()

    admin = visit(preprod, "admin", "/admin")
    for requirement in admin.locator("[name=confirmed]").all():
        requirement.check()
    admin.locator("[name=contributor_code]").fill("555")
    press(admin, "Approve")
    expect(admin.get_by_text("None are waiting")).to_be_visible()

    sign_in(engineer, preprod.url, "beacons", land_on="/contributors/555")
    press(engineer, "Make a token")
    token = engineer.locator("#new-token").inner_text()
    expect(engineer.locator("#curl")).to_contain_text(f"beacons:{token}")
    verified = command("verify", "--url", preprod.url, "--token", token)
    assert verified.returncode == 0, verified.stdout + verified.stderr
    engineer.goto(re.search(r"Report: (\S+)", verified.stdout)[1])
    expect(engineer.get_by_text("not an ICAO accreditation")).to_be_visible()

    admin.goto(f"{preprod.url}/contributors/555")
    press(admin, "Start monitoring")
    press(admin, "Accredit")
    expect(admin.get_by_text("Open the certificate")).to_be_visible()
    engineer.goto(f"{preprod.url}/contributors/555")
    expect(engineer.locator("main")).not_to_contain_text(token)
    engineer.get_by_text("Open the certificate").click()
    expect(engineer.locator("main")).to_contain_text("Test Beacons")

    rcc = visit(preprod, "rcc")
    expect(rcc.locator("#empty")).to_be_visible()
    assert preprod.upload(message(contributor_code="555", call_sign="XLD555"), "beacons").status_code == 201
    expect(rcc.locator("#panel h1")).to_contain_text("XLD555")
    assert len(preprod.items("/events")) > 1
    assert len(preprod.items("/events", "rcc")) == len(preprod.notified("rcc")) == 1


def test_the_caribbean_drill_is_played_by_four_roles_and_debriefed(server, visit):
    """The flight ends in Miami's FIR, so the units that it has left are by then informed only."""
    roles = ("operator", "ansp", "ansp-miami", "rcc-north")
    operator, havana, miami, rcc = pages = [visit(server, role, "/inbox") for role in roles]
    facilitator = visit(server, "admin", "/exercises")
    facilitator.get_by_label("Speed").fill("600")
    press(facilitator, "Start")
    expect(facilitator.locator(".exercise")).to_contain_text("finished", ignore_case=True, timeout=120_000)

    for page in pages:
        page.locator("#alarm a").click()
        expect(page.locator("#event-headline")).to_contain_text("EXERCISE")
        press(page, "Acknowledge")
        expect(page.locator("#do-acknowledge")).to_have_count(0)
    operator.locator("#next-step").get_by_label("Genuine").check()
    operator.locator("#next-step button.primary").click()
    expect(operator.locator(".tasks .done")).to_have_count(2)
    press(operator, "ATS informed")
    miami.get_by_label("Emergency phase", exact=True).select_option("DETRESFA")
    press(miami, "Record phase")
    expect(miami.locator(".tasks .done")).to_have_count(2)
    press(miami, "RCC contacted")
    expect(havana.locator("#event-phase")).to_contain_text("DETRESFA")
    expect(havana.locator("#next-step button.primary")).to_have_count(0)
    for done, button in enumerate(("Position checked", "Contacted", "Prepared"), start=2):
        press(rcc, button)
        expect(rcc.locator(".tasks .done")).to_have_count(done)
    for page in pages:
        expect(page.locator("#next-step .primary")).to_have_text("Read the debrief")

    event_url = rcc.url
    rcc.get_by_role("link", name="SIT 185", exact=True).click()
    rcc.locator("textarea").fill(server.inbox("rcc-north", "sit185")[0]["body"])
    press(rcc, "Find the event")
    expect(rcc).to_have_url(event_url)

    facilitator.get_by_role("link", name="Debrief", exact=True).click()
    deeds = {
        "operator": ("Acknowledged", "Recorded genuine", "Informed the ATS unit"),
        "ansp": ("Acknowledged",),
        "ansp-miami": ("Acknowledged", "Declared DETRESFA", "Contacted the RCC"),
        "rcc-north": ("Acknowledged", "Checked the last known position", "Prepared for a SAR operation"),
    }
    for role, done in deeds.items():
        for deed in done:
            row = facilitator.locator(f"#timeline [data-entity=demo-{role}]", has_text=deed)
            expect(row).to_contain_text(re.compile(rf"\+\d+ s\s.* {role}\s+{deed}", re.DOTALL))
    expect(facilitator.locator("[data-entity=demo-ansp-miami] .missed")).to_have_count(0)
    expect(facilitator.locator("[data-entity=demo-ansp] .missed")).to_have_count(2)
    expect(facilitator.locator(".later")).to_have_count(0)
    facilitator.locator("#slider").fill("0")
    expect(facilitator.locator(".later", has_text="Declared DETRESFA")).to_have_count(2)


def test_one_click_starts_a_first_flight(server, visit):
    page = visit(server, "operator")
    press(page, "Start a first flight")
    expect(page.locator("#event-headline")).to_contain_text("EXERCISE")


def test_a_scenario_is_made_on_the_map_and_downloaded(server, visit):
    page = visit(server, "admin", "/scenarios/new")
    page.evaluate("void ladrMap.map.setView([22, -80], 7, {animate: false})")
    for x in (250, 350):
        page.locator("#map_ladr").dblclick(position={"x": x, "y": 200})
    expect(page.locator(".waypoint")).to_have_count(2)
    expect(page.locator("#reach")).to_contain_text("MUFH")
    expect(page.locator("#reach")).to_contain_text("Demo ACC Havana")
    page.get_by_label("Title").fill('Over "Cuba"')
    press(page, "Save the scenario")
    expect(page.locator("[name=scenario]")).to_have_value("over-cuba")
    with page.expect_download() as download:
        page.get_by_role("link", name="over-cuba.toml").click()
    written = command("simulate", download.value.path(), "--out", server.folder / "out")
    assert written.stdout.startswith("Wrote "), written.stderr


def test_a_roster_is_previewed_imported_and_a_card_signs_in(server, visit):
    page = visit(server, "admin", "/roster")
    page.locator("[type=file]").set_input_files(_file("r.csv", b"username,entity,profile\nann,Air,pilot\n"))
    press(page, "Preview")
    expect(page.locator("td .finding.error")).to_contain_text("Row 2")
    page.get_by_label("Role, row 2").select_option("RCC")
    page.get_by_label("FIRs, row 2").fill("lima")
    press(page, "Check again")
    expect(page.locator("td.guess")).to_contain_text("SPIM")
    expect(page.get_by_role("button", name="Make 1 account")).to_be_visible()
    page.locator("[type=file]").set_input_files(resources.SEEDS / "roster-example.csv")
    press(page, "Preview")
    page.get_by_role("button", name=re.compile(r"Make \d+ accounts")).click()
    expect(page.locator(".cards")).to_be_visible()
    name, password = page.locator(".cards dd code").all_inner_texts()[:2]
    participant = sign_in(visit(server, None, "/login"), server.url, name, password)
    expect(participant.locator("#empty")).to_be_visible()


def test_areas_are_previewed_before_they_replace_the_set(server, visit):
    page = visit(server, "admin", "/admin/areas")
    content = json.dumps(collection(box("AAAA", 170, 0, 190, 10))).encode()
    page.locator("[type=file]").set_input_files(_file("firs.geojson", content))
    page.get_by_label("AIRAC cycle").fill("2613")
    press(page, "Preview")
    expect(page.locator(".outlines path")).to_have_count(1)
    expect(page.get_by_text("Schematic", exact=True)).to_be_visible()
    press(page, "Replace the FIR set with this")
    expect(page.get_by_text("Nothing was changed")).to_be_visible()
    page.get_by_label("Remove these areas").check()
    press(page, "Replace the FIR set with this")
    expect(page.locator("dd", has_text="2613")).to_be_visible()


def test_the_api_page_works_offline(server, visit):
    page = visit(server, "rcc", "/api-docs")
    page.locator("[data-path='/api/v1/me']").first.click()
    press(page, "Try it out")
    press(page, "Execute")
    expect(page.locator(".live-responses-table")).to_contain_text("Demo RCC South")
