import shutil

import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.support.in_process import InProcess

# Only there so that a failure ends; speed is the benchmarks' business.
expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def browser():
    with driver.chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def map_layers(demo_folder, tmp_path_factory):
    """Made once, as they take seconds."""
    ladr = InProcess(shutil.copytree(demo_folder, tmp_path_factory.mktemp("layers") / "instance"))
    for name in ("states", "cities", "airports"):
        ladr.browser("rcc").get(f"/layers/{name}")
    ladr.close()
    return ladr.folder / "cache"


@pytest.fixture
def folder(folder, map_layers):
    shutil.copytree(map_layers, folder / "cache")
    return folder


@pytest.fixture
def visit(browser):
    """Opens a page as this user, or as nobody. Any script error or outside request on it fails the test."""
    pages = []

    def open_page(site, user, path="/", **size):
        if user:
            pages.append(page := driver.signed_in(browser, site.url, user, path, **size))
        else:
            pages.append(page := driver.new_page(browser, **size))
            page.goto(site.url + path)
        return page

    yield open_page
    for page in pages:
        page.context.close()
    assert [problem for page in pages for problem in page.problems] == []
