"""How the reference contributor sends: its clock, its queue, and what it does with each reply."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby
from uuid import uuid4

from ladr_lite.domain.errors import Unavailable
from ladr_lite.domain.reports.report import Report
from ladr_lite.formats.fixm.writer import write_upload
from ladr_lite.services.accreditation.client import Answer, Client
from ladr_lite.services.accreditation.reference_reports import CANCELLATION, Burst
from ladr_lite.services.environment import now

_ATTEMPTS = 60
_LOOP = 4
_GATHER_SECONDS = 20
_CLOCK_ERRORS = {"slow-clock": timedelta(seconds=90), "local-time": timedelta(hours=5)}
_BACK_OFF_SECONDS = {"queue-backs-off": 20, "stalled-queue": 150, "no-wait": 1}
_REFUSALS = ("rejected", "incomplete")


class Queue:
    def __init__(self, client: Client, mode: str | None, wait_until: Callable[[datetime], None]) -> None:
        self._client, self._mode, self._wait_until = client, mode or "", wait_until
        self._set_aside: list[Report] = []
        self._has_stopped = False

    def send(self, bursts: Sequence[Burst]) -> None:
        for due, grouped in groupby(bursts, lambda burst: self._due(burst, bursts)):
            self._wait_until(due)
            group = list(grouped)
            if self._mode == "parallel":
                with ThreadPoolExecutor(4) as threads:
                    # A cancellation that the restart overtook would cancel nothing.
                    for _, alike in groupby(group, lambda burst: burst.report.activation_code):
                        list(threads.map(self._send_new, alike))
            else:
                for burst in reversed(group) if self._mode == "reversed" else group:
                    self._send_new(burst)
        for report in self._set_aside:
            self._until_verdict(report)

    def _due(self, burst: Burst, bursts: Sequence[Burst]) -> datetime:
        if self._mode == "batch-at-end":
            return bursts[-1].due
        if self._mode in ("parallel", "reversed"):
            return burst.due + (bursts[0].due - burst.due) % timedelta(seconds=_GATHER_SECONDS)
        return burst.due

    def _send_new(self, burst: Burst) -> None:
        error = _CLOCK_ERRORS.get(self._mode, timedelta())
        is_held = self._mode == "late-cancellation" and burst.report.activation_code == CANCELLATION
        stamp = burst.report.time if is_held else burst.due if self._mode == "queue-backs-off" else now()
        report = replace(burst.report, sent=stamp - error, time=burst.report.time - error)
        if self._mode == "send-twice":
            for _ in range(2):
                self._attempt(report)
        elif self._mode in ("no-resend", "resend-later"):
            if self._attempt(report) is None and self._mode == "resend-later":
                self._set_aside.append(report)
            elif self._set_aside and self._attempt(self._set_aside[0]):
                del self._set_aside[0]
        elif not self._has_stopped:
            outcome = self._until_verdict(report).outcome
            self._has_stopped = self._mode == "stop-on-refusal" and outcome in _REFUSALS
            loops_on = {"loop-on-duplicate": ("duplicate",), "loop-on-refusal": _REFUSALS}.get(self._mode, ())
            for _ in range(_LOOP if outcome in loops_on else 0):
                self._attempt(report)

    def _until_verdict(self, report: Report) -> Answer:
        for _ in range(_ATTEMPTS):
            if answer := self._attempt(report):
                return answer
            if self._mode == "new-identifier-on-resend":
                report = replace(report, message_id=str(uuid4()))
        raise Unavailable(f"The LADR was unavailable {_ATTEMPTS} times in a row.")

    def _attempt(self, report: Report) -> Answer | None:
        """With no verdict, it has waited before it returns."""
        if self._mode not in _BACK_OFF_SECONDS:
            return self._client.post_message(write_upload(report))
        answer = self._client.try_message(write_upload(report))
        if isinstance(answer, Answer):
            return answer
        self._wait_until(now() + timedelta(seconds=_BACK_OFF_SECONDS[self._mode]))
        return None
