"""`python -m tests.browser.screenshot FILE` pictures the viewer during the Caribbean scenario."""

import sys
import tempfile
from pathlib import Path

from tests.browser.driver import chromium, signed_in
from tests.support.calls import eventually
from tests.support.server import Server, command

FLOWN_REPORTS = 70


def main(file):
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        command("areas", "fetch", "--instance", folder).check_returncode()
        server = Server(Path(folder), "--demo").start()
        try:
            _fly(server)
            (event,) = server.items("/events")
            server.must("POST", f"/events/{event['id']}/acknowledgement", "operator")
            page = signed_in(browser, server.url, "rcc", f"/events/{event['id']}", width=1440, height=860)
            page.wait_for_timeout(4000)
            page.get_by_role("button", name="Fit").click()
            page.wait_for_timeout(1500)
            page.screenshot(path=file)
        finally:
            server.stop()


def _fly(server):
    exercise = server.must("POST", "/exercises", json={"scenario": "caribbean", "speed": 120})
    eventually(lambda: any(event["report_count"] > FLOWN_REPORTS for event in server.items("/events")), 120)
    server.must("POST", f"/exercises/{exercise['id']}/control", json={"action": "speed", "speed": 1})


if __name__ == "__main__":
    main(sys.argv[1])
