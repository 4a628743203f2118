"""Boundaries as ICAO, IMO, EUROCONTROL, an AIP and a SAR plan publish them."""

import json
from pathlib import Path

import pytest
import shapely

from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.formats.areas.area_names import AreaNames
from ladr_lite.formats.areas.reader import read_areas, read_files
from tests.support.messages import box, collection, zipped

FILES = Path(__file__).parents[2] / "files"
WEST = shapely.box(0, 30, 5, 35)
GML = (FILES / "srr-bare-gml.gml").read_bytes()
NORTH_FIRST = "30 0 30 5 35 5 35 0 30 0"
FEATURE = """<FeatureCollection xmlns:gml="http://www.opengis.net/gml/3.2"><member><srr><name>West SRR</name>
<gml:Surface srsName="{}"><gml:patches><gml:PolygonPatch><gml:exterior><gml:Ring>{}</gml:Ring></gml:exterior>
</gml:PolygonPatch></gml:patches></gml:Surface></srr></member></FeatureCollection>"""


def codes_in(file):
    return [area.code for area in file.areas]


@pytest.mark.parametrize(
    ("name", "codes", "said"),
    [
        ("fir-suffixed-codes.geojson", ["EGTT"], "EGTTUIR: it is of type UIR"),
        ("fir-two-layers.topojson", ["EGTT"], "These layers were left out: states"),
        ("srr-brackets-in-name.geojson", ["EAST-SRR-APPROX", "WEST-SRR"], ""),
        ("srr-bare-gml.gml", ["WEST-SRR"], "longitude was taken to come first"),
        ("srr-closed-line.geojson", ["WEST"], ""),
    ],
)
def test_each_loads_under_the_right_codes_and_says_what_it_left(name, codes, said):
    file = read_areas((FILES / name).read_bytes(), AreaKind(name[:3]))
    assert codes_in(file) == codes and said in " ".join(file.skipped + file.notes)
    assert name.startswith("fir") or file.areas[-1].shape.equals(WEST)


def test_a_layer_a_property_or_a_code_can_be_named():
    layers = [("", (FILES / "fir-two-layers.topojson").read_bytes())]
    assert codes_in(read_files(layers, AreaKind.FIR, layer="States")) == ["EG"]
    assert codes_in(
        read_areas((FILES / "fir-suffixed-codes.geojson").read_bytes(), AreaKind.FIR, "AV_AIRSPAC")
    ) == ["EGTT"]
    assert codes_in(read_files([("", GML)], AreaKind.SRR, code="W1")) == ["W1"]
    with pytest.raises(InvalidInput, match="The layers are: firs, states"):
        read_files(layers, AreaKind.FIR, layer="fir2")


def test_several_files_or_a_zip_of_them_make_one_set():
    files = {"west.gml": GML, "Far East.gml": GML.replace(b"West SRR", b"").replace(b"5 3", b"-5 3")}
    packed = read_areas(zipped(files | {"readme.txt": b"From the plan"}), AreaKind.SRR)
    assert (
        codes_in(packed)
        == codes_in(read_files(list(files.items()), AreaKind.SRR))
        == ["FAR-EAST", "WEST-SRR"]
    )
    assert "were not read: readme.txt" in packed.notes[-1]
    with pytest.raises(InvalidInput, match=r"b\.gml: The file is not well-formed"):
        read_files([("a.gml", GML), ("b.gml", GML[:-9])], AreaKind.SRR)


