"""A form acts once, keeps its draft, and shows each error beside its field."""

import time
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser.driver import press, sign_in
from tests.support.calls import PASSWORD, eventually

FEEDBACK = "form[action$='/feedback']"


def with_latency(page):
    session = page.context.new_cdp_session(page)
    session.send("Network.enable")
    link = {"offline": False, "latency": 60, "downloadThroughput": -1, "uploadThroughput": -1}
    session.send("Network.emulateNetworkConditions", link)
    return page


def double_click(button, between):
    """`between` waits for whatever is to come between the two clicks."""
    button.hover()
    mouse = button.page.mouse
    for count in (1, 2):
        mouse.down(click_count=count)
        mouse.up(click_count=count)
        if count == 1:
            between()


def open_report(page):
    page.locator("summary", has_text="Report to the ATS unit").click()
    return page.get_by_label("Contact attempts")


def reports(server, event_id):
    return server.items(f"/events/{event_id}/messages", "operator")


def feedback(server):
    return [one for one in server.inbox("admin") if "eedback" in one["subject"]]


def lose_next_reply(page, path):
    page.route(f"**{path}", lambda route: (route.fetch(), route.abort()), times=1)


def stored(page):
    return page.evaluate("JSON.stringify([localStorage, sessionStorage, history.state])")


@pytest.mark.parametrize("reply_between", [False, True])
def test_a_double_click_sends_one_report_and_a_second_report_can_follow(server, visit, reply_between):
    event_id = server.send()
    page = with_latency(visit(server, "operator", f"/events/{event_id}"))
    attempts = open_report(page)
    attempts.fill("No answer")
    emptied = lambda: expect(attempts).to_have_value("")  # noqa: E731
    double_click(page.get_by_role("button", name="Send the report"), emptied if reply_between else list)
    emptied()
    open_report(page).fill("No answer")
    press(page, "Send the report")
    emptied()
    assert ["No answer" in one["text"] for one in reports(server, event_id)] == [True, True]


@pytest.mark.parametrize("pause", [0, 0.1, 0.2, 0.4])
@pytest.mark.parametrize(
    ("user", "path", "form", "listed"),
    [
        ("admin", "/exercises", "/exercises", "/exercises"),
        ("contributor-001", "/contributors/001", "/runs", "/verification-runs"),
    ],
)
def test_a_double_click_starts_one_exercise_or_one_run(server, visit, user, path, form, listed, pause):
    page = with_latency(visit(server, user, path))
    double_click(page.locator(f"form[action$='{form}'] button.primary"), lambda: time.sleep(pause))
    eventually(lambda: server.items(listed, user))
    page.wait_for_url(lambda url: not url.endswith(path))
    assert len(server.items(listed, user)) == 1


def test_a_double_enter_sends_one_report(server, visit):
    event_id = server.send()
    page = visit(server, "operator", f"/events/{event_id}")
    page.clock.set_fixed_time(datetime.now(UTC))
    for text in ("First", "Second"):
        attempts = open_report(page)
        attempts.fill(text)
        attempts.press("Enter")
        page.keyboard.press("Enter")
        expect(attempts).to_be_hidden()
        page.keyboard.press("Enter")
    assert len(reports(server, event_id)) == 2


@pytest.mark.parametrize("reload", [False, True])
def test_a_form_that_is_sent_again_after_a_lost_reply_acts_once(server, visit, reload):
    page = visit(server, "rcc", "/account")
    page.locator("textarea").fill("Once")
    lose_next_reply(page, "/feedback")
    press(page, "Send feedback")
    if reload:
        expect(page.locator("output.refused")).to_be_visible()
        page.reload()
    expect(page.locator(f"{FEEDBACK} output")).to_contain_text("it will not be done twice")
    press(page, "Send feedback")
    expect(page.locator(f"{FEEDBACK} output")).to_have_text("Sent to the administrator.")
    assert len(feedback(server)) == 1


def test_a_draft_outlives_leaving_a_reload_and_a_new_sign_in_and_goes_once_sent(server, visit):
    event_id = server.send()
    path = f"/events/{event_id}"
    page = visit(server, "operator", path, width=390, height=800)
    open_report(page).fill("HF, no answer")
    page.get_by_label("Persons on board", exact=True).fill("176")
    page.locator("select[name=finding]").select_option("GENUINE")

    def sign_in_again():
        page.context.clear_cookies()
        press(page, "Send the report")
        expect(page.locator("output.refused")).to_contain_text("Your sign-in has ended")
        sign_in(page, server.url, "operator", land_on=path)

    for leave in (lambda: (page.goto(f"{server.url}/inbox"), page.go_back()), page.reload, sign_in_again):
        leave()
        expect(page.get_by_label("Contact attempts")).to_be_visible()
        expect(page.get_by_label("Contact attempts")).to_have_value("HF, no answer")
        expect(page.locator("select[name=finding]")).to_have_value("GENUINE")
        expect(page.locator("output.draft")).to_contain_text("It has not been sent")
    press(page, "Send the report")
    expect(page.get_by_label("Contact attempts")).to_have_value("")
    assert "176" in reports(server, event_id)[0]["text"] and "HF" not in stored(page)


