import io
import re
from pathlib import Path

import pytest

from ladr_lite.formats.areas.area_names import AreaNames
from tests.support.workshop import control

FILES = Path(__file__).parents[2] / "files"
ROSTER = (FILES / "roster-groups.csv").read_bytes()


def load(ladr, data=ROSTER):
    return ladr.must("POST", "/roster", data=data if isinstance(data, bytes) else data.encode())


def groups(ladr):
    return {one.key: one.groups for one in ladr.environment.directory().entities.values() if one.groups}


def test_a_roster_gives_four_people_their_roles_and_two_groups_that_can_be_started_by_name(ladr):
    assert [(one["name"], one["profile"], one["group"]) for one in load(ladr)["participants"]] == [
        ("Ana Uno", "ansp", "A"),
        ("Ben Dos", "rcc", "A"),
        ("Cai Tres", "operator", "A"),
        ("Dan Cuatro", "ansp", "B"),
    ]
    started = ladr.must("POST", "/exercises", json={"scenario": "caribbean", "group": " a"})
    assert (started["group"], started["aircraft"]["operator"]) == ("A", "XLE")
    assert started["participants"] == ["aerolineas-ejemplo", "acc-ejemplo", "rcc-ejemplo"]
    for wrong, why in (
        ({"group": "C"}, "Choose from: A, B"),
        ({"group": "A", "participants": ["x"]}, "not both"),
    ):
        assert why in ladr.call("POST", "/exercises", json={"scenario": "caribbean"} | wrong).json()["detail"]


def test_a_second_import_adds_missing_groups_and_undoes_no_change(ladr):
    rows = ["Ana,ACC One,ACC,MUFH", "Ben,RCC One,RCC,MUFH", "Cai,RCC One,RCC,", "Dan,RCC Two,RCC,KZMA"]
    load(ladr, "\n".join(["Name,Organisation,Role,FIR", *rows]))
    with_teams = "\n".join(
        map(
            ",".join,
            zip(["Name,Organisation,Role,FIR", *rows], ["ÉQUIPE", "Rouge", "rouge", "Bleu", ""], strict=True),
        )
    )
    warnings = " ".join(load(ladr, with_teams)["warnings"])
    assert groups(ladr) == {"acc-one": ("Rouge",), "rcc-one": ("Rouge", "Bleu")}
    assert "RCC One is in the groups Rouge and Bleu" in warnings and "In no group: RCC Two." in warnings
    ladr.browser("admin").post(
        "/groups", {"was": "Rouge", "name": "Vert", "participants": ["acc-one", "rcc-two"]}
    )
    assert "ACC One stays in group Vert" in " ".join(load(ladr, with_teams)["warnings"])
    ladr.must("PUT", "/entities/rcc-two", json={"name": "RCC 2", "profile": "rcc"})
    assert groups(ladr) == {"acc-one": ("Vert",), "rcc-one": ("Bleu",), "rcc-two": ("Vert",)}


def test_a_group_is_made_and_removed_on_the_page_and_its_name_stays_text(ladr):
    pages, name = ladr.browser("admin"), '<b>"1"</b> {0}'
    assert "at least one" in pages.post("/groups", {"name": name}).text
    pages.post("/groups", {"name": name, "participants": "demo-rcc"})
    assert pages.post("/groups", {"name": name.upper(), "participants": "demo-ansp"}).status_code == 409
    assert f"Group {name}" in pages.words("/exercises")
    pages.post("/groups", {"name": "B", "participants": ["demo-rcc", "demo-ansp"]})
    assert groups(ladr) == {"demo-ansp": ("B",), "demo-rcc": ("B",)}
    pages.post("/groups/remove", {"name": "B"})
    assert groups(ladr) == {}


def test_each_group_is_offered_what_crosses_its_area_and_a_running_one_comes_first(ladr):
    load(ladr)
    pages = ladr.browser("admin")
    suggested = re.findall(r'<optgroup label="Suggested.*?</optgroup>', pages.get("/exercises").text)
    first, second = (set(re.findall(r'value="(.*?)"', one)) for one in suggested)
    assert {"caribbean", "cuba-ditching"} < first and "cuba-ditching" not in second and "caribbean" in second
    exercise_id = ladr.must("POST", "/exercises", json={"scenario": "caribbean", "group": "B"})["id"]
    assert re.findall(r"<h2>Group (\w)( ·)?", pages.get("/exercises").text) == [("B", " ·"), ("A", "")]
    control(ladr, exercise_id, "end")
    assert re.findall(r"<h2>Group (\w)( ·)?", pages.get("/exercises").text) == [
        ("A", ""),
        ("B", ""),
        ("B", " ·"),
    ]


