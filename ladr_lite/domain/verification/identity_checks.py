"""Whether messages keep to one aircraft and to their own identifiers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from ladr_lite.domain.findings import Code
from ladr_lite.domain.identity import Identity, identify, names_an_operator
from ladr_lite.domain.report import NO_OPERATOR, Report
from ladr_lite.domain.verification.observed import FAILED, PASSED, PENDING, Observed, Result, Sent
from ladr_lite.domain.verification.truth import FlightPlan

# ZGA is no operator, so the real one may follow it.
_PARTS: tuple[Callable[[Identity], Iterable[str | None]], ...] = (
    lambda identity: [identity.address],
    lambda identity: identity.beacons,
    lambda identity: identity.registrations,
    lambda identity: [identity.call_sign],
    lambda identity: [identity.selcal],
    lambda identity: filter(names_an_operator, [identity.operator]),
)


def misused_identifier(observed: Observed) -> Result | None:
    """A message's, or a Hex ID."""
    for first in observed.counted:
        for upload in observed.tries[first.report.message_id]:
            if upload.report and replace(upload.report, sent=first.report.sent) != first.report:
                detail = (
                    f"The identifier {upload.message_id} was used for two different reports. "
                    "Give each a new UUID."
                )
                return Result(FAILED, detail, [first, upload])
        if other := first.upload.finding(Code.HEX_ID_ADDRESS_MISMATCH, Code.HEX_ID_OPERATOR_MISMATCH):
            return Result(FAILED, f"A Hex ID is another aircraft's. {other.message}", [first])
    return None


def changed_identity(track: Sequence[Sent]) -> Result | None:
    for part in _PARTS:
        names = ((" ".join(sorted(filter(None, part(identify(one.report))))), one) for one in track)
        if len(first_uses := dict(reversed([(name, one) for name, one in names if name]))) > 1:
            (was, one), (now, other), *_ = sorted(first_uses.items(), key=lambda use: use[1].report.time)
            return Result(FAILED, f"The identity changed along the track, from {was} to {now}.", [one, other])
    return None


def names_the_flight(observed: Observed) -> Result:
    flight = observed.flight
    if problem := misused_identifier(observed):
        return problem
    if wrong := [(one, why) for one in observed.counted if (why := _other_aircraft(one.report, flight))]:
        detail = (
            f"{len(wrong)} of {len(observed.counted)} reports did not name the run's aircraft: "
            f"{wrong[0][1]}. Send nothing else during a flight test."
        )
        return Result(FAILED, detail, [one for one, _ in wrong])
    if not observed.counted:
        return Result(PENDING, f"Report the aircraft with the address {flight.address}.")
    is_unnamed = all(one.report.operator == NO_OPERATOR for one in observed.counted)
    remark = f"No report stated the operator, {flight.operator}." if is_unnamed else None
    passed = Result(PASSED, f"Every report named {flight.address}.", observed.counted, [remark])
    return changed_identity(observed.counted) or observed.so_far(passed)


def _other_aircraft(report: Report, flight: FlightPlan) -> str | None:
    identity = identify(report)
    if identity.address not in (None, flight.address):
        source = "address" if report.address else "address in the Hex ID"
        return f"the {source} was {identity.address}, not {flight.address}"
    if report.registrations and flight.registration not in report.registrations:
        return f"the registration was {' '.join(report.registrations)}, not {flight.registration}"
    if other := {report.operator, *identity.coded_operators} - {flight.operator, NO_OPERATOR}:
        return f"the operator was {min(other)}, not {flight.operator}"
    if not (identity.address or report.registrations):
        return f"one had neither its address, its registration nor a Hex ID such as {flight.hex_id}"
    return None
