"""One flight in real time, over HTTP."""

import json
import re
import subprocess

import pytest

from tests.support.calls import PASSWORD
from tests.support.messages import message
from tests.support.peers import program
from tests.support.server import COMMAND, clean_environment


@pytest.mark.timeout(420)
def test_the_reference_contributor_passes_a_flight_in_real_time(server, tmp_path):
    words = ["verify", "--flight", "--minutes", "3", "--url", server.url, "--json", tmp_path / "run.json"]
    flown = subprocess.run([*COMMAND, *words], env=clean_environment(), capture_output=True, text=True)
    assert flown.returncode == 0, flown.stdout + flown.stderr
    run = json.loads((tmp_path / "run.json").read_text())
    assert [check["status"] for check in run["checks"]] == ["passed"] * 11
    assert {row["status"] for row in server.items("/audit/data")} == {201, 400, 409, 422, 503}


def test_the_curl_line_in_an_xml_comment_works_as_it_is(server, tmp_path):
    reply = server.call("POST", "/messages", "contributor-001")
    line = re.search(r"<!--.*(curl .*?)\s*-->", reply.text)[1]
    (tmp_path / "message.xml").write_bytes(message())
    variables = {"LADR_USER": "contributor-001", "LADR_TOKEN": PASSWORD, "LADR_URL": server.url}
    program("curl")
    subprocess.run(line, shell=True, cwd=tmp_path, env=clean_environment() | variables, check=True)
    assert len(server.items("/events")) == 1
