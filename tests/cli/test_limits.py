"""Every kind of input has a limit of size and nesting, and is refused within a memory cap."""

import io
import resource
import subprocess
import zipfile

import pytest

from tests.support.messages import zipped
from tests.support.server import COMMAND, clean_environment

CAP_BYTES = 500 * 2**20


def _bomb(name):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(name, "w") as member,
    ):
        for _ in range(600):
            member.write(bytes(2**20))
    return packed.getvalue()


def _laughs():
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    return f'<!DOCTYPE kml [<!ENTITY e0 "ha">{entities}]><kml>&e12;</kml>'.encode()


AREAS = ("areas", "import", "fir", "--dry-run")
CASES = {
    "xml-size": (("check",), "m.xml", lambda: b"<a>" + b" " * 2**21 + b"</a>", "limit"),
    "xml-depth": (("check",), "m.xml", lambda: b"<a>" * 5000, "nest"),
    "xml-entities": (("check",), "m.xml", _laughs, "DOCTYPE"),
    "xml-zip": (("check",), "m.zip", lambda: _bomb("m.xml"), "limit"),
    "areas-size": (AREAS, "a.json", lambda: b" " * 40 * 2**20, "limit"),
    "areas-depth": (AREAS, "a.json", lambda: b'{"a":' * 200_000, "nest"),
    "areas-entities": (AREAS, "a.kml", _laughs, "DOCTYPE"),
    "areas-zip": (AREAS, "a.kmz", lambda: _bomb("doc.kml"), "limit"),
    "areas-empty-elements": (
        AREAS,
        "a.kmz",
        lambda: zipped({"doc.kml": b"<kml>" + b"<a/>" * 8_000_000 + b"</kml>"}),
        "limit",
    ),
    "areas-corners": (
        AREAS,
        "a.kml",
        lambda: (
            b"<Placemark><LineString><coordinates>"
            + b"1,1 " * 2_400_000
            + b"</coordinates></LineString></Placemark>"
        ),
        "corners",
    ),
    "areas-numbers": (AREAS, "a.json", lambda: b"[" + b"1.5," * 8_000_000 + b"1]", "corners"),
    "scenario-size": (("simulate",), "s.toml", lambda: b"#" * 2**20, "limit"),
    "scenario-depth": (("simulate",), "s.toml", lambda: b"a = " + b"[" * 50_000, "nest"),
}


@pytest.mark.parametrize("case", CASES)
def test_an_outsized_file_is_refused_under_a_memory_cap(case, tmp_path):
    arguments, name, content, cause = CASES[case]
    (tmp_path / name).write_bytes(content())
    run = subprocess.run(
        [*COMMAND, *arguments, name],
        cwd=tmp_path,
        env=clean_environment() | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES)),
        capture_output=True,
        text=True,
    )
    assert run.returncode in (1, 2)
    assert "Traceback" not in run.stderr
    assert cause in run.stdout + run.stderr
