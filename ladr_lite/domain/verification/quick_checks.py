"""The checks that only the quick run has. With no truth but the card, they ask what could have been flown."""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise

from ladr_lite.domain import times
from ladr_lite.domain.geodesy import Position, degrees_and_minutes, distance_nm
from ladr_lite.domain.reports.identity import Identity, identify, same_aircraft
from ladr_lite.domain.tracking.records import track_report
from ladr_lite.domain.tracking.track import Fix, reaches
from ladr_lite.domain.verification import gaps
from ladr_lite.domain.verification.card import common_mistake, diagnose
from ladr_lite.domain.verification.identity_checks import changed_identity, misused_identifier, named_by
from ladr_lite.domain.verification.message_checks import CUT_TO_MINUTES, TIME_ZONE_LAG, on_whole_minutes
from ladr_lite.domain.verification.observed import FAILED, PASSED, PENDING, Observed, Result, Sent

_SAME_TRACK_NM = 10
# Minutes that are taken the wrong way put a point at most this far off.
_A_TRY_NM = 170


def position_card(observed: Observed) -> Result:
    tolerance, found, missing = observed.rules.card_tolerance_nm, [], []
    for number, point in enumerate(observed.run.card, start=1):
        hits = [one for one in observed.counted if distance_nm(one.report.position, point) <= tolerance]
        # A mistaken copy counts even beside a hit, or sending every combination of signs would pass.
        explain = common_mistake if hits else diagnose
        for attempt in observed.counted:
            if cause := explain(point, attempt.report.position, tolerance):
                sent = f"{attempt.report.latitude:.10g} {attempt.report.longitude:.10g}"
                detail = f"Point {number}, {degrees_and_minutes(point)}, {'also ' * bool(hits)}came as {sent}"
                return Result(FAILED, f"{detail}: {cause}.", [attempt])
        found += hits[:1]
        missing += (
            [] if hits else [f"point {number} ({degrees_and_minutes(point)}{_nearest_try(point, observed)})"]
        )
    if missing:
        return Result(PENDING, f"Send one message for each of: {', '.join(missing)}.", found)
    return Result(PASSED, f"All {len(found)} points came within {tolerance:g} NM.", found)


def track(observed: Observed) -> Result:
    rules = observed.rules
    flown = [one for one in observed.distress if not _aims_at_card(one, observed)]
    if zeros := [one for one in flown if one.report.at_null_island]:
        detail = f"Positions at 0,0: {len(zeros)}. That is a receiver with no fix, and no position."
        return Result(FAILED, detail, zeros)
    if problem := misused_identifier(observed):
        return problem
    tracks = _tracks(flown, observed)
    for one in tracks:
        if problem := changed_identity(one) or _jump(one, observed):
            return problem
    long_enough = [one for one in tracks if len({sent.report.time for sent in one}) >= rules.track_positions]
    if not long_enough:
        return _no_track_yet(flown, observed)
    remarks = []
    for one in long_enough:
        lost = gaps.long_gaps((sent.report.time for sent in one), rules)
        if gaps.are_too_many(lost, rules):
            return Result(FAILED, f"{gaps.in_words(lost)} A position is due at least once a minute.", one)
        if problem := _too_old(one[-1], observed):
            return problem
        remarks.append(gaps.in_words(lost))
    longest = max(long_enough, key=len)
    count = len({sent.report.time for sent in longest})
    detail = f"{count} positions that one aircraft could have flown. They named it by {named_by(longest)}."
    return Result(PASSED, detail, longest, remarks)


def _nearest_try(point: Position, observed: Observed) -> str:
    tries = ((distance_nm(point, one.report.position), one.report.position) for one in observed.counted)
    miles, position = min(tries, default=(_A_TRY_NM, point))
    return (
        f"; the nearest that came is {degrees_and_minutes(position)}, {miles:.0f} NM off"
        if miles < _A_TRY_NM
        else ""
    )


def _aims_at_card(sent: Sent, observed: Observed) -> bool:
    tolerance, position = observed.rules.card_tolerance_nm, sent.report.position
    return any(
        distance_nm(point, position) <= tolerance or diagnose(point, position, tolerance)
        for point in observed.run.card
    )


def _tracks(flown: Sequence[Sent], observed: Observed) -> list[list[Sent]]:
    """Each aircraft's positions, cut where the rules for events would cut them."""
    aircraft: list[tuple[set[Identity], list[Sent]]] = []
    for one in flown:
        identity = identify(one.report)
        known = next(
            (each for each in aircraft if any(same_aircraft(identity, seen) for seen in each[0])), None
        )
        if known is None:
            aircraft.append(known := (set(), []))
        known[0].add(identity)
        known[1].append(one)
    tracks, new_event = [], timedelta(minutes=observed.rules.event_gap_minutes)
    for identities, positions in aircraft:
        cancelled = sorted(
            one.report.time
            for one in observed.cancellations
            if any(same_aircraft(identify(one.report), seen) for seen in identities)
        )
        tracks.append(positions[:1])
        for before, one in pairwise(positions):
            was, now = before.report.time, one.report.time
            if now - was > new_event or bisect_left(cancelled, was) != bisect_left(cancelled, now):
                tracks.append([])
            tracks[-1].append(one)
    return tracks


def _jump(track: Sequence[Sent], observed: Observed) -> Result | None:
    for pair in pairwise(track):
        one, other = (
            track_report(upload.id, Fix(report.time, report.position), report.sent, report.accuracy)
            for upload, report in pair
        )
        # A stated accuracy must not excuse any jump at all.
        one, other = (
            each._replace(accuracy_nm=min(each.accuracy_nm, _SAME_TRACK_NM)) for each in (one, other)
        )
        if not reaches(one, other, observed.rules):
            distance, took = distance_nm(one.fix.position, other.fix.position), other.fix.time - one.fix.time
            detail = (
                f"The track jumps {distance:,.1f} NM in {times.duration(took)}, which no aircraft can fly."
            )
            if not took and on_whole_minutes(each.report.time for each in track):
                detail += f" The cause: {CUT_TO_MINUTES}."
            return Result(FAILED, detail, pair)
    return None


def _too_old(newest: Sent, observed: Observed) -> Result | None:
    age, limit = newest.upload.received - newest.report.time, observed.rules.track_age_minutes
    # Where local time is sent for UTC, the clock's check says so.
    is_local_time = all(one.upload.received - one.report.sent > TIME_ZONE_LAG for one in observed.counted)
    if age <= timedelta(minutes=limit) or is_local_time:
        return None
    detail = f"A track's newest position was {times.duration(age)} old when it came."
    return Result(FAILED, f"{detail} The most is {limit:g} minutes.", [newest])


def _no_track_yet(flown: Sequence[Sent], observed: Observed) -> Result:
    rules = observed.rules
    wanted = (
        f"Send {rules.track_positions} positions of one aircraft, away from the card's points, at most "
        f"{rules.track_gap_seconds:g} s apart and each with a new identifier."
    )
    for one, other in pairwise(flown):
        is_near = distance_nm(one.report.position, other.report.position) < _SAME_TRACK_NM
        if is_near and (change := changed_identity([one, other])):
            return Result(PENDING, f"{change.detail} {wanted}", change.evidence)
    return Result(PENDING, wanted, flown)
