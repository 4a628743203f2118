"""What a release stored opens, whole, in every later one."""

import json
import lzma
from pathlib import Path

import pytest

from ladr_lite.store.upkeep import upgrade
from tests.support.in_process import InProcess

KEPT = {file.parent.name: file.parent for file in Path(__file__).parent.glob("*/expected.json")}


def _as_far_as(then, now):
    """`now` without the fields that later releases added."""
    if isinstance(then, dict):
        return {name: _as_far_as(value, now[name]) for name, value in then.items()}
    if isinstance(then, list):
        return [_as_far_as(*pair) for pair in zip(then, now, strict=True)]
    return now


def test_the_present_format_has_a_kept_database():
    assert upgrade.HEAD in KEPT, "Run: python -m tests.upgrade.keep"


@pytest.mark.parametrize("name", KEPT)
def test_a_kept_database_opens_whole(name, tmp_path):
    expected = json.loads((KEPT[name] / "expected.json").read_text())
    (tmp_path / "integration.sqlite").write_bytes(
        lzma.decompress((KEPT[name] / "integration.sqlite.xz").read_bytes())
    )
    ladr = InProcess(tmp_path)
    assert {table: len(rows) for table, rows in ladr.rows().items() if table in expected["rows"]} == expected[
        "rows"
    ]
    for user, path, then in expected["replies"]:
        assert _as_far_as(then, ladr.get(path, user)) == then, path
    assert [event["report_count"] for event in ladr.items("/events", bbox="-81,21,-79,22")] == [2]
    assert "Last known position" in ladr.browser("centre").get("/inbox").text
    event_id = ladr.send(address="D00123")
    assert ladr.items("/me/notifications", "centre")[0]["event_id"] == event_id
    ladr.close()


@pytest.mark.parametrize("name", KEPT)
def test_a_kept_exercise_has_its_debrief_and_can_be_ended_for_a_report(name, tmp_path):
    (tmp_path / "integration.sqlite").write_bytes(
        lzma.decompress((KEPT[name] / "integration.sqlite.xz").read_bytes())
    )
    ladr = InProcess(tmp_path)
    path = f"/exercises/{ladr.items('/exercises')[0]['id']}"
    before = ladr.get(f"{path}/debrief")
    ladr.must("POST", f"{path}/control", json={"action": "end"})
    assert before["provisional"] and "First position, in MMFR" in ladr.browser("admin").words(
        f"{path}/debrief"
    )
    assert ladr.call("GET", f"{path}/report").content.startswith(b"PK")
    assert any(one["title"].startswith("Kept") for one in ladr.items("/scenarios"))
    ladr.close()
