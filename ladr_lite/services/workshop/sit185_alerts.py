"""The SIT 185s that a mission control centre would send to the responsible RCC."""

from random import Random

from ladr_lite.domain import flight
from ladr_lite.domain.access import EVERYTHING
from ladr_lite.domain.accounts import Entity, Profile
from ladr_lite.domain.exercise import Exercise, Inject, InjectKind, sit185_subject
from ladr_lite.domain.flight import Burst
from ladr_lite.domain.geodesy import travel
from ladr_lite.domain.message import Channel, Topic
from ladr_lite.domain.records import Event, StoredReport
from ladr_lite.domain.responsibility import Role
from ladr_lite.formats.sit185 import DOA_ERROR_NM, write_sit185
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.ids import new_id
from ladr_lite.services.notifying import outgoing
from ladr_lite.services.viewing import responsible, stakeholders
from ladr_lite.services.workshop.injects import concerned_of_role
from ladr_lite.store import injects, journal, search
from ladr_lite.store.database import Connection


def kind_for(burst: Burst) -> InjectKind:
    if burst.cancels:
        return InjectKind.CANCELLATION_ALERT
    return InjectKind.INITIAL_ALERT if burst.crashed_at is None else InjectKind.CRASH_ALERT


def send_if_new(
    environment: Environment, connection: Connection, exercise: Exercise, burst: Burst, stored: StoredReport
) -> None:
    """Each RCC gets each kind once for an event, whatever it subscribes to."""
    kind, event = kind_for(burst), search.event(connection, EVERYTHING, stored.event_id)
    assert event is not None
    told = {
        key
        for inject, keys in injects.of_exercise(connection, exercise.id).items()
        if (inject.kind, inject.event_id) == (kind, event.id)
        for key in keys
    }
    rccs = [rcc for rcc in _addressees(environment, connection, exercise, event) if rcc.key not in told]
    if not rccs:
        return
    chance = Random(exercise.id)
    doa = travel(stored.position, chance.uniform(0, 360), chance.uniform(0.3, 0.9) * DOA_ERROR_NM)
    content = outgoing.OutgoingMessage(
        topic=Topic.SIT_185,
        subject=sit185_subject(kind, event.summary.aircraft.label),
        text=write_sit185(
            stored,
            stored.id,
            altitude_ft=flight.state_of(exercise.scenario, burst).altitude_ft,
            doa=doa if kind is InjectKind.CRASH_ALERT else None,
        ),
        exercise=True,
        event_id=event.id,
        tells_whole=True,
    )
    inject = Inject(
        id=new_id(),
        kind=kind,
        time=now(),
        to=None,
        text=event.summary.aircraft.label,
        event_id=event.id,
        telegram=content.text,
    )
    injects.add(connection, exercise.id, inject, [rcc.key for rcc in rccs])
    for user in (user for rcc in rccs for user in environment.directory(connection).users_of(rcc.key)):
        # It is too long for an SMS.
        channels = [channel for channel in user.subscription.channels if channel is not Channel.SMS]
        is_off = not user.subscription.enabled
        outgoing.to_user(
            environment, connection, user, content, channels or [Channel.EMAIL], inbox_only=is_off
        )


def _addressees(
    environment: Environment, connection: Connection, exercise: Exercise, event: Event
) -> list[Entity]:
    """Where no RCC is responsible, all that the event concerns."""
    entries = journal.of_event(connection, event.id)
    concerned = stakeholders.listed(environment, connection, None, event, entries)
    rcc = responsible.of_event(environment, connection, event, entries, concerned)[Role.RCC]
    return rcc.duty.holders or concerned_of_role(environment, connection, exercise, Profile.RCC, event)
