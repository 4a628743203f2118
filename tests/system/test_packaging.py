import shutil
import subprocess
import sys
from pathlib import Path

from tests.support import peers
from tests.support.server import Remote, clean_environment

PROJECT = Path(__file__).parents[2]


def test_the_wheel_does_the_main_job_from_any_folder(serve, tmp_path):
    target = tmp_path / "site"
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", target, PROJECT]
    subprocess.run(install, check=True)
    program = f"import sys; sys.path.insert(0, {str(target)!r}); import ladr_lite.resources as found;"
    program += "print(found.SEEDS); import ladr_lite.__main__"
    server = serve("--demo", folder=tmp_path / "elsewhere", program=[sys.executable, "-c", program])
    assert str(target) in server.output
    assert server.get(f"/events/{server.send()}", "ansp")["firs"] == ["MUFH"]
    for path in ("/login", "/static/js/viewer.js", "/map.js", "/schemas/fixm42/upload.xsd"):
        assert server.request("GET", path).status_code == 200


def test_app_py_serves_under_another_wsgi_server(folder):
    port = peers.free_port()
    shutil.copy(PROJECT / "app.py", folder)
    waitress = [sys.executable, "-m", "waitress", f"--listen=127.0.0.1:{port}", "app:app"]
    with peers.running(waitress, port, folder, env=clean_environment(instance=folder)):
        site = Remote(f"http://127.0.0.1:{port}/preprod")
        assert site.get(f"/events/{site.send()}", "rcc")["report_count"] == 1
