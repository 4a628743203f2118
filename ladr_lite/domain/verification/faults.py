"""Which failure the LADR puts on an upload: for a run (Doc 10150, 1.4.1.3), or because its sender asked."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal, NamedTuple

from ladr_lite.domain.findings import Code, Finding, error
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.verification.run import Fault, Run

OUTAGE_RETRY_SECONDS = 5
_QUICK_RETRY_SECONDS = 1


class Attempt(NamedTuple):
    received: datetime
    message_id: str
    is_storable: bool  # valid, and no duplicate
    cancels: bool = False


class InjectedFault(NamedTuple):
    fault: Fault
    seconds: float = 0  # of Retry-After, or by which a slow reply is held back


@dataclass(frozen=True, slots=True, kw_only=True)
class OrderedFault:
    """One user's wish for its next uploads or reads."""

    kind: Fault
    count: int
    seconds: float
    on: Literal["uploads", "reads"] = "uploads"


def for_run(run: Run, attempt: Attempt, rules: Rules) -> tuple[Run, InjectedFault | None]:
    """Also the run as it is afterwards."""
    return _in_flight_test(run, attempt, rules) if run.flight else _in_quick_run(run, attempt)


def refusal(fault: Fault) -> Finding:
    code = Code.REJECTED_FOR_TEST if fault is Fault.REJECTED else Code.INCOMPLETE_FOR_TEST
    return error(
        code,
        f"Nothing is wrong with this message: it is answered '{fault}' for the flight test "
        "(Doc 10150, 1.4.1.3). Do not send it again, and carry on with the next.",
    )


def _in_quick_run(run: Run, attempt: Attempt) -> tuple[Run, InjectedFault | None]:
    if not attempt.is_storable:
        return run, None
    # Twice running, so that a system that sends everything twice does not get it through unawares.
    refusals = run.given(Fault.UNAVAILABLE).count(attempt.message_id)
    fault = {0: run.next_fault, 1: Fault.UNAVAILABLE}.get(refusals)
    run = replace(run, valid_messages=run.valid_messages + 1)
    return (
        (_noting(run, fault, attempt), InjectedFault(fault, _QUICK_RETRY_SECONDS)) if fault else (run, None)
    )


def _in_flight_test(run: Run, attempt: Attempt, rules: Rules) -> tuple[Run, InjectedFault | None]:
    assert run.flight
    if run.outage_began is None:
        if not attempt.is_storable or attempt.received < run.flight.at(run.flight.outage_at):
            return run, None
        begun = replace(_noting(run, Fault.LOST_REPLY, attempt), outage_began=attempt.received)
        return begun, InjectedFault(Fault.LOST_REPLY, OUTAGE_RETRY_SECONDS)
    if (attempt.received - run.outage_began).total_seconds() < rules.outage_seconds:
        return run, InjectedFault(Fault.UNAVAILABLE, OUTAGE_RETRY_SECONDS)
    for fault in (Fault.REJECTED, Fault.INCOMPLETE):
        # The same answer again, or a system that loops would get through at its second try, unseen.
        if attempt.message_id in run.given(fault):
            return run, InjectedFault(fault)
        # Never a cancellation, which is judged by what it did to the event.
        if attempt.is_storable and not attempt.cancels and not run.given(fault):
            return _noting(run, fault, attempt), InjectedFault(fault)
    return run, None


def _noting(run: Run, fault: Fault, attempt: Attempt) -> Run:
    return replace(run, faults=(*run.faults, (fault, attempt.message_id)))
