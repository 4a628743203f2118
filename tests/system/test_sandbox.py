"""The sandbox, its fixture, and the developer's guide."""

import os
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import psutil
import pytest
import requests

from ladr_lite.sandbox import Sandbox
from tests.docs.test_manual import examples
from tests.support.calls import eventually
from tests.support.messages import message


def upload(ladr, body, **options):
    return requests.post(f"{ladr.url}/api/v1/messages", body, auth=(ladr.user, ladr.token), **options)


def in_a_project(folder, *arguments):
    (folder / "temporary").mkdir(exist_ok=True)
    environment = os.environ | {"TMPDIR": str(folder / "temporary"), "LADR_MAIL_PORT": "not for a sandbox"}
    return subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )


def save_examples(guide, folder):
    for block in examples(guide, "python"):
        (folder / block.partition("\n")[0].removeprefix("# ")).write_text(block)


def test_emptying_undoes_all_that_a_test_has_done(ladr_sandbox):
    ladr, administrator = ladr_sandbox, ("admin", ladr_sandbox.password)
    body = message(contributor_code=ladr.contributor_code)
    assert upload(ladr, body).status_code == 201
    (event,) = ladr.events()
    assert (event["current_fir"], len(ladr.reports(event["id"]))) == ("MUFH", 1)
    ladr.fail_next("unavailable", 5)
    requests.post(
        f"{ladr.url}/api/v1/contributors/001/status", json={"status": "suspended"}, auth=administrator
    ).raise_for_status()
    ladr.empty()
    assert (ladr.events(), upload(ladr, body).status_code) == ([], 201)


def test_a_slow_reply_is_stored_at_once_and_holds_up_no_other_upload(ladr_sandbox):
    ladr_sandbox.fail_next("slow", seconds=100)
    with pytest.raises(requests.ReadTimeout):
        upload(ladr_sandbox, message(), timeout=1)
    assert eventually(ladr_sandbox.events)
    assert upload(ladr_sandbox, message(address="D00002"), timeout=50).status_code == 201


def test_it_takes_settings_names_a_wrong_one_and_stops_at_the_end():
    with pytest.raises(RuntimeError, match="event_gap"), Sandbox(event_gap=1):
        pass
    with Sandbox(event_gap_minutes=1) as ladr:
        for ago in (3, 0):
            upload(ladr, message(ago=ago))
        assert len(ladr.events()) == 2
        with pytest.raises(RuntimeError, match="kind"):
            ladr.fail_next("teapot")
    with pytest.raises(requests.ConnectionError):
        upload(ladr, message())


def test_it_goes_when_the_tests_are_killed(tmp_path):
    program = (
        "import os, psutil; from ladr_lite.sandbox import Sandbox; Sandbox().__enter__();"
        "print(psutil.Process().children()[0].pid, flush=True); os._exit(1)"
    )
    server = int(in_a_project(tmp_path, "-c", program).stdout)
    eventually(lambda: not psutil.pid_exists(server) or psutil.Process(server).status() == "zombie")
    assert list((tmp_path / "temporary").iterdir()) == []


def test_another_projects_pytest_loads_nothing_until_the_fixture_is_used(tmp_path):
    (tmp_path / "test_it.py").write_text("import sys\ndef test_it(): print(sorted(sys.modules))")
    loaded = in_a_project(tmp_path, "-m", "pytest", "-s").stdout
    assert "'ladr_lite.pytest_plugin'" in loaded
    assert [
        name for name in ("ladr_lite.sandbox", "ladr_lite.domain", "flask", "numpy") if f"'{name}'" in loaded
    ] == []


def test_the_examples_of_the_developers_guide_run_in_another_project(tmp_path):
    save_examples("developer", tmp_path)
    tests = in_a_project(tmp_path, "-m", "pytest", "-p", "no:cacheprovider")
    assert "3 passed" in tests.stdout, tests.stdout
    script = in_a_project(tmp_path, "try_it.py")
    assert script.stdout == "transmitting MUFH\n", script.stderr
    assert list((tmp_path / "temporary").glob("ladr-*")) == []


def test_the_example_of_the_readers_guide_runs_in_another_project(tmp_path):
    save_examples("reader", tmp_path)
    tests = in_a_project(tmp_path, "-m", "pytest", "-p", "no:cacheprovider")
    assert "3 passed" in tests.stdout, tests.stdout


