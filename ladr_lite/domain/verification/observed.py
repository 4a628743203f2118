"""What a check looks at, and what it gives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from ladr_lite.domain.findings import Outcome
from ladr_lite.domain.reports.report import Report
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.verification.run import CheckStatus, Evidence, Lack, Run
from ladr_lite.domain.verification.truth import FlightPlan

PENDING, PASSED, FAILED = CheckStatus.PENDING, CheckStatus.PASSED, CheckStatus.FAILED
SKIPPED = CheckStatus.SKIPPED


class Sent(NamedTuple):
    upload: Evidence
    report: Report


class Result(NamedTuple):
    status: CheckStatus
    detail: str
    evidence: Iterable[Evidence | Sent] = ()
    remarks: Iterable[str | None] = ()


@dataclass(frozen=True)
class Observed:
    run: Run
    uploads: Sequence[Evidence]
    rules: Rules
    now: datetime | None = None

    @cached_property
    def counted(self) -> list[Sent]:
        """The messages that were stored, or refused only for the test, in order of arrival."""
        first: dict[str, Sent] = {}
        for upload in self.uploads:
            if upload.report and (upload.outcome is Outcome.ACCEPTED or upload.refused_for_test):
                first.setdefault(upload.report.message_id, Sent(upload, upload.report))
        return list(first.values())

    @cached_property
    def distress(self) -> list[Sent]:
        """In order of position time."""
        return sorted(
            (one for one in self.counted if not one.upload.cancels), key=lambda one: one.report.time
        )

    @property
    def cancellations(self) -> list[Sent]:
        return [one for one in self.counted if one.upload.cancels]

    @cached_property
    def events(self) -> dict[str, list[Sent]]:
        """The distress positions that were stored, by event."""
        found: dict[str, list[Sent]] = {}
        for one in self.distress:
            if one.upload.event_id:
                found.setdefault(one.upload.event_id, []).append(one)
        return found

    @cached_property
    def tries(self) -> dict[str, list[Evidence]]:
        """Each message's uploads, by its identifier."""
        found: dict[str, list[Evidence]] = {}
        for upload in self.uploads:
            if upload.message_id:
                found.setdefault(upload.message_id, []).append(upload)
        return found

    @property
    def flight(self) -> FlightPlan:
        assert self.run.flight
        return self.run.flight

    @property
    def is_over(self) -> bool:
        """Nothing more is due."""
        has_landed = self.run.flight and self.now and self.now >= self.run.flight.end
        return bool(self.run.finished or has_landed)

    @property
    def cannot_cancel(self) -> bool:
        """So it declared, and nothing that it sent says otherwise. A cancellation is an activation code."""
        has_codes = any(one.report.activation_code for one in self.counted)
        lacks = self.run.lacks
        return not self.cancellations and (
            Lack.CANCELLATION in lacks or (Lack.ACTIVATION_CODE in lacks and not has_codes)
        )

    def so_far(self, result: Result) -> Result:
        """For a result that later uploads can still change."""
        return result if self.is_over else result._replace(status=PENDING, detail=f"So far: {result.detail}")
