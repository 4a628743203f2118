"""The checks of single messages, which both kinds of run have."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from ladr_lite.domain import times
from ladr_lite.domain.findings import Code, Outcome, Severity, judge
from ladr_lite.domain.reports import hex_id
from ladr_lite.domain.reports.report import METRES_IN
from ladr_lite.domain.verification.observed import FAILED, PASSED, PENDING, SKIPPED, Observed, Result, Sent
from ladr_lite.domain.verification.run import Lack

TIME_ZONE_LAG = timedelta(minutes=55)
CUT_TO_MINUTES = "the times are cut or rounded to whole minutes; send the seconds too"
HEX_ID_ALONE = (
    "Only a Hex ID named the aircraft. Doc 10150, Appendix A asks for more: an address, a registration, a "
    "SELCAL or a call sign."
)
_WIDEST_LIKELY_NM = 20
_WRONG_VALUES = (
    Code.ALTITUDE_WITHOUT_SOURCE,
    Code.UNKNOWN_ACTIVATION_CODE,
    Code.IMPOSSIBLE_VALUE,
    Code.NUMBER_NOT_FINITE,
)


def heartbeat(observed: Observed) -> Result:
    if observed.run.heartbeats:
        return Result(PASSED, f"Heartbeats received: {observed.run.heartbeats}.")
    return Result(PENDING, "Send POST /heartbeat, as your system must while it has nothing to upload.")


def valid(observed: Observed) -> Result:
    # By its findings, as a message that came during the outage has no outcome.
    refused = [
        upload
        for upload in observed.uploads
        if judge(upload.findings)[0] in (Outcome.REJECTED, Outcome.INCOMPLETE) and not upload.refused_for_test
    ]
    if refused:
        findings = refused[0].findings
        first = next(finding for finding in findings if finding.severity is Severity.ERROR)
        return Result(FAILED, f"A message was {judge(findings)[0]}: {first.message}", refused)
    thin = [upload for upload in observed.uploads if upload.finding(Code.HEX_ID_ONLY)]
    if thin and Lack.ADDRESS not in observed.run.lacks:
        detail = f"{HEX_ID_ALONE} If your system has none, declare that it lacks the address."
        return Result(FAILED, detail, thin)
    if not observed.counted:
        return Result(PENDING, "Send a message to POST /messages.")
    remarks = [
        f"It was declared to lack the {lack.replace('_', ' ')}, but sent one."
        for lack in observed.run.lacks
        if any(_has(one, lack) for one in observed.counted)
    ]
    if problem := _in_place_of_a_lack(observed):
        return problem._replace(remarks=remarks)
    if thin:
        remarks.append(HEX_ID_ALONE)
    if unlikely := _unlikely_accuracy(observed):
        remarks.append(unlikely)
    if historic := sum(one.upload.historic for one in observed.counted):
        remarks.append(
            f"{historic} of {len(observed.counted)} messages were historic, and so notified nobody."
        )
    return Result(PASSED, f"Valid and complete messages: {len(observed.counted)}.", observed.counted, remarks)


def _in_place_of_a_lack(observed: Observed) -> Result | None:
    counted, lacks = observed.counted, observed.run.lacks
    bare = [one for one in counted if not any(map(hex_id.is_hexadecimal, one.report.hex_ids))]
    if bare and Lack.ADDRESS in lacks:
        detail = (
            f"The system is declared to send a Hex ID in place of the address, but {len(bare)} of "
            f"{len(counted)} messages had no valid Hex ID. Send one, or start a run without that declaration."
        )
        return Result(FAILED, detail, bare)
    filled = [one for one in counted if one.report.altitude]
    if filled and Lack.ALTITUDE in lacks and not any(one.report.altitude_ft for one in filled):
        detail = (
            f"The system is declared to lack an altitude, but {len(filled)} of {len(counted)} messages had 0 "
            "in its place. A rescue centre would see an aircraft at sea level. Leave the element out."
        )
        return Result(FAILED, detail, filled)
    return None


def _unlikely_accuracy(observed: Observed) -> str | None:
    stated = (one.report.accuracy for one in observed.counted if one.report.accuracy)
    wide = [one for one in stated if one.metres > _WIDEST_LIKELY_NM * METRES_IN["NM"]]
    if not wide:
        return None
    value, unit = f"{wide[0].value:,.10g}", wide[0].unit
    likely = (
        f"metres: {value} m, which needs the unit M"
        if METRES_IN[unit] > 1
        else f"millimetres or centimetres: {value} mm or cm"
    )
    return (
        f"{len(wide)} of {len(observed.counted)} messages stated an accuracy wider than "
        f"{_WIDEST_LIKELY_NM} NM, such as {value} {unit}. That can hide the speed and course from a rescue "
        f"centre. The likely unit is {likely}."
    )


def _has(sent: Sent, lack: Lack) -> bool:
    upload, report = sent
    held = {Lack.ALTITUDE: report.altitude, Lack.ACTIVATION_CODE: report.activation_code}
    return bool((held | {Lack.CANCELLATION: upload.cancels, Lack.ADDRESS: report.address})[lack])


def clock(observed: Observed) -> Result:
    """A late timestamp may have waited in a queue. But no queue delays every message, or predates the run."""
    limit = timedelta(seconds=observed.rules.clock_tolerance_seconds)
    for upload in observed.uploads:
        if future := upload.finding(Code.POSITION_IN_FUTURE):
            return Result(FAILED, future.message, [upload])
    # A resend rightly keeps its first timestamp.
    firsts = [Sent(first, first.report) for first, *_ in observed.tries.values() if first.report]
    late = [one for one in firsts if _lag(one) > limit]
    is_cut = len(firsts) > 1 and on_whole_minutes(one.report.sent for one in firsts)
    cut = f" It seems that {CUT_TO_MINUTES}." if is_cut else ""
    for one in firsts:
        is_behind = _lag(one) > limit and (late == firsts or one.report.sent < observed.run.started - limit)
        if is_behind or -_lag(one) > limit:
            is_local = abs(_lag(one)) > TIME_ZONE_LAG
            cause = "That looks like local time: send UTC." if is_local else "Set the clock by NTP."
            if is_behind and not is_local:
                cause += " If it is right, each message waits too long between being stamped and being sent."
            side = "behind" if is_behind else "ahead of"
            detail = f"A timestamp was {times.duration(_lag(one))} {side} its receipt.{cut} {cause}"
            return Result(FAILED, detail, [one])
        if (ahead := one.report.time - one.upload.received) > limit:
            detail = (
                f"A position came {times.duration(ahead)} before its own time. "
                "Set the clock by NTP, and send no position before it is due."
            )
            return Result(FAILED, detail, [one])
    if not observed.counted:
        return Result(PENDING, "Send a message whose timestamp is the present time in UTC.")
    if all(one.upload.received - one.report.time > TIME_ZONE_LAG for one in observed.counted):
        detail = "Every position time is about an hour old or more. Send UTC, not local time."
        return Result(FAILED, detail, observed.counted)
    if late:
        remark = (
            f"{len(late)} of {len(firsts)} messages came up to {times.duration(max(map(_lag, late)))} after "
            f"their timestamps.{cut or ' They may have waited in a queue.'}"
        )
        detail = (
            f"{len(firsts) - len(late)} of {len(firsts)} timestamps were within {times.duration(limit)} of "
            "their receipt."
        )
        return Result(PASSED, detail, firsts, [remark])
    worst = max(abs(_lag(one)) for one in firsts)
    return Result(PASSED, f"Timestamps were within {times.duration(worst)} of their receipt.", firsts)


def on_whole_minutes(moments: Iterable[datetime]) -> bool:
    return not any(moment.second or moment.microsecond for moment in moments)


def _lag(sent: Sent) -> timedelta:
    return sent.upload.received - sent.report.sent


def altitude_and_codes(observed: Observed) -> Result:
    for one in observed.counted:
        if doubt := one.upload.finding(*_WRONG_VALUES):
            return Result(FAILED, doubt.message, [one])
    with_altitude = [one for one in observed.counted if one.report.altitude]
    codes = sorted({one.report.activation_code for one in observed.counted if one.report.activation_code})
    lacks = observed.run.lacks
    wanted = {
        "an altitude with its source": not (with_altitude or Lack.ALTITUDE in lacks),
        "an activation code that is in your table": not (codes or Lack.ACTIVATION_CODE in lacks),
    }
    if missing := [words for words, is_missing in wanted.items() if is_missing]:
        return Result(PENDING, f"Send {', and '.join(missing)}; or start a run that declares the lack.")
    if not (with_altitude or codes):
        return Result(SKIPPED, "The system is declared to lack both.")
    shown = [
        f"Altitudes, each with its source: {len(with_altitude)}."
        if with_altitude
        else "No altitude came, as was declared.",
        f"Activation codes, each in the table: {', '.join(codes)}."
        if codes
        else "No activation code came, as was declared.",
    ]
    positions = observed.distress
    with_one = sum(one.report.altitude is not None for one in positions)
    # The quick run's card asks for positions alone.
    is_rare = observed.run.flight and Lack.ALTITUDE not in lacks and with_one < len(positions)
    remark = f"Only {with_one} of {len(positions)} positions had an altitude." if is_rare else None
    return Result(PASSED, " ".join(shown), with_altitude or observed.counted, [remark])
