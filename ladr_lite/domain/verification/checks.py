"""The eight checks. A pending one says what to send next, and a failed one says what went wrong."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

from ladr_lite.domain import times
from ladr_lite.domain.findings import Code, Outcome
from ladr_lite.domain.geodesy import Position, degrees_and_minutes, distance_nm
from ladr_lite.domain.identity import identify, same_aircraft
from ladr_lite.domain.report import Report
from ladr_lite.domain.rules import Rules
from ladr_lite.domain.verification.card import diagnose
from ladr_lite.domain.verification.run import Check, CheckStatus, Evidence, Fault, Run

_LOOP = 3
_TIME_ZONE_LAG = timedelta(minutes=55)
_SAME_TRACK_NM = 10


class _Result(NamedTuple):
    status: CheckStatus
    detail: str
    uploads: Iterable[Evidence] = ()


class _Accepted(NamedTuple):
    upload: Evidence
    report: Report

    @property
    def position(self) -> Position:
        return self.report.position


@dataclass(frozen=True, slots=True)
class _Observed:
    run: Run
    uploads: Sequence[Evidence]
    accepted: Sequence[_Accepted]
    rules: Rules


PENDING, PASSED, FAILED = CheckStatus.PENDING, CheckStatus.PASSED, CheckStatus.FAILED


def judge(run: Run, uploads: Sequence[Evidence], rules: Rules) -> tuple[Check, ...]:
    accepted = [_Accepted(u, u.report) for u in uploads if u.report and u.outcome is Outcome.ACCEPTED]
    observed = _Observed(run, uploads, accepted, rules)
    results = ((code, title, check(observed)) for code, title, check in _CHECKS)
    return tuple(
        Check(code, title, result.status, result.detail, tuple(upload.id for upload in result.uploads)[:12])
        for code, title, result in results
    )


def concluded(checks: Iterable[Check]) -> tuple[Check, ...]:
    """At the end of a run, what was never shown has failed."""
    return tuple(
        replace(check, status=FAILED, detail=f"Not shown. {check.detail}")
        if check.status is PENDING
        else check
        for check in checks
    )


def _heartbeat(observed: _Observed) -> _Result:
    if observed.run.heartbeats:
        return _Result(PASSED, f"Heartbeats received: {observed.run.heartbeats}.")
    return _Result(PENDING, "Send POST /heartbeat, as your system must while it has nothing to upload.")


def _valid(observed: _Observed) -> _Result:
    refused = [u for u in observed.uploads if u.outcome in (Outcome.REJECTED, Outcome.INCOMPLETE)]
    if refused:
        return _Result(
            FAILED, f"A message was {refused[0].outcome}: {refused[0].findings[0].message}", refused
        )
    if thin := [upload for upload in observed.uploads if upload.finding(Code.HEX_ID_ONLY)]:
        detail = (
            "Only a Hex ID named the aircraft. "
            "Appendix A asks for an address, registration, SELCAL or call sign."
        )
        return _Result(FAILED, detail, thin)
    if observed.accepted:
        return _Result(
            PASSED,
            f"Valid and complete messages: {len(observed.accepted)}.",
            (a.upload for a in observed.accepted),
        )
    return _Result(PENDING, "Send a message to POST /messages.")


def _card(observed: _Observed) -> _Result:
    tolerance, found, missing = observed.rules.card_tolerance_nm, [], []
    for number, point in enumerate(observed.run.card, start=1):
        if hit := next((a for a in observed.accepted if distance_nm(a.position, point) <= tolerance), None):
            found.append(hit.upload)
            continue
        for attempt in observed.accepted:
            if cause := diagnose(point, attempt.position, tolerance):
                sent = f"{attempt.report.latitude:.10g} {attempt.report.longitude:.10g}"
                detail = f"Point {number}, {degrees_and_minutes(point)}, came as {sent}: {cause}."
                return _Result(FAILED, detail, [attempt.upload])
        missing.append(f"point {number} ({degrees_and_minutes(point)})")
    if missing:
        return _Result(PENDING, f"Send one message for each of: {', '.join(missing)}.", found)
    return _Result(PASSED, f"All {len(found)} points came within {tolerance:g} NM.", found)


def _clock(observed: _Observed) -> _Result:
    limit, worst = timedelta(seconds=observed.rules.clock_tolerance_seconds), timedelta()
    tried: set[str] = set()
    for upload in observed.uploads:
        if future := upload.finding(Code.POSITION_IN_FUTURE):
            return _Result(FAILED, future.message, [upload])
        # A resend rightly keeps its first timestamp.
        if upload.report is None or upload.report.message_id in tried:
            continue
        tried.add(upload.report.message_id)
        error = upload.report.sent - upload.received
        if abs(error) > limit:
            cause = (
                "That looks like local time: send UTC."
                if abs(error) > _TIME_ZONE_LAG
                else "Set the clock by NTP."
            )
            side = "ahead of" if error > timedelta() else "behind"
            return _Result(
                FAILED, f"A timestamp was {times.duration(error)} {side} its receipt. {cause}", [upload]
            )
        if upload.report.time - upload.received > limit:
            ahead = times.duration(upload.report.time - upload.received)
            return _Result(
                FAILED, f"A position time was {ahead} in the future. Set the clock by NTP.", [upload]
            )
        worst = max(worst, abs(error))
    if not observed.accepted:
        return _Result(PENDING, "Send a message whose timestamp is the present time in UTC.")
    uploads = [accepted.upload for accepted in observed.accepted]
    if all(a.upload.received - a.report.time > _TIME_ZONE_LAG for a in observed.accepted):
        return _Result(
            FAILED, "Every position time is about an hour old or more. Send UTC, not local time.", uploads
        )
    return _Result(PASSED, f"Timestamps were within {times.duration(worst)} of their receipt.", uploads)


def _track(observed: _Observed) -> _Result:
    first_use = {accepted.report.message_id: accepted for accepted in observed.accepted}
    for upload in observed.uploads:
        earlier = first_use.get(upload.message_id or "")
        if earlier and upload.report and replace(upload.report, sent=earlier.report.sent) != earlier.report:
            detail = (
                f"The identifier {upload.message_id} was used for two different reports. "
                "Give each a new UUID."
            )
            return _Result(FAILED, detail, [earlier.upload, upload])

    rules = observed.rules
    flown = sorted(
        (a for a in observed.accepted if not a.upload.cancels and not _aims_at_card(a, observed)),
        key=lambda a: a.report.time,
    )
    tracks: dict[str | None, list[_Accepted]] = {}
    for accepted in flown:
        tracks.setdefault(accepted.upload.event_id, []).append(accepted)
    long_enough = [t for t in tracks.values() if len({a.report.time for a in t}) >= rules.track_positions]
    # Until there is a track to judge, any break between neighbouring positions explains why there is none.
    steps = [step for track in long_enough for step in pairwise(track)] or [
        (one, other)
        for one, other in pairwise(flown)
        if one.upload.event_id == other.upload.event_id
        or distance_nm(one.position, other.position) < _SAME_TRACK_NM
    ]
    wanted = (
        f"Send {rules.track_positions} positions of one aircraft, away from the card's points, at most "
        f"{rules.track_gap_seconds:g} s apart and each with a new identifier."
    )
    for one, other in steps:
        if problem := _break_between(one, other, rules):
            status, detail = (FAILED, problem) if long_enough else (PENDING, f"{problem} {wanted}")
            return _Result(status, detail, [one.upload, other.upload])
    if not long_enough:
        return _Result(PENDING, wanted, (accepted.upload for accepted in flown))
    track = max(long_enough, key=len)
    detail = f"{len(track)} positions with one identity and fresh identifiers, at least once a minute."
    return _Result(PASSED, detail, (accepted.upload for accepted in track))


def _aims_at_card(accepted: _Accepted, observed: _Observed) -> bool:
    tolerance = observed.rules.card_tolerance_nm
    return any(
        distance_nm(point, accepted.position) <= tolerance or diagnose(point, accepted.position, tolerance)
        for point in observed.run.card
    )


def _break_between(one: _Accepted, other: _Accepted, rules: Rules) -> str | None:
    before, after = identify(one.report), identify(other.report)
    for name in ("address", "hex_ids", "registrations", "call_sign", "selcal", "operator"):
        was, now = getattr(before, name), getattr(after, name)
        if was and now and was != now:
            was, now = (value if isinstance(value, str) else " ".join(value) for value in (was, now))
            return f"The identity changed along the track, from {was} to {now}."
    gap = other.report.time - one.report.time
    if one.upload.event_id == other.upload.event_id and gap.total_seconds() > rules.track_gap_seconds:
        return f"There was no position for {times.duration(gap)} after {times.iso(one.report.time)}."
    return None


def _altitude_and_codes(observed: _Observed) -> _Result:
    for accepted in observed.accepted:
        if doubt := accepted.upload.finding(Code.ALTITUDE_WITHOUT_SOURCE, Code.UNKNOWN_ACTIVATION_CODE):
            return _Result(FAILED, doubt.message, [accepted.upload])
    with_altitude = [accepted.upload for accepted in observed.accepted if accepted.report.altitude]
    codes = sorted({a.report.activation_code for a in observed.accepted if a.report.activation_code})
    if not (with_altitude and codes):
        return _Result(
            PENDING, "Send an altitude with its source, and an activation code that is in your table."
        )
    return _Result(
        PASSED, f"Every altitude had its source, and the table holds {', '.join(codes)}.", with_altitude
    )


def _cancel_and_restart(observed: _Observed) -> _Result:
    distress = [accepted for accepted in observed.accepted if not accepted.upload.cancels]
    events = {accepted.upload.event_id for accepted in distress}
    cancellations = [a for a in observed.accepted if a.upload.cancels and a.upload.event_id in events]
    for cancellation in cancellations:
        for restart in distress:
            if (
                restart.report.time > cancellation.report.time
                and restart.upload.event_id != cancellation.upload.event_id
                and same_aircraft(identify(restart.report), identify(cancellation.report))
            ):
                detail = "A cancellation closed the event, and the restart opened another."
                return _Result(PASSED, detail, [cancellation.upload, restart.upload])
    if cancellations:
        detail = "The cancellation came. Now send a later distress position of the same aircraft."
        return _Result(PENDING, detail, [cancellations[-1].upload])
    return _Result(
        PENDING, "After a track, send a code that cancels (100004 for an ELT(DT)), then a new position."
    )


def _recovery(observed: _Observed) -> _Result:
    def key(upload: Evidence) -> object:
        return upload.message_id if upload.outcome is Outcome.DUPLICATE else upload.body

    refusals = [upload for upload in observed.uploads if upload.outcome not in (None, Outcome.ACCEPTED)]
    for repeated, count in Counter(map(key, refusals)).items():
        if count >= _LOOP:
            loop = [upload for upload in refusals if key(upload) == repeated]
            return _Result(
                FAILED, f"One message was answered '{loop[0].outcome}' {count} times. That is final.", loop
            )

    shown: list[Evidence] = []
    for fault in Fault:
        failed = next((upload for upload in observed.uploads if upload.fault is fault), None)
        if failed is None:
            return _Result(
                PENDING, "Keep sending: two messages will get a 503. Send each again as it was.", shown
            )
        later = [upload for upload in observed.uploads if upload.id > failed.id]
        if renamed := next((upload for upload in later if _is_renamed(failed, upload)), None):
            detail = (
                f"After a 503, message {failed.message_id} came again as {renamed.message_id}. "
                "Keep its identifier."
            )
            return _Result(FAILED, detail, [failed, renamed])
        resent = next((upload for upload in later if upload.message_id == failed.message_id), None)
        if resent is None:
            detail = f"Message {failed.message_id} got a 503. Send it again under the same identifier."
            return _Result(PENDING, detail, [*shown, failed])
        shown += [failed, resent]
    return _Result(
        PASSED, "Both failed messages came again under their own identifiers, with no loop.", shown
    )


def _is_renamed(failed: Evidence, later: Evidence) -> bool:
    one, other = failed.report, later.report
    if one is None or other is None or one.message_id == other.message_id:
        return False
    return replace(other, message_id=one.message_id, sent=one.sent) == one


_CHECKS: tuple[tuple[str, str, Callable[[_Observed], _Result]], ...] = (
    ("heartbeat", "Heartbeats arrive", _heartbeat),
    ("valid_messages", "Messages are valid and complete", _valid),
    ("position_card", "The position card is reported", _card),
    ("clock", "The clock is UTC and right", _clock),
    ("track", "A track is regular and keeps its identity", _track),
    ("altitude_and_codes", "Altitude has its source and codes are in the table", _altitude_and_codes),
    ("cancel_and_restart", "A cancellation, then a restart", _cancel_and_restart),
    ("recovery", "Recovery from failed uploads", _recovery),
)
