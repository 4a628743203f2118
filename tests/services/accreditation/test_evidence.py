"""The evidence of a run, as an authority would check it."""

import csv
import io
import json
import lzma
import math
import zipfile
from dataclasses import replace
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

import pytest
from lxml import html

from ladr_lite.domain.geodesy import Position
from ladr_lite.services.accreditation import evidence
from ladr_lite.services.environment import Caller
from ladr_lite.services.operation import archives, reset
from ladr_lite.store.accreditation import verification
from tests.support.in_process import InProcess
from tests.support.messages import message

USER = "contributor-001"
UPGRADE = Path(__file__).parents[2] / "upgrade"


def download(ladr, run, user="admin"):
    reply = ladr.call("GET", f"/verification-runs/{run['id']}/evidence.zip", user)
    assert (reply.status_code, reply.headers["Content-Type"]) == (200, "application/zip")
    return reply.content


def files_of(ladr, run):
    """Every file but SHA256SUMS, which must list exactly those."""
    with zipfile.ZipFile(io.BytesIO(download(ladr, run))) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    listed = dict(reversed(line.split("  ")) for line in files.pop("SHA256SUMS").decode().splitlines())
    assert listed == {name: sha256(data).hexdigest() for name, data in files.items()}
    return files


def page_of(files):
    return html.fromstring(files["report.html"])


def start(ladr, **options):
    return ladr.must("POST", "/verification-runs", USER, json=options)


def finish(ladr, run):
    return ladr.must("POST", f"/verification-runs/{run['id']}/finish", USER)


def accredit(ladr, code):
    for status in ("monitored", "accredited"):
        ladr.must("POST", f"/contributors/{code}/status", json={"status": status})
    return ladr.browser("admin").get(f"/contributors/{code}/certificate").text


def test_it_holds_each_message_and_reply_of_the_run_byte_for_byte_and_no_other(ladr, clock):
    ladr.send(ago=9)
    run = start(ladr)
    bodies = [message(ago=3).replace(b"\n", b"\r\n"), b"\xff\xfe\x00 not XML", message(ago=2), message(ago=1)]
    replies = [ladr.upload(body, dry_run=str(body is bodies[3]).lower()) for body in bodies]
    ladr.upload(message(contributor_code="002"), "contributor-002")
    finish(ladr, run)
    ladr.send()

    files = files_of(ladr, run)
    items = json.loads(files["messages.json"])["items"]
    assert [files[item["message"]] for item in items] == bodies
    assert [(item["status"], item["judged"]) for item in items] == [
        (201, True),
        (400, True),
        (503, True),
        (200, False),
    ]
    assert [files[items[at]["reply"]] for at in (0, 1, 3)] == [replies[at].content for at in (0, 1, 3)]
    assert sum(name.startswith(("messages/", "replies/")) for name in files) == 8
    card = csv.DictReader(files["truth.csv"].decode().splitlines())
    assert [{name: float(row[name]) for name in Position._fields} for row in card] == run["position_card"]


def test_the_report_is_the_apis_and_its_page_needs_nothing_outside_the_zip(ladr, clock):
    run = ladr.fly(USER, clock, "lacks-altitude")
    files = files_of(ladr, run)
    assert json.loads(files["report.json"]) == run
    assert files["truth.csv"] == ladr.call("GET", f"/verification-runs/{run['id']}/truth.csv").content
    page = page_of(files)
    targets = {*files, "SHA256SUMS", *(f"#{name}" for name in page.xpath("//@id"))}
    assert {link for _, _, link, _ in page.iterlinks()} <= targets and not page.xpath("//script")
    assert all(check["detail"] in page.text_content() for check in run["checks"])
    positions = int(run["checks"][5]["detail"].split()[0])
    assert [len(drawing.xpath(".//circle")) for drawing in page.xpath("//svg")] == [positions] * 3
    served = html.fromstring(ladr.browser(USER).get(f"/runs/{run['id']}").text)
    assert [html.tostring(one) for one in served.xpath("//main//svg")] == [
        html.tostring(one) for one in page.xpath("//svg")
    ]


@pytest.mark.parametrize(("mode", "off_track"), [(None, False), ("swapped-position", True)])
def test_right_positions_are_drawn_on_the_true_track_and_far_ones_at_the_edge(
    ladr, clock, monkeypatch, mode, off_track
):
    # Across the equator, where a swapped position is still one.
    monkeypatch.setattr("ladr_lite.domain.verification.truth._crossing", lambda _: (Position(0, -30.6), 180))
    (track,) = page_of(files_of(ladr, ladr.fly(USER, clock, mode))).xpath("//figure[@id='track']")
    line = {tuple(map(float, point.split(","))) for point in track.xpath(".//polyline/@points")[0].split()}
    dots = {(float(dot.get("cx")), float(dot.get("cy")), dot.get("class")) for dot in track.iter("circle")}
    assert dots and all(0 < x < 480 and 0 < y < 330 for x, y, _ in dots)
    for x, y, kind in dots:
        assert (min(math.dist((x, y), point) for point in line) > 1) == (kind == "over") == off_track
    assert ("drawn at the edge" in track.text_content()) == off_track


