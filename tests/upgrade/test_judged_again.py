"""Events that format 0001 stored, and judged wrongly, get today's judgement. Nobody is notified by it.

`0001/misjudged.sqlite.xz` is a backup of the demo that the first release made, with three events.
"""

import lzma
from pathlib import Path

import pytest

from ladr_lite.services.operation import backups
from tests.support.in_process import InProcess


@pytest.mark.parametrize("way", ["opened", "restored", "restored to PostgreSQL"])
def test_stored_events_are_judged_again_and_nobody_is_notified(way, tmp_path, request):
    old = lzma.decompress((Path(__file__).parent / "0001" / "misjudged.sqlite.xz").read_bytes())
    (file := tmp_path / ("integration.sqlite" if way == "opened" else "backup.sqlite")).write_bytes(old)
    elsewhere = (
        {"integration_database_url": request.getfixturevalue("postgres").new_database()}
        if "Post" in way
        else {}
    )
    ladr = InProcess(tmp_path, **elsewhere)
    if way != "opened":
        backups.restore(ladr.environment, file)

    stray = ladr.get(f"/events/{ladr.items('/events', aircraft='STRAY')[0]['id']}")
    trusted = stray["last_trusted_position"]
    assert "too far" in stray["last_position"]["doubt"]
    assert (trusted["latitude"], stray["current_fir"], stray["firs"]) == (23.9, "MUFH", ["MUFH", "YMMM"])
    assert (trusted["altitude_ft"], trusted["ground_speed_kt"], stray["last_position"]["altitude_ft"]) == (
        None,
        None,
        35000,
    )
    assert (stray["phase"], stray["validation"], stray["annotations"]) == ("DETRESFA", "GENUINE", {})
    assert stray["responsible"] == {
        "operator": "demo-operator",
        "ats_unit": "demo-ansp",
        "rcc": "demo-rcc-north",
    }
    assert ladr.items("/events", aircraft="WRONG") == []
    assert [event["aircraft"]["call_sign"] for event in ladr.items("/events", "operator-other")] == ["CODED"]
    assert [event["aircraft"]["call_sign"] for event in ladr.items("/events", aircraft="7C068D")] == ["OTHER"]

    rows = ladr.rows()
    assert [len(rows[table]) for table in ("reports", "notifications", "outbox")] == [5, 18, 19]
    assert max(row["altitude"] or 0 for row in rows["reports"]) == 3_100_000
    assert ladr.notified("operator-other") == []
    assert ladr.browser("rcc").get("/live", htmx=True).headers["LADR-Unread"] == "0"
    ladr.close()