@pytest.mark.parametrize(
    "text",
    [
        FEATURE.format("urn:ogc:def:crs:EPSG::4326", f"<gml:posList>{NORTH_FIRST}</gml:posList>"),
        FEATURE.format("EPSG:4326", "<gml:coordinates>0,30 5,30 5,35 0,35</gml:coordinates>"),
        FEATURE.format(
            "urn:ogc:def:crs:OGC:1.3:CRS84",
            '<gml:posList srsDimension="3">0 30 9 5 30 9 5 35 9 0 35 9</gml:posList>',
        ),
        "West SRR\n3000N 00000E - 3000N 00500E - 3500N\n00500E - 3500N 00000E\nUNL / GND",
        "West SRR\nLateral limits:\n1. 30°00'00\"N 000°00'00\"E\n2. 30°00'N 005°00'E\n3) 35º 00´ N, 5º 00´ "
        "E\n4. N35°00.0' E000°00.0'",
        "West SRR: from 30 00N 000 00E to 30 00N 005 00E, thence to 350000N0050000E, then 3500N 00000E.",
        "West SRR,30°N,0°E\nWest SRR,30°N,5°E\nWest SRR,35°N,5°E\nWest SRR,35°N,0°E",
        "Plan 2026\nRegion;Point;Latitud;Longitud\nWest "
        "SRR;1;30°00'N;0°00'E\n;2;30,0;5,0\n;3;3500N;00500E\n;4;35;0",
        "West SRR\n30.0, 0.0\n30.0, 5.0\n35.0, 5.0\n35.0, 0.0",
        "lon\tlat\tname\n0\t30\tWest SRR\n5\t30\n5\t35\n0\t35",
        "X,Y,Name\n0,30,West SRR\n5,30,WEST\xa0SRR\n5,35\n0,35",
        "name,lat,lon\nWest SRR,3.0E+01,0.0E+00\n,3e+1,5E-00\n,3.5E+001,5\n,350E-1,0",
        "West SRR\n3,0E+01; 0,0E+00\n3,0E+01; 5,0E+00\n3,5E+01; 5,0E+00\n3,5E+01; 0,0E+00",
    ],
    ids=range(13),
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_gml_and_lists_of_corners_give_the_same_region(text, encoding):
    (area,) = read_areas(text.encode(encoding), AreaKind.SRR).areas
    assert (area.code, area.name) == ("WEST-SRR", "West SRR") and area.shape.equals(WEST)


def test_a_spreadsheets_negative_number_in_brackets_is_not_read_as_east():
    with pytest.raises(InvalidInput, match=r"Row 2.*write a minus sign"):
        read_areas(b"name,lat,lon\nA,4.5,(74.25)\nA,6.5,(74.25)\nA,6.5,(71.25)", AreaKind.SRR)


def test_a_negative_number_with_an_exponent_and_a_name_in_any_script_are_read():
    names = ("Южный район", "Якутск SRR", "北京 SRR", "上海 SRR")
    rows = "".join(f"{name},-3.4E+00,-80\n,-3.4E+00,-70\n,-10,-70\n" for name in names)
    areas = read_areas(f"name,lat,lon\n{rows}".encode(), AreaKind.SRR).areas
    assert {one.name for one in areas} == set(names) and {one.shape.bounds for one in areas} == {
        (-80, -10, -70, -3.4)
    }
    assert [one.code for one in areas[2:]] == ["IAKUTSK-SRR", "IUZHNYI-RAION"]
    assert AreaNames("SRR", {one.code: one.name for one in areas}).find("южный район") == ("IUZHNYI-RAION",)


def test_a_list_may_hold_several_regions_and_says_where_it_straightens_a_border():
    text = """LIMA FIR (SPIM)\n0324S 09000W - 0324S 08019W
    then along the border to\n1821S 07023W - 1821S 09000W

    NADI FIR (NFFF)\n1000S 17000E - 1000S 17000W - 2000S 17000W - 2000S 17000E - 1000S 17000E"""
    file = read_areas(text.encode(), AreaKind.FIR)
    assert codes_in(file) == ["NFFF", "SPIM"] and file.areas[0].shape.area == 200
    assert file.notes == ["Line 3: a straight edge stands for 'THEN ALONG THE BORDER TO'."]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A\n3000N 00000E\n3070N 00500E\n3500N 00500E", "Line 3, .*under 60"),
        ("A\n3000N 00000E\n3000N 00500\n3500N 00500E", "Line 3, .*only a part"),
        ("name,lat,lon\nA,30,0\nA,30,\nA,35,5", "Row 3"),
        ("name,lat,lon\nWset,30,0\nWest,30,5\nWest,35,5\nWest,35,0", "Row 2, 'Wset': a region needs three"),
        (
            FEATURE.format("", "<gml:ArcByCenterPoint><gml:pos>1 1</gml:pos></gml:ArcByCenterPoint>"),
            "has an arc",
        ),
        (
            FEATURE.format(
                "",
                '<gml:pos>1 1</gml:pos><member xmlns:x="http://www.w3.org/1999/xlink" x:href="#coast"/>',
            ),
            "only a link, to '#coast'",
        ),
    ],
    ids=range(6),
)
def test_a_corner_that_cannot_be_read_is_never_left_out(text, cause):
    with pytest.raises(InvalidInput, match=cause):
        read_areas(text.encode(), AreaKind.SRR)


