import subprocess
from datetime import UTC, datetime

from playwright.sync_api import expect

from tests.support.flights import as_reports, recorded
from tests.support.peers import program


def test_the_page_the_map_and_the_print_show_the_end_of_each_track(server, visit, tmp_path):
    made = as_reports(recorded("spoofed"), datetime.now(UTC))
    event_id = [server.upload(one).json()["event_id"] for one in made[:45]][-1]
    page = visit(server, "rcc", f"/events/{event_id}")
    expect(page.locator("#rival-position")).to_contain_text("N34°35.9' E029°34.3'")
    expect(page.locator(".last-position.doubtful")).to_contain_text("Two tracks disagree")
    for marker in (".last-position.doubtful", ".last-position.trusted"):
        expect(page.locator(marker)).to_be_in_viewport()

    for one in made[45:]:
        server.upload(one)
    expect(page.locator("#event-headline")).to_contain_text("N35°53.9' E021°28.2'")
    expect(page.locator(".last-position.rival")).to_be_in_viewport()
    expect(page.locator(".last-position.trusted")).to_have_count(0)
    page.pdf(path=tmp_path / "event.pdf", format="A4")
    text = subprocess.check_output([program("pdftotext"), tmp_path / "event.pdf", "-"], text=True)
    assert text.count("\f") == 1
    assert all(words in text for words in ("Two tracks disagree", "N34°35.9'", "N35°53.9'"))
