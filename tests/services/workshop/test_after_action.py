"""Observations, and the report that holds them."""

import io

import docx
import pytest

from ladr_lite.services.operation import backups
from tests.support.in_process import InProcess
from tests.support.workshop import GROUP, control, play, start, under_way

AWKWARD = "=SUM(A1) {0} </w:t> \x0b end"


def observe(ladr, exercise_id, user="admin", **note):
    return ladr.call(
        "POST",
        f"/exercises/{exercise_id}/observations",
        user,
        json={"kind": "strength", "text": "Calm"} | note,
    )


def report(ladr, path="/workshop", user="admin", **parameters):
    reply = ladr.call("GET", f"{path}/report", user, params=parameters)
    assert reply.status_code == 200 and ".docx" in reply.headers["Content-Disposition"], reply.text
    return docx.Document(io.BytesIO(reply.content))


def headings(document):
    return [one.text for one in document.paragraphs if one.style.name == "Heading 1"]


def rows(document):
    return [[cell.text for cell in row.cells] for table in document.tables for row in table.rows]


def test_facilitators_and_observers_note_things_during_the_flight_and_after_clearing(ladr, clock):
    ladr.add("watcher", "observer")
    exercise_id, _ = under_way(ladr, clock, participants=GROUP)
    path = f"/exercises/{exercise_id}/observations"
    first = observe(ladr, exercise_id, entity="demo-rcc").json()
    ladr.must("DELETE", f"/exercises/{exercise_id}/events")
    second = observe(ladr, exercise_id, "watcher", kind="Action", text="Write a checklist").json()
    assert ladr.items(path, "watcher") == [first, second]
    assert (first["entity"], second["entity"], second["kind"], second["author"]) == (
        "demo-rcc",
        None,
        "action",
        "watcher",
    )
    assert [
        observe(ladr, exercise_id, **one).status_code
        for one in ({"entity": "demo-ansp"}, {"kind": "x"}, {"text": " "})
    ] == [400] * 3
    assert observe(ladr, exercise_id, "rcc").status_code == ladr.call("GET", path, "rcc").status_code == 403
    assert [ladr.call("DELETE", f"{path}/{one['id']}", "watcher").status_code for one in (first, second)] == [
        403,
        204,
    ]


def test_the_report_holds_each_units_times_the_observations_and_the_groups_side_by_side(ladr, clock):
    exercise_id, event_id = under_way(ladr, clock, participants=GROUP)
    other = start(ladr, participants=["demo-rcc-north"], stand_ins=True)
    play(ladr, clock, 30, step=5)
    ladr.must("POST", f"/events/{event_id}/acknowledgement", "operator")
    play(ladr, clock, 120, step=5)
    ladr.must("POST", f"/events/{event_id}/acknowledgement", "rcc")
    observe(ladr, exercise_id, kind="improvement", text=AWKWARD, entity="demo-rcc")
    observe(ladr, exercise_id, kind="action", text="Train the night shift")
    assert ladr.call("GET", "/workshop/report").status_code == 409
    assert any("Provisional" in one.text for one in report(ladr, f"/exercises/{exercise_id}").paragraphs)
    for one in (exercise_id, other):
        control(ladr, one, "end")

    whole = report(ladr)
    assert headings(whole) == [
        "Summary",
        "Attendance",
        "Exercise 1: Caribbean crossing, XLD101",
        "Exercise 2: Caribbean crossing, XLD102",
        "The groups side by side",
        "Observations",
        "Action plan",
        "Timeline",
    ]
    for row in (
        ["Demo Airways", "Acknowledge the notification", "30 s", "2 min 0 s", "In time"],
        ["Demo RCC South", "Acknowledge the notification", "2 min 30 s", "2 min 0 s", "Late"],
        ["Demo ACC Mexico", "Acknowledge the notification", "–", "2 min 0 s", "Not done"],
        ["Demo ACC Mexico", "Contact the RCC", "–", "10 min 0 s", "Not yet due"],
        ["rcc", "Demo RCC South", "RCC", "", "Yes"],
        ["ansp-mexico", "Demo ACC Mexico", "ATS unit", "", "No"],
        [AWKWARD.replace("\x0b", "\ufffd"), "Demo RCC South\nExercise 1", "admin"],
        ["Train the night shift", "Exercise 1", "", ""],
        ["+30 s", "Demo Airways", "Acknowledged"],
    ):
        assert row in rows(whole)
    assert len(whole.inline_shapes) == 2 and not any("Provisional" in one.text for one in whole.paragraphs)
    single = report(ladr, f"/exercises/{exercise_id}")
    assert len(single.inline_shapes) == 1 and ["Speed", "×1", "×600"] in rows(single)
    assert ["Acknowledge", "Not done", "–"] in rows(single)


def test_the_report_is_in_the_facilitators_language(ladr, clock):
    control(ladr, under_way(ladr, clock)[0], "end")
    ladr.must("PATCH", "/me", json={"language": "es"})
    assert [headings(report(ladr, **more))[0] for more in ({}, {"language": "fr"})] == ["Resumen", "Résumé"]
    assert any("Primera posición" in row[-1] for row in rows(report(ladr)))


@pytest.mark.parametrize(
    "scenario", ["antimeridian", "false-activation", "sit185-only", "intermittent-fault"]
)
def test_there_is_a_report_of_any_flight_even_of_one_that_never_began(ladr, clock, scenario):
    control(ladr, start(ladr, scenario), "end")
    flown = start(ladr, scenario)
    play(ladr, clock, 4)
    control(ladr, flown, "end")
    assert len(report(ladr).inline_shapes) == 1


def test_the_report_survives_clearing_and_is_in_a_backup(ladr, clock, database, tmp_path):
    exercise_id, _ = under_way(ladr, clock)
    observe(ladr, exercise_id)
    control(ladr, exercise_id, "end")
    before = rows(report(ladr))
    ladr.must("DELETE", "/exercises")
    assert rows(report(ladr)) == before
    if database == "sqlite":
        (tmp_path / "restored").mkdir()
        backups.take(ladr.environment, tmp_path / "copy").rename(tmp_path / "restored" / "integration.sqlite")
        restored = InProcess(tmp_path / "restored")
        assert rows(report(restored)) == before
        restored.close()
