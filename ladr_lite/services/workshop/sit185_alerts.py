"""The SIT 185s that a mission control centre would send to the responsible RCC."""

from random import Random

from ladr_lite.domain.exercises import simulator
from ladr_lite.domain.exercises.exercise import Exercise, Inject, InjectKind, sit185_subject
from ladr_lite.domain.exercises.simulator import Burst, Transmission
from ladr_lite.domain.geodesy import travel
from ladr_lite.domain.people.access import EVERYTHING
from ladr_lite.domain.people.accounts import Entity, Profile
from ladr_lite.domain.people.outgoing_message import Channel, Topic
from ladr_lite.domain.response.responsibility import Role, Units
from ladr_lite.domain.tracking.records import Event, StoredReport
from ladr_lite.formats.telegrams.sit185 import DOA_ERROR_NM, write_sit185
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.ids import new_id
from ladr_lite.services.notifying import outgoing
from ladr_lite.services.viewing import responsible, stakeholders
from ladr_lite.services.workshop.injects import concerned_of_role
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import journal, search
from ladr_lite.store.workshop import injects


def kind_for(burst: Burst) -> InjectKind:
    if burst.cancels:
        return InjectKind.CANCELLATION_ALERT
    return InjectKind.INITIAL_ALERT if burst.crashed_at is None else InjectKind.CRASH_ALERT


def send_if_new(
    environment: Environment, connection: Connection, exercise: Exercise, burst: Burst, stored: StoredReport
) -> None:
    event = search.event(connection, EVERYTHING, stored.event_id)
    assert event is not None
    rccs = _addressees(environment, connection, exercise, event)
    _send(environment, connection, exercise, burst, stored, event.summary.aircraft.label, rccs)


def send_with_no_event(
    environment: Environment, connection: Connection, exercise: Exercise, until: float
) -> None:
    """Where nothing reaches the LADR, the mission control centre still hears the beacon."""
    scenario = exercise.scenario
    for burst in () if scenario.relays else exercise.bursts_between(exercise.elapsed, until):
        time, airspace = exercise.stamp(burst.seconds), environment.airspace(connection)
        report = simulator.report_of(scenario, Transmission(burst.seconds, burst, "", 0), "", time, time)
        unstored = StoredReport(
            id=round(burst.seconds) + 1,
            event_id="",
            report=report,
            received=time,
            cancels=burst.cancels,
            activation_meaning=None,
            historic=False,
        )
        rccs = concerned_of_role(environment, connection, exercise, Profile.RCC, None)
        units = Units(rccs, not airspace.firs_stand_in_for_srrs, in_group=bool(exercise.participants))
        rccs = units.holding(Profile.RCC, airspace.holding(report.position)) or rccs
        _send(environment, connection, exercise, burst, unstored, scenario.address, rccs)


def _send(
    environment: Environment,
    connection: Connection,
    exercise: Exercise,
    burst: Burst,
    stored: StoredReport,
    aircraft: str,
    addressees: list[Entity],
) -> None:
    """Each RCC gets each kind once for an event, whatever it subscribes to."""
    kind, event_id = kind_for(burst), stored.event_id or None
    told = {
        key
        for inject, keys in injects.of_exercise(connection, exercise.id).items()
        if (inject.kind, inject.event_id) == (kind, event_id)
        for key in keys
    }
    if not (rccs := [rcc for rcc in addressees if rcc.key not in told]):
        return
    chance = Random(exercise.id)
    doa = travel(stored.position, chance.uniform(0, 360), chance.uniform(0.3, 0.9) * DOA_ERROR_NM)
    content = outgoing.OutgoingMessage(
        topic=Topic.SIT_185,
        subject=sit185_subject(kind, aircraft),
        text=write_sit185(
            stored,
            stored.id,
            altitude_ft=simulator.state_of(exercise.scenario, burst).altitude_ft,
            doa=doa if kind is InjectKind.CRASH_ALERT else None,
        ),
        exercise=True,
        event_id=event_id,
        exercise_id=exercise.id,
        tells_whole=event_id is not None,
    )
    inject = Inject(
        id=new_id(),
        kind=kind,
        time=now(),
        to=None,
        text=aircraft,
        event_id=event_id,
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
