"""What an import says of its consequences, and what the sectors and a State's limits let through."""

import io
import json
import re

from tests.support.messages import HAVANA, MEXICO, MIAMI, box, collection


def put(ladr, kind, *features, **parameters):
    return ladr.must("PUT", f"/areas/{kind}", data=json.dumps(collection(*features)), params=parameters)


def test_an_import_names_the_areas_that_go_and_those_left_with_none(ladr):
    notes = " ".join(put(ladr, "fir", box("MUFH", -86, 19, -73, 24), dry_run="true")["notes"])
    assert "of the present set will go: " in notes and "KZMA" in notes
    assert "left with no area: Demo ACC Mexico, Demo ACC Miami, Demo RCC North." in notes
    assert "Demo RCC South has MMFR, which this set lacks" in notes and "Havana" not in notes


def test_the_page_asks_before_it_removes_firs_that_entities_hold_and_the_api_warns(ladr):
    def firs():
        return set(ladr.environment.airspace().own_areas("fir"))

    def sent(code, **more):
        corners = f"{code}\n19N 085W - 25N 085W - 25N 073W"
        return pages.post("/admin/areas", {"kind": "fir", "corners": corners, "action": "import"} | more)

    pages, before = ladr.browser("admin"), firs()
    question = sent("MUFH").text
    assert "Nothing was changed" in question and "entities hold: KZMA, MMFR." in question
    agreed = {"agreed_removal": re.search(r'name="agreed_removal" value="(\w+)"', question)[1]}
    assert "Nothing was changed" in sent("KZMA", **agreed).text and firs() == before
    assert (sent("XAAA", add="on").status_code, firs()) == (204, before | {"XAAA"})
    assert (sent("MUFH", **agreed).status_code, firs()) == (204, {"MUFH"})
    assert put(ladr, "fir", box("MUFH", 0, 0, 1, 1))["warning"] is None
    assert "entities hold: MUFH." in put(ladr, "fir", box("XAAA", 0, 0, 1, 1))["warning"]


def test_one_region_is_added_to_a_set_from_pasted_corners_after_a_preview_on_the_map(ladr):
    put(ladr, "srr", box("WEST", -95, 15, -85, 25), source="Plan")
    pages = ladr.browser("admin")
    form = {
        "kind": "srr",
        "add": "on",
        "corners": "East\n1900N 08500W - 2500N 08500W - 2500N 07300W - 1900N 07300W",
    }
    preview = pages.post("/admin/areas", form | {"file": (io.BytesIO(), "")}).text
    assert ">EAST</text>" in preview and '<g class="land"><path' in preview and "will go" not in preview
    pages.post("/admin/areas", form | {"action": "import"})
    events = [ladr.send(place, address=f"D0000{n}") for n, place in enumerate((MEXICO, HAVANA))]
    assert [ladr.get(f"/events/{one}")["srrs"] for one in events] == [["WEST"], ["EAST"]]
    assert "Plan + A pasted list of corners" in pages.get("/admin/areas").text


def test_a_filter_on_a_sector_notifies_within_80_miles_of_it(ladr):
    put(ladr, "sector", box("MUFH-E", -77, 20, -74, 22))
    ladr.add("east", "ansp", firs=["MUFH"], subscription={"filters": {"sectors": ["MUFH-E"]}})
    ladr.send((21, -78.5), ago=3)  # 84 NM
    assert ladr.notified("east") == [] and '"alarms":{}' in ladr.browser("east").get("/live", htmx=True).text
    ladr.send((21, -78.35), ago=2), ladr.send((21, -78.2), ago=1)
    assert ladr.notified("east") == ["MUFH"]
    wrong = ladr.call(
        "PUT", "/me/subscription", "east", json={"enabled": True, "filters": {"sectors": ["X"]}}
    )
    assert "Choose from: MUFH-E" in wrong.text


def test_a_state_may_grant_only_some_aircraft_or_only_some_firs(ladr):
    limits = {
        "one": {"aircraft": ["d00001"]},
        "here": {"firs": ["KZMA"]},
        "both": {"aircraft": ["D00001"], "firs": ["KZMA"]},
    }
    for name, limited_to in limits.items():
        ladr.add(name, "state", designators=["XLD"], limited_to=limited_to, subscription={})
    # A client that knows nothing of the limits does not lift them.
    ladr.must("PUT", "/entities/one", json={"name": "One", "profile": "state", "designators": ["XLD"]})
    first, second = ladr.send(HAVANA), ladr.send(MIAMI, address="D00002")
    ladr.send(MIAMI, address="D00003", operator="XLB")
    for name, seen in (("one", [first]), ("here", [second]), ("both", [])):
        assert [one["id"] for one in ladr.items("/events", name)] == seen
        assert [one["event_id"] for one in ladr.items("/me/notifications", name)] == seen
    assert ladr.call("GET", f"/events/{second}/export", "one").status_code == 404
    refusal = ladr.call(
        "PUT", "/entities/x", json={"name": "X", "profile": "rcc", "limited_to": limits["one"]}
    )
    assert refusal.status_code == 400


def test_an_import_names_a_state_that_is_limited_to_an_fir_that_goes(ladr):
    ladr.add("limited", "state", designators=["XLD"], limited_to={"firs": ["KZMA"]})
    ladr.add("mistaken", "state", designators=["XLD"], firs=["KZMA"])
    notes = " ".join(put(ladr, "fir", box("MUFH", -86, 19, -73, 24), dry_run="true")["notes"])
    assert "Limited has KZMA" in notes and "Mistaken" not in notes
    assert "do not limit what it sees" in ladr.browser("admin").get("/entities/mistaken").text


def test_a_form_does_not_undo_what_a_colleague_changed_after_it_was_drawn(ladr):
    def drawn(html):
        return [{"drawn_from": one} for one in re.findall(r'name="drawn_from" value="(\w+)"', html)]

    ladr.add("caa", "state", designators=["XLD"])
    pages, corners = ladr.browser("admin"), {"kind": "srr", "corners": "A\n19N 085W - 25N 085W - 25N 073W"}
    forms = {
        "/entities/caa/users": {"name": "caa", "email": "new@example.org", "super_user": "on"},
        "/entities/caa/options": {"channels": "sms"},
        "/entities/caa": {"name": "New", "profile": "state", "accredited": "on"},
        "/admin/areas": corners | {"action": "import"},
    }
    seen = drawn(pages.get("/entities/caa").text + pages.post("/admin/areas", corners).text)
    for (path, form), mark in zip(forms.items(), seen, strict=True):
        first, second = (pages.post(path, form | mark) for _ in range(2))
        assert (first.status_code, second.status_code, "Someone changed" in second.text) == (204, 409, True)
