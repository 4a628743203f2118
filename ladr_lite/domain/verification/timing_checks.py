"""A flight test's checks of when things were reported."""

from datetime import datetime, timedelta

from ladr_lite.domain import times
from ladr_lite.domain.verification import gaps
from ladr_lite.domain.verification.accuracy import in_flight
from ladr_lite.domain.verification.faults import OUTAGE_RETRY_SECONDS
from ladr_lite.domain.verification.observed import FAILED, PASSED, PENDING, Observed, Result, Sent

_NOTHING_YET = Result(PENDING, "No position of the flight has come.")


def rate(observed: Observed) -> Result:
    flight, rules, positions = observed.flight, observed.rules, first_arrivals(observed)
    if not positions:
        return _NOTHING_YET
    finished = observed.run.finished
    early = (flight.end - finished).total_seconds() if finished else 0
    cut_short = None
    if early > rules.flight_tolerance_seconds:
        cut_short = (
            f"The run was finished {times.duration(timedelta(seconds=early))} before the flight's end."
        )
        if early > rules.track_gap_seconds:
            return Result(FAILED, cut_short)
    moments = [one.report.time for one in positions]
    up_to = flight.end if observed.is_over else moments[-1]
    spans = [(flight.start, flight.at(flight.cancel_at)), (flight.at(flight.restart_at), flight.end)]
    lost = [
        gap
        for start, end in ((start, min(end, up_to)) for start, end in spans if start < up_to)
        for gap in gaps.long_gaps([start, *(time for time in moments if start < time < end), end], rules)
    ]
    # In a short flight, the gap that is forgiven could be all the time before the cancellation.
    is_span_empty = moments[0] >= flight.at(flight.cancel_at)
    if is_span_empty or gaps.are_too_many(lost, rules):
        edges = {time for gap in lost for time in (gap.after, gap.after + gap.length)}
        detail = f"{gaps.in_words(lost)} A queue may be dropping messages, or the system sends too seldom."
        return observed.so_far(Result(FAILED, detail, [one for one in positions if one.report.time in edges]))
    detail = f"{len(positions)} positions came, for {moments[0]:%H:%M:%S} to {moments[-1]:%H:%M:%S} UTC."
    if not lost:
        detail += f" No gap in the time of distress was longer than {rules.track_gap_seconds:g} s."
    return observed.so_far(Result(PASSED, detail, positions, [gaps.in_words(lost), cut_short]))


def latency(observed: Observed) -> Result:
    rules, positions = observed.rules, first_arrivals(observed)
    if not positions:
        return _NOTHING_YET
    if historic := [one for one in positions if one.upload.historic]:
        detail = (
            f"{len(historic)} of {len(positions)} positions were sent as historic, and so notified nobody."
        )
        return Result(FAILED, f"{detail} Leave out historic=true.", historic)
    late = [one for one in positions if delay_seconds(observed, one) > rules.latency_seconds]
    worst = times.duration(timedelta(seconds=max(0, *(delay_seconds(observed, one) for one in positions))))
    in_time = len(positions) - len(late)
    detail = f"{in_time} of {len(positions)} positions came within {rules.latency_seconds:g} s"
    detail += f"; the slowest took {worst}, not counting the outage."
    if in_time * 100 >= len(positions) * rules.latency_percent:
        return observed.so_far(Result(PASSED, detail, late or positions))
    first_came = min(one.upload.received for one in positions)
    cause = (
        "They came in one batch at the end. Send each as it is made."
        if first_came >= positions[-1].report.time
        else "A queue stalls, or sends more slowly than positions are made."
    )
    return observed.so_far(Result(FAILED, f"Only {detail} {cause}", late))


def first_arrivals(observed: Observed) -> list[Sent]:
    """One for each position time, in order: relays add nothing to the rate, and their delay does no harm."""
    first: dict[datetime, Sent] = {}
    for one in in_flight(observed):
        first.setdefault(one.report.time, one)
    return list(first.values())


def delay_seconds(observed: Observed, sent: Sent) -> float:
    """Less the time in which the LADR refused uploads, or had asked for a wait."""
    made, came, began = sent.report.time, sent.upload.received, observed.run.outage_began
    refused = timedelta()
    if began:
        ended = began + timedelta(seconds=observed.rules.outage_seconds + OUTAGE_RETRY_SECONDS)
        refused = max(refused, min(came, ended) - max(made, began))
    return (came - made - refused).total_seconds()
