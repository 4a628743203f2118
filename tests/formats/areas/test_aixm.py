"""AIXM 5.1 as States encode it. What cannot be resolved is named, and never guessed."""

from pathlib import Path

import pytest
import shapely

from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.geodesy import Position, travel
from ladr_lite.formats.areas.reader import read_areas, read_files
from tests.support.messages import zipped

SAMPLE = (Path(__file__).parents[2] / "files" / "areas-aixm51.xml").read_bytes()
SQUARE = "0 0 0 4 4 4 4 0 0 0"


def message(*members):
    spaces = 'xmlns="http://www.aixm.aero/schema/5.1.1" xmlns:g="http://www.opengis.net/gml/3.2"'
    body = "".join(f"<hasMember>{one}</hasMember>" for one in members)
    return f'<AIXMBasicMessage {spaces} xmlns:x="http://www.w3.org/1999/xlink">{body}</AIXMBasicMessage>'.encode()


def feature(kind, key, *slices):
    held = "".join(f"<timeSlice><{kind}TimeSlice>{one}</{kind}TimeSlice></timeSlice>" for one in slices)
    return f'<{kind} g:id="id.{key}"><g:identifier>{key}</g:identifier>{held}</{kind}>'


def state(code, *parts, kind="FIR", more=""):
    return f"{more}<type>{kind}</type><designator>{code}</designator>{''.join(parts)}"


def airspace(code, *parts, **options):
    return feature("Airspace", code, state(code, *parts, **options))


def component(content, operation="BASE", limits=""):
    volume = f"<theAirspaceVolume><AirspaceVolume>{limits}{content}</AirspaceVolume></theAirspaceVolume>"
    return f"<geometryComponent><C><operation>{operation}</operation>{volume}</C></geometryComponent>"


def ring(*members, system="urn:ogc:def:crs:EPSG::4326", **options):
    patch = f"<g:PolygonPatch><g:exterior><g:Ring>{''.join(members)}</g:Ring></g:exterior></g:PolygonPatch>"
    surface = f'<Surface srsName="{system}"><g:patches>{patch}</g:patches></Surface>'
    return component(f"<horizontalProjection>{surface}</horizontalProjection>", **options)


def curve(segment):
    return f"<g:curveMember><Curve><g:segments>{segment}</g:segments></Curve></g:curveMember>"


def line(numbers, kind="GeodesicString"):
    return curve(f"<g:{kind}><g:posList>{numbers}</g:posList></g:{kind}>")


def link(key):
    return f'<g:curveMember x:href="urn:uuid:{key}" x:title="The {key}"/>'


def border(key, numbers):
    shape = line(numbers, "LineStringSegment").replace("g:curveMember", "border")
    return feature("GeoBorder", key, f"<name>{key}</name>{shape}")


def taken_from(key, **options):
    return component(
        f'<contributorAirspace><D><theAirspace x:href="{key}"/></D></contributorAirspace>', **options
    )


def arc(centre, start, end, unit="[nmi_i]"):
    angles = f"<g:startAngle>{start}</g:startAngle><g:endAngle>{end}</g:endAngle>"
    return curve(
        f'<g:ArcByCenterPoint>{centre}<g:radius uom="{unit}">60</g:radius>{angles}</g:ArcByCenterPoint>'
    )


def only(*members):
    (area,) = read_areas(message(*members), AreaKind.FIR).areas
    return area.shape


@pytest.mark.parametrize("data", [SAMPLE, zipped({"airspace.xml": SAMPLE, "navaids.xml": message()})])
def test_only_the_fir_loads_and_the_other_types_are_named(data):
    file = read_areas(data, AreaKind.FIR)
    (area,) = file.areas
    assert (area.code, area.name) == ("XAAA", "EXAMPLE FIR") and area.shape.equals(shapely.box(15, 5, 25, 15))
    assert (file.notes[0], file.repaired) == ("Airspaces of other types were left out: TMA (1), D (1).", [])


