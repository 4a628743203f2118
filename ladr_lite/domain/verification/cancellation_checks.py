"""Whether a rescue centre would have seen a cancelled event, and then a new one (Doc 10150, 3.1.5.7)."""

from datetime import timedelta

from ladr_lite.domain import times
from ladr_lite.domain.reports.identity import identify, same_aircraft
from ladr_lite.domain.verification.observed import FAILED, PASSED, PENDING, SKIPPED, Observed, Result, Sent

_DECLARED = Result(SKIPPED, "The system is declared never to send a cancellation, and sent none.")


def in_quick_run(observed: Observed) -> Result:
    if observed.cannot_cancel:
        return _DECLARED
    if not observed.cancellations:
        return Result(
            PENDING, "After a track, send a code that cancels (100004 for an ELT(DT)), then a new position."
        )
    effective = [one for one in observed.cancellations if _cancelled(observed, one)]
    if not effective:
        last = observed.cancellations[-1]
        return Result(
            PENDING, f"{_no_effect(observed, last)} Cancel again, then send a new position.", [last]
        )
    for cancellation in effective:
        aircraft, ended = identify(cancellation.report), _cancelled(observed, cancellation)[-1].report.time
        for one in observed.distress:
            is_later = one.report.time > ended and one.upload.event_id != cancellation.upload.event_id
            if is_later and same_aircraft(identify(one.report), aircraft):
                detail = "The event was cancelled, and a later distress position started a new one."
                return Result(PASSED, detail, [cancellation, one], [_idle_remark(observed)])
    detail = "The event was cancelled. Now send a later distress position of the same aircraft."
    return Result(PENDING, detail, effective[-1:])


def in_flight_test(observed: Observed) -> Result:
    flight, rules, cancellations = observed.flight, observed.rules, observed.cancellations
    slack = timedelta(seconds=rules.flight_tolerance_seconds)
    cancelled, restarted = flight.at(flight.cancel_at), flight.at(flight.restart_at)
    truth = f"The beacon cancels at {times.iso(cancelled)}, and starts again at {times.iso(restarted)}."
    if wrong := [one for one in cancellations if not _is_in_time(observed, one)]:
        return Result(
            FAILED, f"A cancellation had the time {times.iso(wrong[0].report.time)}. {truth}", wrong
        )
    # Also of a system that cannot cancel, which must not send distress in place of the cancellation.
    if wrong := [one for one in observed.distress if cancelled + slack < one.report.time < restarted - slack]:
        return Result(FAILED, f"Distress was reported for {times.iso(wrong[0].report.time)}. {truth}", wrong)
    if observed.cannot_cancel:
        return _DECLARED
    if not cancellations:
        return Result(PENDING, f"Report the cancellation, with a code that cancels. {truth}")
    ended = {one.upload.event_id for one in cancellations if _cancelled(observed, one)}
    if not ended:
        return observed.so_far(Result(FAILED, _no_effect(observed, cancellations[-1]), cancellations))
    due = restarted + timedelta(seconds=rules.track_gap_seconds) + slack
    later = (one for one in observed.distress if one.upload.event_id not in ended)
    restart = next((one for one in later if restarted - slack <= one.report.time <= due), None)
    if restart is None:
        return Result(PENDING, f"Report the restart within a minute. {truth}", cancellations)
    detail = "The event was cancelled, and the restart was reported, each at the right time."
    return Result(PASSED, detail, [*cancellations, restart], [_idle_remark(observed)])


def _cancelled(observed: Observed, cancellation: Sent) -> list[Sent]:
    """The distress positions of the event that it ended, if it ended one."""
    upload = cancellation.upload
    return [] if upload.event_is_open else observed.events.get(upload.event_id or "", [])


def _no_effect(observed: Observed, cancellation: Sent) -> str:
    upload, report = cancellation
    positions = observed.events.get(upload.event_id or "", [])
    later = [one for one in positions if one.report.time > report.time]
    if not positions:
        cause = "it joined no distress position of this run. Name the aircraft as its distress positions do"
    elif any(one.upload.id < upload.id and one.report.sent > report.sent for one in later):
        cause = "it arrived after a position that was sent later. Wait for its reply before you send the next"
    elif later:
        cause = (
            f"its time, {times.iso(report.time)}, is before that of a distress position, "
            f"{times.iso(later[-1].report.time)}. Give it the time of the last position, or a later one"
        )
    else:
        cause = "its event also holds a later position that is not of this run. Use a new aircraft"
    return f"A rescue centre would have seen no cancellation, because {cause}."


def _idle_remark(observed: Observed) -> str | None:
    idle = sum(not _cancelled(observed, one) for one in observed.cancellations)
    return f"{idle} of {len(observed.cancellations)} cancellations ended no event." if idle else None


def _is_in_time(observed: Observed, cancellation: Sent) -> bool:
    flight, rules = observed.flight, observed.rules
    slack, seconds = rules.flight_tolerance_seconds, flight.seconds_to(cancellation.report.time)
    if seconds >= flight.cancel_at - slack:
        return seconds <= flight.restart_at + slack
    # It carries an old position with its old time, so only its arrival says when it was made.
    came = flight.seconds_to(cancellation.upload.received)
    return flight.cancel_at - slack <= came <= flight.restart_at + rules.latency_seconds
