"""Exports and OGC API - Features, read by GDAL."""

import csv
import io
import json
import re
import subprocess

import jsonschema_rs
import openpyxl
import pytest
import requests
from owslib.ogcapi.features import Features
from owslib.util import Authentication

from ladr_lite.domain.reports.report import Measure
from ladr_lite.services.viewing import events
from tests.support.calls import PASSWORD
from tests.support.messages import CANCELS, MIAMI, full_report
from tests.support.peers import program
from tests.support.server import command

FORMULA = '=HYPERLINK("x")'


def ogrinfo(source, *arguments):
    done = subprocess.run(
        [program("ogrinfo"), "-ro", "-al", *arguments, source], capture_output=True, text=True, check=True
    )
    assert "ERROR" not in done.stderr
    return done.stdout


def _across_the_antimeridian(ladr):
    ladr.send((-17, 179.5), ago=8)
    return ladr.send((-17, -179.5))


@pytest.mark.parametrize("kind", ["geojson", "gml", "kml", "csv"])
def test_gdal_reads_each_export_with_its_axes_the_right_way_round(ladr, tmp_path, kind):
    event_id, file = _across_the_antimeridian(ladr), tmp_path / f"export.{kind}"
    file.write_bytes(ladr.call("GET", f"/events/{event_id}/export?format={kind}", "rcc").content)
    columns = ["-oo", "X_POSSIBLE_NAMES=longitude", "-oo", "Y_POSSIBLE_NAMES=latitude"]
    read = ogrinfo(file, *columns if kind == "csv" else ()).replace(" Z ", " ")
    assert "POINT (179.5 -17" in read
    assert "POINT (-179.5 -17" in read
    assert kind == "csv" or (
        "MULTILINESTRING ((179.5 -17" in read and "),(-180 -17" in read.replace(".0 ", " ")
    )


def test_in_a_spreadsheet_text_stays_text_and_numbers_stay_numbers(ladr):
    ladr.upload(full_report(other_communication=FORMULA))
    as_csv = ladr.call("GET", "/export?format=csv", "rcc").text
    header, line = as_csv.splitlines()
    row = dict(zip(header.split(","), next(csv.reader([line], quoting=csv.QUOTE_NONNUMERIC)), strict=True))
    sheet = openpyxl.load_workbook(io.BytesIO(ladr.call("GET", "/export?format=xlsx", "rcc").content)).active
    cells = {name.value: cell for name, cell in zip(*sheet.rows, strict=True)}
    for name, value in {"longitude": -80.0, "address": "41E077", "contributor_code": "001"}.items():
        assert row[name] == cells[name].value == value
    assert row["other_communication"] == f"'{FORMULA}"
    assert (cells["other_communication"].value, cells["other_communication"].data_type) == (FORMULA, "s")


@pytest.mark.parametrize("kind", ["geojson", "gml", "kml", "csv"])
def test_a_list_export_is_cut_to_the_filter_and_the_profile(ladr, kind):
    sent = [ladr.send(), ladr.send(MIAMI, address="D00002"), ladr.send(address="D00003", operator="XLB")]
    exported = ladr.call("GET", f"/export?format={kind}&fir=MUFH", "operator").text
    assert [event in exported for event in sent] == [True, False, False]


def test_a_fixm_export_replays_into_another_environment(server, tmp_path):
    server.upload(full_report(ago=1))
    server.send(MIAMI, address="D00002", contributor_code="002")
    (tmp_path / "all.zip").write_bytes(server.call("GET", "/export?format=fixm", "rcc").content)
    replay = command("send", tmp_path / "all.zip", "--url", server.preprod.url, "--password", PASSWORD)
    assert replay.returncode == 0, replay.stdout + replay.stderr

    def held(site):
        reports = (event["last_position"] for event in site.items("/events"))
        return {report["message_id"]: report | {"id": 0, "received": 0} for report in reports}

    assert len(held(server)) == 2
    assert held(server.preprod) == held(server)


def test_gdal_reads_the_ogc_api_page_by_page(server):
    _across_the_antimeridian(server)
    server.send(MIAMI, address="D00002")
    server.send(address="D00003", operator="XLB")
    source, options = f"OAPIF:{server.url}/ogc", ["-oo", f"USERPWD=operator:{PASSWORD}", "-oo", "PAGE_SIZE=1"]
    everything = ogrinfo(source, *options)
    counts = [everything.count(f"OGRFeature({name})") for name in ("reports", "last-positions", "tracks")]
    assert counts == [3, 2, 2]
    assert "MULTILINESTRING ((179.5 -17" in everything
    near_miami = ogrinfo(source, *options, "-spat", "-78", "27", "-76", "28")
    assert "POINT (-77 27.5)" in near_miami.replace(".0 ", " ")
    assert "POINT (179.5" not in near_miami


