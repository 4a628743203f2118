"""Who must act, whose phase and finding count, and who is missing."""

import csv
import io
import zipfile

import pytest

from ladr_lite.domain.reports.hex_id import encode_second_generation
from ladr_lite.services.workshop import playback, progress
from tests.support.calls import codes
from tests.support.messages import OPEN_SEA, box, collection, report
from tests.support.workshop import debrief

AUSTRALIA = (-30.0, 135.0)
# Ten miles inside Havana's FIR, and so in Miami's buffer; then across the border.
NEAR_MIAMI, IN_MIAMI = (23.85, -80.0), (24.05, -80.0)


def step(ladr, event_id, user, name, **more):
    return ladr.call("POST", f"/events/{event_id}/steps", user, json={"step": name, **more})


def declare(ladr, event_id, user, phase):
    return step(ladr, event_id, user, "declared_phase", phase=phase).json()["phase"]


def find(ladr, event_id, user, finding):
    ladr.must("POST", f"/events/{event_id}/validation", user, json={"finding": finding})
    return ladr.get(f"/events/{event_id}")["validation"]


def roles(ladr, event_id):
    event = ladr.get(f"/events/{event_id}")
    return list(event["responsible"].values()), event["missing"]


def page(ladr, event_id, user="rcc"):
    return ladr.browser(user).words(f"/events/{event_id}")


def test_responsibility_follows_the_last_trusted_position_and_the_rest_are_informed_only(ladr):
    event_id = ladr.send(NEAR_MIAMI, ago=2)
    ladr.send(AUSTRALIA, ago=1)
    assert roles(ladr, event_id) == (["demo-operator", "demo-ansp", "demo-rcc"], [])
    assert "Determine the emergency phase" in page(ladr, event_id, "ansp")
    for words in ("Contact the ATS unit or the operator", "Prepare for a SAR operation"):
        assert words in page(ladr, event_id, "rcc") and words not in page(ladr, event_id, "rcc-north")
    informed = page(ladr, event_id, "ansp-miami")
    assert "You are informed only" in informed and "Determine the emergency phase" not in informed
    ladr.send(IN_MIAMI)
    assert roles(ladr, event_id) == (["demo-operator", "demo-ansp-miami", "demo-rcc-north"], [])


def test_an_event_in_an_fir_that_no_unit_holds_says_so(ladr):
    event_id = ladr.send(AUSTRALIA, operator="QQQ")
    assert roles(ladr, event_id) == ([None] * 3, ["operator", "ats_unit", "rcc"])
    for words in ("No ATS unit for YMMM", "No RCC for YMMM", "No operator for QQQ"):
        assert words in page(ladr, event_id)
    assert step(ladr, event_id, "rcc", "took_coordination").status_code == 201
    assert step(ladr, event_id, "rcc-north", "took_coordination").status_code == 409
    assert roles(ladr, event_id) == ([None, None, "demo-rcc"], ["operator", "ats_unit"])
    assert "outside every known FIR" in page(ladr, ladr.send(OPEN_SEA, address="D00002"))


def test_a_responsible_unit_that_was_not_told_is_missing_until_it_acts(ladr):
    ladr.add("melbourne", "ansp", firs=["YMMM"])
    ladr.add("canberra", "rcc", firs=["YMMM"], subscription={"filters": {"operators": ["QFA"]}})
    event_id = ladr.send(AUSTRALIA)
    assert roles(ladr, event_id) == (["demo-operator", "melbourne", "canberra"], ["ats_unit", "rcc"])
    assert "Canberra has not been notified: it is not subscribed" in page(ladr, event_id)
    ladr.must("POST", f"/events/{event_id}/acknowledgement", "melbourne")
    assert roles(ladr, event_id)[1] == ["rcc"]


def test_with_an_srr_set_the_rcc_is_that_of_the_srr(ladr):
    ladr.must("PUT", "/areas/srr", json=collection(box("CUBA", -82, 19, -73, 24)))
    ladr.add("cuba", "rcc", srrs=["CUBA"], subscription={})
    assert roles(ladr, ladr.send())[0][2] == "cuba"


def test_a_neighbour_changes_only_its_own_phase_and_the_responsible_rcc_can_close(ladr):
    event_id = ladr.send(NEAR_MIAMI)
    declared = [
        ("ansp", "DETRESFA", "DETRESFA"),
        ("ansp-miami", "NONE", "DETRESFA"),
        ("rcc-north", "INCERFA", "DETRESFA"),
        ("ansp", "NONE", "INCERFA"),
        ("ansp-miami", "ALERFA", "ALERFA"),
        ("rcc", "NONE", None),
        ("ansp", "ALERFA", "ALERFA"),
    ]
    assert [declare(ladr, event_id, user, phase) for user, phase, _ in declared] == [
        row[2] for row in declared
    ]
    assert [one["entity_key"] for one in ladr.get(f"/events/{event_id}")["phases"]] == [
        "demo-rcc",
        "demo-ansp",
    ]
    assert ladr.items("/events")[0]["phase"] == "ALERFA"


