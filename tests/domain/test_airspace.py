import csv
import json

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from ladr_lite.domain.airspace import Airspace, AreaKind
from ladr_lite.domain.geodesy import METRES_PER_NM, WGS84, Position, travel
from ladr_lite.domain.shapes import edges_on_antimeridian, geodesic_buffer
from ladr_lite.formats.areas.reader import read_areas
from ladr_lite.services.airspace import world_firs
from tests.support.messages import box, collection, polygon


def airspace(*features):
    return Airspace(read_areas(json.dumps(collection(*features)).encode(), AreaKind.FIR).areas, [], 80)


CORNERS = [(0, 20), (5, 10), (75, 20), (-8, 180), (89.5, 0)]
SHAPES = airspace(
    polygon("TRIA", [[10, 5], [20, 0], [21.1, 5.3], [10, 5]]),
    box("HIGH", 10, 70, 20, 75),
    box("DATE", 179, -9, -179.9, -8),
    box("POLE", -1, 88, 1, 89.5),
)


def inside(space, latitude, longitude):
    return bool(space.locate(Position(latitude, longitude)).firs)


def test_an_area_across_the_antimeridian_holds_both_sides_but_not_greenwich():
    space = airspace(box("DATE", 179, -10, -179, 10))
    assert [inside(space, 1, longitude) for longitude in (179.5, -179.5, 180, -180, 0)] == [True] * 4 + [
        False
    ]
    assert edges_on_antimeridian(space.firs.areas["DATE"].shape) == []


@pytest.mark.parametrize(
    "ring",
    [
        [[0, 80], [90, 80], [180, 80], [-90, 80], [0, 80]],
        [[-180, 80], [180, 80], [180, 90], [-180, 90], [-180, 80]],
    ],
)
def test_a_cap_round_the_pole_holds_89_north(ring):
    space = airspace(polygon("POLE", ring))
    assert [inside(space, *at) for at in ((89, 10), (89, -170), (90, 0), (70, 10), (-89, 10))] == [
        True
    ] * 3 + [False] * 2


def test_a_point_in_a_triangles_bounding_box_only_is_outside():
    space = airspace(polygon("TRIA", [[10, 10], [20, 10], [10, 20], [10, 10]]))
    assert (inside(space, 11, 11), inside(space, 19, 19)) == (True, False)


@pytest.mark.parametrize(
    ("area", "edge", "outwards"),
    [
        (box("EQUA", 10, -5, 20, 5), (1, 20), 90),
        (box("HIGH", 10, 70, 20, 80), (75, 20), 90),
        (box("EAST", 170, -5, 180, 5), (1, 180), 90),
        (box("WEST", -180, -5, -170, 5), (1, -180), 270),
        (box("POLE", -1, 80, 1, 89.5), (89.5, 1), 0),
    ],
)
def test_the_buffer_is_80_geodesic_miles_everywhere(area, edge, outwards):
    space = airspace(area)
    near, far = (travel(Position(*edge), outwards, miles) for miles in (79.5, 80.5))
    assert space.locate(near).near_firs == {area["properties"]["code"]}
    assert not space.locate(near).firs and not space.locate(far).near_firs
    drawn = geodesic_buffer(next(iter(space.firs.areas.values())).shape, 80)
    shown = [
        drawn.covers(shapely.Point(travel(Position(*edge), outwards, miles)[::-1])) for miles in (70, 90)
    ]
    assert shown == [True, False]


@given(st.sampled_from(CORNERS), st.floats(0, 360), st.floats(0, 110))
def test_what_is_kept_for_a_cell_gives_each_position_its_own_answer(corner, bearing, miles):
    position = travel(Position(*corner), bearing, miles)
    point, found = shapely.Point(position[::-1]), SHAPES.locate(position)
    for area in SHAPES.firs.areas.values():
        assert (area.code in found.firs) == area.shape.intersects(point)
        edge = shapely.get_coordinates(shapely.segmentize(area.shape.boundary, 0.02))
        nearest = WGS84.inv(*np.full_like(edge, point.coords[0]).T, *edge.T)[2].min() / METRES_PER_NM
        if abs(nearest - 80) > 0.05:
            assert (area.code in found.near_firs) == (nearest < 80 or area.code in found.firs)


def test_no_fix_lies_in_no_area():
    assert not airspace(box("GULF", -5, -5, 5, 5)).locate(Position(0, 0)).near_firs


def test_every_brute_force_case_agrees_on_the_world_set(samples, world_wheel):
    world = Airspace(world_firs.read(world_wheel).areas, [], 80)
    cases = list(csv.DictReader((samples / "fir-cases.csv").read_text().splitlines()))
    found = [world.locate(Position(float(case["latitude"]), float(case["longitude"]))) for case in cases]
    assert len(cases) > 100
    assert [(at.firs, at.near_firs) for at in found] == [
        (set(c["inside"].split()), set(c["within_80_nm"].split())) for c in cases
    ]
