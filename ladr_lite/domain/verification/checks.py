"""The checks of each kind of run. A pending one says what to send next, and a failed one its likely cause."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from ladr_lite.domain.findings import Severity
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.verification import (
    accuracy,
    cancellation_checks,
    identity_checks,
    message_checks,
    quick_checks,
    recovery_checks,
    timing_checks,
)
from ladr_lite.domain.verification.observed import Observed, Result, Sent
from ladr_lite.domain.verification.run import Check, CheckStatus, Evidence, Measured, Run, RunKind

PENDING, PASSED, FAILED = CheckStatus.PENDING, CheckStatus.PASSED, CheckStatus.FAILED


class _Rule(NamedTuple):
    code: str
    title: str
    paragraph: str
    apply: Callable[[Observed], Result]


_HEARTBEAT = _Rule("heartbeat", Phrase("Heartbeats arrive"), "3.1.1.4", message_checks.heartbeat)
_VALID = _Rule("valid_messages", Phrase("Messages are valid and complete"), "3.1.3.2", message_checks.valid)
_CLOCK = _Rule("clock", Phrase("The clock is UTC and right"), Phrase("Appendix A"), message_checks.clock)
_ALTITUDE = _Rule(
    "altitude_and_codes",
    Phrase("Altitude has its source and codes are in the table"),
    Phrase("Appendix B"),
    message_checks.altitude_and_codes,
)
_CANCEL = _Rule(
    "cancel_and_restart",
    Phrase("A cancellation, then a restart"),
    "3.1.5.7",
    cancellation_checks.in_quick_run,
)
_RECOVERY = _Rule("recovery", Phrase("Recovery from failed uploads"), "1.4.1.3", recovery_checks.recovery)
_RULES = {
    RunKind.QUICK: (
        _HEARTBEAT,
        _VALID,
        _Rule(
            "position_card", Phrase("The position card is reported"), "1.4.1.2", quick_checks.position_card
        ),
        _CLOCK,
        _Rule("track", Phrase("A track is regular and keeps its identity"), "1.4.1.2", quick_checks.track),
        _ALTITUDE,
        _CANCEL,
        _RECOVERY,
    ),
    RunKind.FLIGHT: (
        _HEARTBEAT,
        _VALID,
        _CLOCK,
        _ALTITUDE,
        _Rule("accuracy", Phrase("Positions and measures are true"), "1.4.1.2", accuracy.accuracy),
        _Rule(
            "rate",
            Phrase("A position at least once a minute"),
            Phrase("Definition of ADT"),
            timing_checks.rate,
        ),
        _Rule("latency", Phrase("Positions arrive while it flies"), "1.4.1.2", timing_checks.latency),
        _Rule(
            "identity",
            Phrase("Every report names the aircraft"),
            Phrase("Appendix A"),
            identity_checks.names_the_flight,
        ),
        _CANCEL._replace(apply=cancellation_checks.in_flight_test),
        _RECOVERY,
        _Rule(
            "refusals", Phrase("Refusals are final, and stop nothing"), "1.4.1.3", recovery_checks.refusals
        ),
    ),
}


def judge(run: Run, uploads: Sequence[Evidence], rules: Rules) -> tuple[Check, ...]:
    return assessed(run, uploads, rules).checks


def assessed(run: Run, uploads: Sequence[Evidence], rules: Rules, now: datetime | None = None) -> Run:
    """With its checks and figures as they stand."""
    observed = Observed(run, uploads, run.rules(rules), now)
    warnings = Counter(
        finding.code.value
        for one in observed.counted
        for finding in one.upload.findings
        if finding.severity is Severity.WARNING
    )
    return replace(
        run,
        checks=tuple(_check(rule, rule.apply(observed)) for rule in _RULES[run.kind]),
        uploads=len(uploads),
        warnings=dict(warnings.most_common()),
        measured=tuple(_measured(observed)) if run.flight else (),
    )


def concluded(checks: Iterable[Check]) -> tuple[Check, ...]:
    """At the end of a run, what was never shown has failed."""
    return tuple(
        replace(
            check,
            status=FAILED,
            detail=f"Not shown by the end of the run. What was still asked for: {check.detail}",
        )
        if check.status is PENDING
        else check
        for check in checks
    )


def voided(checks: Iterable[Check]) -> tuple[Check, ...]:
    """In a void run, no failure is the contributor's."""
    return tuple(
        replace(
            check,
            status=CheckStatus.SKIPPED,
            detail=f"Not judged, as the run is void. It stood so: {check.detail}",
        )
        if check.status in (PENDING, FAILED)
        else check
        for check in checks
    )


def _check(rule: _Rule, result: Result) -> Check:
    evidence = tuple(one.upload.id if isinstance(one, Sent) else one.id for one in result.evidence)
    remarks = tuple(filter(None, result.remarks))
    return Check(rule.code, rule.title, result.status, result.detail, evidence, remarks, rule.paragraph)


def _measured(observed: Observed) -> Iterable[Measured]:
    for one in timing_checks.first_arrivals(observed):
        error, delay = accuracy.error_nm(observed, one.report), timing_checks.delay_seconds(observed, one)
        yield Measured(one.report.time, one.report.position, round(error, 3), round(delay, 1))
