"""A run, the evidence that it gathers, and the result of one check."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from ladr_lite.domain.findings import Code, Finding, Outcome
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.report import Report

DISCLAIMER = "These checks are LADR Lite's reading of Doc 10150. Passing them is not an ICAO accreditation."


class RunStatus(StrEnum):
    RUNNING = "running"
    PASSED = "passed"
    FAILED = "failed"


class CheckStatus(StrEnum):
    PENDING = "pending"
    PASSED = "passed"
    FAILED = "failed"


class Fault(StrEnum):
    """A failure that the LADR simulates to test recovery (1.4.1.3)."""

    UNAVAILABLE = "unavailable"
    LOST_REPLY = "lost_reply"


@dataclass(frozen=True, slots=True)
class Check:
    code: str
    title: str
    status: CheckStatus
    detail: str
    evidence: tuple[int, ...] = ()  # ids in the data audit log


@dataclass(frozen=True, slots=True, kw_only=True)
class Run:
    id: str
    contributor_code: str
    status: RunStatus
    started: datetime
    after_upload: int
    card: tuple[Position, ...]
    heartbeats: int = 0
    valid_messages: int = 0
    finished: datetime | None = None
    checks: tuple[Check, ...] = ()

    @property
    def next_fault(self) -> Fault | None:
        """Early in the run, so that a contributor meets both whatever order it works in."""
        return {1: Fault.UNAVAILABLE, 3: Fault.LOST_REPLY}.get(self.valid_messages)


@dataclass(frozen=True, slots=True, kw_only=True)
class Evidence:
    """One upload."""

    id: int
    received: datetime
    outcome: Outcome | None  # None for a simulated 503
    fault: Fault | None
    findings: tuple[Finding, ...]
    body: bytes
    message_id: str | None
    report: Report | None
    event_id: str | None
    cancels: bool

    def finding(self, *codes: Code) -> Finding | None:
        return next((finding for finding in self.findings if finding.code in codes), None)