def test_another_type_loads_only_when_it_is_asked_for():
    with pytest.raises(InvalidInput, match=r"no airspace of type SRR. Its types are: FIR \(1\), TMA \(1\)"):
        read_areas(SAMPLE, AreaKind.SRR)
    assert [one.code for one in read_files([("", SAMPLE)], AreaKind.SRR, layer="fir").areas] == ["XAAA"]
    regions = message(
        airspace("ONE", ring(line(SQUARE)), kind="OTHER:SRR"),
        airspace("TWO", ring(line(SQUARE)), kind="OTHER", more="<localType>SRR</localType>"),
    )
    assert [one.code for one in read_areas(regions, AreaKind.SRR).areas] == ["ONE", "TWO"]


def test_a_long_geodesic_bends_towards_the_pole_and_a_linear_edge_does_not():
    corners, north_of_the_chord = "40 -50 50 -50 51 -10 40 -10 40 -50", shapely.Point(-30, 52)
    assert only(airspace("XAAA", ring(line(corners)))).covers(north_of_the_chord)
    assert not only(airspace("XAAA", ring(line(corners, "LineStringSegment")))).covers(north_of_the_chord)


def test_an_fir_may_cross_the_antimeridian():
    shape = only(airspace("XAAA", ring(line("-10 170 -11 -170 -20 -170 -20 170 -10 170"))))
    assert [shape.covers(shapely.Point(east, -15)) for east in (175, -175, 0)] == [True, True, False]


@pytest.mark.parametrize(
    ("system", "centre", "angles", "inside", "outside"),
    [
        ("urn:ogc:def:crs:EPSG::4326", "<g:pos>10 20</g:pos>", (0, 180), 90, 270),
        ("urn:ogc:def:crs:EPSG::4326", '<g:pointProperty x:href="urn:uuid:VOR"/>', (0, -180), 270, 90),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", "<g:pos>20 10</g:pos>", (0, 180), 0, 180),
    ],
)
def test_an_arc_turns_the_way_that_its_angles_and_axes_say(system, centre, angles, inside, outside):
    navaid = feature("Navaid", "VOR", "<location><Point><g:pos>10 20</g:pos></Point></location>")
    shape = only(navaid, airspace("XAAA", ring(arc(centre, *angles), system=system)))
    places = [travel(Position(10, 20), *way) for way in ((inside, 59.9), (inside, 60.1), (outside, 5))]
    assert [shape.covers(shapely.Point(one[::-1])) for one in places] == [True, False, False]


@pytest.mark.parametrize("numbers", ["-9 4 0 4 2 6 4 4 9 4", "9 4 4 4 2 6 0 4 -9 4"])
def test_only_the_part_of_a_border_between_its_neighbours_is_followed(numbers):
    shape = only(border("river", numbers), airspace("XAAA", ring(line("4 4 4 0 0 0 0 4"), link("river"))))
    assert shape.equals(shapely.Polygon([(0, 0), (4, 0), (6, 2), (4, 4), (0, 4)]))


def test_one_border_may_follow_another():
    borders = border("east", "-9 4 4 4"), border("north", "4 -9 4 4")
    shape = only(*borders, airspace("XAAA", ring(line("4 0 0 0 0 4"), link("east"), link("north"))))
    assert shape.equals(shapely.box(0, 0, 4, 4))


@pytest.mark.parametrize(("ceiling", "area"), [("UNL", 23), ("95", 24)])
def test_parts_are_joined_and_one_is_cut_out_only_if_it_takes_all_heights(ceiling, area):
    limits = '<upperLimit uom="FL">{}</upperLimit><lowerLimit uom="FT">GND</lowerLimit>'.format
    shape = only(
        airspace("WEST", ring(line(SQUARE), limits=limits(245)), kind="FIR_P"),
        airspace("HOLE", ring(line("1 1 1 2 2 2 2 1 1 1"), limits=limits(ceiling)), kind="PART"),
        airspace(
            "XAAA",
            taken_from("urn:uuid:WEST"),
            ring(line("0 4 0 6 4 6 4 4 0 4"), operation="UNION", limits=limits(245)),
            taken_from("#id.HOLE", operation="SUBTR"),
        ),
    )
    assert shape.area == area


