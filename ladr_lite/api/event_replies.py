"""Events and reports as the API gives them."""

from pydantic import Field

from ladr_lite.api.replies import Reply, Time
from ladr_lite.domain import hex_id
from ladr_lite.domain.accounts import Profile
from ladr_lite.domain.events import Status, Validation
from ladr_lite.domain.journal import Action
from ladr_lite.domain.message import Delivery
from ladr_lite.domain.records import StoredReport
from ladr_lite.domain.track import NO_FIX
from ladr_lite.formats.exports.features import marking
from ladr_lite.services.viewing.events import Listed
from ladr_lite.services.viewing.stakeholders import Stakeholder


class BeaconReply(Reply):
    hex_id: str
    generation: int
    country: int
    address: str | None
    operator: str | None
    approval: int | None
    serial: int | None
    test: bool


class MeasureReply(Reply):
    value: float
    unit: str


class ReportReply(Reply):
    id: int
    latitude: float
    longitude: float
    time: Time
    sent: Time
    received: Time
    altitude_ft: float | None
    altitude_source: str | None
    ground_speed_kt: float | None
    heading: float | None
    heading_reference: str | None
    accuracy_m: float | None
    altitude: MeasureReply | None = Field(description="As sent, like the next two.")
    ground_speed: MeasureReply | None
    accuracy: MeasureReply | None
    message_id: str
    contributor_code: str
    data_source: str
    data_source_version: str | None
    activation_code: str | None
    activation_meaning: str | None
    cancels: bool
    historic: bool
    doubt: str | None = Field(
        description="Why the position is doubtful. In `last_position` only 0,0 is told."
    )
    operator: str
    address: str | None
    registration: str | None
    call_sign: str | None
    selcal: str | None
    other_communication: str | None
    hex_ids: list[str]
    beacons: list[BeaconReply] = Field(description="What the Hex IDs decode to.")


class AircraftReply(Reply):
    address: str | None
    registration: str | None
    call_sign: str | None
    selcal: str | None
    hex_ids: list[str]


class EventReply(Reply):
    id: str
    status: Status
    validation: Validation | None
    operator: str
    aircraft: AircraftReply
    report_count: int
    last_position: ReportReply
    firs: list[str]
    firs_within_buffer: list[str]
    srrs: list[str]
    first_time: Time
    last_time: Time
    last_received: Time
    historic: bool
    quarantined: bool
    marking: str = Field(description="TEST, or EXERCISE.")
    exercise_id: str | None


class StakeholderReply(Reply):
    entity: str
    name: str
    profile: Profile
    contact: str | None
    subscribed: bool
    notified: Time | None
    delivery: Delivery | None
    failures: int
    blocked: bool
    acknowledged: Time | None


class EntryReply(Reply):
    deed: Action
    time: Time
    user_name: str
    entity_name: str
    profile: Profile
    details: dict[str, str]


class EventDetail(EventReply):
    stakeholders: list[StakeholderReply]
    annotations: dict[str, str]
    history: list[EntryReply] = Field(
        description="Validations, annotations, acknowledgements and steps, oldest first."
    )


def report_reply(stored: StoredReport, doubt: str | None) -> ReportReply:
    report = stored.report
    decoded = ((carried, hex_id.decode(carried)) for carried in report.hex_ids)
    return ReportReply.of(
        report,
        **{
            name: getattr(stored, name)
            for name in ("id", "received", "activation_meaning", "cancels", "historic")
        },
        doubt=doubt or (NO_FIX if report.at_null_island else None),
        registration=" ".join(report.registrations) or None,
        beacons=[BeaconReply.of(beacon, hex_id=carried) for carried, beacon in decoded if beacon],
    )


def event_reply(listed: Listed) -> EventReply:
    event, summary = listed.event, listed.event.summary
    return EventReply.of(
        summary,
        **{name: getattr(event, name) for name in ("id", "validation", "quarantined", "exercise_id")},
        status=listed.status,
        last_position=report_reply(event.last_position, None),
        firs=sorted(summary.areas.firs),
        firs_within_buffer=sorted(summary.areas.near_firs),
        srrs=sorted(summary.areas.srrs),
        first_time=summary.first.time,
        last_time=summary.last.time,
        historic=summary.live_areas is None,
        marking=marking(exercise=event.exercise_id is not None),
    )


def stakeholder_reply(stakeholder: Stakeholder) -> StakeholderReply:
    entity = stakeholder.entity
    return StakeholderReply.of(
        stakeholder, entity=entity.key, name=entity.name, profile=entity.profile, contact=entity.contact
    )
