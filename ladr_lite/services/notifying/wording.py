"""The words of a notification (3.1.5)."""

from typing import Any

from ladr_lite.domain import times
from ladr_lite.domain.geodesy import degrees_and_minutes
from ladr_lite.domain.message import Topic
from ladr_lite.domain.notifications import Due
from ladr_lite.domain.records import Event, StoredReport
from ladr_lite.services.environment import Environment
from ladr_lite.services.notifying.outgoing import OutgoingMessage


def notification(
    environment: Environment, event: Event, reason: Due, *, by_doubtful: bool
) -> OutgoingMessage:
    """`event` is as the recipient sees it. `by_doubtful`: the report that is the news is doubtful."""
    summary, last, trusted = event.summary, event.last_position, event.last_trusted_position
    aircraft, doubt = summary.aircraft, event.doubt.reason if event.doubt else None
    where = "outside any known FIR"
    if reason.firs[0]:
        margin = f"in or within {environment.rules.fir_buffer_nm:g} NM of" if reason.by_buffer else "in"
        where = f"{margin} {' and '.join(reason.firs)}"
    facts = {
        "Operator": _operators(summary.operators)
        if summary.operators
        else f"{summary.operator} (none is known)",
        "Call sign": aircraft.call_sign,
        "Registration": aircraft.registration,
        "24-bit address": aircraft.address,
        "Hex ID": " ".join(aircraft.hex_ids[:4]),
        "Beacon": "test-coded" if aircraft.test_coded else None,
        "Last known position": degrees_and_minutes(last.position) + " (doubtful)" * bool(doubt),
        "Position time": times.plain(last.report.time),
        "Doubt": doubt,
        "Last trusted position": doubt and (_with_time(trusted) if trusted else "none yet"),
        "Current FIR": " and ".join(sorted(summary.judged.here.firs)),
        "Latest report": "a cancellation" if summary.last.cancels else None,
        "Event": event.id,
    }
    listed = "\n".join(f"{name}: {value}" for name, value in facts.items() if value)
    what = "Doubtful position" if by_doubtful else "Position data"
    opening = f"There is distress tracking data for {aircraft.label} {where}."
    if by_doubtful:
        opening = f"A doubtful position of {aircraft.label} lies {where}. The aircraft may not be there."
    return OutgoingMessage(
        topic=Topic.NOTIFICATION,
        subject=f"{what} for {aircraft.label} ({summary.operator}) {where}"
        + ", test-coded" * aircraft.test_coded,
        text=(
            f"{opening}\n\n{listed}\n\n"
            "This is a notification, not an alert. Sign in to see the track and to acknowledge."
        ),
        link=environment.link(f"/events/{event.id}"),
        exercise=event.exercise_id is not None,
        event_id=event.id,
        tells_whole=event.whole,
        data={
            "fir": reason.firs[0] or None,
            "operator": summary.operator,
            "current_fir": summary.judged.current_fir,
            "test_coded": aircraft.test_coded,
            "last_position": _for_programs(last) | {"doubt": doubt},
            "last_trusted_position": trusted and _for_programs(trusted),
        },
    )


def _operators(designators: list[str]) -> str:
    first, *others = designators
    return f"{first} (other reports give {', '.join(others)})" if others else first


def _with_time(stored: StoredReport) -> str:
    return f"{degrees_and_minutes(stored.position)} at {times.plain(stored.report.time)}"


def _for_programs(stored: StoredReport) -> dict[str, Any]:
    return {**stored.position._asdict(), "time": times.iso(stored.report.time)}
