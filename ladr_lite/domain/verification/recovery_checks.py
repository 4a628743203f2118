"""The checks of what a system does with each reply (Doc 10150, 1.4.1.3)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

from ladr_lite.domain.findings import Outcome
from ladr_lite.domain.verification.faults import OUTAGE_RETRY_SECONDS
from ladr_lite.domain.verification.observed import FAILED, PASSED, PENDING, Observed, Result
from ladr_lite.domain.verification.run import Evidence, Fault

_LOOP = 3
_TIMER_ERROR_SECONDS = 0.25


def recovery(observed: Observed) -> Result:
    # A reply can really be lost, so one repeat proves nothing.
    stored = [tries for tries in observed.tries.values() if _was_told_accepted(tries)]
    repeated = [tries for tries in stored if tries[-1].outcome is Outcome.DUPLICATE]
    if len(repeated) >= _LOOP and len(repeated) > len(stored) / 2:
        detail = (
            f"{len(repeated)} of {len(stored)} accepted messages came again. The system seems to send "
            "everything twice, whatever the reply. Read each reply."
        )
        return Result(FAILED, detail, repeated[0])
    if loop := _loop(observed.uploads):
        return Result(
            FAILED, f"One message was answered '{loop[0].outcome}' {len(loop)} times. That is final.", loop
        )
    failed = [tries for tries in observed.tries.values() if any(one.got_503 for one in tries)]
    if observed.run.flight and (hasty := _too_soon(failed)):
        return hasty
    if given_up := next((tries for tries in failed if tries[-1].got_503), None):
        return _not_sent_again(observed, given_up)
    shown = [upload for tries in failed for upload in tries]
    if observed.run.flight and not failed:
        return Result(
            PENDING, "Keep sending: in the first half of the flight, uploads will get 503 for a while."
        )
    if not observed.run.flight and not {Fault.UNAVAILABLE, Fault.LOST_REPLY} <= {one.fault for one in shown}:
        return Result(PENDING, "Keep sending: two messages will get a 503. Send each again as it was.", shown)
    detail = (
        f"Messages that got a 503: {len(failed)}. Each came again under its own identifier, with no loop."
    )
    remark = f"Accepted messages that came again all the same: {len(repeated)}." if repeated else None
    return Result(PASSED, detail, shown, [remark])


def refusals(observed: Observed) -> Result:
    refused = [[one for one in tries if one.refused_for_test] for tries in observed.tries.values()]
    refused = [tries for tries in refused if tries]
    if not refused:
        return Result(PENDING, "Keep sending: after the outage, two messages will be refused for the test.")
    shown = [upload for tries in refused for upload in tries]
    if loop := next((tries for tries in refused if len(tries) >= _LOOP), None):
        detail = f"A message that was answered '{loop[0].outcome}' came {len(loop)} times. That is final."
        return Result(FAILED, detail, loop)
    last = max((tries[0] for tries in refused), key=lambda upload: upload.id)
    carried_on = any(one.upload.id > last.id for one in observed.counted)
    more_was_due = observed.flight.end - last.received > timedelta(seconds=observed.rules.track_gap_seconds)
    if more_was_due and not carried_on:
        detail = (
            f"Nothing new came after a message was answered '{last.outcome}'. Drop that one and carry on."
        )
        return observed.so_far(Result(FAILED, detail, [last]))
    remarks = [f"The {tries[0].outcome} message came a second time." for tries in refused if tries[1:]]
    if len(refused) == 1:
        detail = "The system did not loop on the rejected message."
        remarks.append("No later message came that could be answered 'incomplete'.")
        return observed.so_far(Result(PASSED, detail, shown, remarks if observed.is_over else ()))
    detail = "The system looped on neither refusal"
    if carried_on:
        return Result(PASSED, f"{detail}, and carried on.", shown, remarks)
    return observed.so_far(
        Result(PASSED, f"{detail}. No later message came, and none was due.", shown, remarks)
    )


def _was_told_accepted(tries: Sequence[Evidence]) -> bool:
    return any(one.outcome is Outcome.ACCEPTED and one.fault is None for one in tries)


def _loop(uploads: Sequence[Evidence]) -> list[Evidence]:
    def key(upload: Evidence) -> object:
        return upload.message_id if upload.outcome is Outcome.DUPLICATE else upload.body

    final = [one for one in uploads if one.outcome is not Outcome.ACCEPTED and one.fault is None]
    looped = {repeated for repeated, count in Counter(map(key, final)).most_common(1) if count >= _LOOP}
    return [upload for upload in final if key(upload) in looped]


def _too_soon(failed: Sequence[Sequence[Evidence]]) -> Result | None:
    for one, other in (pair for tries in failed for pair in pairwise(tries)):
        waited = (other.received - one.received).total_seconds()
        if one.got_503 and waited < OUTAGE_RETRY_SECONDS - _TIMER_ERROR_SECONDS:
            detail = (
                f"Message {one.message_id} came again {waited:.1f} s after a 503 whose Retry-After said "
                f"{OUTAGE_RETRY_SECONDS} s. Wait at least that long."
            )
            return Result(FAILED, detail, [one, other])
    return None


def _not_sent_again(observed: Observed, tries: Sequence[Evidence]) -> Result:
    """A copy under another identifier may be a relay, so it is blamed only in place of the message."""
    last, status = tries[-1], FAILED if observed.is_over else PENDING
    if copy := next((one for one in observed.uploads if one.id > last.id and _is_copy(last, one)), None):
        detail = f"After a 503, message {last.message_id} came again only as {copy.message_id}."
        return Result(status, f"{detail} Keep its identifier.", [*tries, copy])
    detail = (
        f"Message {last.message_id} got a 503{f' {len(tries)} times' if tries[1:] else ''}, and has not come "
        "again. Send it under the same identifier until it gets a verdict."
    )
    return Result(status, detail, tries)


def _is_copy(failed: Evidence, later: Evidence) -> bool:
    one, other = failed.report, later.report
    if one is None or other is None or one.message_id == other.message_id:
        return False
    return replace(other, message_id=one.message_id, sent=one.sent) == one