def test_an_event_with_a_phase_standing_stays_prominent_whatever_its_flag(ladr):
    def prominent(user):
        return '"prominent":true' in ladr.browser(user).get("/live?listed=1").text

    event_id = ladr.send(ago=10)
    find(ladr, event_id, "operator", "FALSE_ACTIVATION")
    assert (prominent("rcc"), prominent("contributor-001")) == (False, True)
    declare(ladr, event_id, "ansp", "ALERFA")
    assert prominent("rcc")


def test_an_ats_unit_hands_over_to_the_next_until_the_aircraft_enters_another_fir(ladr):
    event_id = ladr.send(NEAR_MIAMI, ago=2)
    refused = [
        step(ladr, event_id, "ansp", "offered_handover", to="demo-ansp-mexico"),
        step(ladr, event_id, "ansp", "offered_handover", to="demo-rcc"),
        step(ladr, event_id, "ansp-miami", "offered_handover", to="demo-ansp"),
        step(ladr, event_id, "ansp-miami", "accepted_handover"),
    ]
    assert [reply.status_code for reply in refused] == [409, 404, 409, 409]
    assert "cannot see this event" in refused[0].text
    step(ladr, event_id, "ansp", "offered_handover", to="demo-ansp-miami")
    assert step(ladr, event_id, "rcc-north", "accepted_handover").status_code == 409
    assert roles(ladr, event_id)[0][1:] == ["demo-ansp", "demo-rcc"]
    step(ladr, event_id, "ansp-miami", "accepted_handover")
    assert roles(ladr, event_id)[0][1:] == ["demo-ansp-miami", "demo-rcc"]
    ladr.must(
        "PUT", "/areas/fir", json=collection(box("KZMA", -81, 23, -79, 24), box("MMFR", -81, 24, -79, 25))
    )
    ladr.send(IN_MIAMI)
    assert roles(ladr, event_id)[0][1] == "demo-ansp-mexico"


def test_an_rcc_that_has_accepted_stays_responsible_wherever_the_aircraft_goes(ladr):
    ladr.send(IN_MIAMI, ago=4)
    event_id = ladr.send(NEAR_MIAMI, ago=2)
    # The one that it has left may still pass its work on.
    assert step(ladr, event_id, "rcc-north", "offered_handover", to="demo-rcc").status_code == 201
    step(ladr, event_id, "rcc", "accepted_handover")
    ladr.send(IN_MIAMI)
    assert roles(ladr, event_id)[0][1:] == ["demo-ansp-miami", "demo-rcc"]


def test_without_the_operator_the_flag_is_what_the_authorities_agree_on(ladr):
    event_id = ladr.send()
    findings = [
        ("contributor-001", "FALSE_ACTIVATION", None),
        ("admin", "FALSE_ACTIVATION", None),
        ("rcc", "GENUINE", "GENUINE"),
        ("contributor-001", "FALSE_ACTIVATION", "GENUINE"),
        ("state", "FALSE_ACTIVATION", "UNDETERMINED"),
        ("state", "GENUINE", "GENUINE"),
    ]
    assert [find(ladr, event_id, user, finding) for user, finding, _ in findings] == [
        row[2] for row in findings
    ]


def test_a_contributors_annotation_is_its_remark_and_it_sees_nobody_elses_word(ladr):
    event_id = ladr.send()
    ladr.must(
        "PATCH",
        f"/events/{event_id}/annotations",
        "operator",
        json={"registration": "XABJH", "note": "174 POB"},
    )
    find(ladr, event_id, "rcc", "GENUINE"), declare(ladr, event_id, "ansp", "DETRESFA")
    own = ladr.must(
        "PATCH",
        f"/events/{event_id}/annotations",
        "contributor-001",
        json={"registration": "WRONG", "note": None},
    )
    assert (own["validation"], own["phase"], own["missing"], own["annotations"]) == (None, None, [], {})
    seen = [
        page(ladr, event_id, "contributor-001"),
        ladr.browser("contributor-001").get("/live?listed=1").text,
    ]
    seen.append(ladr.call("GET", f"/events/{event_id}/export?format=csv", "contributor-001").text)
    assert not [
        word
        for word in ("DETRESFA", "is-genuine", '"GENUINE","', "174 POB", "XABJH")
        for text in seen
        if word in text
    ]
    event = ladr.get(f"/events/{event_id}", "rcc")
    assert event["annotations"] == {"registration": "XABJH", "note": "174 POB"}
    assert [one["details"]["registration"] for one in event["remarks"]] == ["WRONG"]
    assert "Remarked registration WRONG" in page(ladr, event_id)
    assert ladr.items("/events", aircraft="WRONG") == []


