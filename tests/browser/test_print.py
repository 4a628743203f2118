import subprocess

import numpy as np
from playwright.sync_api import expect

from tests.support.calls import eventually
from tests.support.peers import program

SEA, LAND = (0xB9, 0xD5, 0xE8), (0xF7, 0xF4, 0xEA)


def busy_event(server):
    """More stakeholders and history than are printed, and every other part that an event can have."""
    for number in range(6):
        entity = {"name": f"Centre {number}", "profile": "rcc", "contact": "Duty officer, +1 555 555 0100"}
        server.must("PUT", f"/entities/r{number}", json=entity)
    server.send(address="D00101", ago=600)
    exercise = server.must("POST", "/exercises", json={"scenario": "caribbean", "speed": 600})["id"]
    eventually(lambda: server.get(f"/exercises/{exercise}")["status"] == "finished", 120)
    (event,) = server.get(f"/exercises/{exercise}")["event_ids"]
    server.must("POST", f"/events/{event}/steps", "ansp", json={"step": "declared_phase", "phase": "ALERFA"})
    note = "The crew does not answer. " * 20
    server.must("PATCH", f"/events/{event}/annotations", "rcc", json={"flight_number": "XL101", "note": note})
    server.must("PATCH", f"/events/{event}/annotations", "operator", json={"note": "187 persons on board"})
    for _ in range(6):
        finding = {"finding": "GENUINE", "note": note}
        server.must("POST", f"/events/{event}/validation", "operator", json=finding)
    return event


def shares_of_the_page(pdf, *colours):
    picture = subprocess.check_output([program("pdftoppm"), "-r", "40", pdf])
    pixels = np.frombuffer(picture.split(b"\n", 3)[3], np.uint8).reshape(-1, 3).astype(int)
    return [(np.abs(pixels - colour).max(axis=1) <= 2).mean() for colour in colours]


def test_a_busy_event_prints_to_one_page_with_its_map(server, visit, tmp_path):
    page, pdf = visit(server, "rcc", f"/events/{busy_event(server)}"), tmp_path / "event.pdf"
    expect(page.locator(".last-position.selected")).to_be_visible()
    for paper in ("A4", "Letter"):
        page.pdf(path=pdf, format=paper)
        text = subprocess.check_output([program("pdftotext"), pdf, "-"], text=True)
        assert text.count("\f") == 1
        for words in ("XLD102", "N24°14.2'", "not for real distress", "Demo Airways", "not printed"):
            assert words in text
        assert "ALERFA" in text and "187 persons on board" in text
        assert "Sign out" not in text
    assert eventually(lambda: page.pdf(path=pdf) and min(shares_of_the_page(pdf, SEA, LAND)) > 0.001)