@pytest.mark.parametrize("between", ["GUAYAQUIL FIR (SEFG)", "UNL / GND\nGUAYAQUIL FIR (SEFG)", "SEFG"])
def test_open_rings_with_no_blank_line_between_them_are_two_regions(between):
    text = f"""Plan 2026\nLIMA FIR (SPIM)\n0324S 09000W - 0324S 08019W - 1821S 07023W\nthence to\n1821S 09000W
{between}\n0125N 09200W - 0125N 07850W - 0324S 08019W"""
    areas = read_areas(text.encode(), AreaKind.FIR).areas
    assert [(one.code, len(one.shape.exterior.coords)) for one in areas] == [("SEFG", 4), ("SPIM", 5)]


def test_a_corner_with_no_hemispheres_is_refused():
    with pytest.raises(InvalidInput, match=r"Line 2.*1000 07500"):
        read_areas(b"A\n0324S 09000W - 0324S 08019W - 1000 07500 - 1821S 07023W", AreaKind.SRR)


def test_a_kml_folder_is_a_layer():
    ring = "<LineString><coordinates>0,0 1,0 1,1 0,0</coordinates></LineString>"
    folders = "".join(
        f"<Folder><name>{layer}</name><Placemark><name>{code}</name>{ring}</Placemark></Folder>"
        for layer, code in (("FIR", "SPIM"), ("States", "PERU"), ("TMA", "SPJC"))
    )
    files = [("all.kml", f"<kml><Document><name>All</name>{folders}</Document></kml>".encode())]
    read = read_files(files, AreaKind.FIR)
    assert [one.code for one in read.areas] == ["SPIM"] and "left out: States, TMA" in read.notes[0]
    assert [one.code for one in read_files(files, AreaKind.FIR, layer="TMA").areas] == ["SPJC"]


def described(kind, *properties):
    features = [box("", 0, 0, 1, 1) | {"properties": one} for one in properties]
    return read_areas(json.dumps(collection(*features)).encode(), kind)


@pytest.mark.parametrize("name", ["sector", "name"])
def test_sectors_do_not_take_the_code_of_their_fir(name):
    read = described(AreaKind.SECTOR, {"fir": "MUFH", name: "West"}, {"fir": "MUFH", name: "East"})
    assert [one.code for one in read.areas] == ["EAST", "WEST"]


def test_a_code_keeps_its_letters_and_a_skipped_fir_is_named():
    read = described(AreaKind.SRR, *({"name": name} for name in ("Bodø", "Łódź", "Москва 1", "Самара 1")))
    assert [one.code for one in read.areas] == ["BODO", "LODZ", "MOSKVA-1", "SAMARA-1"]
    written = ("FIR SAEF", "KZMA (Oceanic)", "SCEZ Santiago", "NEW YORK", "SAEFUIR", "KZOBUIR")
    read = described(AreaKind.FIR, *({"code": code} for code in written))
    assert [one.code for one in read.areas] == ["KZMA", "NEW-YORK", "SAEF", "SCEZ"]
    assert "no other feature has their code: KZOB." in read.notes[0]
