"""Reports and tracks as flat features, the same in every format."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ladr_lite.domain import times
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.response import journal
from ladr_lite.domain.response.journal import Entry
from ladr_lite.domain.shapes import Corner, track_lines
from ladr_lite.domain.tracking.events import Status
from ladr_lite.domain.tracking.records import Event, StoredReport
from ladr_lite.domain.tracking.track import TRACKS_DISAGREE

Properties = dict[str, Any]

_OF_A_REPORT = (
    "event_id", "message_id", "time", "latitude", "longitude",
    "altitude_ft", "altitude_source", "ground_speed_kt",
    "heading", "heading_reference", "accuracy_m", "operator",
    "address", "registration", "call_sign", "selcal",
    "hex_ids", "other_communication", "contributor_code",
    "data_source", "data_source_version", "activation_code",
    "activation_meaning", "cancels", "historic", "sent", "received", "marking",
)  # fmt: skip
_NOTED = ("call_sign", "flight_number", "address", "registration", "operator")
_OF_FINDINGS = ("validation", "phase", *(f"noted_{name}" for name in _NOTED), "notes")
_OF_A_RIVAL = ("disagreement", "rival_latitude", "rival_longitude", "rival_time")
STATED_COLUMNS = (*_OF_A_REPORT, "doubt")
REPORT_COLUMNS = (
    *_OF_A_REPORT,
    "last_known",
    "doubt",
    "last_trusted",
    *_OF_FINDINGS,
    "disagreement",
    "rival_end",
    "status",
)
EVENT_COLUMNS = (
    "event_id", "status", "operator", "address", "registration", "call_sign", "report_count", "first_time",
    "last_time", "firs", "marking", "firs_flown", "current_fir", "doubt", "last_trusted_latitude",
    "last_trusted_longitude", "last_trusted_time", *_OF_FINDINGS, *_OF_A_RIVAL,
)  # fmt: skip

# Some reports by column, under the names of their properties, with `id`. Times are still datetimes.
Columns = dict[str, Sequence[Any]]


@dataclass(frozen=True, slots=True)
class Exported:
    event: Event
    status: Status
    reports: Iterable[StoredReport]  # by position time; it may be read only once
    doubts: Mapping[int, str] = field(default_factory=dict)  # by report id
    annotations: Sequence[Entry] = ()
    # The same reports again, for a table: making an object of each would take four times as long.
    columns: Iterable[Columns] | None = None


@dataclass(frozen=True, slots=True)
class Feature:
    id: str
    properties: Properties
    point: Position | None = None
    lines: list[list[Corner]] | None = None


def marking(*, exercise: bool) -> str:
    return "EXERCISE" if exercise else "TEST"


def report_properties(stored: StoredReport, *, exercise: bool, doubt: str | None = None) -> Properties:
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
    stated = {name: values[name] if name in values else getattr(report, name) for name in _OF_A_REPORT}
    return stated | {"doubt": doubt}


def findings_properties(event: Event, annotations: Sequence[Entry]) -> Properties:
    """What people have recorded."""
    noted = {name: entry.details[name] for name, entry in journal.annotations(annotations).items()}
    notes = [f"{entry.entity_name}: {entry.details['note']}" for entry in journal.notes(annotations)]
    return {
        "validation": event.validation and str(event.validation),
        "phase": event.phase,
        **{f"noted_{name}": noted.get(name) for name in _NOTED},
        "notes": " | ".join(notes) or None,
    }


def event_properties(event: Event, status: Status, annotations: Sequence[Entry] = ()) -> Properties:
    summary, aircraft, trusted = event.summary, event.summary.aircraft, event.last_trusted_position
    rival = event.rival_position
    return {
        "event_id": event.id,
        "status": str(status),
        "operator": summary.operator,
        "address": aircraft.address,
        "registration": aircraft.registration,
        "call_sign": aircraft.call_sign,
        "report_count": summary.report_count,
        "first_time": times.iso(summary.first.time),
        "last_time": times.iso(summary.last.time),
        "firs": " ".join(summary.firs_in_order),
        "marking": marking(exercise=event.exercise_id is not None),
        "firs_flown": " ".join(summary.judged.firs_flown),
        "current_fir": summary.judged.current_fir,
        "doubt": event.doubt.reason if event.doubt else None,
        "last_trusted_latitude": trusted.report.latitude if trusted else None,
        "last_trusted_longitude": trusted.report.longitude if trusted else None,
        "last_trusted_time": times.iso(trusted.report.time) if trusted else None,
        **findings_properties(event, annotations),
        "disagreement": _disagreement(event),
        "rival_latitude": rival.report.latitude if rival else None,
        "rival_longitude": rival.report.longitude if rival else None,
        "rival_time": times.iso(rival.report.time) if rival else None,
    }


def _disagreement(event: Event) -> str | None:
    return TRACKS_DISAGREE if event.rival_position else None


def report_feature(
    stored: StoredReport,
    event: Event,
    doubt: str | None = None,
    findings: Properties | None = None,
    status: Status | None = None,
) -> Feature:
    properties = report_properties(stored, exercise=event.exercise_id is not None, doubt=doubt)
    trusted = event.last_trusted_position
    properties["last_known"] = stored.id == event.last_position.id
    properties["last_trusted"] = trusted is not None and stored.id == trusted.id
    properties["disagreement"] = _disagreement(event)
    properties["rival_end"] = stored.id == event.summary.judged.rival_id
    properties["status"] = status and str(status)
    properties |= findings or findings_properties(event, ())
    return Feature(
        f"report-{stored.id}", {name: properties[name] for name in REPORT_COLUMNS}, stored.position
    )


def report_features(exported: Exported) -> Iterator[tuple[StoredReport, Feature]]:
    findings = findings_properties(exported.event, exported.annotations)
    for stored in exported.reports:
        doubt = exported.doubts.get(stored.id)
        yield stored, report_feature(stored, exported.event, doubt, findings, exported.status)


def report_tables(exported: Exported) -> Iterator[list[Sequence[Any]]]:
    """What `report_features` gives, a batch at a time, as one sequence for each of REPORT_COLUMNS."""
    if exported.columns is None:
        for _, feature in report_features(exported):
            yield [[value] for value in feature.properties.values()]
        return
    event, trusted = exported.event, exported.event.last_trusted_position
    alike = findings_properties(event, exported.annotations)
    alike["marking"] = marking(exercise=event.exercise_id is not None)
    alike["disagreement"] = _disagreement(event)
    alike["status"] = str(exported.status)
    last_id, trusted_id, rival_id = (
        event.last_position.id,
        trusted and trusted.id,
        event.summary.judged.rival_id,
    )
    for batch in exported.columns:
        ids = batch["id"]
        batch |= {name: [value] * len(ids) for name, value in alike.items()}
        batch |= {name: list(map(times.iso, batch[name])) for name in ("time", "sent", "received")}
        batch["doubt"] = list(map(exported.doubts.get, ids))
        batch["last_known"] = [one == last_id for one in ids]
        batch["last_trusted"] = [one == trusted_id for one in ids]
        batch["rival_end"] = [one == rival_id for one in ids]
        yield [batch[name] for name in REPORT_COLUMNS]


def track_feature(
    event: Event, status: Status, flown: Iterable[Position], annotations: Sequence[Entry] = ()
) -> Feature:
    return Feature(
        f"track-{event.id}", event_properties(event, status, annotations), lines=track_lines(flown)
    )


def features(events: Iterable[Exported]) -> Iterator[Feature]:
    """Each event's reports, then the line through its trusted positions if it has one."""
    for exported in events:
        flown = []
        for stored, feature in report_features(exported):
            flown += [stored.position] if stored.fix.usable and stored.id not in exported.doubts else []
            yield feature
        if (track := track_feature(exported.event, exported.status, flown, exported.annotations)).lines:
            yield track