def dated(size, sequence, begin, end="", correction=0, meaning="BASELINE"):
    period = f"<g:beginPosition>{begin}-01-01T00:00:00Z</g:beginPosition>"
    period += f"<g:endPosition>{end and f'{end}-01-01T00:00:00Z'}</g:endPosition>"
    head = f"<g:validTime><g:TimePeriod>{period}</g:TimePeriod></g:validTime>"
    head += f"<interpretation>{meaning}</interpretation><sequenceNumber>{sequence}</sequenceNumber>"
    head += f"<correctionNumber>{correction}</correctionNumber>"
    return feature("Airspace", "key", state("XAAA", ring(line(f"0 0 0 {size} 1 {size} 1 0 0 0")), more=head))


def test_the_corrected_baseline_of_today_is_taken_or_else_the_next():
    past, today, corrected = dated(1, 1, 2001, 2010), dated(2, 2, 2010), dated(3, 2, 2010, 2900, correction=1)
    coming, passing = dated(4, 3, 2900), dated(5, 9, 2020, meaning="TEMPDELTA")
    assert only(corrected, past, today, coming, passing).area == 3
    assert only(past, coming).area == 4


@pytest.mark.parametrize(
    ("members", "reason"),
    [
        ([airspace("XAAA", ring(line("4 4 4 0 0 0"), link("coast")))], "needs 'The coast', which is not in"),
        ([airspace("XAAA", taken_from("urn:uuid:gone"))], "needs 'urn:uuid:gone', which is not in the file"),
        ([airspace("XAAA", taken_from("urn:uuid:XAAA"))], "refers to itself"),
        ([airspace("XAAA")], "gives no boundary"),
        ([airspace("XAAA", ring(line(SQUARE)), component("", "UNION"))], "gives no boundary"),
        ([airspace("XAAA", ring(line("0 0 1 1 2 0", "Arc")))], "of the kind Arc"),
        ([airspace("XAAA", ring(arc("<g:pos>1 1</g:pos>", 0, 90, "furlong")))], "no radius in NM"),
        (
            [airspace("XAAA", ring(line(SQUARE), system="urn:ogc:def:crs:EPSG::3395"))],
            "3395', and not in WGS",
        ),
        ([airspace("XAAA", ring(line("100 0 0 4 4 4")))], "100 0 is not on the Earth"),
        ([airspace("XAAA", ring(line("0 0 0 4,5 4 4")))], "cannot be read"),
        ([border("far", "0 5 4 5"), airspace("XAAA", ring(line("4 4 4 0 0 4"), link("far")))], "by 60 NM"),
        ([border("isle", SQUARE), airspace("XAAA", ring(line("4 4 9 0 0 4"), link("isle")))], "which part"),
        ([dated(1, 1, 2001, 2010)], "no longer in force"),
        ([dated(1, 1, 2001, meaning="PERMDELTA")], "no baseline"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_fir_that_cannot_be_resolved_is_named_with_the_reason(members, reason):
    file = read_areas(message(*members, airspace("XBBB", ring(line(SQUARE)))), AreaKind.FIR)
    (skipped,) = file.skipped
    assert [one.code for one in file.areas] == ["XBBB"] and skipped.startswith("XAAA: ") and reason in skipped
    assert "no other feature has their code: XAAA" in file.notes[-1]


def test_a_small_file_cannot_expand_without_limit():
    with pytest.raises(TooLarge, match="corners"):
        only(airspace("XAAA", ring(arc("<g:pos>1 1</g:pos>", 0, 1e12))))
