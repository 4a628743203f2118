import io
import json
from pathlib import Path

import openpyxl
import pytest

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.reports.activation import ActivationCode
from ladr_lite.formats.activation_codes import read_activation_codes
from ladr_lite.formats.workshop.roster import read_roster

CODES = 'data_source,code,meaning,cancels\nGCP_01,010003,"Señal, 32°",no\nGCP_01,401300,Fin,yes\n'
EXPECTED = [
    ActivationCode("GCP_01", "010003", "Señal, 32°", False),
    ActivationCode("GCP_01", "401300", "Fin", True),
]
ROSTER = "username,entity,profile,firs,contributor_code\nana,Centro México,ansp,MMFR MUFH,001\n"


def workbook(*rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on another sheet"])
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def as_people_save(text):
    header, _, rows = text.partition("\n")
    semicolons = "\n".join(line.replace(",", ";").replace("; ", ", ") for line in text.split("\n"))
    return [
        *(text.encode(codec) for codec in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        text.replace("\n", "\r\n").encode(),
        text.replace("\n", "\r").encode(),
        semicolons.encode(),
        f"sep=;\n{semicolons}".encode(),
        semicolons.replace(";", "\t").encode("utf-16"),
        f"{header.upper().replace('_', ' ')}\n{rows}".encode(),
        f"Workshop 2026,,\n\n{header}\n,,,\n{rows}\n\n,,,\n".encode(),
    ]


@pytest.mark.parametrize(
    "data",
    [
        *as_people_save(CODES),
        CODES.replace("010003", "10003").replace("401300", "401300.0").encode(),
        CODES.replace("GCP_01", "gcp-01").replace("yes", "TRUE").replace(",no", ",").encode(),
        workbook(
            ["Title"],
            ["Data source", "Code", "Meaning", "Cancels"],
            ["GCP_01", 10003, "Señal, 32°", False],
            [],
            ["GCP_01", 401300.0, "Fin", True],
        ),
        json.dumps(
            [
                {"data_source": c.data_source, "code": c.code, "meaning": c.meaning, "cancels": c.cancels}
                for c in EXPECTED
            ]
        ).encode(),
    ],
    ids=range(16),
)
def test_activation_codes_read_the_same_however_they_were_saved(data):
    assert read_activation_codes(data) == EXPECTED


@pytest.mark.parametrize(
    "data",
    [
        *as_people_save(ROSTER),
        ROSTER.replace("ansp", "ATS unit").replace("MMFR MUFH", '"mmfr; mufh"').replace("001", "1").encode(),
        workbook(
            ["User name", "Organisation", "Role", "FIRs", "Contributor code"],
            ["ana", "Centro México", "ANSP", "MMFR, MUFH", 1],
        ),
    ],
    ids=range(14),
)
def test_a_roster_reads_the_same_however_it_was_saved(data):
    (person,) = read_roster(data).participants.values()
    assert (person.username, person.entity, person.profile) == ("ana", "Centro México", "ansp")
    assert (person.firs, person.contributor_code) == (("MMFR", "MUFH"), "001")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (CODES.replace("Señal", "Сигнал").encode("cp1251"), "not UTF-8 text: see line 2"),
        (CODES.replace("yes", "perhaps").encode(), "Row 3, cancels: 'perhaps' is neither yes nor no"),
        (CODES.replace("401300", "4.01E+05").encode(), "Row 3, code"),
        (CODES.replace("401300", "010003").encode(), "second, different meaning"),
        (CODES.replace('"', "").encode(), "row 2: it has more cells"),
        (CODES.replace('32°"', "32°").encode(), "quotation mark"),
        (CODES.replace("meaning", "text").encode(), "Not found: meaning"),
        (workbook(["code"]).replace(b"xl/workbook.xml", b"\0l/workbook.xml"), "no xlsx workbook"),
        (b"\xd0\xcf\x11\xe0 old", "old .xls"),
        (b"x" * 3_000_000, "limit is 2,097,152"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_ambiguous_or_broken_table_is_refused_with_the_cause(data, cause):
    with pytest.raises(InvalidInput, match=cause):
        read_activation_codes(data)


def test_an_assumed_code_page_and_an_unused_column_are_pointed_out():
    notes = read_roster(ROSTER.replace("contributor_code", "shoe size").encode("cp1252")).notes
    assert "Windows-1252" in notes[0] and "shoe size" in notes[1]


@pytest.mark.parametrize(
    ("meaning", "encoding", "named"),
    [
        ("Activación manual", "mac_roman", "Mac Roman"),
        ("Détresse à l'aéroport", "mac_roman", "Mac Roman"),
        ("Ativação não automática", "cp1252", "Windows-1252"),
        ("Señal de Ángela", "cp850", "DOS 850"),
        ("Pożar silnika, aktywacja ręczna", "cp1250", "Windows-1250"),
        (
            "Ручное включение аварийного радиомаяка экипажем воздушного судна во время полёта",
            "cp1251",
            "Windows-1251",
        ),
    ],
)
def test_the_usual_code_pages_are_read_rightly_and_named(meaning, encoding, named):
    notes = []
    (code,) = read_activation_codes(
        f"data_source;code;meaning;cancels\nELT_DT;1;{meaning};no".encode(encoding), notes
    )
    assert code.meaning == meaning and f"read as {named}" in notes[0]


def test_a_text_that_fits_two_code_pages_gets_a_warning_with_both_readings(ladr):
    def saved(name):
        data = (Path(__file__).parents[2] / "files" / name).read_bytes()
        return ladr.must("PUT", "/contributors/001/activation-codes", data=data)

    assert saved("codes-mac.csv")["items"][0]["meaning"] == "Activación manual"
    assert "Windows-1250 would give 'ręczna'" in saved("codes-cp1250.csv")["warnings"][0]
