"""Who an event concerns, and whether they have been told (3.1.5.8).

Entities are listed, never their users.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.exercises.stand_ins import STAND_INS
from ladr_lite.domain.people.access import those_who_see
from ladr_lite.domain.people.accounts import DATA_USERS, Entity, Profile, User
from ladr_lite.domain.people.notifications import passes_filters
from ladr_lite.domain.people.outgoing_message import Delivery
from ladr_lite.domain.response.journal import Action, Entry
from ladr_lite.domain.response.responsibility import Units, duties
from ladr_lite.domain.tracking.records import Event
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.viewing import areas_flown
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.notifying import notifications, outbox
from ladr_lite.store.tracking import journal
from ladr_lite.store.workshop import exercises

# An entity has been reached if any one message got through, so the best result counts.
_BEST_FIRST = (Delivery.DELIVERED, Delivery.PENDING, Delivery.FAILED, Delivery.INBOX)


@dataclass(frozen=True, slots=True)
class Stakeholder:
    entity: Entity
    subscribed: bool
    notified: datetime | None
    delivery: Delivery | None
    failures: int
    blocked: bool
    acknowledged: datetime | None
    is_filtered_out: bool = False  # it is subscribed, but only for other areas or operators


def of_event(environment: Environment, viewer: User, event: Event) -> list[Stakeholder]:
    with environment.database.read() as connection:
        return listed(environment, connection, viewer, event, journal.of_event(connection, event.id))


def listed(
    environment: Environment, connection: Connection, viewer: User | None, event: Event, entries: list[Entry]
) -> list[Stakeholder]:
    """`viewer` is needed only for an event that is not whole."""
    known, time = environment.directory(connection), now()
    # To a contributor that sees only its own reports, the list would show where the others' reports lie.
    seeing = (
        those_who_see(event, known.entities.values()) if event.whole else [viewer.entity] if viewer else []
    )
    concerned = {entity.key: entity for entity in seeing if entity.profile in DATA_USERS}
    concerned |= {
        one.key: one for one in _stand_ins(environment, connection, event, entries, concerned.values())
    }
    members: dict[str, list[User]] = {key: [] for key in concerned}
    for user in known.users.values():
        members.get(user.entity.key, []).append(user)
    first_notified = notifications.first_notified(connection, event.id)
    results = outbox.notification_results(connection, event.id)

    found = []
    for key, entity in concerned.items():
        users = members[key]
        # A notification that was withheld told nobody.
        told = [
            user
            for user in users
            if user.id in first_notified and set(results.get(user.id, ())) != {Delivery.WITHHELD}
        ]
        statuses = [status for user in users for status in results.get(user.id, ())]
        listening = [user for user in users if user.subscription.enabled]
        subscribed = entity.is_stand_in or any(passes_filters(user, event.summary) for user in listening)
        stakeholder = Stakeholder(
            entity=entity,
            subscribed=subscribed,
            is_filtered_out=bool(listening) and not subscribed,
            notified=event.summary.first_received
            if entity.is_stand_in
            else min((first_notified[user.id] for user in told), default=None),
            delivery=next((status for status in _BEST_FIRST if status in statuses), None),
            failures=statuses.count(Delivery.FAILED),
            blocked=any(user.block_on(event.summary.identifiers, time) for user in users),
            acknowledged=next(
                (e.time for e in entries if e.deed is Action.ACKNOWLEDGED and e.entity_key == key), None
            ),
        )
        found.append(stakeholder)
    return sorted(found, key=lambda one: (DATA_USERS.index(one.entity.profile), one.entity.name))


def units(
    environment: Environment, connection: Connection, event: Event, entities: Collection[Entity]
) -> Units:
    has_srrs = not environment.airspace(connection).firs_stand_in_for_srrs
    return Units(entities, has_srrs, in_group=bool(event.participants))


def _stand_ins(
    environment: Environment,
    connection: Connection,
    event: Event,
    entries: Sequence[Entry],
    others: Collection[Entity],
) -> list[Entity]:
    """Those that hold a duty now, have done anything, or hold a neighbouring FIR and so can take over."""
    exercise = exercises.one(connection, event.exercise_id) if event.whole and event.exercise_id else None
    if not (exercise and exercise.stand_ins):
        return []
    everyone = units(environment, connection, event, [*others, *STAND_INS])
    entered = areas_flown.entered(environment, connection, event)
    held = duties(event.summary, entered, entries, everyone).values()
    keys = {entry.entity_key for entry in entries}
    here = event.summary.judged.here
    for fir in here.near_firs - here.firs:
        there = Whereabouts(frozenset([fir]), srrs=frozenset([fir]))
        keys.update(one.key for unit in (Profile.ANSP, Profile.RCC) for one in everyone.holding(unit, there))
    return [one for one in STAND_INS if one.key in keys or any(duty.is_held_by(one) for duty in held)]
