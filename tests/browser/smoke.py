"""Sign-in, the alarm and an event in Firefox and WebKit. Only `make test-browsers` runs it."""

import os
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.webkitgtk.service import Service as WebKitService

from tests.support.calls import PASSWORD, eventually
from tests.support.peers import program

HAS_PAINT = """return [...document.querySelectorAll(arguments[0])].some((canvas) =>
    canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean))"""


# Each driver is named, so that Selenium never downloads one.
def firefox():
    options = webdriver.FirefoxOptions()
    options.binary_location = program("firefox-esr")
    options.set_preference("network.dns.disabled", True)  # so its own background requests go nowhere
    return webdriver.Firefox(options, webdriver.FirefoxService(program("geckodriver")))


def webkit():
    return webdriver.WebKitGTK(webdriver.WebKitGTKOptions(), WebKitService(program("WebKitWebDriver")))


@pytest.fixture(params=[firefox, webkit])
def window(request):
    with request.param() as opened:
        opened.set_window_size(1366, 860)
        yield opened


def test_an_rcc_signs_in_is_alarmed_and_sees_the_event(server, window):
    def shown(selector):
        first = "return [...document.querySelectorAll(arguments[0])].find((one) => one.offsetHeight)"
        return eventually(lambda: window.execute_script(first, selector))

    def says(selector, words):
        text = "return document.querySelector(arguments[0])?.innerText ?? ''"
        return eventually(lambda: words in window.execute_script(text, selector))

    window.get(f"{server.url}/login?next=/account")
    window.find_element(By.NAME, "username").send_keys("rcc")
    window.find_element(By.NAME, "password").send_keys(PASSWORD + webdriver.Keys.ENTER)
    eventually(lambda: "/login" not in window.current_url)

    server.send((22.6, -84.9), ago=1, call_sign="XLD7")
    assert says("#alarm", "XLD7")
    shown("#alarm a").click()
    assert says("#panel", "N22°36.0'")
    assert "XLD7" in shown(".last-position.selected").text

    server.send((22.7, -84.9), call_sign="XLD7")
    assert says("#panel", "N22°42.0'")
    for canvas in (".leaflet-land-pane canvas", ".map-names", ".leaflet-overlay-pane canvas"):
        assert eventually(lambda canvas=canvas: window.execute_script(HAS_PAINT, canvas))
    if folder := os.environ.get("LADR_TEST_SCREENSHOTS"):
        window.save_screenshot(Path(folder) / f"smoke-{window.name}.png")
