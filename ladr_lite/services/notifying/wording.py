"""The words of a notification (3.1.5)."""

from dataclasses import asdict
from typing import Any

from ladr_lite.domain import times
from ladr_lite.domain.geodesy import degrees_and_minutes
from ladr_lite.domain.people.notifications import Due
from ladr_lite.domain.people.outgoing_message import Topic
from ladr_lite.domain.phrase import Phrase, both, joined, labelled
from ladr_lite.domain.tracking.records import Event, StoredReport
from ladr_lite.domain.tracking.track import TRACKS_DISAGREE
from ladr_lite.services.environment import Environment
from ladr_lite.services.notifying.outgoing import OutgoingMessage


def notification(
    environment: Environment, event: Event, reason: Due, *, by_doubtful: bool
) -> OutgoingMessage:
    """`event` is as the recipient sees it. `by_doubtful`: the report that is the news is doubtful."""
    summary, last, trusted = event.summary, event.last_position, event.last_trusted_position
    aircraft, doubt = summary.aircraft, event.doubt.reason if event.doubt else None
    where, rival = _where(environment, reason), event.rival_position
    position = degrees_and_minutes(last.position)
    facts = {
        Phrase("Operator"): _operators(summary.operators)
        if summary.operators
        else Phrase("{code} (none is known)", code=summary.operator),
        Phrase("Call sign"): aircraft.call_sign,
        Phrase("Registration"): aircraft.registration,
        Phrase("24-bit address"): aircraft.address,
        Phrase("Hex ID"): " ".join(aircraft.hex_ids[:4]),
        Phrase("Beacon"): Phrase("test-coded") if aircraft.test_coded else None,
        Phrase("Last known position"): Phrase("{position} (doubtful)", position=position)
        if doubt
        else position,
        Phrase("Position time"): times.plain(last.report.time),
        Phrase("Doubt"): doubt,
        Phrase("Last trusted position"): doubt and (with_time(trusted) if trusted else Phrase("none yet")),
        TRACKS_DISAGREE: _ends_of_tracks(event),
        Phrase("Current FIR"): both(sorted(summary.judged.here.firs)),
        Phrase("Latest report"): Phrase("a cancellation") if summary.last.cancels else None,
        Phrase("Event"): event.id,
    }
    listed = joined("\n", (labelled(name, value) for name, value in facts.items() if value))
    named = {"aircraft": aircraft.label, "where": where}
    if by_doubtful:
        subject = Phrase("Doubtful position for {aircraft} ({code}) {where}", code=summary.operator, **named)
        opening = Phrase(
            "A doubtful position of {aircraft} lies {where}. The aircraft may not be there.", **named
        )
    else:
        subject = Phrase("Position data for {aircraft} ({code}) {where}", code=summary.operator, **named)
        opening = Phrase("There is distress tracking data for {aircraft} {where}.", **named)
    closing = Phrase("This is a notification, not an alert. Sign in to see the track and to acknowledge.")
    return OutgoingMessage(
        topic=Topic.NOTIFICATION,
        subject=joined(
            ", ",
            (subject, rival and Phrase("two tracks disagree"), aircraft.test_coded and Phrase("test-coded")),
        ),
        text=joined("\n\n", (opening, listed, closing)),
        link=environment.link(f"/events/{event.id}"),
        exercise=event.exercise_id is not None,
        event_id=event.id,
        tells_whole=event.whole,
        data={
            "fir": reason.firs[0] or None,
            "operator": summary.operator,
            "aircraft": asdict(aircraft),
            "current_fir": summary.judged.current_fir,
            "test_coded": aircraft.test_coded,
            "last_position": _for_programs(last) | {"doubt": doubt},
            "last_trusted_position": trusted and _for_programs(trusted),
            "rival_position": rival and _for_programs(rival),
        },
    )


def with_time(stored: StoredReport) -> str:
    return Phrase(
        "{position} at {time}",
        position=degrees_and_minutes(stored.position),
        time=times.plain(stored.report.time),
    )


def position_in_words(event: Event) -> str:
    """The last known position, with all that must be said beside it."""
    last, trusted = with_time(event.last_position), event.last_trusted_position
    if ends := _ends_of_tracks(event):
        position = Phrase("{position} (doubtful)", position=last) if event.doubt else last
        return joined(". ", (position, labelled(TRACKS_DISAGREE, ends)))
    if event.doubt:
        return Phrase(
            "{position} (doubtful; last trusted: {trusted})",
            position=last,
            trusted=with_time(trusted) if trusted else Phrase("none"),
        )
    return joined("", [last])


def _ends_of_tracks(event: Event) -> str | None:
    if not (event.rival_position and event.last_trusted_position):
        return None
    return Phrase(
        "the trusted track ends at {trusted}; the other track ends at {rival}",
        trusted=with_time(event.last_trusted_position),
        rival=with_time(event.rival_position),
    )


def _where(environment: Environment, reason: Due) -> str:
    if not reason.firs[0]:
        return Phrase("outside any known FIR")
    if reason.by_buffer:
        return Phrase(
            "in or within {miles:g} NM of {firs}",
            miles=environment.rules.fir_buffer_nm,
            firs=both(reason.firs),
        )
    return Phrase("in {firs}", firs=both(reason.firs))


def _operators(designators: list[str]) -> str:
    first, *others = designators
    return (
        Phrase("{code} (other reports give {others})", code=first, others=", ".join(others))
        if others
        else first
    )


def _for_programs(stored: StoredReport) -> dict[str, Any]:
    return {**stored.position._asdict(), "time": times.iso(stored.report.time)}
