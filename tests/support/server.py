"""`ladr-lite serve` and the other commands, as real processes."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from tempfile import NamedTemporaryFile

import requests

from tests.support import peers
from tests.support.calls import PASSWORD, Calls, csrf_token, eventually
from tests.support.forked import Forked
from tests.support.in_process import FIRST_PASSWORDS, variables

COMMAND = [sys.executable, "-m", "ladr_lite"]


def clean_environment(**settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("LADR_")}
    return inherited | FIRST_PASSWORDS | variables(settings)


def command(*arguments, cwd=None, **settings):
    words, environment = list(map(str, arguments)), clean_environment(**settings)
    with NamedTemporaryFile("r") as stdout, NamedTemporaryFile("r") as stderr:
        process = Forked(words, cwd=cwd, env=environment, stdout=stdout.name, stderr=stderr.name)
        return subprocess.CompletedProcess(words, process.wait(200), stdout.read(), stderr.read())


class Remote(Calls):
    def __init__(self, url, verify=True):
        self.url, self._trust = url, verify

    def request(self, method, path, **options):
        return requests.request(method, self.url + path, **{"timeout": 60, "verify": self._trust} | options)

    def cookie(self, user):
        """The headers with which a signed-in page asks."""
        session, url = requests.Session(), f"{self.url}/login"
        form = {"username": user, "password": PASSWORD, "csrf_token": csrf_token(session.get(url).text)}
        session.post(url, form, allow_redirects=False).raise_for_status()
        ((name, value),) = session.cookies.items()
        return {"Cookie": f"{name}={value}", "HX-Request": "true"}


@contextmanager
def under_waitress(folder, **settings):
    """`app.py`, as another WSGI server runs it. Yields its integration environment."""
    port = peers.free_port()
    shutil.copy(Path(__file__).parents[2] / "app.py", folder)
    waitress = [sys.executable, "-m", "waitress", f"--listen=127.0.0.1:{port}", "app:app"]
    with peers.running(waitress, port, folder, env=clean_environment(instance=folder, **settings)):
        site = Remote(f"http://127.0.0.1:{port}/integration")
        site.port = port
        yield site


class Server(Remote):
    """Its calls go to integration; `preprod` has the other environment. With no program, it is forked."""

    def __init__(
        self, folder, *arguments, port=0, program=COMMAND, verify=True, check_health=True, **settings
    ):
        self._check_health = check_health
        self.folder, self.port, self._trust = folder, port, verify
        self._arguments, self._program, self.settings = arguments, program, settings
        self.process = None

    def start(self):
        self.folder.mkdir(parents=True, exist_ok=True)
        log = self.folder / f"server-{id(self)}.log"
        words = list(map(str, ["serve", "--instance", self.folder, "--port", self.port, *self._arguments]))
        place = {"cwd": self.folder, "env": clean_environment(**self.settings)}
        with log.open("w") as output:
            if self._program:
                self.process = subprocess.Popen(self._program + words, **place, stdout=output, stderr=output)
            else:
                self.process = Forked(words, **place, stdout=log, stderr=log)
        self._log = log
        eventually(lambda: "Ctrl+C" in self.output or self.process.poll() is not None, 90)
        assert self.process.poll() is None, self.output
        scheme, port = re.search(r"(?:Listening on|Open) (\w+)://[^/]+:(\d+)", self.output).groups()
        self.port = int(port)
        self.root = f"{scheme}://127.0.0.1:{self.port}"
        self.url = f"{self.root}{self.settings.get('path_prefix', '')}/integration"
        self.preprod = Remote(self.url.replace("/integration", "/preprod"), self._trust)
        status = requests.get(f"{self.root}/health", timeout=60, verify=self._trust).status_code
        assert status == 200 or not self._check_health
        return self

    @property
    def output(self):
        return self._log.read_text()

    def stop(self, how=signal.SIGTERM):
        if self.process and self.process.poll() is None:
            self.process.send_signal(how)
            self.process.wait(40)
