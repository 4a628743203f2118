from itertools import combinations

import pytest
from playwright.sync_api import expect

from tests.browser.driver import press, until
from tests.support.messages import HAVANA, MIAMI, full_report

LINES = """(() => { const found = [];
    ladrMap.map.eachLayer((layer) => layer.getLatLngs && found.push(layer.getLatLngs().flat()));
    return found.filter((line) => line.length); })()"""
TYPED = "`a` \\2 ${7*7} {{7*7}} <img src=x onerror=alert(1)> </script> ' \""

# Keeps what the canvas of names now says, each as [words, left, top, right, bottom].
NOTE_NAMES = """const { fillText, scale } = CanvasRenderingContext2D.prototype;
CanvasRenderingContext2D.prototype.scale = function (...given) {
  if (this.canvas.matches(".map-names")) window.written = [];
  scale.apply(this, given);
};
CanvasRenderingContext2D.prototype.fillText = function (words, x, y) {
  written.push([words, x, y - 6, x + this.measureText(words).width, y + 6]);
  fillText.call(this, words, x, y);
};"""
# The share of the map that is painted as land.
LAND = """(() => { const frame = ladrMap.map.getContainer().getBoundingClientRect();
    const copy = new OffscreenCanvas(frame.width, frame.height).getContext("2d");
    for (const tile of document.querySelectorAll(".leaflet-land-pane canvas")) {
      const { x, y, width, height } = tile.getBoundingClientRect();
      copy.drawImage(tile, x - frame.x, y - frame.y, width, height);
    }
    const { data } = copy.getImageData(0, 0, frame.width, frame.height);
    return data.filter((value, i) => i % 4 === 3 && value).length / (data.length / 4); })()"""
LAND_COLOUR = """[...document.querySelectorAll(".leaflet-land-pane canvas")]
    .map((tile) => [...tile.getContext("2d").getImageData(128, 128, 1, 1).data])
    .find((one) => one[3] === 255)"""


def with_names_noted(page):
    page.add_init_script(NOTE_NAMES)
    page.reload()
    expect(page.locator("#map_ladr")).to_have_attribute("aria-busy", "false")
    return page


def names_at(page, centre, zoom, awaited):
    page.evaluate(f"void ladrMap.map.setView({list(centre)}, {zoom}, {{animate: false}})")
    page.evaluate("new Promise(requestAnimationFrame)")
    until(page, f"written.some(([words]) => words === {awaited!r})")
    return {words: box for words, *box in page.evaluate("written")}


def resize(page, width, height):
    size = f"{{width: '{width}px', height: '{height}px', position: 'fixed', top: 0, left: 0, zIndex: 9999}}"
    page.evaluate(f"void Object.assign(document.querySelector('.map').style, {size})")
    until(page, f"ladrMap.map.getSize().equals([{width}, {height}])")