def test_the_system_is_named_as_its_contributor_stated_it(ladr):
    run = finish(ladr, start(ladr, system_name="Bälle <script>", system_version="{7} & 8"))
    files = files_of(ladr, run)
    report = json.loads(files["report.json"])
    assert (report["system_name"], report["system_version"]) == ("Bälle <script>", "{7} & 8")
    shown = page_of(files).get_element_by_id("subject").text_content()
    assert "Bälle <script>" in shown and "{7} & 8" in shown
    assert "Not stated" in page_of(files_of(ladr, start(ladr))).get_element_by_id("subject").text_content()


def test_the_limits_and_the_version_are_those_at_the_start_of_the_run(open_ladr, monkeypatch):
    ladr = open_ladr(card_tolerance_nm=0.5)
    run = start(ladr)
    ladr.environment.rules = replace(ladr.environment.rules, card_tolerance_nm=0.01)
    monkeypatch.setattr("ladr_lite.services.accreditation.verification.version", lambda _: "99")
    for number, point in enumerate(run["position_card"]):
        body = message((point["latitude"] + 0.005, point["longitude"]), address=f"D0010{number}")
        while ladr.upload(body).status_code == 503:
            pass
    assert finish(ladr, run)["checks"][2]["detail"] == "All 6 points came within 0.5 NM."
    files = files_of(ladr, run)
    assert json.loads(files["limits.json"])["card_tolerance_nm"] == 0.5
    assert "card_tolerance_nm 0.5" in page_of(files).text_content()
    assert json.loads(files["report.json"])["ladr_lite_version"] == version("ladr-lite")


def test_the_certificate_gives_the_checksum_of_a_zip_that_outlives_the_archive(ladr, clock):
    ladr.add("new", "contributor", contributor_code="500")
    failed, passed = ladr.verify("new", "no-heartbeat"), ladr.verify("new", "lacks-address")
    first = download(ladr, failed)
    clock.shift(60)
    assert download(ladr, failed) == first
    clock.shift(31 * 86400)
    while archives.archive_batch(ladr.environment):
        pass

    certificate, held = accredit(ladr, "500"), download(ladr, passed, "new")
    for text in (certificate, ladr.inbox("admin")[0]["body"]):
        assert sha256(held).hexdigest() in text and f"evidence-{passed['id']}.zip" in text
        assert text.count("Appendix A asks for more") == 1
        assert "reference contributor, acting lacks-address" in text
    index = json.loads(files_of(ladr, passed)["messages.json"])
    assert (len(index["items"]), index["missing"]) == (passed["uploads"], [])
    gone = f"At least {failed['uploads']} of the run's uploads are not here"
    assert gone in page_of(files_of(ladr, failed)).text_content()


def test_the_evidence_of_a_flood_says_what_it_leaves_out(ladr, monkeypatch):
    monkeypatch.setattr(evidence, "MOST_UPLOADS", 10)
    run = ladr.verify(USER)
    index = json.loads(files_of(ladr, run)["messages.json"])
    assert index["missing"] == [f"Only the first 10 of the run's {run['uploads']} uploads are here."]


def test_a_reset_removes_the_kept_evidence(open_ladr):
    ladr = open_ladr()
    run = ladr.verify(USER)
    assert run["id"] in str(ladr.rows()["memos"])
    admin = ladr.environment.directory().users_by_name["admin"]
    reset.reset(ladr.environment, Caller(admin, "127.0.0.1"), accounts_too=False)
    assert run["id"] not in str(ladr.rows()["memos"])


@pytest.mark.parametrize("release", ["0001", "0002"])
def test_a_run_of_an_earlier_release_gives_evidence_that_says_what_was_not_recorded(release, tmp_path):
    stored = lzma.decompress((UPGRADE / release / "integration.sqlite.xz").read_bytes())
    (tmp_path / "integration.sqlite").write_bytes(stored)
    ladr = InProcess(tmp_path)
    (run,) = ladr.items("/verification-runs")
    files = files_of(ladr, run)
    report, index = json.loads(files["report.json"]), json.loads(files["messages.json"])
    assert (report["status"], report["limits"], json.loads(files["limits.json"])) == ("passed", None, None)
    (caveat,) = report["caveats"]
    assert "did not record the limits in force" in caveat and caveat in page_of(files).text_content()
    assert ("the version of LADR Lite" in caveat) == (release == "0001")
    cited = {upload_id for check in report["checks"] for upload_id in check["evidence"]}
    assert cited and cited <= {item["id"] for item in index["items"]} and index["missing"] == []
    assert caveat in ladr.browser("admin").get(f"/runs/{run['id']}").text
    ladr.close()


def test_an_earlier_flight_test_is_drawn_with_no_limit_and_says_which_sign_it_could_not_show(ladr, clock):
    run = ladr.fly(USER, clock, "no-heartbeat")
    with ladr.environment.database.write() as connection:
        stored = verification.one(connection, run["id"])
        northern = replace(stored.flight, origin=Position(40, -30))
        verification.save(connection, replace(stored, flight=northern, limits={}, last_upload=None))
    page = page_of(files_of(ladr, run))
    assert len(page.xpath("//svg")) == 3 and not page.xpath("//*[@class='limit' or @class='over']")
    assert "no southern part" in page.text_content() and "no western part" not in page.text_content()
