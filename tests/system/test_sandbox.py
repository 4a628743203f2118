"""The sandbox, its fixture, and the developer's guide."""

import os
import subprocess
import sys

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
    blocks = examples("developer", "python")
    for block in blocks:
        (tmp_path / block.partition("\n")[0].removeprefix("# ")).write_text(block)
    tests = in_a_project(tmp_path, "-m", "pytest", "-p", "no:cacheprovider")
    assert "3 passed" in tests.stdout, tests.stdout
    script = in_a_project(tmp_path, "try_it.py")
    assert script.stdout == "transmitting MUFH\n", script.stderr
    assert list((tmp_path / "temporary").glob("ladr-*")) == []