def test_ogc_items_are_filtered_by_box_and_time(ladr):
    _across_the_antimeridian(ladr)
    middle = ladr.get(f"/events/{ladr.send(MIAMI, address='D00002', ago=4)}")["last_time"]

    def longitudes(query):
        reply = ladr.request("GET", f"/ogc/collections/reports/items?{query}", auth=("rcc", PASSWORD))
        return sorted(feature["geometry"]["coordinates"][0] for feature in reply.json()["features"])

    assert longitudes("bbox=179,-18,-179,-16") == [-179.5, 179.5]
    assert longitudes(f"datetime={middle}") == [-77]
    assert longitudes(f"datetime=../{middle}") == [-77, 179.5]
    assert longitudes(f"datetime={middle}/..") == [-179.5, -77]
    for query in ("bbox=1,2,3", "datetime=soon", "unknown=1"):
        reply = ladr.request("GET", f"/ogc/collections/reports/items?{query}", auth=("rcc", PASSWORD))
        assert reply.status_code == 400


def test_gdal_gets_each_type_from_a_schema_and_not_from_the_values(server, tmp_path):
    server.send((21.5, -80.1), ago=1)
    event_id, file = server.send(), tmp_path / "export.gml"
    file.write_bytes(server.call("GET", f"/events/{event_id}/export?format=gml", "rcc").content)
    schema = re.search(r'schemaLocation="\S+ (\S+)"', file.read_text())[1]
    file.with_suffix(".xsd").write_bytes(requests.get(schema, timeout=60).content)
    for read in (ogrinfo(f"OAPIF:{server.url}/ogc", "-oo", f"USERPWD=rcc:{PASSWORD}"), ogrinfo(file)):
        assert "altitude_ft: Real" in read and "altitude_ft: String" not in read
        assert "contributor_code (String) = 001" in read and "report_count (Integer) = 2" in read
        assert "POINT (-80 21.5)" in read.replace(".0 ", " ")


def test_owslib_finds_the_api_and_each_schema_names_exactly_the_properties(server):
    server.upload(full_report(ago=1)), server.upload(full_report(latitude=21.51))
    service = Features(f"{server.url}/ogc", auth=Authentication("rcc", PASSWORD))
    assert service.api()["openapi"].startswith("3.0") and "/ogc/collections" in service.api()["paths"]
    assert '"null"' not in json.dumps(service.api())
    for name in service.feature_collections():
        schema, stated = (
            service.collection_schema(name),
            service.collection_items(name)["features"][0]["properties"],
        )
        assert {*stated, "geometry"} == set(schema["properties"])
        jsonschema_rs.validate(schema, {name: value for name, value in stated.items() if value is not None})


def test_a_track_matches_a_box_that_it_crosses_between_two_reports(ladr):
    crossing = _across_the_antimeridian(ladr)
    ladr.send((-16, 179.9), address="D00002")
    for box, found in (
        ("179.8,-17.1,179.9,-16.9", [crossing]),
        ("179.9,-18,-179.9,-17", [crossing]),
        ("179.6,-19,179.9,-18", []),
    ):
        reply = ladr.request(
            "GET", f"/ogc/collections/tracks/items?limit=1&bbox={box}", auth=("rcc", PASSWORD)
        )
        assert [feature["id"] for feature in reply.json()["features"]] == found


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
@pytest.mark.parametrize("user", ["rcc", "contributor-001"])
def test_a_table_holds_what_the_features_hold(ladr, user, monkeypatch):
    monkeypatch.setattr(events, "_BATCH", 2)
    metric = {"altitude": Measure(9000, "M"), "ground_speed": Measure(5000, "KM_H")}
    for sent in (
        full_report(ago=4),
        full_report(ago=3, **metric),
        full_report(ago=2, latitude=60.0),
        full_report(ago=1, contributor_code="002"),
    ):
        event_id = ladr.upload(sent).json()["event_id"]
    ladr.send(address="41E077", activation_code=CANCELS)
    ladr.must("PATCH", f"/events/{event_id}/annotations", "rcc", json={"note": "Noted"})
    features = ladr.call("GET", "/export?format=geojson", user).json()["features"]
    header, *rows = openpyxl.load_workbook(
        io.BytesIO(ladr.call("GET", "/export?format=xlsx", user).content)
    ).active.values
    assert len(rows) > 3
    assert [dict(zip(header, row, strict=True)) for row in rows] == [
        one["properties"] for one in features if one["id"].startswith("report")
    ]
