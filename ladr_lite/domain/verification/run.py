"""A run, the evidence that it gathers, and the result of one check."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any, NamedTuple

from ladr_lite.domain import times
from ladr_lite.domain.findings import Code, Finding, Outcome
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.labels import lower_case_word
from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.domain.reports.report import Report
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.verification.truth import FlightPlan

DISCLAIMER = Phrase(
    "These checks are LADR Lite's reading of Doc 10150. Passing them is not an ICAO accreditation."
)
# Of the server. A shorter one is no worse than the outage that every flight test has.
LONGEST_PAUSE = timedelta(seconds=20)


class RunKind(StrEnum):
    QUICK = "quick"
    FLIGHT = "flight"

    @property
    def in_words(self) -> str:
        return Phrase("flight test") if self is RunKind.FLIGHT else Phrase("quick run")


class RunStatus(StrEnum):
    RUNNING = "running"
    PASSED = "passed"
    FAILED = "failed"
    CANCELLED = "cancelled"
    VOID = "void"

    @property
    def is_verdict(self) -> bool:
        return self in (RunStatus.PASSED, RunStatus.FAILED)


class CheckStatus(StrEnum):
    PENDING = "pending"
    PASSED = "passed"
    FAILED = "failed"
    SKIPPED = "skipped"


class Lack(StrEnum):
    """What a system may declare that it never sends."""

    ALTITUDE = "altitude"
    ACTIVATION_CODE = "activation_code"
    CANCELLATION = "cancellation"
    ADDRESS = "address"


class Fault(StrEnum):
    """A failure that the LADR puts on, for a run (1.4.1.3) or on demand. The values are stored."""

    UNAVAILABLE = "unavailable"
    LOST_REPLY = "lost_reply"
    THROTTLED = "throttled"
    SLOW = "slow"
    REJECTED = "rejected"
    INCOMPLETE = "incomplete"

    @property
    def withholds_verdict(self) -> bool:
        return self in (Fault.UNAVAILABLE, Fault.LOST_REPLY, Fault.THROTTLED)

    @property
    def is_refusal(self) -> bool:
        return self in (Fault.REJECTED, Fault.INCOMPLETE)

    @property
    def stores(self) -> bool:
        return self in (Fault.LOST_REPLY, Fault.SLOW)


@dataclass(frozen=True, slots=True)
class Check:
    code: str
    title: str
    status: CheckStatus
    detail: str
    evidence: tuple[int, ...] = ()  # ids in the data audit log
    remarks: tuple[str, ...] = ()
    paragraph: str | None = None  # of Doc 10150


@dataclass(frozen=True, slots=True, kw_only=True)
class Subject:
    """Who was tested, and by what, when the run started."""

    organisation: str
    state: str | None
    adt_system: str | None
    ladr_lite_version: str
    # As the contributor states them
    system_name: str | None = None
    system_version: str | None = None


class Absence(NamedTuple):
    """A time in which the server could take no upload."""

    start: datetime
    end: datetime

    @property
    def is_backwards(self) -> bool:
        """The server's clock was put back."""
        return self.end < self.start


class Measured(NamedTuple):
    """One reported position against the truth."""

    time: datetime
    position: Position
    error_nm: float
    delay_seconds: float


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
    flight: FlightPlan | None = None
    lacks: tuple[Lack, ...] = ()
    subject: Subject | None = None  # None in a run of the first release, which recorded none of the rest
    # What has been put on so far. Of the outage's many 503s it holds only the lost reply.
    faults: tuple[tuple[Fault, str], ...] = ()  # each with its message's identifier
    outage_began: datetime | None = None
    spoilt_by: Absence | None = None
    # Neither is in a run of an earlier release.
    limits: dict[str, int | float] = field(default_factory=dict)  # the rules at its start
    last_upload: int | None = None  # the last id of the data audit log when it was judged
    # Worked out with the checks
    uploads: int = 0
    uploads_not_judged: int = 0
    warnings: dict[str, int] = field(default_factory=dict)
    measured: tuple[Measured, ...] = ()

    @property
    def kind(self) -> RunKind:
        return RunKind.FLIGHT if self.flight else RunKind.QUICK

    @property
    def minutes(self) -> float | None:
        return self.flight.seconds / 60 if self.flight else None

    @property
    def lacks_in_words(self) -> str:
        return joined(", ", map(lower_case_word, self.lacks))

    @property
    def remarks(self) -> list[str]:
        return [remark for check in self.checks for remark in check.remarks]

    @property
    def next_fault(self) -> Fault | None:
        """For a new message in a quick run. Early, so that a contributor meets both in any order of work."""
        if self.valid_messages == 1:
            return Fault.UNAVAILABLE
        return Fault.LOST_REPLY if self.valid_messages >= 3 and not self.given(Fault.LOST_REPLY) else None

    @property
    def evidence_file(self) -> str:
        return f"evidence-{self.id}.zip"

    @property
    def void_reason(self) -> str | None:
        if self.spoilt_by is None or self.status is RunStatus.CANCELLED:
            return None
        if self.spoilt_by.is_backwards:
            return Phrase(
                "The run is void, and counts neither for nor against the contributor. The clock of the "
                "LADR's server was put back from {start} to {end}. Start a new run.",
                start=times.plain(self.spoilt_by.start),
                end=times.plain(self.spoilt_by.end),
            )
        return Phrase(
            "The run is void, and counts neither for nor against the contributor. The LADR's server could "
            "take no upload from {start} to {end}: it was asleep, stopped or unable to store, or its clock "
            "jumped. Start a new run.",
            start=times.plain(self.spoilt_by.start),
            end=times.plain(self.spoilt_by.end),
        )

    def rules(self, present: Rules) -> Rules:
        """Those at its start, as far as they were recorded."""
        kept: dict[str, Any] = {name: value for name, value in self.limits.items() if hasattr(present, name)}
        return replace(present, **kept)

    def after(self, absence: Absence | None, rules: Rules) -> "Run":
        """A quick run has no tempo, so an absence spoils it only by using up the last of its time."""
        # A server that had just woken may have started the run before it noted that.
        if absence is None or self.spoilt_by or abs(absence.end - self.started) <= LONGEST_PAUSE:
            return self
        start, end = (self.flight.start, self.flight.end) if self.flight else (self.deadline(rules),) * 2
        is_spoilt = absence.start < end and (absence.end > start or absence.is_backwards)
        return replace(self, spoilt_by=absence) if is_spoilt else self

    def deadline(self, rules: Rules) -> datetime:
        """When it finishes by itself."""
        rules = self.rules(rules)
        if self.flight:
            return self.flight.end + timedelta(seconds=2 * rules.latency_seconds)
        return self.started + timedelta(hours=rules.verification_hours)

    def given(self, fault: Fault) -> list[str]:
        return [message_id for one, message_id in self.faults if one is fault]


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
    historic: bool = False
    event_is_open: bool = False  # its stored event, as an RCC sees it now, is not cancelled

    @property
    def got_503(self) -> bool:
        return self.fault is not None and self.fault.withholds_verdict

    @property
    def refused_for_test(self) -> bool:
        return self.fault is not None and self.fault.is_refusal

    def finding(self, *codes: Code) -> Finding | None:
        return next((finding for finding in self.findings if finding.code in codes), None)
