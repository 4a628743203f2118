import subprocess
import sys
from pathlib import Path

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
