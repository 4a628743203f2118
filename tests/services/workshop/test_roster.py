import io
import json
import re
from pathlib import Path

import openpyxl
import pytest

from ladr_lite import resources
from ladr_lite.services.accounts import passwords
from tests.support.workshop import events_of, play, start

FILES = Path(__file__).parents[2] / "files"
SPANISH = (FILES / "roster-spanish.csv").read_bytes()
ROSTER = (
    "username,entity,profile,designators,firs\nana,Air One,operator,XLD,\nben,air one,operator,,\n"
    "cy,Centre,ansp,,MUFH\n"
)


def load(ladr, data, user="admin", **parameters):
    return ladr.call("POST", "/roster", user, data=data, params=parameters)


def on_the_page(ladr, text, action, **corrections):
    form = {"file": (io.BytesIO(text.encode()), "roster.csv"), "action": action}
    by_row = {name.removeprefix("row_"): cells for name, cells in corrections.items()}
    return ladr.browser("admin").post("/roster", form | {"corrections": json.dumps(by_row)}).text


def test_a_roster_in_spanish_makes_nine_people_one_airline_and_the_right_firs(ladr):
    before = ladr.rows()["users"]
    tried = load(ladr, SPANISH, dry_run="true").json()
    assert ladr.rows()["users"] == before and any("SPIM. Written as Lima" in one for one in tried["warnings"])
    people = load(ladr, SPANISH).json()["participants"]
    assert [one | {"password": None} for one in people] == tried["participants"]
    assert [(one["username"], one["entity"], one["profile"], one["firs"]) for one in people] == [
        ("jose.ejemplo", "aerolineas-ejemplo", "operator", []),
        ("angela.ejemplo", "aerolineas-ejemplo", "operator", []),
        ("raul.ejemplo", "acc-lima", "ansp", ["SPIM"]),
        ("raul.ejemplo2", "acc-santiago", "ansp", ["SCFZ", "SCEZ"]),
        ("ines.exemplo", "acc-recife", "ansp", ["SBRE"]),
        ("begona.ejemplo", "rcc-lima", "rcc", ["SPIM"]),
        ("ivan.ejemplo", "rcc-la-paz", "rcc", ["SLLF"]),
        ("julia.ejemplo", "dgac", "state", []),
        ("fabio.ejemplo", "oficina-regional", "observer", []),
    ]
    me = ladr.call("GET", "/me", "jose.ejemplo", people[0]["password"]).json()
    assert (people[0]["name"], me["entity"]["contact"]) == (
        "José Ejemplo Peña",
        "José Ejemplo Peña, +51 1 555 0101",
    )


@pytest.mark.parametrize(
    "roster",
    [
        "Prénom;Nom;Organisme;Fonction;Indicatif OACI;FIR\nAwa;Exemple;ASECNA Dakar;Contrôleur aérien;;Dakar",
        "Nome completo,Organização,Função,FIR\n"
        "Awa Exemple,ASECNA Dakar,Controlador de tráfego aéreo,FIR de Dakar",
        "N°,Name / Nombre,Organization (full name),Role / Función,FIR\n"
        "1,Dr. Awa Exemple,ASECNA Dakar,A.C.C.,gooo",
        'Name,Unit\n"Exemple, Awa",ACC Dakar',
    ],
)
def test_headings_and_roles_are_read_in_four_languages(ladr, roster):
    (one,) = load(ladr, roster.encode(), dry_run="true").json()["participants"]
    assert (one["username"], one["profile"], one["firs"]) == ("awa.exemple", "ansp", ["GOOO"])


@pytest.mark.parametrize(
    ("fir", "offered"), [("Y", "YMMM"), ("MUFX", "MUFH"), ("Lma", "SPIM"), ("Dakar Oceanic", "GOOO")]
)
def test_an_fir_that_does_not_exist_is_an_error_that_offers_the_nearest(ladr, fir, offered):
    refusal = load(ladr, f"name,entity,role,fir\nAna,Centre,ACC,{fir}".encode())
    assert refusal.status_code == 400
    assert (
        f"Row 2: FIRs: there is no FIR '{fir}'. The nearest of those loaded: {offered} ("
        in refusal.json()["detail"]
    )


def test_every_sheet_is_read_and_an_organisation_is_one_however_it_is_spaced(ladr):
    people = load(ladr, (FILES / "roster-two-sheets.xlsx").read_bytes()).json()["participants"]
    assert [(one["username"], one["entity"]) for one in people] == [
        (f"watch.{n}", "workshop-rcc") for n in ("one", "two", "three")
    ]


def test_a_french_roster_in_a_windows_code_page_is_read(ladr):
    (one,) = load(ladr, (FILES / "roster-fr.csv").read_bytes()).json()["participants"]
    assert one["entity_name"] == "Centre « Écosse » créée"


@pytest.mark.parametrize(
    "first", [SPANISH, ROSTER.encode(), (resources.SEEDS / "roster-example.csv").read_bytes()], ids=range(3)
)
def test_importing_again_adds_only_the_latecomer(ladr, first):
    known = load(ladr, first).json()["participants"]
    late = b"Luz;rcc  LIMA;RCC\r\n" if first is SPANISH else f"luz,{known[0]['entity_name']},\n".encode()
    *again, latecomer = load(ladr, first + late).json()["participants"]
    assert again == [one | {"new": False, "password": None} for one in known]
    assert latecomer["new"] and latecomer["entity"] in {one["entity"] for one in known}
    assert ladr.call("GET", "/me", "luz", latecomer["password"]).status_code == 200
    assert ladr.call("GET", "/me", known[0]["username"], known[0]["password"]).status_code == 200