def test_names_are_in_the_readers_language_and_thin_out_from_afar(server, visit):
    page = with_names_noted(visit(server, "rcc", f"/events/{server.send()}", locale="fr"))
    resize(page, 700, 650)
    close = names_at(page, (48, 8), 8, "Strasbourg")
    assert {"ALLEMAGNE", "FRANCE", "N48°00'", "E008°00'"} <= set(close)
    assert close["N48°00'"][0] < 10 and close["E008°00'"][1] < 10
    far = names_at(page, (48, 8), 5, "Paris")
    assert "Strasbourg" not in far
    for a, b in combinations(far.values(), 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
    assert {"S17°00'", "W179°00'", "E179°00'"} <= set(names_at(page, (-17, 180), 8, "FIDJI"))


def test_a_name_gives_way_to_a_track_that_arrives(server, visit):
    page = with_names_noted(visit(server, "rcc", f"/events/{server.send((23.13, -83.6), ago=14)}"))
    resize(page, 700, 650)
    page.locator(".leaflet-control-zoom-out").click()  # the view is now the user's, and stays
    page.wait_for_selector(".leaflet-zoom-anim", state="detached")
    _, top, _, bottom = names_at(page, (23.13, -82.38), 8, "Havana")["Havana"]
    assert top < 325 < bottom
    server.send((23.13, -81.2))
    until(page, f"{LINES}.some((line) => line.at(-1).lng - line[0].lng > 2)")
    is_on_the_track = (
        "([, left, top, right, bottom]) => top < 325 && bottom > 325 && right > 130 && left < 560"
    )
    until(page, f"written.length && !written.some({is_on_the_track})")


@pytest.mark.parametrize("place", [(30, -42), (-48, -123), (-25, 133), (-30, 179.9)])
def test_the_first_view_shows_a_coast_and_fit_goes_close(server, visit, place):
    page = visit(server, "rcc", f"/events/{server.send(place)}")
    page.evaluate("document.querySelector('#layers [name=firs]').click()")
    for size in ((500, 650), (390, 320)):
        resize(page, *size)
        until(page, f"{LAND} > 0 && {LAND} < 1")
        expect(page.locator(".last-position")).to_be_in_viewport(ratio=1)
    press(page, "Fit")
    assert until(page, "ladrMap.map.getZoom() >= 8")


def test_the_map_follows_the_theme_and_prints_light(server, visit):
    page = visit(server, "rcc", f"/events/{server.send((-25, 133))}")
    until(page, f"{LAND_COLOUR}?.[0] > 200")
    page.emulate_media(color_scheme="dark")
    until(page, f"{LAND_COLOUR}?.[0] < 100")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    until(page, f"{LAND_COLOUR}?.[0] > 200")


def test_the_legend_and_the_layers_open_inside_a_small_map(server, visit):
    page = visit(server, "rcc", f"/events/{server.send(HAVANA)}")
    resize(page, 390, 320)
    for tool in ("#map-key", "#layers"):
        page.locator(f"{tool} summary").press("Enter")
        box = page.locator(f"{tool} > div").bounding_box()
        assert box["x"] >= 0 and box["x"] + box["width"] <= 390 and box["y"] + box["height"] <= 320
    page.keyboard.press("Escape")
    expect(page.locator(".map-tools [open]")).to_have_count(0)


def test_a_track_across_the_antimeridian_is_short_and_the_zoom_tight(server, visit):
    server.send((-17, 179.5), ago=8)
    page = visit(server, "rcc", f"/events/{server.send((-17, -179.5))}")
    until(page, f"{LINES}.length > 1")
    longitudes = [point["lng"] for line in page.evaluate(LINES) for point in line]
    assert 1 <= max(longitudes) - min(longitudes) < 1.3
    assert until(page, "ladrMap.map.getZoom() >= 7 && ladrMap.map.getZoom() < 10")
    expect(page.locator(".last-position")).to_be_in_viewport()


def test_an_event_near_a_pole_is_in_view_where_it_is(server, visit):
    page = visit(server, "rcc", f"/events/{server.send((89.5, 10))}")
    expect(page.locator(".last-position")).to_be_in_viewport()
    expect(page.locator("#map-note")).to_contain_text("Near a pole")
    assert abs(page.evaluate("ladrMap.map.getCenter().lat") - 89.5) < 0.1


def test_a_missing_fix_is_marked_and_the_marker_stays(server, visit):
    page = visit(server, "rcc", f"/events/{server.send(ago=1)}")
    expect(page.locator(".last-position")).to_be_in_viewport()
    server.send((0, 0))
    expect(page.locator(".leaflet-marker-icon.doubt")).to_have_count(1)
    expect(page.locator(".last-position")).to_be_in_viewport()
    expect(page.locator("#event-headline")).to_contain_text("N21°30.0' W080°00.0'")


def test_layers_load_on_demand_are_cached_and_remembered(server, visit):
    page = visit(server, "ansp")
    asked = []
    page.on("response", lambda reply: "/layers/" in reply.url and asked.append(reply))
    page.get_by_text("Layers", exact=True).click()
    layers = page.locator("#layers")
    for words in ("Natural Earth", "Schematic", "80 NM", "Airports", "GeoNames", "Graticule"):
        expect(layers).to_contain_text(words, ignore_case=True)
    expect(layers.locator("[name=tiles]")).not_to_be_checked()
    assert not any("/srrs" in reply.url for reply in asked)
    with page.expect_response("**/layers/srrs*") as loading:
        layers.locator("[name=srrs]").check()
    assert loading.value.headers["content-encoding"] == "gzip"
    assert "max-age" in loading.value.headers["cache-control"]
    layers.locator("[name=firs]").uncheck()
    page.reload()
    expect(layers.locator("[name=srrs]")).to_be_checked()
    expect(layers.locator("[name=firs]")).not_to_be_checked()


def test_a_report_shows_the_chosen_fields_and_copies_its_position(server, visit):
    event = server.upload(full_report(latitude=45.5017, longitude=-73.565)).json()["event_id"]
    page = visit(server, "rcc", f"/events/{event}")
    page.locator("#copy-minutes").click()
    assert until(page, "navigator.clipboard.readText()") == "N45°30.1' W073°33.9'"
    circles = [line for line in until(page, f"{LINES}.length > 1 && {LINES}") if len(line) > 10]
    radii = [(max(point["lat"] for point in circle) - 45.5017) * 60 for circle in circles]
    assert radii == pytest.approx([6, 0.5], rel=0.01)
    expect(page.locator(".last-position .heading")).to_have_css("rotate", "90deg")
    page.locator("#event-actions > summary").click()
    page.get_by_text("Choose report fields").click()
    page.get_by_label("SELCAL").check()
    page.get_by_label("Altitude", exact=True).uncheck()
    press(page, "Save fields")
    expect(page.locator("form.keeps output")).not_to_be_empty()
    page.locator(".last-position").click()
    expect(page.locator(".leaflet-popup")).to_contain_text("ABCD")
    expect(
        page.locator(".leaflet-popup").get_by_role("rowheader", name="Altitude", exact=True)
    ).to_have_count(0)


def test_what_users_type_is_shown_as_typed(server, visit):
    server.add("odd", "rcc", contact=TYPED, subscription={})
    event = server.upload(full_report(other_communication=TYPED)).json()["event_id"]
    server.must("PATCH", f"/events/{event}/annotations", "rcc", json={"note": TYPED})
    page = visit(server, "rcc", f"/events/{event}")
    page.locator("#event-actions > summary").click()
    page.get_by_text("Choose report fields").click()
    page.locator("[value=communication]").check()
    press(page, "Save fields")
    expect(page.locator("form.keeps output")).not_to_be_empty()
    page.locator(".last-position").click()
    for place in (".leaflet-popup", "#event-stakeholders", "#event-timeline"):
        expect(page.locator(place)).to_contain_text(TYPED)
    expect(page.locator("img[src=x]")).to_have_count(0)


def test_the_list_is_searched_and_opened_by_keyboard_alone(server, visit):
    server.send(call_sign="XLD1")
    event = server.send(MIAMI, call_sign="XLD2", address="D00002")
    page = visit(server, "operator")
    page.get_by_role("searchbox").press_sequentially("kzma\n")
    expect(page).to_have_url(f"{server.url}/?q=kzma")
    expect(page.locator("#event-list li")).to_have_count(1)
    for _ in range(40):
        page.keyboard.press("Tab")
        if page.evaluate("!!document.activeElement.closest('#event-list')"):
            break
    page.keyboard.press("Enter")
    expect(page).to_have_url(f"{server.url}/events/{event}?q=kzma")
    page.locator("#do-acknowledge").press("Enter")
    expect(page.locator("#event-stakeholders")).to_contain_text("Acknowledged")
    page.get_by_role("button", name="last known position").press("Enter")
    expect(page.locator(".leaflet-popup")).to_contain_text("N27°30.0'")


def test_an_aircraft_is_blocked_on_its_event_and_freed_in_the_settings(server, visit):
    page = visit(server, "rcc", f"/events/{server.send()}")
    page.locator("#event-actions > summary").click()
    page.get_by_text("Block this aircraft").click()
    page.get_by_label("Reason").fill("faulty beacon")
    page.get_by_label("Reason").press("Enter")
    expect(page.locator("#event-tasks")).to_contain_text("You have blocked this aircraft")
    page.get_by_role("link", name="Notifications").click()
    press(page, "Send me a test")
    expect(page.locator("#results")).to_contain_text("inbox", ignore_case=True)
    press(page, "Lift")
    expect(page.get_by_text("No aircraft is blocked")).to_be_visible()


def test_a_layer_that_a_busy_server_refuses_is_asked_for_again(server, visit):
    page = visit(server, "rcc", "/account")
    page.route("**/layers/firs*", lambda route: route.fulfill(status=503))
    page.goto(f"{server.url}/")
    expect(page.locator("#map-note")).to_have_text("Still loading: FIRs.")
    page.unroute("**/layers/firs*")
    expect(page.locator("#map-note")).to_be_hidden()


def test_the_view_moves_on_before_the_aircraft_is_under_a_button(server, visit):
    page = visit(server, "rcc", f"/events/{server.send(ago=9)}")
    expect(page.locator("#map_ladr")).to_have_attribute("aria-busy", "false")
    until(page, f"{LAND} > 0")
    button = page.locator(".leaflet-control-zoom-out").bounding_box()
    at = f"{{clientX: {button['x'] + 10}, clientY: {button['y'] + 10}}}"
    under = page.evaluate(f"ladrMap.map.mouseEventToLatLng({at})")
    server.send((round(under["lat"], 3), round(under["lng"], 3)))
    expect(page.locator("#all-reports")).to_contain_text("2 since")
    expect(page.locator("#doubtful-position")).to_have_count(0)
    # A click waits until nothing covers its target.
    page.locator(".last-position.selected").click()
    expect(page.locator(".leaflet-popup")).to_contain_text("last known position")
