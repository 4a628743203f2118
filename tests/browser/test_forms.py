"""Forms work before HTMX has loaded, and after a new sign-in in another tab."""

import pytest
from playwright.sync_api import expect

from ladr_lite import resources
from tests.browser.driver import press, sign_in
from tests.support.calls import eventually


@pytest.fixture
def without_htmx(server, visit):
    def open_page(user, path):
        page = visit(server, user, "/account")
        page.route("**/htmx.min.js", lambda route: route.abort())
        page.goto(server.url + path)
        return page

    return open_page


def test_a_plain_form_is_saved_and_leads_back_to_its_page(server, without_htmx):
    event_id = server.send()
    page = without_htmx("rcc", f"/events/{event_id}")
    press(page, "Acknowledge")
    expect(page.locator(".flash")).to_have_text("Acknowledged.")
    assert page.url == f"{server.url}/events/{event_id}"
    assert server.items("/me/notifications", "rcc")[0]["acknowledged"]
    # With no updates, the map must not look live.
    expect(page.locator("#connection")).to_contain_text("did not load")
    press(page, "Sign out")
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


def test_a_plain_form_asks_its_question_and_does_nothing_without_a_yes(server, without_htmx):
    server.send()
    page = without_htmx("admin", "/admin")
    for answer, left in (("No, go back", 1), ("Yes, go on", 0)):
        page.locator("form[action$='/admin/reset'] button").click()
        expect(page.locator("main")).to_contain_text("Remove all events, messages and runs")
        assert len(server.items("/events")) == 1
        page.get_by_text(answer).click()
        page.wait_for_url(f"{server.url}/admin")
        assert len(server.items("/events")) == left


def test_a_plain_forms_result_comes_as_a_page_and_so_does_its_refusal(server, without_htmx):
    page = without_htmx("rcc", "/account")
    press(page, "Make a token")
    assert server.call("GET", "/me", "rcc", page.locator("#new-token").inner_text()).status_code == 200
    press(page, "Revoke")
    press(page, "Yes, go on")
    expect(page.get_by_role("heading", name="API tokens")).to_be_visible()
    assert server.items("/me/tokens", "rcc") == []
    page.goto(f"{server.url}/sit185")
    page.locator("textarea").fill("<b>not a SIT 185</b>")
    press(page, "Find the event")
    expect(page.locator("main dd")).to_have_text("<b>not a SIT 185</b>")
    page.get_by_role("link", name="Open the page afresh").click()
    page.wait_for_url(f"{server.url}/sit185")


def test_a_plain_form_sends_its_file_and_a_preview_leads_on(server, without_htmx):
    page = without_htmx("admin", "/roster")
    for button in ("Preview", "Make 9 accounts"):
        page.locator("[type=file]").set_input_files(resources.SEEDS / "roster-example.csv")
        press(page, button)
    expect(page.locator(".cards > div")).to_have_count(9)
    expect(page.locator("#connection")).to_be_visible()
    expect(page.get_by_role("link", name="Reload")).to_have_count(0)


def test_a_plain_form_imports_only_the_file_that_was_previewed(server, without_htmx, tmp_path):
    page, other = without_htmx("admin", "/roster"), tmp_path / "other.csv"
    other.write_text("username,entity,profile\nunseen,Centre,rcc\n")
    for button, file in (("Preview", resources.SEEDS / "roster-example.csv"), ("Make 9 accounts", other)):
        page.locator("[type=file]").set_input_files(file)
        press(page, button)
    expect(page.locator("main")).to_contain_text("not the file that was previewed")


def test_while_the_scripts_are_still_on_their_way_the_events_are_listed_and_the_page_says_so(server, visit):
    server.send(call_sign="XLD7")
    page = visit(server, "rcc", "/account")
    page.route("**/htmx.min.js", lambda route: None)
    page.goto(server.url, wait_until="commit")
    expect(page.get_by_role("link", name="XLD7")).to_be_visible()
    expect(page.get_by_text("Nothing here is live yet")).to_be_visible()


@pytest.mark.parametrize("ending", ["signing out", "expiry"])
def test_a_page_works_on_after_a_new_sign_in_in_another_tab(server, visit, ending):
    first = visit(server, "rcc", "/account")
    server.send()
    expect(first.locator("#alarm")).to_be_visible()
    second = first.context.new_page()
    if ending == "expiry":
        first.context.clear_cookies()
    else:
        second.goto(f"{server.url}/inbox")
        press(second, "Sign out")
    expect(first.locator("#connection")).to_contain_text("Your sign-in has ended")
    sign_in(second, server.url, "rcc", land_on="/inbox")
    expect(second.locator("#alarm")).to_be_visible()
    press(first, "Seen, stop the sound")
    expect(first.locator("#alarm")).to_be_hidden()
    expect(second.locator("#alarm")).to_be_hidden()
    first.locator("textarea").fill("Still here")
    press(first, "Send feedback")
    eventually(lambda: server.inbox("admin"))


def test_a_page_never_acts_as_whoever_signed_in_from_another_tab(server, visit):
    event_id = server.send()
    first = visit(server, "rcc", f"/events/{event_id}")
    server.send(address="D00002")
    expect(first.locator("#alarm")).to_be_visible()
    sign_in(first.context.new_page(), server.url, "operator", land_on="/inbox")
    expect(first.locator("#connection")).to_contain_text("now signed in as operator")
    press(first, "Seen, stop the sound")
    expect(first.locator("#alarm")).to_be_hidden()
    press(first, "Acknowledge")
    expect(first.locator("output.refused")).to_contain_text("now signed in as operator")
    assert [one["acknowledged"] for one in server.items("/me/notifications", "operator")] == [None, None]
    expect(first.get_by_role("link", name="Reload")).to_be_visible()
    # That press was not the RCC user's, whose alarm sounds again.
    sign_in(first.context.new_page(), server.url, "rcc", land_on="/inbox")
    expect(first.locator("#alarm")).to_be_visible()