def read(ladr, profile, path="/changes", **options):
    return requests.get(f"{ladr.url}/api/v1{path}", auth=ladr.auth(profile), **options)


def test_send_sets_each_element_and_names_a_wrong_one(ladr_sandbox):
    given = {
        "operator": "OTR", "address": "D00002", "registration": "XABJH", "call_sign": "OTR1",
        "selcal": "ABCD", "altitude_ft": 9000, "ground_speed_kt": 300, "heading": 40, "accuracy_m": 200,
        "contributor_code": "002",
    }  # fmt: skip
    time = datetime.now(UTC).replace(microsecond=0) - timedelta(seconds=30)
    event_id = ladr_sandbox.send(21.5, -80, time=time, **given)
    (stored,) = ladr_sandbox.reports(event_id)
    assert ({name: stored[name] for name in given}, datetime.fromisoformat(stored["time"])) == (given, time)
    assert ladr_sandbox.send(21.5, -80, address="D00002", cancels=True) == event_id
    assert ladr_sandbox.events()[0]["status"] == "cancelled"
    assert (
        ladr_sandbox.notifications("ansp")
        == read(ladr_sandbox, "ansp", "/me/notifications").json()["items"]
        != []
    )
    nameless = ladr_sandbox.send(21.5, -80, address="D00003", operator=None)
    assert ladr_sandbox.reports(nameless)[0]["operator"] == "ZGA"
    for wrong, cause in (({"callsign": "X"}, "callsign"), ({"address": "nonsense"}, "nonsense")):
        with pytest.raises(RuntimeError, match=cause):
            ladr_sandbox.send(21.5, -80, **wrong)
    with pytest.raises(ValueError, match="operator, ansp, ansp-miami, rcc, rcc-north, state"):
        ladr_sandbox.auth("pilot")


def test_faults_on_reads_reach_each_reader_and_not_the_sandboxs_own_calls(ladr_sandbox):
    ladr = ladr_sandbox
    ladr.fail_next("throttled", 2, 7, on="reads"), ladr.fail_next("unavailable")
    ladr.send(21.5, -80)
    assert (len(ladr.events()), len(ladr.notifications("rcc"))) == (1, 1)
    for profile in ("operator", "ansp", "ansp-miami", "rcc", "rcc-north", "state"):
        replies = [read(ladr, profile, path) for path in ("/changes", "/me/faults", "/events", "/changes")]
        assert [one.status_code for one in replies] == [429, 200, 429, 200]
        assert replies[0].headers["Retry-After"] == "7"
    assert upload(ladr, message()).status_code == 503
    ladr.fail_next("slow", 3, 100, on="reads")
    for _ in range(3):
        with pytest.raises(requests.ReadTimeout):
            read(ladr, "rcc", timeout=1)
    assert read(ladr, "rcc", timeout=50).status_code == 200


def test_it_plays_the_scenario_file_of_the_manual_and_names_a_mistake_in_one(ladr_sandbox, tmp_path):
    file = tmp_path / "mine.toml"
    file.write_text(examples("scenarios", "toml")[0])
    assert ladr_sandbox.play(file) == [one["id"] for one in ladr_sandbox.events()]
    assert ladr_sandbox.events()[0]["aircraft"]["call_sign"] == "XLD111"
    file.write_text(file.read_text().replace('"crash"', '"splash"'))
    with pytest.raises(RuntimeError, match="ending"):
        ladr_sandbox.play(str(file))


def test_the_awkward_scenario_holds_all_that_it_promises(ladr_sandbox):
    cancelled, restart = (
        read(ladr_sandbox, "ansp", f"/events/{one}").json() for one in ladr_sandbox.play("awkward")
    )
    reports = ladr_sandbox.reports(cancelled["id"])
    assert [one["contributor_code"] for one in reports if one["doubt"]] == ["990"]
    assert [one["id"] for one in reports] != sorted(one["id"] for one in reports)
    assert (cancelled["status"], len(cancelled["merged_ids"])) == ("cancelled", 1)
    assert (restart["status"], restart["restart_of"]) == ("silent", cancelled["id"])
    debrief = f"{ladr_sandbox.url}/api/v1/exercises/{restart['exercise_id']}/debrief"
    assert requests.get(debrief, auth=ladr_sandbox.auth("rcc")).json()["timeline"]
