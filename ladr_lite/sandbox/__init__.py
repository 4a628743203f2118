"""A throwaway LADR for a developer's own tests."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any, NoReturn, Self

import requests

_STOP_SECONDS = 10
_TIMEOUT_SECONDS = 30
_POLL_SECONDS = 0.1
_Body = dict[str, Any] | bytes | None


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
        self._asking = threading.Lock()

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
        self._own_tokens: dict[str, str] = ready["own_tokens"]
        self._reader_tokens: dict[str, str] = ready["reader_tokens"]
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

    def auth(self, profile: str) -> tuple[str, str]:
        """The user name and an API token of a demo account that reads, such as `operator` or `rcc`."""
        self._require_running()
        if profile not in self._reader_tokens:
            raise ValueError(
                f"There is no account for {profile!r}. Choose from: {', '.join(self._reader_tokens)}."
            )
        return profile, self._reader_tokens[profile]

    def send(self, latitude: float, longitude: float, **elements: object) -> str:
        """Uploads one position, and gives its event's id. Each keyword is a field of a report in the API."""
        return str(self._ask({"send": {"latitude": latitude, "longitude": longitude, **elements}}))

    def play(self, scenario: str | Path, *, wait: bool = True, speed: float = 600) -> list[str]:
        """Flies a scenario as an exercise, and gives the ids of its events: none if it does not wait.

        `scenario` is the name of an included one, or the path of a TOML file.
        """
        if isinstance(scenario, Path) or scenario.endswith(".toml"):
            scenario = self._as_administrator("POST", "/scenarios", Path(scenario).read_bytes())["name"]
        exercise = self._as_administrator("POST", "/exercises", {"scenario": scenario, "speed": speed})
        while wait and exercise["status"] != "finished":
            time.sleep(_POLL_SECONDS)
            exercise = self._as_administrator("GET", f"/exercises/{exercise['id']}")
        return list(exercise["event_ids"])

    def is_playing(self) -> bool:
        return any(one["status"] == "running" for one in self._as_administrator("GET", "/exercises")["items"])

    def notifications(self, profile: str) -> list[dict[str, Any]]:
        """Those of the account that `auth` gives, in the API's form, newest first."""
        return list(self._ask({"notifications": self.auth(profile)[0]}))

    def fail_next(self, kind: str, count: int = 1, seconds: float = 1, on: str = "uploads") -> None:
        """Faults on demand: on the uploads of `user`, or on the reads of each account that `auth` gives."""
        order = {"kind": kind, "count": count, "seconds": seconds, "on": on}
        for token in self._reader_tokens.values() if on.lower() == "reads" else [self.token]:
            self._call("PUT", f"{self.url}/api/v1/me/faults", token, order)

    def empty(self) -> None:
        """Puts its integration environment back as it was at the start. The address and credentials stay."""
        self._ask({"empty": None})

    def _as_administrator(self, method: str, path: str, body: _Body = None) -> Any:
        return self._call(method, f"{self.url}/api/v1{path}", self._own_tokens["administrator"], body)

    def _items(self, path: str) -> list[dict[str, Any]]:
        items, url = [], f"{self.url}/api/v1{path}?limit=1000"
        while url:
            page = self._call("GET", url, self._own_tokens["rcc"])
            items += page["items"]
            url = page["next"]
        return items

    def _call(self, method: str, url: str, token: str, body: _Body = None) -> Any:
        headers = {"Authorization": f"Bearer {token}"}
        content: dict[str, Any] = {"data" if isinstance(body, bytes) else "json": body}
        reply = self._session.request(method, url, headers=headers, timeout=_TIMEOUT_SECONDS, **content)
        if not reply.ok:
            raise RuntimeError(f"The sandbox answered {reply.status_code}: {reply.json()['detail']}")
        return reply.json()

    def _require_running(self) -> subprocess.Popen[str]:
        if self._process is None:
            raise RuntimeError("The sandbox is not running. Use it in a with statement.")
        return self._process

    def _ask(self, request: object) -> Any:
        process = self._require_running()
        assert process.stdin and process.stdout
        with self._asking:
            print(json.dumps(request, default=str), file=process.stdin, flush=True)
            line = process.stdout.readline()
        if not line:
            log = (self._folder / "server.log").read_text("utf-8", "replace")
            state = "has stopped" if "url" in vars(self) else "could not start"
            raise RuntimeError(f"The sandbox {state}: {log.strip()}")
        if "refusal" in (answer := json.loads(line)):
            raise RuntimeError(f"The sandbox refused that: {answer['refusal']}")
        return answer["result"]


def _import_path() -> str:
    """The server must be this copy of the package, even one that is not installed."""
    own = str(Path(__file__).parents[2])
    given = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    return os.pathsep.join(filter(None, [*given, "" if own.endswith("-packages") else own]))
