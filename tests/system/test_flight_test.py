"""One flight in real time, over HTTP."""

import json
import re
import signal
import subprocess
import time
import zipfile
from hashlib import sha256

import pytest

from tests.support.calls import PASSWORD
from tests.support.messages import message
from tests.support.peers import program
from tests.support.server import COMMAND, clean_environment

USER = "contributor-001"


@pytest.mark.timeout(420)
def test_the_reference_contributor_passes_a_flight_in_real_time(server, tmp_path):
    words = ["verify", "--flight", "--minutes", "3", "--url", server.url, "--json", tmp_path / "run.json"]
    words += ["--evidence", tmp_path / "run.zip", "--system-name", "Relay", "--system-version", "7.1"]
    flown = subprocess.run([*COMMAND, *words], env=clean_environment(), capture_output=True, text=True)
    assert flown.returncode == 0, flown.stdout + flown.stderr
    run = json.loads((tmp_path / "run.json").read_text())
    assert [check["status"] for check in run["checks"]] == ["passed"] * 11
    assert {row["status"] for row in server.items("/audit/data")} == {201, 400, 409, 422, 503}
    assert (run["system_name"], run["system_version"]) == (
        "Relay (played by LADR Lite's reference contributor)",
        "7.1",
    )
    assert sha256((tmp_path / "run.zip").read_bytes()).hexdigest() in flown.stdout
    zipfile.ZipFile(tmp_path / "run.zip").extractall(tmp_path / "evidence")
    subprocess.run(
        [program("sha256sum"), "--quiet", "-c", "SHA256SUMS"], cwd=tmp_path / "evidence", check=True
    )


def test_a_server_that_sleeps_voids_the_flight_test_and_sends_no_heartbeat_alert(serve):
    server = serve(heartbeat_minutes=0.3)
    options = {"kind": "flight", "minutes": 3, "starts_in": 0}
    path = f"/verification-runs/{server.must('POST', '/verification-runs', USER, json=options)['id']}"
    server.must("POST", "/heartbeat", USER)
    time.sleep(3)  # for the worker to start
    server.process.send_signal(signal.SIGSTOP)
    time.sleep(22)
    server.process.send_signal(signal.SIGCONT)
    time.sleep(3)  # for the worker to look at the heartbeats
    run = server.must("POST", f"{path}/finish", USER)
    assert (run["status"], "asleep" in run["void_reason"], server.inbox("admin")) == ("void", True, [])


def test_the_curl_line_in_an_xml_comment_works_as_it_is(server, tmp_path):
    reply = server.call("POST", "/messages", "contributor-001")
    line = re.search(r"<!--.*(curl .*?)\s*-->", reply.text)[1]
    (tmp_path / "message.xml").write_bytes(message())
    variables = {"LADR_USER": "contributor-001", "LADR_TOKEN": PASSWORD, "LADR_URL": server.url}
    program("curl")
    subprocess.run(line, shell=True, cwd=tmp_path, env=clean_environment() | variables, check=True)
    assert len(server.items("/events")) == 1
