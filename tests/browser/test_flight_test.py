from datetime import datetime

from playwright.sync_api import expect

from tests.browser.driver import press, until

USER = "contributor-001"
DOTS = """(() => { const found = [];
    ladrMap.map.eachLayer((layer) => layer instanceof L.CircleMarker && found.push(layer.getRadius()));
    return found.length === 2 && found; })()"""


def test_a_flight_tests_page_follows_the_reports_and_names_the_cause(server, visit):
    page = visit(server, USER, "/contributors/001")
    page.get_by_label("An altitude").check()
    page.get_by_label("Starts in").fill("0")
    press(page, "Start a flight test")
    expect(page.locator("#subject")).to_contain_text("Flight test of 10 minutes")
    run = server.get(f"/verification-runs/{page.url.rpartition('/')[2]}")
    assert run["lacks"] == ["altitude"]

    for point, north in ((run["truth"][0], 0), (run["truth"][5], 0.05)):
        place, time = (point["latitude"] + north, point["longitude"]), datetime.fromisoformat(point["time"])
        aircraft = {name: run["aircraft"][name] for name in ("address", "operator")}
        server.send(place, at=time, **aircraft)

    expect(page.locator("[data-check=accuracy]")).to_contain_text(
        "1 of 2 positions were more than 0.2 NM off"
    )
    expect(page.locator(".chart .limit")).to_have_count(2)
    assert until(page, DOTS) == [3.5, 6]
    press(page, "Abandon")
    expect(page.locator("#checks")).to_contain_text("has no verdict")
