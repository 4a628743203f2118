"""Whether messages keep to one aircraft and to their own identifiers."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import combinations, product

from ladr_lite.domain.findings import Code
from ladr_lite.domain.phrase import both
from ladr_lite.domain.reports.identity import Identity, identify, names_an_operator, same_aircraft
from ladr_lite.domain.reports.report import NO_OPERATOR, Report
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
    remarks = [f"No report stated the operator, {flight.operator}." if is_unnamed else None]
    if bare := sum(identify(one.report).address is None for one in observed.counted):
        remarks.append(
            f"{bare} of {len(observed.counted)} reports had no 24-bit address, stated or in a Hex ID. "
            "Another contributor's reports with only the address may then make a second event."
        )
    detail = f"All {len(observed.counted)} reports named the run's aircraft, by {named_by(observed.counted)}."
    passed = Result(PASSED, detail, observed.counted, remarks)
    return changed_identity(observed.counted) or observed.so_far(_two_aircraft(observed) or passed)


def named_by(sent: Sequence[Sent]) -> str:
    """The identifiers as they were sent, and how often where some reports lacked one."""
    counts = Counter(
        f"the {kind} {name}"
        for _, report in sent
        for kind, names in (
            ("address", [report.address]),
            ("registration", report.registrations),
            ("Hex ID", report.hex_ids),
            ("call sign", [report.call_sign]),
            ("SELCAL", [report.selcal]),
        )
        for name in dict.fromkeys(filter(None, names))
    )
    return both(name if count == len(sent) else f"{name} (in {count})" for name, count in counts.items())


def _two_aircraft(observed: Observed) -> Result | None:
    """Each report may be right, and yet the LADR cannot tell that they belong together."""
    for one, other in combinations(observed.events.values(), 2):
        identities = ({identify(sent.report) for sent in event} for event in (one, other))
        if not any(same_aircraft(*pair) for pair in product(*identities)):
            detail = (
                f"A rescue centre would have seen two aircraft: one named by {named_by(one)}, and one by "
                f"{named_by(other)}. Send the same identifiers in every report."
            )
            return Result(FAILED, detail, [one[0], other[0]])
    return None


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
