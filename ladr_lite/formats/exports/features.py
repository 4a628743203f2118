"""Reports and tracks as flat features, the same in every format."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from ladr_lite.domain import times
from ladr_lite.domain.events import Status
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.records import Event, StoredReport
from ladr_lite.domain.shapes import Corner, track_lines

Properties = dict[str, Any]

REPORT_COLUMNS = (
    "event_id", "message_id", "time", "latitude", "longitude",
    "altitude_ft", "altitude_source", "ground_speed_kt",
    "heading", "heading_reference", "accuracy_m", "operator",
    "address", "registration", "call_sign", "selcal",
    "hex_ids", "other_communication", "contributor_code",
    "data_source", "data_source_version", "activation_code",
    "activation_meaning", "cancels", "historic", "sent", "received", "marking", "last_known",
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class Exported:
    event: Event
    status: Status
    reports: Iterable[StoredReport]  # by position time; it may be read only once


@dataclass(frozen=True, slots=True)
class Feature:
    id: str
    properties: Properties
    point: Position | None = None
    lines: list[list[Corner]] | None = None


def marking(*, exercise: bool) -> str:
    return "EXERCISE" if exercise else "TEST"


def report_properties(stored: StoredReport, *, exercise: bool) -> Properties:
    report = stored.report
    values = {
        "event_id": stored.event_id,
        "time": times.iso(report.time),
        "registration": " ".join(report.registrations) or None,
        "hex_ids": " ".join(report.hex_ids) or None,
        "activation_meaning": stored.activation_meaning,
        "cancels": stored.cancels,
        "historic": stored.historic,
        "sent": times.iso(report.sent),
        "received": times.iso(stored.received),
        "marking": marking(exercise=exercise),
    }
    return {name: values[name] if name in values else getattr(report, name) for name in REPORT_COLUMNS[:-1]}


def event_properties(event: Event, status: Status) -> Properties:
    summary, aircraft = event.summary, event.summary.aircraft
    return {
        "event_id": event.id,
        "status": str(status),
        "validation": event.validation and str(event.validation),
        "operator": summary.operator,
        "address": aircraft.address,
        "registration": aircraft.registration,
        "call_sign": aircraft.call_sign,
        "report_count": summary.report_count,
        "first_time": times.iso(summary.first.time),
        "last_time": times.iso(summary.last.time),
        "firs": " ".join(sorted(summary.areas.firs)),
        "marking": marking(exercise=event.exercise_id is not None),
    }


def report_feature(stored: StoredReport, event: Event) -> Feature:
    properties = report_properties(stored, exercise=event.exercise_id is not None)
    return Feature(
        f"report-{stored.id}",
        properties | {"last_known": stored.id == event.last_position.id},
        stored.position,
    )


def track_feature(event: Event, status: Status, flown: Iterable[Position]) -> Feature:
    return Feature(f"track-{event.id}", event_properties(event, status), lines=track_lines(flown))


def features(events: Iterable[Exported]) -> Iterator[Feature]:
    """Each event's reports, then its track if it has one. The track passes over cancellations and 0,0."""
    for exported in events:
        flown = []
        for stored in exported.reports:
            flown += [stored.position] if stored.fix.usable else []
            yield report_feature(stored, exported.event)
        if (track := track_feature(exported.event, exported.status, flown)).lines:
            yield track
