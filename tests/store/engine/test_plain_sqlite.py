"""One file serves SQLite with SpatiaLite and without."""

import lzma
from contextlib import closing
from pathlib import Path

import pytest
import shapely

from ladr_lite.services.operation import backups
from ladr_lite.store.engine import plain_sqlite, spatialite
from tests.support.in_process import InProcess

HOLED = shapely.box(0, 0, 9, 9) - shapely.box(1, 1, 2, 2)
FIRST_FORMAT = Path(__file__).parents[2] / "upgrade" / "0001" / "integration.sqlite.xz"


def in_the_box(ladr):
    return sum(event["report_count"] for event in ladr.items("/events", bbox="-81,21,-79,22"))


@pytest.mark.parametrize(
    "shape", [shapely.Point(-80.25, 1e-7), shapely.MultiPolygon([HOLED, shapely.box(20, -5, 21, 5)])]
)
def test_a_geometry_has_the_bytes_that_spatialite_gives_it(shape):
    with closing(spatialite.driver().connect(":memory:")) as connection:
        spatialite.load(connection)
        (theirs,) = connection.execute("SELECT ST_GeomFromWKB(?, 4326)", [shape.wkb]).fetchone()
    assert (plain_sqlite.from_wkb(shape.wkb, 4326), plain_sqlite.as_wkb(theirs)) == (theirs, shape.wkb)


@pytest.mark.parametrize("made", ["demo_folder", "plain_demo_folder", "0001"])
@pytest.mark.parametrize("uses", [("off", "required"), ("required", "off")])
def test_an_instance_and_its_backups_move_both_ways_and_both_can_write_at_once(made, uses, request, tmp_path):
    original = (
        lzma.decompress(FIRST_FORMAT.read_bytes())
        if made == "0001"
        else (request.getfixturevalue(made) / "integration.sqlite").read_bytes()
    )
    for name in ("integration.sqlite", "integration-old.sqlite"):
        (tmp_path / name).write_bytes(original)
    with closing(InProcess(tmp_path, spatialite=uses[0])) as first:
        before = in_the_box(first)
        first.send(address="D00777")
        backup = backups.take(first.environment, tmp_path / "kept")
        with closing(InProcess(tmp_path, spatialite=uses[1])) as second:
            second.send(address="D00778"), first.send(address="D00779")
            assert in_the_box(first) == in_the_box(second) == before + 3
            with (first if uses[0] == "required" else second).environment.database.read() as connection:
                assert (
                    connection.exec_driver_sql("SELECT CheckSpatialIndex('reports', 'point')").scalar() == 1
                )
    with closing(InProcess(tmp_path, spatialite=uses[1])) as ladr:
        for file, count in ((backup, before + 1), (tmp_path / "integration-old.sqlite", before)):
            backups.restore(ladr.environment, file)
            assert (ladr.get(f"/events/{ladr.send(address='D00780')}")["firs"], in_the_box(ladr)) == (
                ["MUFH"],
                count + 1,
            )


def test_the_sqlite_in_use_is_one_without_the_wal_reset_fault():
    faulty = [
        spatialite.has_wal_reset_fault(one)
        for one in ((3, 50, 4), (3, 51, 2), (3, 45, 0), (3, 50, 7), (3, 51, 3))
    ]
    assert faulty == [True, True, True, False, False]
    assert spatialite.driver().__name__.startswith("sqlean") or not spatialite.has_wal_reset_fault(
        spatialite.driver().sqlite_version_info
    )
