"""Each write to the disk fails in turn. Nothing acknowledged is lost, and no restart is needed."""

import multiprocessing
import subprocess
from collections import Counter
from pathlib import Path

import pytest

from tests.support import failing_writes
from tests.support.peers import program


@pytest.fixture(scope="module")
def process(tmp_path_factory):
    library = tmp_path_factory.mktemp("preloaded") / "failing_writes.so"
    source = Path(failing_writes.__file__).with_suffix(".c")
    subprocess.run([program("gcc"), "-shared", "-fPIC", "-o", library, source], check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LD_PRELOAD", str(library))
        patch.setenv("PYTHONDONTWRITEBYTECODE", "1")
        pool = multiprocessing.get_context("spawn").Pool(1)
    with pool:
        yield pool


@pytest.fixture
def database():
    return "plain"


@pytest.mark.parametrize("lasting", [False, True], ids=["once", "from then on"])
@pytest.mark.parametrize("job", failing_writes.JOBS)
def test_each_write_fails_in_turn(process, folder, mail, job, lasting):
    settings = mail.settings | {"backups_kept": 1}
    failures = process.apply(failing_writes.run, (job, folder, lasting, settings))
    print(f"{job}: {failures} writes failed in turn")
    assert failures >= 3
    copies = Counter(one["Message-ID"] for one in mail.to("centre"))
    assert list(copies.values()) == ([1] * (failures + 1) if job == "delivery" else [])
