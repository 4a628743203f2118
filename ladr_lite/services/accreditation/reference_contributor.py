"""A contributor that does a verification run: as a right system would, or with exactly one mistake."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from importlib.metadata import version
from typing import Any
from uuid import uuid4

from ladr_lite.domain.errors import InvalidInput, Refusal
from ladr_lite.domain.verification.mistakes import declared_by, modes_of
from ladr_lite.domain.verification.run import RunKind
from ladr_lite.formats.fixm.writer import write_upload
from ladr_lite.services.accreditation import reference_reports
from ladr_lite.services.accreditation.client import Client
from ladr_lite.services.accreditation.reference_queue import Queue
from ladr_lite.services.accreditation.reference_reports import Burst
from ladr_lite.services.environment import now

Run = dict[str, Any]  # as the API gives it


class ReferenceContributor:
    def __init__(
        self,
        client: Client,
        mistake: str | None = None,
        *,
        sleep: Callable[[float], None] = time.sleep,
        system_name: str | None = None,
        system_version: str | None = None,
    ) -> None:
        """`mistake` is any of the modes, right ones too. `sleep` is given a second at most."""
        self._client, self._mode, self._sleep = client, mistake, sleep
        own_name = "LADR Lite's reference contributor" + (f", acting {mistake}" if mistake else "")
        self._system = {
            # It always names itself, or its evidence would pass for that of another system.
            "system_name": f"{system_name[:120]} (played by {own_name})" if system_name else own_name,
            "system_version": system_version or (None if system_name else version("ladr-lite")),
        }

    def run(self) -> Run:
        """A quick run, finished."""
        run = self._start(RunKind.QUICK)
        return self._send_and_finish(run, reference_reports.of_quick_run(run, now(), self._mode))

    def start_flight(self, minutes: float, starts_in: float) -> Run:
        return self._start(RunKind.FLIGHT, kind=RunKind.FLIGHT, minutes=minutes, starts_in=starts_in)

    def fly(self, run: Run) -> Run:
        """Reports a flight test as it happens, and finishes it."""
        return self._send_and_finish(run, reference_reports.of_flight_test(run, self._mode))

    def _start(self, run_kind: RunKind, **options: Any) -> Run:
        if self._mode and self._mode not in modes_of(run_kind):
            raise InvalidInput(f"A {run_kind.in_words} cannot show {self._mode}.")
        options |= {"lacks": declared_by(self._mode), **self._system}
        started: Run = self._client.call("POST", "/verification-runs", json=options).json()
        return started

    def _send_and_finish(self, run: Run, bursts: Sequence[Burst]) -> Run:
        path = f"/verification-runs/{run['id']}"
        try:
            if self._mode != "no-heartbeat":
                self._client.call("POST", "/heartbeat")
            if self._mode == "missing-element":
                body = write_upload(replace(bursts[0].report, message_id=str(uuid4()), sent=now()))
                self._client.upload(
                    body[: body.index(b"<fx:operator>")] + body[body.index(b"</ladr:flight>") :]
                )
            Queue(self._client, self._mode, self._wait_until).send(bursts)
            if run.get("truth"):
                self._wait_until(datetime.fromisoformat(run["truth"][-1]["time"]))
        except (KeyboardInterrupt, Refusal):
            # An open run would go on failing this contributor's uploads.
            with suppress(Refusal):
                self._client.call("DELETE", path)
            raise
        finished: Run = self._client.call("POST", f"{path}/finish").json()
        return finished

    def _wait_until(self, moment: datetime) -> None:
        while (seconds := (moment - now()).total_seconds()) > 0:
            self._sleep(min(seconds, 1))
