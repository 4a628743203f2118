"""Drafting an ATS unit's ALR from the event, the scenario's flight plan and the operator's report."""

from ladr_lite.domain import conversation, phase, procedure
from ladr_lite.domain import journal as journal_rules
from ladr_lite.domain.accounts import Profile, User
from ladr_lite.domain.conversation import MessageKind
from ladr_lite.domain.errors import Forbidden
from ladr_lite.domain.events import Status
from ladr_lite.domain.journal import Action
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.records import Event
from ladr_lite.formats.alr import AlrFacts, write_alr
from ladr_lite.formats.operator_report import OperatorReport
from ladr_lite.services.environment import Environment
from ladr_lite.services.viewing import events, messages
from ladr_lite.store import exercises, journal
from ladr_lite.store.database import Connection

_NATURES = {
    Status.TRANSMITTING: "ADT ACTIVATED",
    Status.SILENT: "ADT ACTIVATED THEN SILENT",
    Status.CANCELLED: "ADT ACTIVATED THEN CANCELLED",
}
_LOWEST_PHASE = "INCERFA"


def draft(environment: Environment, user: User, event_id: str) -> str:
    with environment.database.read() as connection:
        event = events.visible(connection, user, event_id)
        if user.entity.profile is not Profile.ANSP or not event.whole:
            raise Forbidden(Phrase("The ALR is sent by an ATS unit."))
        return drafted(environment, connection, user, event)


def drafted(environment: Environment, connection: Connection, user: User, event: Event) -> str:
    entries, entity, track = journal.of_event(connection, event.id), user.entity, event.summary.judged
    own = procedure.latest(
        [entry for entry in entries if entry.entity_key == entity.key], Action.DECLARED_PHASE
    )
    declared = own.details["phase"] if own else phase.NO_PHASE
    report = conversation.latest_to(conversation.messages(entries), entity.key, MessageKind.OPERATOR_REPORT)
    exercise = exercises.one(connection, event.exercise_id) if event.exercise_id else None
    flown = [fir for fir in reversed(track.firs_flown) if fir in entity.firs or entity.is_stand_in]
    fir = next(iter([*flown, *entity.firs]), "")
    facts = AlrFacts(
        event=event,
        phase=event.phase or _LOWEST_PHASE if declared == phase.NO_PHASE else declared,
        # ZQZX is the usual address of an area control centre.
        originator=user.chosen.aftn_address or f"{fir[:4]:Z<4}ZQZX",
        nature=_NATURES[events.clocks(environment, connection).status(event)],
        noted={name: entry.details[name] for name, entry in journal_rules.annotations(entries).items()},
        report=messages.report_in(report) if report else OperatorReport(),
        scenario=exercise.scenario if exercise else None,
    )
    return write_alr(facts)
