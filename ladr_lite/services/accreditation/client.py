"""The caller's side of the API, for the commands that send to a LADR or read from it."""

import re
import time
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

import requests

from ladr_lite.channels import web_requests
from ladr_lite.domain.errors import CannotContinue, Forbidden, InvalidInput, Unavailable
from ladr_lite.formats.fixm.retime import peek
from ladr_lite.formats.reading.text import one_line

_TIMEOUT_SECONDS = 30  # to connect, and again for the whole reply
_ATTEMPTS = 6  # enough to outlast a flight test's outage
_LONGEST_WAIT_SECONDS = 10
_TRY_LATER = (429, 500, 502, 503, 504)


@dataclass(frozen=True, slots=True)
class Answer:
    outcome: str
    event_id: str | None
    findings: list[dict[str, Any]]


@dataclass(frozen=True, slots=True, kw_only=True)
class Access:
    url: str  # of an environment, such as http://127.0.0.1:10150/integration
    user: str | None = None
    secret: str | None = None  # a password or an API token; with no user, a bearer token
    ca_file: str | None = None
    certificate: tuple[str, str] | str | None = None


def require_url(url: str) -> None:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.netloc:
        raise InvalidInput(f"{url} is not a URL such as http://127.0.0.1:10150/integration.")


class Client:
    def __init__(self, access: Access) -> None:
        require_url(access.url)
        base = re.sub(r"/api/v1(/messages|/changes)?$", "", access.url.rstrip("/"))
        self.environment_url = base if urlsplit(access.url).path.strip("/") else f"{base}/integration"
        # Another LADR's upload address is used as it is given.
        is_lite = self.environment_url.endswith(("/integration", "/preprod"))
        self._upload_url = f"{self.environment_url}/api/v1/messages" if is_lite else access.url
        self._access = access
        self._session = requests.Session()
        web_requests.prepare(self._session, None)
        self._session.headers["Accept"] = "application/json, application/xml;q=0.9"
        if access.user:
            self._session.auth = (access.user.encode(), (access.secret or "").encode())  # type: ignore[assignment]
        elif access.secret:
            self._session.headers["Authorization"] = f"Bearer {access.secret}"

    def post_message(self, body: bytes, **parameters: str) -> Answer | None:
        """One attempt. None means try again, and the wait that the server asked for has then been waited."""
        answer = self.try_message(body, **parameters)
        if isinstance(answer, Answer):
            return answer
        time.sleep(answer)
        return None

    def try_message(self, body: bytes, **parameters: str) -> Answer | int:
        """One attempt. With no verdict, the seconds to wait before the next."""
        reply = self._request(
            "POST",
            self._upload_url,
            data=body,
            params=parameters,
            headers={"Content-Type": "application/xml"},
        )
        if reply.status_code in _TRY_LATER:
            if _wait_asked(reply) > _LONGEST_WAIT_SECONDS:
                raise Unavailable(_complaint(reply))
            return _wait_asked(reply)
        if "LADR-Outcome" in reply.headers and "json" in reply.headers.get("Content-Type", ""):
            verdict = reply.json()
            return Answer(verdict["outcome"], verdict["event_id"], verdict["findings"])
        if status := peek(reply.content, "validationStatus"):
            return Answer("accepted" if status.strip() == "VALID" else "rejected", None, [])
        raise Forbidden(_complaint(reply))

    def upload(self, body: bytes, **parameters: str) -> Answer:
        """Sends the same bytes until there is a verdict, which is always safe."""
        for _ in range(_ATTEMPTS):
            if answer := self.post_message(body, **parameters):
                return answer
        raise Unavailable(f"{self._upload_url} was unavailable {_ATTEMPTS} times in a row. Send again later.")

    def call(self, method: str, path: str, **options: Any) -> requests.Response:
        reply = self._request(method, f"{self.environment_url}/api/v1{path}", **options)
        if not 200 <= reply.status_code < 300:
            raise Forbidden(_complaint(reply))
        return reply

    def changes(self, cursor: str) -> dict[str, Any]:
        """One attempt at the next page of the feed."""
        url = f"{self.environment_url}/api/v1/changes"
        reply = self._request("GET", url, params={"after": cursor or None})
        if reply.status_code in _TRY_LATER:
            raise Unavailable(_complaint(reply), _wait_asked(reply))
        if reply.status_code != 200:
            raise {400: InvalidInput, 410: CannotContinue}.get(reply.status_code, Forbidden)(
                _complaint(reply)
            )
        try:
            return dict(reply.json())
        except ValueError:
            raise Unavailable(f"{url} gave a page that is not the change feed.") from None

    def contributor_code(self) -> str:
        if code := self.call("GET", "/me").json()["entity"]["contributor_code"]:
            return str(code)
        raise Forbidden("This account belongs to no contributor. Use a contributor's credentials.")

    def _request(self, method: str, url: str, **options: Any) -> requests.Response:
        tls: dict[str, Any] = {"verify": self._access.ca_file or True, "cert": self._access.certificate}
        try:
            return self._session.request(
                method, url, timeout=_TIMEOUT_SECONDS, allow_redirects=False, **tls, **options
            )
        except requests.exceptions.SSLError as failure:
            raise Unavailable(
                f"TLS with {url} failed. If its certificate is your own, pass --ca. ({failure})"
            ) from None
        except requests.RequestException as failure:
            raise Unavailable(
                f"{url} does not answer ({type(failure).__name__}). Is the server running?", 1
            ) from None


def _wait_asked(reply: requests.Response) -> int:
    asked = reply.headers.get("Retry-After", "")
    return int(asked) if asked.isdecimal() else 1


def _complaint(reply: requests.Response) -> str:
    is_problem = "problem+json" in reply.headers.get("Content-Type", "")
    return (
        f"{reply.url.partition('?')[0]} answered {reply.status_code}: "
        f"{one_line(reply.json().get('detail', '') if is_problem else reply.reason)}"
    )
