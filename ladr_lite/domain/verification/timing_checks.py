"""A flight test's checks of when things were reported."""

from datetime import datetime, timedelta

from ladr_lite.domain import times
from ladr_lite.domain.verification import gaps
from ladr_lite.domain.verification.accuracy import in_flight
from ladr_lite.domain.verification.faults import OUTAGE_RETRY_SECONDS
from ladr_lite.domain.verification.observed import FAILED, PASSED, PENDING, SKIPPED, Observed, Result, Sent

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
    detail = f"{len(positions)} positions covered the time in distress."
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


def cancel_and_restart(observed: Observed) -> Result:
    flight, rules = observed.flight, observed.rules
    if observed.cannot_cancel and not observed.cancellations:
        return Result(SKIPPED, "The system is declared never to send a cancellation.")
    slack = timedelta(seconds=rules.flight_tolerance_seconds)
    cancelled, restarted = flight.at(flight.cancel_at), flight.at(flight.restart_at)
    truth = f"The beacon cancels at {times.iso(cancelled)}, and starts again at {times.iso(restarted)}."
    if wrong := [one for one in observed.cancellations if not _cancels_in_time(observed, one)]:
        return Result(
            FAILED, f"A cancellation had the time {times.iso(wrong[0].report.time)}. {truth}", wrong
        )
    if wrong := [one for one in observed.distress if cancelled + slack < one.report.time < restarted - slack]:
        return Result(FAILED, f"Distress was reported for {times.iso(wrong[0].report.time)}. {truth}", wrong)
    if not observed.cancellations:
        return Result(PENDING, f"Report the cancellation, with a code that cancels. {truth}")
    due = restarted + timedelta(seconds=rules.track_gap_seconds) + slack
    restart = next((one for one in observed.distress if restarted - slack <= one.report.time <= due), None)
    if restart is None:
        return Result(PENDING, f"Report the restart within a minute. {truth}", observed.cancellations)
    return Result(PASSED, "Both were reported at the right times.", [*observed.cancellations, restart])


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


def _cancels_in_time(observed: Observed, cancellation: Sent) -> bool:
    flight, rules = observed.flight, observed.rules
    slack, seconds = rules.flight_tolerance_seconds, flight.seconds_to(cancellation.report.time)
    if seconds >= flight.cancel_at - slack:
        return seconds <= flight.restart_at + slack
    # It carries an old position with its old time, so only its arrival says when it was made.
    came = flight.seconds_to(cancellation.upload.received)
    return flight.cancel_at - slack <= came <= flight.restart_at + rules.latency_seconds
