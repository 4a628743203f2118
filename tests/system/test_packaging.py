"""Installing on the laptop that people have."""

import mimetypes
import os
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

import pytest

from ladr_lite.server.factory import create_app
from ladr_lite.services.airspace import world_firs
from tests.support import peers
from tests.support.server import Remote, clean_environment, command

PROJECT = Path(__file__).parents[2]
UV = [sys.executable, "-m", "uv", "--quiet"]
PLATFORMS = (
    *("x86_64-pc-windows-msvc", "x86_64-apple-darwin", "aarch64-apple-darwin"),
    *("x86_64-manylinux_2_28", "aarch64-manylinux_2_28"),
)


def test_the_wheel_serves_the_demo_from_any_folder_with_no_pip_and_no_spatialite(tmp_path, world_wheel):
    target, port, opened = tmp_path / "site", peers.free_port(), tmp_path / "opened"
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", target, PROJECT],
        check=True,
    )
    program = (
        f"import sys, pathlib, webbrowser; sys.path.insert(0, {str(target)!r}); sys.modules['pip'] = None;"
        f"webbrowser.open = lambda url: pathlib.Path({str(opened)!r}).write_text(url, 'utf-8');"
        "import ladr_lite.resources as found; print(found.SEEDS); import ladr_lite.__main__"
    )
    # A file that is opened in the system's own encoding would be misread on Windows.
    strict = [sys.executable, "-X", "warn_default_encoding", "-W", "always::EncodingWarning", "-c", program]
    page = b'<a href="orcestra-0.0.33-py3-none-any.whl">orcestra-0.0.33-py3-none-any.whl</a>'
    with peers.web_server(
        lambda path, _: (200, {"Content-Type": "text/html"}, world_wheel if ".whl" in path else page)
    ) as index:
        variables = {
            "SPATIALITE_LIBRARY_PATH": "/none",
            "UV_DEFAULT_INDEX": f"mirror=http://127.0.0.1:{index}/simple",
        }
        with peers.running(
            [*strict, "demo", "--open", "--port", str(port)],
            port,
            tmp_path,
            env=clean_environment() | variables,
        ):
            site = Remote(f"http://127.0.0.1:{port}/integration")
            assert site.get(f"/events/{site.send((51.5, -1))}")["firs"] == ["EGTT"]
            for path in (
                "/static/js/viewer.js",
                "/map.js",
                "/vendor/htmx/htmx.min.js",
                "/schemas/fixm42/upload.xsd",
            ):
                assert site.request("GET", path).status_code == 200
            assert 'lang="es"' in site.request("GET", "/login", headers={"Accept-Language": "es-PE"}).text
            assert opened.read_text() == f"{site.url}/"
    output = (tmp_path / "peer.log").read_text()
    assert str(target) in output and not re.search(r"ladr_lite/.*EncodingWarning", output)


def test_an_index_that_is_down_is_named_without_its_password(monkeypatch):
    monkeypatch.setitem(sys.modules, "pip", None)
    monkeypatch.setenv("UV_DEFAULT_INDEX", f"http://me:hidden@127.0.0.1:{peers.free_port()}/simple")
    with pytest.raises(Exception, match=r"could not be downloaded \(ConnectionError\)"):
        world_firs.download()


def test_the_locked_dependencies_have_wheels_for_every_platform_and_python():
    oldest, newest = re.search(r"Python 3\.(\d+) to 3\.(\d+)", (PROJECT / "README.md").read_text()).groups()
    locked = (PROJECT / "requirements.lock").read_text()

    def faults(target):
        wanted = [
            "--python-platform",
            target[0],
            "--python-version",
            f"3.{target[1]}",
            "--only-binary",
            ":all:",
        ]
        # The index is asked only for what the cache lacks.
        for network in (["--offline"], []):
            done = subprocess.run(
                [
                    *UV,
                    *network,
                    "pip",
                    "compile",
                    "pyproject.toml",
                    "--constraint",
                    "requirements.lock",
                    *wanted,
                ],
                cwd=PROJECT,
                env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"},
                capture_output=True,
                text=True,
            )
            if done.returncode == 0:
                return [
                    pin for pin in re.findall(r"^\S+==\S+", done.stdout, re.MULTILINE) if pin not in locked
                ]
        return done.stderr

    first, *others = product(PLATFORMS, range(int(oldest), int(newest) + 1))
    assert faults(first) == []
    with ThreadPoolExecutor(4) as threads:
        assert dict(zip(others, threads.map(faults, others), strict=True)) == {one: [] for one in others}


def test_a_script_is_javascript_whatever_the_registry_says(ladr):
    mimetypes.add_type("text/plain", ".js")
    assert create_app(ladr.environment).test_client().head("/static/js/page.js").mimetype == "text/javascript"


def test_without_uvloop_replies_are_not_held_back(serve):
    spy = (
        "import sys, socket; sys.modules['uvloop'] = None; from ladr_lite.server.connections import "
        "Connection as C;"
        "opened = C.opened; C.opened = lambda self, t: (opened(self, t), print('no delay:', "
        f"t.get_extra_info('socket').getsockopt({socket.IPPROTO_TCP}, {socket.TCP_NODELAY}), flush=True));"
        "import ladr_lite.__main__"
    )
    assert "no delay: 1" in serve(program=[sys.executable, "-c", spy]).output


def test_the_containers_health_check_works_with_and_without_tls(serve, folder):
    command("certificate", "--instance", folder).check_returncode()
    files = {"tls_certificate": folder / "certificate.pem", "tls_key": folder / "certificate-key.pem"}
    for settings in ({}, files | {"verify": str(files["tls_certificate"])}):
        server = serve(**settings)
        assert command("health", "--port", server.port).returncode == 0
        server.stop()
    assert command("health", "--port", server.port).returncode == 1