def test_the_warning_comes_before_the_start_and_counts_only_for_what_it_said(ladr):
    load(ladr)
    pages = ladr.browser("admin")
    warned = pages.post("/exercises", {"scenario": "south-america", "group": "A"}).text
    assert "does not come near the area or the airlines of ACC Ejemplo, RCC Ejemplo" in warned
    anyway = {"anyway": re.search(r'name="anyway" value="(\w+)"', warned)[1]}
    assert "ACC Muestra" in pages.post("/exercises/start-all", {"scenario": "south-america"} | anyway).text
    assert ladr.items("/exercises") == []
    pages.post("/exercises", {"scenario": "south-america", "group": "A"} | anyway)
    assert [one["group"] for one in ladr.items("/exercises")] == ["A"]


def test_all_groups_that_wait_start_at_once_and_none_twice(ladr):
    load(ladr)
    pages = ladr.browser("admin")
    assert pages.post("/exercises/start-all", {"speed": "5"}).status_code == 204
    assert "Every group is in an exercise" in pages.post("/exercises/start-all").text
    started = ladr.items("/exercises")
    assert sorted((one["group"], one["speed"]) for one in started) == [("A", 5), ("B", 5)]
    assert len({one["aircraft"]["address"] for one in started}) == 2
    pages.post("/exercises/end")
    assert all(one["ended"] for one in ladr.items("/exercises"))


def test_the_checklist_says_who_has_not_signed_in_and_makes_new_cards_only_for_them(ladr):
    ana, ben, *_ = load(ladr)["participants"]
    ladr.browser(ana["username"], ana["password"])
    pages = ladr.browser("admin")
    shown = pages.words("/workshop")
    assert (
        "Signed in: 1 of 4" in shown
        and "Ben Dos" in shown
        and "Ana Uno" not in shown
        and "Groups: A, B." in shown
    )
    cards = pages.post("/roster/cards").text
    assert "3 cards" in cards and "Ana Uno" not in cards
    assert [ladr.call("GET", "/me", one["username"], one["password"]).status_code for one in (ana, ben)] == [
        200,
        401,
    ]


def test_a_registration_export_gives_names_addresses_and_international_numbers(ladr):
    data = (FILES / "roster-registration-export.csv").read_bytes().replace(b"EGTT", b"MUFH")
    load(ladr, data)
    people = [one for one in ladr.environment.directory().users.values() if one.roster_key]
    assert [(one.full_name, one.email, one.chosen.phone) for one in people] == [
        ("Ana Uno", "ana@example.org", "+442079460100"),
        ("Ben Dos", "ben@example.org", "+442079460101"),
    ]
    saved = ladr.must(
        "PUT",
        "/me/subscription",
        "rcc",
        json={"enabled": True, "phone": "\u202a+44 (0)20 7946\u20110100\u202c"},
    )
    assert saved["phone"] == "+442079460100"


def test_names_that_differ_only_in_a_vowel_or_tone_sign_are_different_people(ladr):
    names = ["मीना", "मोना", "ไก่", "ไก", "かな", "がな", "José", "JOSE"]
    made = load(ladr, "Name,Organisation,Role\n" + "".join(f"{name},Centre,RCC\n" for name in names))
    assert [one["name"] for one in made["participants"]] == names[:-1]


def test_the_preview_asks_once_what_a_heading_or_a_role_means(ladr):
    text = "Wer;Stelle;Rolle;Tisch;FIR\nAna;Nord;Lotse;1;MUFH\nBen;Süd;lotse;2;KZMA\n"

    def send(action, **answers):
        form = {"file": (io.BytesIO(text.encode()), "a.csv"), "action": action}
        return (
            ladr.browser("admin")
            .post("/roster", form | {k.replace("_", ":"): v for k, v in answers.items()})
            .text
        )

    assert re.findall(r'name="heading:(\w+)"', send("preview")) == ["Wer", "Stelle", "Rolle", "Tisch", "FIR"]
    headings = {
        "heading_Wer": "name",
        "heading_Stelle": "entity",
        "heading_Rolle": "profile",
        "heading_Tisch": "group",
    }
    assert re.findall(r'name="role:(\w+)"', send("preview", **headings)) == ["Lotse"]
    answered = send("preview", role_Lotse="ansp", **headings)
    assert (
        "Make 2 accounts" in answered and 'name="role:Lotse"' in answered and 'name="heading:Wer"' in answered
    )
    assert "2 cards" in send("import", role_Lotse="ansp", **headings)
    assert groups(ladr) == {"nord": ("1",), "sud": ("2",)}


def test_a_job_title_does_not_outweigh_an_airline_code_and_a_total_is_no_person(ladr):
    rows = "Ana,Air Uno,Ops controller,XLE\nBen,Uno CAA,SAR Inspector,XLE\nTotal: 2,,,"
    made = load(ladr, f"Name,Organisation,Role,Airline code\n{rows}")
    assert [one["profile"] for one in made["participants"]] == ["operator", "state"]
    assert "Left out: Row 4." in made["warnings"]


def test_a_name_that_only_rhymes_with_an_fir_is_not_taken_for_it():
    names = AreaNames("FIR", {"FNAN": "Luanda FIR", "MUFH": "Habana FIR"})
    assert names.find("Havana") == ("MUFH",)
    with pytest.raises(ValueError, match="there is no FIR 'Uganda'"):
        names.find("Uganda")
