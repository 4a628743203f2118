import zipfile
from datetime import datetime

from playwright.sync_api import expect

from tests.browser.driver import new_page, press

USER = "contributor-001"


def test_a_flight_tests_page_follows_the_reports_and_names_the_cause(server, visit, browser, tmp_path):
    page = visit(server, USER, "/contributors/001")
    page.get_by_label("An altitude").check()
    page.get_by_label("System name").fill("Beacon relay")
    page.get_by_label("Starts in").fill("0")
    press(page, "Start a flight test")
    expect(page.locator("#subject")).to_contain_text("Flight test of 10 minutes")
    run = server.get(f"/verification-runs/{page.url.rpartition('/')[2]}")
    assert (run["lacks"], run["system_name"], run["system_version"]) == (["altitude"], "Beacon relay", None)

    for point, north in ((run["truth"][0], 0), (run["truth"][5], 0.05)):
        place, time = (point["latitude"] + north, point["longitude"]), datetime.fromisoformat(point["time"])
        aircraft = {name: run["aircraft"][name] for name in ("address", "operator")}
        server.send(place, at=time, **aircraft)

    expect(page.locator("[data-check=accuracy]")).to_contain_text(
        "1 of 2 positions were more than 0.2 NM off"
    )
    expect(page.locator(".chart .limit")).to_have_count(2)
    expect(page.locator("#track circle")).to_have_class(["", "over"])
    press(page, "Abandon")
    expect(page.locator("#checks")).to_contain_text("has no result")

    with page.expect_download() as download:
        page.get_by_role("link", name="Download the evidence").click()
    zipfile.ZipFile(download.value.path()).extractall(tmp_path / "evidence")
    offline = new_page(browser, offline=True)
    offline.goto((tmp_path / "evidence" / "report.html").as_uri())
    expect(offline.locator("#subject")).to_contain_text("Beacon relay")
    expect(offline.locator("#track .over")).to_have_css("fill", "rgb(179, 32, 26)")
    assert offline.problems == []
    offline.context.close()