def test_annotations_and_each_entitys_note_reach_every_export(ladr):
    event_id = ladr.send()
    for user, noted in (
        ("operator", {"note": "174 POB --> <b>", "flight_number": "XL101"}),
        ("rcc", {"note": "Helicopter ready"}),
    ):
        ladr.must("PATCH", f"/events/{event_id}/annotations", user, json=noted)

    def export(kind):
        return ladr.call("GET", f"/events/{event_id}/export", params={"format": kind})

    (row,) = csv.DictReader(io.StringIO(export("csv").text))
    assert row["noted_flight_number"] == "XL101"
    assert row["notes"] == "Demo Airways: 174 POB --> <b> | Demo RCC South: Helicopter ready"
    assert all("174 POB" in export(kind).text for kind in ("geojson", "gml", "kml"))
    (message,) = (packed := zipfile.ZipFile(io.BytesIO(export("fixm").content))).namelist()
    assert b"174 POB" in packed.read(message)
    assert codes(ladr.upload(packed.read(message))) == ["duplicate_identifier"]
    assert (
        "174 POB"
        in ladr.follow("/ogc/collections/last-positions/items")["features"][0]["properties"]["notes"]
    )


def test_an_event_under_zga_reaches_the_airline_in_its_hex_id_until_a_report_states_one(ladr):
    beacon = (encode_second_generation(345, 1, 1, "D00001", "XLD"),)
    reply = ladr.upload(report(operator="ZGA", hex_ids=beacon, ago=1))
    assert codes(reply) == []
    assert (ladr.items("/events", "operator")[0]["operator"], ladr.notified("operator")) == ("XLD", ["MUFH"])
    ladr.send(operator="XLB")
    assert (ladr.items("/events", "operator"), ladr.notified("operator-other")) == ([], ["MUFH"])


def test_failing_that_an_rcc_may_name_the_operator(ladr):
    def name(user, designator, event_id):
        return ladr.call(
            "PATCH", f"/events/{event_id}/annotations", user, json={"operator": designator}
        ).status_code

    event_id = ladr.send(operator="ZGA", ago=1)
    assert "No operator is known" in page(ladr, event_id)
    refused = [
        name("ansp", "XLD", event_id),
        name("rcc", "ZGA", event_id),
        name("rcc", "XLB", ladr.send(address="D00002")),
    ]
    assert refused == [403, 400, 409]
    assert name("rcc", "xlb", event_id) == 200
    ladr.send(operator="ZGA")
    assert (roles(ladr, event_id)[0][0], ladr.notified("operator-other")) == ("demo-operator-other", ["MUFH"])
    assert ladr.get(f"/events/{event_id}", "contributor-001")["operator"] == "ZGA"
    assert name("admin", None, event_id) == 200
    assert (ladr.items("/events", "operator-other"), ladr.inbox("operator-other")) == ([], [])


def test_only_responsible_roles_miss_steps_in_the_debrief(ladr, clock):
    ladr.add("far", "rcc", firs=["YMMM"], subscription={})
    exercise_id = ladr.must("POST", "/exercises", json={"scenario": "caribbean", "speed": 600})["id"]
    clock.shift(0.1)
    playback.play(ladr.environment)
    _, found = debrief(ladr, exercise_id)
    assert {key for key in found if found[key]["missed"]} == {"demo-operator", "demo-ansp-mexico", "demo-rcc"}
    assert {"demo-ansp", "far"} < set(found)


def test_two_airlines_that_disagree_are_both_named_and_set_no_flag(ladr):
    event_id = ladr.send(ago=1)
    ladr.send(operator="XLB", contributor_code="002")
    find(ladr, event_id, "operator", "GENUINE")
    assert find(ladr, event_id, "operator-other", "FALSE_ACTIVATION") == "UNDETERMINED"
    word = ladr.browser("rcc").words(f"/events/{event_id}", "operators-word")
    assert all(said in word for said in ("Demo Airways", "Genuine", "Other Demo Airline", "False activation"))
    assert "Operator: XLD (other reports give XLB)" in ladr.inbox("operator-other")[0]["body"]


