"""The steps that users record on an event: their role's tasks, a phase, and hand-overs."""

from typing import Annotated, Literal

from pydantic import Field

from ladr_lite.domain.errors import Conflict, Forbidden, InvalidInput, NotFound
from ladr_lite.domain.people.access import scope_of
from ladr_lite.domain.people.accounts import Profile, User
from ladr_lite.domain.people.outgoing_message import Topic
from ladr_lite.domain.phrase import Phrase, either, joined, labelled
from ladr_lite.domain.response import phase, procedure
from ladr_lite.domain.response.journal import Action
from ladr_lite.domain.response.responsibility import Duty
from ladr_lite.domain.tracking.records import Event
from ladr_lite.formats.reading import fields
from ladr_lite.services.environment import Environment
from ladr_lite.services.notifying import outgoing, wording
from ladr_lite.services.viewing import event_actions, responsible, stakeholders
from ladr_lite.services.viewing.event_actions import Details
from ladr_lite.services.viewing.stakeholders import Stakeholder
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import journal

_UNITS = (Profile.ANSP, Profile.RCC)
_OPEN_TO = {
    Action.INFORMED_ATS: (Profile.OPERATOR,),
    Action.CONTACTED_RCC: (Profile.ANSP,),
    **dict.fromkeys((Action.DECLARED_PHASE, Action.OFFERED_HANDOVER, Action.ACCEPTED_HANDOVER), _UNITS),
    **dict.fromkeys(
        (Action.CHECKED_POSITION, Action.CONTACTED_ATS, Action.PREPARED_SAR, Action.TOOK_COORDINATION),
        (Profile.RCC,),
    ),
}


class StepForm(fields.Form):
    step: Literal[
        "informed_ats",
        "declared_phase",
        "contacted_rcc",
        "checked_position",
        "contacted_ats",
        "prepared_sar",
        "offered_handover",
        "accepted_handover",
        "took_coordination",
    ]
    phase: Annotated[Literal["INCERFA", "ALERFA", "DETRESFA", "NONE"], fields.InCapitals] | None = None
    to: fields.Name | None = Field(None, description="The key of the ATS unit or RCC that is to take over.")
    note: fields.Note | None = None


def take_step(environment: Environment, user: User, event_id: str, form: StepForm) -> str:
    action = Action(form.step)

    def details(connection: Connection, event: Event) -> Details:
        if user.entity.profile not in _OPEN_TO[action] or not event.whole:
            raise Forbidden(
                Phrase(
                    "This step is for the {role} role.",
                    role=either(one.in_words for one in _OPEN_TO[action]),
                )
            )
        entries = journal.of_event(connection, event.id)
        concerned = stakeholders.listed(environment, connection, user, event, entries)
        duty = responsible.duty_of(
            user, responsible.of_event(environment, connection, event, entries, concerned)
        )
        assert duty is not None
        own: Details = {}
        match action:
            case Action.DECLARED_PHASE:
                own = _declaration(user, duty, form.phase)
            case Action.CHECKED_POSITION:
                own = {"position": position_in_words(event)}
            case Action.OFFERED_HANDOVER:
                own = _offer(environment, connection, user, event, duty, form, concerned)
            case Action.ACCEPTED_HANDOVER:
                if not (duty.offer and duty.offer.details["to"] == user.entity.key):
                    raise Conflict(
                        Phrase(
                            "No hand-over is on offer to you. An offer ends when another replaces it, or "
                            "when the {role} that made it is no longer responsible.",
                            role=duty.role.in_words,
                        )
                    )
                own = {"fir": event.summary.judged.current_fir or ""}
            case Action.TOOK_COORDINATION if duty.holders:
                raise Conflict(
                    Phrase(
                        "{name} is responsible for this event. Ask it to hand over.",
                        name=duty.holders[0].name,
                    )
                )
        return {"note": form.note or ""} | own

    event_id = event_actions.record(environment, user, event_id, action, details)
    if action in procedure.TAKING_OVER:
        event_actions.acknowledge(environment, user, event_id)
    return event_id


def _declaration(user: User, duty: Duty, declared: str | None) -> Details:
    if declared is None:
        raise InvalidInput(Phrase("phase: choose INCERFA, ALERFA, DETRESFA or NONE."))
    is_final = user.entity.profile is Profile.RCC and duty.is_held_by(user.entity)
    return {"phase": declared} | ({phase.REPLACES_EARLIER: "true"} if is_final else {})


def position_in_words(event: Event) -> str:
    return wording.position_in_words(event)


def _offer(
    environment: Environment,
    connection: Connection,
    user: User,
    event: Event,
    duty: Duty,
    form: StepForm,
    concerned: list[Stakeholder],
) -> Details:
    known, entity = environment.directory(connection), user.entity
    to = (known.entities | {one.entity.key: one.entity for one in concerned}).get(form.to or "")
    if duty.holders and not duty.is_held_by(entity) and not (to and duty.may_offer(entity, to)):
        raise Conflict(
            Phrase(
                "{name} is responsible for this event, so only it can hand over.", name=duty.holders[0].name
            )
        )
    if not (to and to.accredited and duty.may_offer(entity, to)):
        raise NotFound(Phrase("to: choose another {role}.", role=duty.role.in_words))
    if not scope_of(to).is_among(event.participants) and not to.is_stand_in:
        raise Conflict(Phrase("{name} has no part in this exercise.", name=to.name))
    if to.key not in (one.entity.key for one in concerned):
        margin = environment.rules.fir_buffer_nm
        raise Conflict(
            Phrase(
                "{name} cannot see this event until the aircraft is within {margin:g} NM of its FIRs.",
                name=to.name,
                margin=margin,
            )
        )
    label = event.summary.aircraft.label
    facts = joined(
        "\n",
        (
            labelled(Phrase("Last known position"), position_in_words(event)),
            labelled(Phrase("Phase"), event.phase or Phrase("none")),
        ),
    )
    text = joined("\n\n", (form.note, facts, Phrase("Open the event to accept the hand-over.")))
    subject = Phrase("{name} offers you coordination of {aircraft}", name=entity.name, aircraft=label)
    outgoing.to_entity(environment, connection, to.key, event, Topic.NOTICE, subject, text)
    if duty.offer and (earlier := duty.offer.details["to"]) != to.key:
        subject = Phrase("The offer of coordination of {aircraft} is withdrawn", aircraft=label)
        text = Phrase("{name} has offered it to {other}.", name=entity.name, other=to.name)
        outgoing.to_entity(environment, connection, earlier, event, Topic.NOTICE, subject, text)
    return {"to": to.key, "to_name": to.name}
