"""Events and reports as the API gives them."""

from pydantic import Field

from ladr_lite.api.replies import Reply, Time
from ladr_lite.domain.people.accounts import Profile
from ladr_lite.domain.people.outgoing_message import Delivery
from ladr_lite.domain.reports import hex_id
from ladr_lite.domain.response import journal, phase
from ladr_lite.domain.response.facts import Facts
from ladr_lite.domain.response.journal import Action
from ladr_lite.domain.response.responsibility import Role
from ladr_lite.domain.tracking.events import Status, Validation
from ladr_lite.domain.tracking.motion import Motion, MotionState
from ladr_lite.domain.tracking.records import StoredReport
from ladr_lite.formats.exports.features import marking
from ladr_lite.services.viewing import event_view, responsible
from ladr_lite.services.viewing.events import Listed, Relatives
from ladr_lite.services.viewing.stakeholders import Stakeholder

_NO_RELATIVES = Relatives()


class BeaconReply(Reply):
    hex_id: str
    generation: int
    country: int
    address: str | None
    operator: str | None
    approval: int | None
    serial: int | None
    test: bool
    other_protocol: str | None = Field(description="Of a first-generation ELT that is no ELT(DT).")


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
    doubt: str | None = Field(description="Why the position is doubtful, if it is.")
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
    last_trusted_position: ReportReply | None = Field(
        description="The same as `last_position` unless that is doubtful."
    )
    rival_position: ReportReply | None = Field(
        description="While two tracks disagree, the latest position of the track that is not trusted."
    )
    current_fir: str | None = Field(description="It holds the last trusted position.")
    phase: str | None = Field(description="The highest that stands: INCERFA, ALERFA or DETRESFA.")
    firs_flown: list[str] = Field(description="Those with a trusted position, in the order flown.")
    firs: list[str] = Field(
        description="The same, then those with only a doubtful position or a cancellation."
    )
    firs_within_buffer: list[str]
    srrs: list[str]
    first_time: Time
    last_time: Time
    last_received: Time
    test_coded: bool = Field(description="A Hex ID of the aircraft is coded for tests.")
    historic: bool
    quarantined: bool
    marking: str = Field(description="TEST, or EXERCISE.")
    exercise_id: str | None
    merged_ids: list[str] = Field(description="The events that were merged into this one.")
    restart_of: str | None = Field(description="The aircraft's cancelled event that this one follows.")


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
    stand_in: bool


class EntryReply(Reply):
    deed: Action
    time: Time
    user_name: str
    entity_key: str
    entity_name: str
    profile: Profile
    details: dict[str, str]


class MotionReply(Reply):
    state: MotionState = Field(description="Of an event that is not transmitting, what it was doing.")
    speed_kt: float | None = None
    course: float | None = None
    still_seconds: float | None = Field(None, description="For how long the position has not changed.")


class ResponsibleReply(Reply):
    operator: str | None = None
    ats_unit: str | None = None
    rcc: str | None = None


class FactsReply(Reply):
    """Each is null until the operator has stated it."""

    persons_on_board: int | None = None
    endurance: str | None = Field(None, description="Hours and minutes as HHMM, when it was stated.")
    dangerous_goods: str | None = None


class StatementReply(Reply):
    time: Time
    user_name: str
    entity_key: str
    entity_name: str


class EventDetail(EventReply):
    motion: MotionReply
    cancelled_at: Time | None
    facts: FactsReply | None = Field(description="Null if you may not see them.")
    facts_stated: dict[str, StatementReply] = Field(description="Who stated each of `facts`, and when.")
    responsible: ResponsibleReply = Field(description="Entity keys.")
    missing: list[Role] = Field(description="The responsible roles that are unknown or have not been told.")
    phases: list[EntryReply] = Field(description="Each unit's declaration that has not been replaced.")
    remarks: list[EntryReply] = Field(description="Contributors' findings and annotations.")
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
        doubt=doubt,
        registration=" ".join(report.registrations) or None,
        beacons=[BeaconReply.of(beacon, hex_id=carried) for carried, beacon in decoded if beacon],
    )


def event_reply(listed: Listed, relatives: Relatives = _NO_RELATIVES) -> EventReply:
    event, summary, trusted = listed.event, listed.event.summary, listed.event.last_trusted_position
    return EventReply.of(
        summary,
        **{
            name: getattr(event, name) for name in ("id", "validation", "phase", "quarantined", "exercise_id")
        },
        **relatives._asdict(),
        status=listed.status,
        last_position=report_reply(event.last_position, event.doubt.reason if event.doubt else None),
        last_trusted_position=trusted and report_reply(trusted, None),
        rival_position=event.rival_position
        and report_reply(event.rival_position, event.rival_doubt.reason if event.rival_doubt else None),
        test_coded=summary.aircraft.test_coded,
        current_fir=summary.judged.current_fir,
        firs_flown=summary.judged.firs_flown,
        firs=summary.firs_in_order,
        firs_within_buffer=[*summary.firs_in_order, *sorted(summary.areas.near_firs - summary.areas.firs)],
        srrs=sorted(summary.areas.srrs),
        first_time=summary.first.time,
        last_time=summary.last.time,
        historic=summary.live_areas is None,
        marking=marking(exercise=event.exercise_id is not None),
    )


def event_detail(found: event_view.EventDetail, relatives: Relatives = _NO_RELATIVES) -> EventDetail:
    entries, facts = found.entries, found.facts
    holders, missing = responsible.named(found.responsible)
    return EventDetail.of(
        event_reply(found.listed, relatives),
        motion=_motion_reply(found.flight.motion),
        cancelled_at=found.flight.cancelled_at,
        facts=facts and facts.values,
        facts_stated={name: StatementReply.of(one.entry) for name, one in (facts or Facts()).stated.items()},
        responsible=holders,
        missing=missing,
        phases=[EntryReply.of(entry) for entry in phase.declarations(entries)],
        remarks=[EntryReply.of(entry) for entry in entries if entry.is_remark],
        stakeholders=[stakeholder_reply(one) for one in found.stakeholders],
        annotations={name: entry.details[name] for name, entry in journal.annotations(entries).items()},
        history=[EntryReply.of(entry) for entry in entries if entry.deed is not Action.SEEN],
    )


def _motion_reply(motion: Motion | None) -> MotionReply:
    if motion is None:
        return MotionReply(state=MotionState.UNKNOWN)
    if motion.moving:
        return MotionReply(
            state=motion.state, speed_kt=round(motion.speed_kt, 1), course=round(motion.course, 1) % 360
        )
    return MotionReply(state=motion.state, speed_kt=0 if motion.fixed else None, still_seconds=motion.seconds)


def stakeholder_reply(stakeholder: Stakeholder) -> StakeholderReply:
    entity = stakeholder.entity
    return StakeholderReply.of(
        stakeholder,
        entity=entity.key,
        name=entity.name,
        profile=entity.profile,
        contact=entity.contact,
        stand_in=entity.is_stand_in,
    )