def test_a_roster_with_any_error_imports_nothing_and_names_each_row(ladr):
    broken = (
        ROSTER + "ana,Other,rcc,,\nrcc,Third,rcc,,\ndee,Centre,rcc,,\neve,No FIR,ansp,,\nfay,Bad,pilot,,\n"
    )
    before, preview, refusal = (
        ladr.rows()["users"],
        on_the_page(ladr, broken, "preview"),
        load(ladr, broken.encode()),
    )
    assert re.findall(r"Row (\d)\.", preview) == re.findall(r"Row (\d):", refusal.text) == list("56789")
    assert refusal.status_code == 400 and ladr.rows()["users"] == before


def test_a_row_is_corrected_in_the_preview_and_is_still_known_when_the_file_comes_again(ladr):
    roster = "Name,Organisation,Role,FIR\nAna Uno,Centro,pilot,Y\n"
    cards = on_the_page(
        ladr, roster, "import", row_2={"profile": "rcc", "firs": "lima", "entity": "RCC Perú"}
    )
    assert all(words in cards for words in ("Ana Uno", "RCC Perú", "SPIM (Lima", "<svg", "ana.uno"))
    assert "has an account already: ana.uno" in on_the_page(ladr, roster, "preview")


def test_an_rcc_is_notified_and_alarmed_only_for_its_own_area(ladr, clock):
    secrets = {one["username"]: one["password"] for one in load(ladr, SPANISH).json()["participants"]}
    exercise_id = start(ladr)
    play(ladr, clock, 5)
    far = "begona.ejemplo", secrets["begona.ejemplo"]
    assert ladr.call("GET", "/me/inbox", *far).json()["items"] == []
    assert '"alarms":{}' in ladr.browser(*far).get("/live", htmx=True).text and events_of(ladr, exercise_id)
    ladr.send((-12, -77))
    assert [one["fir"] for one in ladr.call("GET", "/me/notifications", *far).json()["items"]] == ["SPIM"]


def test_a_facilitator_makes_accounts_only_for_a_workshop(ladr):
    ladr.add("guide", "facilitator")
    ladr.add("real", "rcc")
    for row in (
        "x,LADR administrator,rcc,",
        "x,Real,rcc,",
        "x,Demo contributor 001,contributor,",
        "x,New,rcc,555",
    ):
        assert (
            "administrator may add"
            in load(ladr, f"user,entity,role,contributor code\n{row}".encode(), "guide").text
        )
    (made, *_) = load(ladr, ROSTER.encode(), "guide").json()["participants"]
    guide = ladr.browser("guide")
    assert [guide.post(f"/roster/people/{name}/card").status_code for name in ("admin", "real", "rcc")] == [
        404
    ] * 3
    secret = re.findall(r"<code>(.*?)</code>", guide.post("/roster/people/ana/card").text)[-1]
    assert [ladr.call("GET", "/me", "ana", one).status_code for one in (secret, made["password"])] == [
        200,
        401,
    ]


def test_a_row_with_no_role_is_shown_for_correction(ladr):
    assert "Role: it is missing" in on_the_page(ladr, "Name,Organisation,Role\nBob Smith,IATA,", "preview")


def test_merged_cells_ranks_and_two_addresses_are_read(ladr):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (
        ("Nombre", "Cargo", "Organización", "Rol en el ejercicio", "Correo"),
        ("My. FAP Luis Rojas", "Jefe", "RCC Lima", "RCC", "a@example.org; b@example.org"),
        ("Eva Sol", "Oficial", None, "RCC"),
        ("Ana Paz", "Oficial", "RCC de Lima", "RCC"),
    ):
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.save(saved)
    reply = load(ladr, saved.getvalue(), dry_run="true").json()
    made = [(one["username"], one["entity"]) for one in reply["participants"]]
    assert made == [("luis.rojas", "rcc-lima"), ("eva.sol", "rcc-lima"), ("ana.paz", "rcc-de-lima")]
    assert "If RCC de Lima is the same as RCC Lima, write them alike." in reply["warnings"]


def test_a_changed_fir_is_not_dropped_in_silence(ladr):
    load(ladr, b"name,entity,role,fir\nAna,Centre,RCC,Lima")
    (warning, *_) = load(ladr, b"name,entity,role,fir\nAna,Centre,RCC,SPIM SLLF").json()["warnings"]
    assert "a roster cannot change its FIRs" in warning


def test_an_import_tells_its_progress(ladr, monkeypatch):
    pages, shares, all_hashed = ladr.browser("admin"), [], passwords.all_hashed

    def watched(secrets):
        for one in all_hashed(secrets):
            yield one
            shares.append(pages.get("/roster/progress").json()["done"])

    monkeypatch.setattr(passwords, "all_hashed", watched)
    load(ladr, ROSTER.encode())
    assert (shares, pages.get("/roster/progress").json()) == ([1 / 3, 2 / 3, 1], {"done": None})
