import os
import re
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from ladr_lite.formats import languages
from tests.browser import tour

WIDTHS = (1366, 390, 1920)
LONGEST = "fr"


def test_every_page_says_what_it_is_fits_each_screen_and_passes_axe(server, visit):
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
                if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
                    faults.append(f"{path} is wider than {width} px")
                # Only the viewer's layout changes with the width.
                if width == WIDTHS[0] or path == "/" or re.fullmatch("/events/[^/]+", path):
                    # A long table is the same row again and again, and axe is slow on it.
                    found = Axe().run(page, {"exclude": ["tr:nth-child(n+12)"]}).response["violations"]
                    faults += [
                        f"{path} at {width}: {one['id']} {one['nodes'][0]['html'][:150]}"
                        for one in found
                        if one["impact"] in ("serious", "critical")
                    ]
    assert faults == []