def test_a_draft_outlives_a_live_update_of_its_form(server, visit):
    page = visit(server, "rcc", "/account")
    page.get_by_label("What the token is for").fill("QGIS")
    page.locator("#tokens").evaluate("(part) => Object.assign(part.dataset, { hxSwapOob: true, fresh: '' })")
    update = page.locator("#tokens").evaluate("(part) => [part.outerHTML, delete part.dataset.fresh][0]")
    page.route("**/update", lambda route: route.fulfill(body=update, content_type="text/html"))
    page.evaluate("htmx.ajax('GET', 'update', { target: '#main', swap: 'none' })")
    expect(page.locator("[data-fresh]").get_by_label("What the token is for")).to_have_value("QGIS")
    press(page, "Make a token")
    expect(page.locator("#new-token")).to_be_visible()
    expect(page.get_by_label("What the token is for")).to_have_value("")


def test_a_changed_alr_is_kept_until_it_is_drafted_again(server, visit):
    page = visit(server, "ansp", f"/events/{server.send()}")
    page.locator("summary", has_text="ALR to the RCC").click()
    text = page.locator("#alr-text textarea")
    expect(text).not_to_have_value("")
    drafted = text.input_value()
    text.fill(f"{drafted} MINE")
    page.reload()
    expect(text).to_have_value(f"{drafted} MINE")
    press(page, "Draft it again")
    expect(text).to_have_value(drafted)
    assert "MINE" not in stored(page)


def test_a_draft_holds_no_password_is_for_its_user_alone_and_can_be_discarded_or_expire(server, visit):
    page = visit(server, "rcc", "/account")
    page.get_by_label("New password").fill("open sesame")
    page.locator("textarea").fill("Mine")
    page.get_by_label("What the token is for").fill("QGIS")
    assert "Mine" in stored(page) and "sesame" not in stored(page)
    sign_in(page, server.url, "operator", land_on="/account").wait_for_load_state()
    expect(page.locator("textarea")).to_have_value("")
    page.go_back()
    page.go_back()
    expect(page.locator("main")).to_contain_text("Demo Airways")
    expect(page.locator("textarea")).to_have_value("")
    sign_in(page, server.url, "rcc", land_on="/account")
    page.locator(FEEDBACK).get_by_role("button", name="Discard the draft").click()
    expect(page.locator("textarea")).to_have_value("")
    assert "Mine" not in stored(page) and "QGIS" in stored(page)
    page.clock.set_fixed_time(datetime.now(UTC) + timedelta(hours=13))
    sign_in(page, server.url, "operator", land_on="/account").wait_for_load_state()
    assert "QGIS" not in stored(page)


def test_before_a_sign_in_a_draft_belongs_to_one_visit(server, visit):
    page = visit(server, None, "/password-reset")
    page.get_by_label("User name").fill("ana")
    page.reload()
    expect(page.get_by_label("User name")).to_have_value("ana")
    for path in ("/login", "/password-reset"):
        page.goto(server.url + path)
    expect(page.get_by_label("User name")).to_have_value("")


def test_each_error_stands_beside_its_field_and_the_corrected_form_is_sent(server, visit):
    page = visit(server, "rcc", "/settings")
    phone, firs = page.locator("[name=phone]"), page.locator("[name=firs]")
    phone.fill("<b>12</b>")
    firs.fill("MUFH ???")
    page.locator("form[action$='/settings'] button.primary").click()
    expect(phone).to_have_accessible_description(
        "'<b>12</b>' is not an international number, such as +15555550100."
    )
    expect(page.locator("label", has=firs)).to_contain_text("is not an area code")
    expect(page.locator("[aria-invalid=true]")).to_have_count(2)
    expect(page.locator("[aria-invalid=true]").first).to_be_focused()
    firs.fill("")
    page.locator("form[action$='/settings'] button.primary").click()
    expect(page.locator("[aria-invalid=true]")).to_have_count(1)
    phone.fill("+15555550100")
    phone.press("Enter")
    expect(page.locator(".flash")).to_contain_text("saved")
    expect(page.locator("output.draft")).to_have_count(0)


def test_a_services_refusal_stands_beside_its_field_too(server, visit):
    page = visit(server, "rcc", "/account")
    page.get_by_label("Current password").fill("not this one")
    page.get_by_label("New password").fill(PASSWORD)
    press(page, "Change the password")
    expect(page.get_by_label("Current password")).to_have_accessible_description(
        "The current password is wrong."
    )


def test_an_alr_that_is_opened_with_no_network_is_drafted_once_that_is_back(server, visit):
    page = visit(server, "ansp", f"/events/{server.send()}")
    page.context.set_offline(True)
    with page.expect_event("requestfailed", lambda request: request.url.endswith("/alr")):
        page.locator("summary", has_text="ALR to the RCC").click()
    page.context.set_offline(False)
    expect(page.locator("#alr-text textarea")).not_to_have_value("")


def test_the_second_half_of_a_double_click_opens_no_form(server, visit):
    page = visit(server, "rcc", f"/events/{server.send()}")
    press(page, "Acknowledge")
    press(page, "Position checked")
    page.locator("#next-step [data-compose]").hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    expect(page.locator("#compose-text textarea")).to_be_hidden()
