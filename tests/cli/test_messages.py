"""check, send, simulate and verify."""

import json

from lxml import etree

from ladr_lite import resources
from tests.support.messages import edited, message
from tests.support.peers import free_port
from tests.support.server import command


def test_the_public_samples_make_five_events(server, samples):
    sent = command("send", samples / "contributors", "--url", server.url)
    assert sent.returncode == 1
    assert "25 accepted" in sent.stdout
    assert "empty-template.xml:" in sent.stdout
    events = sorted(server.items("/events"), key=lambda event: -event["report_count"])
    assert [event["report_count"] for event in events] == [17, 4, 2, 1, 1]
    last = events[0]["last_position"]
    assert (events[0]["status"], last["latitude"], last["longitude"]) == ("cancelled", 39.08878, -76.8537)


def test_check_says_by_its_exit_code_whether_all_would_be_accepted(tmp_path):
    (tmp_path / "bad.xml").write_bytes(edited(">XLD<", ">X1<"))
    good = command("check", resources.SEEDS / "example-message.xml", cwd=tmp_path)
    both = command("check", "--json", resources.SEEDS / "example-message.xml", "bad.xml", cwd=tmp_path)
    missing = command("check", "none.xml", cwd=tmp_path)
    assert [run.returncode for run in (good, both, missing)] == [0, 1, 2]
    assert [json.loads(line)["outcome"] for line in both.stdout.splitlines()] == ["accepted", "rejected"]
    assert [file.name for file in tmp_path.iterdir()] == ["bad.xml"]


def test_send_names_a_wrong_password_and_a_server_that_is_down(server, tmp_path):
    (tmp_path / "m.xml").write_bytes(message())
    wrong = command("send", tmp_path, "--url", server.url, "--password", "wrong")
    url = f"http://127.0.0.1:{free_port()}/integration"
    down = command("send", tmp_path, "--url", url)
    assert (wrong.returncode, down.returncode) == (2, 2)
    assert "password" in wrong.stderr
    assert url in down.stderr
    assert "Traceback" not in wrong.stderr + down.stderr


def test_simulate_plays_a_scenario_or_writes_files_that_upload(server, tmp_path):
    played = command("simulate", "cancellation", "--speed", 600, "--url", server.url)
    assert played.returncode == 0, played.stderr
    command("simulate", "cancellation", "--out", tmp_path / "out").check_returncode()
    command("send", "--url", server.preprod.url, tmp_path / "out").check_returncode()
    expected = [("cancelled", len(list((tmp_path / "out").iterdir())))]
    for site in (server, server.preprod):
        assert [(event["status"], event["report_count"]) for event in site.items("/events")] == expected


def test_verify_passes_over_http_and_fails_with_a_fault(server, tmp_path):
    for fault, failed in (((), []), (("--fault", "lost-sign"), ["position_card"])):
        run = command("verify", "--url", server.url, "--junit", tmp_path / "run.xml", *fault)
        report = etree.parse(tmp_path / "run.xml")
        assert (run.returncode, len(report.xpath("//testcase"))) == (len(failed), 8)
        assert report.xpath("//testcase[failure]/@name") == failed
