from datetime import UTC, datetime, timedelta

import pytest

from ladr_lite.domain.geodesy import Position, degrees_and_minutes
from ladr_lite.domain.rules import Rules
from ladr_lite.domain.shapes import track_lines
from ladr_lite.domain.track import Fix, doubts, motion


def track(*positions, seconds=60):
    start = datetime(2026, 3, 1, tzinfo=UTC)
    return [Fix(start + timedelta(seconds=seconds * n), Position(*at)) for n, at in enumerate(positions)]


def test_one_stray_position_is_doubted_but_not_the_return_from_it():
    found = doubts(track((10, 10), (10, 10.1), (40, 40), (10, 10.3), (0, 0), (10, 10.5)), Rules())
    assert [bool(reason) for reason in found] == [False, False, True, False, True, False]


def test_motion_is_judged_from_the_last_minute():
    flying = motion(track((0, 10), (0, 10.125)))
    assert (flying.moving, round(flying.speed_kt), round(flying.course)) == (True, 451, 90)
    assert motion(track((0, 10), (0, 10.1), (0, 10.1), (0, 10.1))).moving is False
    assert motion(track((0, 10))) is None
    assert motion(track((0, 10), (0, 10), seconds=5)) is None


@pytest.mark.parametrize(
    ("position", "written"),
    [((45.50167, -73.565), "N45°30.1' W073°33.9'"), ((-9.99999, 179.99999), "S10°00.0' E180°00.0'")],
)
def test_a_position_is_written_as_in_appendix_a(position, written):
    assert degrees_and_minutes(Position(*position)) == written


def test_a_track_is_cut_where_it_crosses_the_antimeridian():
    assert track_lines([Position(10, 179.5), Position(12, -179.5)]) == [
        [(179.5, 10), (180, 11)],
        [(-180, 11), (-179.5, 12)],
    ]
