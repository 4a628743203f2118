"""A throwaway LADR for a developer's own tests."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NoReturn, Self

import requests

_STOP_SECONDS = 10
_TIMEOUT_SECONDS = 30


class Sandbox:
    """A real server on a free loopback port, with a temporary demo instance.

    It is a process of its own, so it shares no clock, patch or signal handler with the tests.
    """

    url: str  # of its integration environment
    user: str
    token: str
    contributor_code: str
    password: str  # of `admin` and every demo account

    def __init__(self, **settings: object) -> None:
        """Each keyword is a setting. The caller's own LADR_ variables are not used."""
        self._settings = settings
        self._process: subprocess.Popen[str] | None = None

    def __enter__(self) -> Self:
        if self._process:
            raise RuntimeError("This sandbox is already running.")
        self._folder = Path(tempfile.mkdtemp(prefix="ladr-sandbox-"))
        with (self._folder / "server.log").open("wb") as log:
            self._process = subprocess.Popen(
                # -P: a file in the tests' folder must not stand in for one of the server's modules.
                [sys.executable, "-P", "-m", "ladr_lite.sandbox.server", self._folder],
                env=os.environ | {"PYTHONPATH": _import_path(), "PYTHONIOENCODING": "utf-8"},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                encoding="utf-8",
            )
        self._session = requests.Session()
        self._session.trust_env = False
        try:
            ready = self._ask(self._settings)
        except BaseException:
            self.__exit__()
            raise
        self.url, self.user, self.token = ready["url"], ready["user"], ready["token"]
        self.contributor_code, self.password = ready["contributor_code"], ready["password"]
        self._rcc_token = ready["rcc_token"]
        return self

    def __getattr__(self, name: str) -> NoReturn:
        is_offered = name in Sandbox.__annotations__
        raise AttributeError(
            f"A sandbox has no {name}" + " until it runs. Use it in a with statement." * is_offered
        )

    def __exit__(self, *_: object) -> None:
        if process := self._process:
            self._process = None
            self._session.close()
            try:
                process.communicate(timeout=_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.communicate()
            shutil.rmtree(self._folder, ignore_errors=True)

    def events(self) -> list[dict[str, Any]]:
        """As an RCC sees them, in the API's form, latest receipt first."""
        return self._items("/events")

    def reports(self, event_id: str) -> list[dict[str, Any]]:
        """By position time."""
        return self._items(f"/events/{event_id}/reports")

    def fail_next(self, kind: str, count: int = 1, seconds: float = 1) -> None:
        """Faults on demand for `user`."""
        order = {"kind": kind, "count": count, "seconds": seconds}
        self._call("PUT", f"{self.url}/api/v1/me/faults", self.token, order)

    def empty(self) -> None:
        """Puts its integration environment back as it was at the start. The address and credentials stay."""
        self._ask("empty")

    def _items(self, path: str) -> list[dict[str, Any]]:
        items, url = [], f"{self.url}/api/v1{path}?limit=1000"
        while url:
            page = self._call("GET", url, self._rcc_token)
            items += page["items"]
            url = page["next"]
        return items

    def _call(self, method: str, url: str, token: str, body: dict[str, Any] | None = None) -> Any:
        headers = {"Authorization": f"Bearer {token}"}
        reply = self._session.request(method, url, headers=headers, json=body, timeout=_TIMEOUT_SECONDS)
        if not reply.ok:
            raise RuntimeError(f"The sandbox answered {reply.status_code}: {reply.json()['detail']}")
        return reply.json()

    def _ask(self, request: object) -> Any:
        if self._process is None:
            raise RuntimeError("The sandbox is not running. Use it in a with statement.")
        assert self._process.stdin and self._process.stdout
        print(json.dumps(request, default=str), file=self._process.stdin, flush=True)
        if not (answer := self._process.stdout.readline()):
            log = (self._folder / "server.log").read_text("utf-8", "replace")
            state = "has stopped" if "url" in vars(self) else "could not start"
            raise RuntimeError(f"The sandbox {state}: {log.strip()}")
        return json.loads(answer)


def _import_path() -> str:
    """The server must be this copy of the package, even one that is not installed."""
    own = str(Path(__file__).parents[2])
    given = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    return os.pathsep.join(filter(None, [*given, "" if own.endswith("-packages") else own]))
