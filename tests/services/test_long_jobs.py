"""Long jobs give way to uploads, and come to the same result."""

from contextlib import contextmanager
from datetime import timedelta
from io import BytesIO

import sqlalchemy as sa

from ladr_lite.services.operation import archives
from ladr_lite.services.workshop import playback
from ladr_lite.store.engine import priority


@contextmanager
def noting(ladr, name):
    """Yields a list that gets an entry each time that SQLAlchemy has this event."""
    noted, engine = [], ladr.environment.database.engine

    def note(*arguments):
        noted.append(arguments)

    sa.event.listen(engine, name, note)
    yield noted
    sa.event.remove(engine, name, note)


def test_playback_stops_after_each_report_while_an_upload_is_under_way(ladr, clock, monkeypatch):
    monkeypatch.setattr(priority, "_LONGEST_WAIT_SECONDS", 0)
    monkeypatch.setattr(priority, "_LONGEST_TURN_SECONDS", 1000)

    def one_step():
        exercise = ladr.must("POST", "/exercises", json={"scenario": "caribbean", "speed": 600})["id"]
        clock.shift(0.25)
        with noting(ladr, "commit") as commits:
            playback.play(ladr.environment)
        (event_id,) = ladr.must("POST", f"/exercises/{exercise}/control", json={"action": "pause"})[
            "event_ids"
        ]
        return ladr.get(f"/events/{event_id}")["report_count"], len(commits)

    reports, commits = one_step()
    assert (reports > 20, commits) == (True, 1)
    with ladr.environment.database.priority.urgent():
        assert one_step() == (reports, reports)
    assert ladr.items("/audit/validation") == []


def test_a_slow_exercise_keeps_time_when_its_turn_comes_late(ladr, clock):
    exercise = ladr.must("POST", "/exercises", json={"scenario": "caribbean"})["id"]
    for _ in range(4):
        clock.shift(3)
        playback.play(ladr.environment)
    (event_id,) = ladr.get(f"/exercises/{exercise}")["event_ids"]
    assert ladr.get(f"/events/{event_id}")["report_count"] == 3


def test_a_roster_takes_no_more_statements_for_more_people(ladr):
    def statements(prefix, people):
        rows = "".join(f"{prefix}{number},{prefix} centre,rcc\n" for number in range(people))
        file = (BytesIO(f"username,entity,profile\n{rows}".encode()), "roster.csv")
        pages = ladr.browser("admin")
        with noting(ladr, "before_execute") as executed:
            assert f"{people} card" in pages.post("/roster", {"file": file, "action": "import"}).text
        return len(executed)

    statements("first", 1)  # it loads what later ones find loaded
    assert statements("few", 2) == statements("many", 12)


def test_an_archive_removes_one_event_in_each_transaction(ladr, clock):
    for number in range(4):
        ladr.send(address=f"D0000{number}")
    clock.shift(timedelta(days=31))
    with noting(ladr, "commit") as commits:
        archives.archive_batch(ladr.environment)
    assert (len(commits) > 4, ladr.items("/events")) == (True, [])
