import io
import json

import pytest
import shapefile
import shapely

from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.formats.areas.reader import read_areas
from tests.support.messages import box, collection, polygon, zipped

RING = [[10, 40], [10, 45], [15, 45], [15, 40], [10, 40]]
GEOJSON = json.dumps(collection(polygon("LZZZ", RING, name="Réunion")), ensure_ascii=False)
KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Folder><Placemark><name>Réunion</name>
<ExtendedData><Data name="ICAO"><value>lzzz</value></Data></ExtendedData>
<Polygon><outerBoundaryIs><LinearRing>
<coordinates>10,40,0 10, 45,0\n15,45,0 15,40,0 10,40,0</coordinates></LinearRing></outerBoundaryIs></Polygon>
</Placemark></Folder></kml>""".encode()
TOPOJSON = {
    "type": "Topology",
    "transform": {"scale": [5, 5], "translate": [10, 40]},
    "arcs": [[[0, 0], [0, 1], [1, 0]], [[0, 0], [1, 0], [0, 1]]],
    "objects": {"a": {"type": "Polygon", "id": "LZZZ", "properties": {"NAME": "Réunion"}, "arcs": [[0, -2]]}},
}


def shapefile_parts(encoding="utf-8"):
    parts = {name: io.BytesIO() for name in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding=encoding) as writer:
        for field in ("ICAO", "IDENT", "NAME"):
            writer.field(field, "C")
        writer.poly([RING])
        writer.record("LZ", "LZZZ", "Réunion")
    return {f"Folder/FIR.{name.upper()}": part.getvalue() for name, part in parts.items()}


def read(document, kind=AreaKind.FIR, **options):
    return read_areas(
        document if isinstance(document, bytes) else json.dumps(document).encode(), kind, **options
    )


@pytest.mark.parametrize(
    "data",
    [
        *(GEOJSON.encode(codec) for codec in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        GEOJSON.replace('"code"', '"Designator"').encode(),
        TOPOJSON,
        KML,
        zipped({"doc.kml": KML}),
        zipped(shapefile_parts()),
        zipped(shapefile_parts("cp1252") | {"__MACOSX/Folder/._FIR.SHP": b"junk"}),
    ],
    ids=range(11),
)
def test_every_format_and_encoding_gives_the_same_area(data):
    (area,) = read(data).areas
    assert (area.code, area.name) == ("LZZZ", "Réunion")
    assert area.shape.equals(shapely.Polygon(RING))


def test_untidy_features_are_repaired_or_skipped_and_each_is_reported():
    file = read(
        collection(
            polygon("BOWT", [[0, 0], [4, 4], [4, 0], [0, 4], [0, 0]]),
            polygon("OPEN", RING[:-1]),
            box("WIDE", 170, 0, 230, 10),
            box("TWIN", 0, 10, 1, 11),
            box("TWIN", 1, 10, 2, 11),
            box("HIGH", 0, 0, 1, 1, type="UIR"),
            box("SWAP", 10, 100, 20, 110),
            {
                "type": "Feature",
                "properties": {"code": "SPOT"},
                "geometry": {"type": "Point", "coordinates": [1, 1]},
            },
        )
    )
    shapes = {area.code: area.shape for area in file.areas}
    assert {code: shape.area for code, shape in shapes.items()} == {
        "BOWT": 8,
        "OPEN": 25,
        "TWIN": 2,
        "WIDE": 600,
    }
    assert shapes["WIDE"].covers(shapely.Point(-140, 5))
    assert [line[:4] for line in file.repaired] == ["BOWT", "OPEN", "WIDE", "TWIN"]
    assert [line[:4] for line in file.skipped] == ["HIGH", "SWAP", "SPOT"]
    assert "longitude must come first" in file.skipped[1]


def test_the_code_property_can_be_named():
    feature = box("AAAA", 0, 0, 1, 1, region="North Sea")
    assert read(collection(feature), AreaKind.SRR, code_property="Region").areas[0].code == "NORTH-SEA"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \n", "is empty"),
        (b"code,name\n", "not GeoJSON, TopoJSON"),
        (b'{"type": "FeatureCollection", "features": [', "not valid JSON"),
        (collection(), "no features"),
        ({"type": "FeatureCollection", "features": [7]}, "lacks a part"),
        (
            GEOJSON.replace('"code"', '"k"').replace("LZZZ", "1").replace('"name"', '"n"').encode(),
            "properties are: k, n",
        ),
        (collection(box("METR", 500000, 4000000, 600000, 4100000)), "WGS 84 degrees"),
        (shapefile_parts()["Folder/FIR.SHP"], "Zip it with"),
        (zipped({"a.shp": b""}), "a.dbf"),
        (zipped(shapefile_parts() | {"Folder/FIR.prj": b'PROJCS["UTM"]'}), "projection"),
        (zipped(shapefile_parts())[:200], "cannot be unpacked"),
        (b'<!DOCTYPE kml [<!ENTITY a "b">]><kml/>', "DOCTYPE"),
        (b"[" * 100_000, "levels deep"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(data, cause):
    with pytest.raises(InvalidInput, match=cause):
        read(data)


def test_a_small_topology_cannot_expand_without_limit():
    bomb = TOPOJSON | {"arcs": [[[0, 1]] * 2000], "objects": {"a": {"type": "Polygon", "arcs": [[0] * 5000]}}}
    with pytest.raises(TooLarge, match="corners"):
        read(bomb)


def test_a_real_untidy_shapefile_loads(samples):
    file = read((samples / "areas" / "FirUir_EAD.zip").read_bytes())
    shapes = {area.code: area.shape for area in file.areas}
    assert (len(shapes), len(file.skipped), file.code_property) == (270, 65, "ident")
    assert all(shape.is_valid and shapely.box(-180, -90, 180, 90).covers(shape) for shape in shapes.values())
    assert shapes["PAZA"].covers(shapely.Point(-145, 58)) and shapes["PAZA"].covers(shapely.Point(179, 53))
