"""Exports and OGC API - Features, read by GDAL."""

import csv
import io
import subprocess

import openpyxl
import pytest

from tests.support.calls import PASSWORD
from tests.support.messages import MIAMI, full_report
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
    events = [ladr.send(), ladr.send(MIAMI, address="D00002"), ladr.send(address="D00003", operator="XLB")]
    exported = ladr.call("GET", f"/export?format={kind}&fir=MUFH", "operator").text
    assert [event in exported for event in events] == [True, False, False]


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