def test_closing_an_earlier_event_does_not_close_the_one_that_a_late_report_joins_it_to(ladr):
    earlier, live = ladr.send(ago=25), ladr.send()
    declare(ladr, live, "ansp", "DETRESFA"), find(ladr, live, "operator", "GENUINE")
    declare(ladr, earlier, "rcc", "NONE"), find(ladr, earlier, "operator", "FALSE_ACTIVATION")
    assert "started again" in page(ladr, earlier) and "had stopped before" in page(ladr, live)
    merged = ladr.get(f"/events/{ladr.send(ago=12.5)}")
    assert (merged["phase"], merged["validation"]) == ("DETRESFA", "UNDETERMINED")
    assert (declare(ladr, live, "rcc", "NONE"), find(ladr, live, "operator", "GENUINE")) == (None, "GENUINE")


def test_an_offer_ends_when_it_is_replaced_or_its_maker_is_no_longer_responsible(ladr):
    ladr.add("third", "rcc")
    event_id = ladr.send(NEAR_MIAMI, ago=2)
    for unit in ("demo-rcc-north", "third"):
        step(ladr, event_id, "rcc", "offered_handover", to=unit)
    withdrawal, offer = ladr.inbox("rcc-north", "notice")
    assert "withdrawn" in withdrawal["subject"] and "Last known position: N23°51.0'" in offer["body"]
    assert "Accept the hand-over" in page(ladr, event_id, "third")
    ladr.send(IN_MIAMI)
    assert "hand-over from" not in page(ladr, event_id, "third")
    assert step(ladr, event_id, "third", "accepted_handover").status_code == 409


def test_of_several_holders_the_one_that_has_acted_is_named(ladr):
    ladr.add("second", "operator", designators=["XLD"])
    event_id = ladr.send()
    ladr.must("POST", f"/events/{event_id}/acknowledgement", "operator")
    assert ladr.get(f"/events/{event_id}")["responsible"]["operator"] == "demo-operator"


@pytest.mark.parametrize(("left", "reached"), [("ansp", "ansp-miami"), ("rcc", "rcc-north")])
@pytest.mark.parametrize("way", ["acknowledgement", "hand-over"])
def test_a_unit_that_the_aircraft_has_left_is_not_done_until_the_next_one_knows(ladr, left, reached, way):
    event_id = ladr.send(NEAR_MIAMI, ago=2)
    ladr.send(IN_MIAMI)
    ladr.must("POST", f"/events/{event_id}/acknowledgement", left)
    step(ladr, event_id, left, "offered_handover", to=f"demo-{reached}")
    shown = page(ladr, event_id, left)
    assert "Hand over to the next unit" in shown and "Your steps are done" not in shown
    if way == "hand-over":
        step(ladr, event_id, reached, "accepted_handover")
    else:
        ladr.must("POST", f"/events/{event_id}/acknowledgement", reached)
    shown = page(ladr, event_id, left)
    assert "You are informed only" in shown


def test_an_ats_unit_that_took_over_is_not_responsible_again_when_the_aircraft_turns_back(ladr):
    event_id = ladr.send(NEAR_MIAMI, ago=4)
    step(ladr, event_id, "ansp", "offered_handover", to="demo-ansp-miami")
    step(ladr, event_id, "ansp-miami", "accepted_handover")
    ladr.send(IN_MIAMI, ago=2), ladr.send(NEAR_MIAMI)
    assert roles(ladr, event_id)[0][1] == "demo-ansp"


def test_neither_a_doubtful_nor_a_late_position_changes_who_the_debrief_says_was_responsible(ladr):
    ladr.add("canberra", "rcc", firs=["YMMM"])
    for ago, place in ((3, IN_MIAMI), (2, IN_MIAMI), (1, AUSTRALIA), (0.5, (0, 0)), (5, NEAR_MIAMI)):
        event_id = ladr.send(place, ago=ago)
    with ladr.environment.database.read() as connection:
        state = progress.state_of(ladr.environment, connection, event_id)
    assert [areas.firs for _, areas in state.areas_entered] == [{"MUFH"}, {"KZMA"}]
    assert {key: period.end is None for key, period in state.periods.items() if "ansp" not in key} == {
        "demo-operator": True,
        "demo-rcc": False,
        "demo-rcc-north": True,
    }


def test_accepting_a_hand_over_acknowledges_the_event(ladr):
    event_id = ladr.send(NEAR_MIAMI)
    step(ladr, event_id, "rcc", "offered_handover", to="demo-rcc-north")
    step(ladr, event_id, "rcc-north", "accepted_handover")
    assert "Check the last known position" in ladr.browser("rcc-north").words(
        f"/events/{event_id}", "next-step"
    )
