"""Who is responsible for an event, and which of them is missing: unknown, or not yet told."""

from collections.abc import Sequence
from dataclasses import dataclass

from ladr_lite.domain.accounts import User
from ladr_lite.domain.journal import Action, Entry
from ladr_lite.domain.message import Delivery
from ladr_lite.domain.records import Event
from ladr_lite.domain.responsibility import ROLE_OF, Duty, Role, duties
from ladr_lite.services.environment import Environment
from ladr_lite.services.viewing.stakeholders import Stakeholder, units
from ladr_lite.store.database import Connection


@dataclass(frozen=True, slots=True)
class Responsible:
    duty: Duty
    holders: list[Stakeholder]  # the one to name first
    missing: str | None  # why, in words


def of_event(
    environment: Environment,
    connection: Connection,
    event: Event,
    entries: Sequence[Entry],
    stakeholders: Sequence[Stakeholder],
) -> dict[Role, Responsible]:
    """Empty for someone who sees only its own reports, to whom it would show where the others lie."""
    if not event.whole:
        return {}
    seeing = units(environment, connection, event, [one.entity for one in stakeholders])
    acted = {entry.entity_key for entry in entries if entry.deed is not Action.SEEN}
    demos = {user.entity.key for user in environment.directory(connection).users.values() if user.demo}

    def knows(one: Stakeholder) -> bool:
        return one.entity.key in acted or (one.notified is not None and one.delivery is not Delivery.FAILED)

    found = {}
    for role, duty in duties(event.summary, entries, seeing).items():
        holders = [one for one in stakeholders if duty.is_held_by(one.entity)]
        holders.sort(
            key=lambda one: (
                one.entity.key not in acted,
                not knows(one),
                one.entity.key in demos,
                one.entity.key,
            )
        )
        missing = (
            _unknown(event, duty)
            if not holders
            else None
            if knows(holders[0])
            else _not_told(event, holders[0])
        )
        found[role] = Responsible(duty, holders, missing)
    return found


def duty_of(user: User, responsible: dict[Role, Responsible]) -> Duty | None:
    """That of the user's profile, whoever holds it."""
    role = ROLE_OF.get(user.entity.profile)
    return responsible[role].duty if role and responsible else None


def _unknown(event: Event, duty: Duty) -> str:
    role = duty.role.in_words
    if duty.basis:
        return f"No {role} for {' or '.join(duty.basis)}"
    if duty.role is Role.OPERATOR:
        return "No operator is known"
    return f"No {role}: {'outside every known FIR' if event.last_trusted_position else 'no trusted position'}"


def _not_told(event: Event, one: Stakeholder) -> str:
    if one.notified:
        return f"{one.entity.name} could not be reached"
    causes = {
        "the event is historic": event.summary.live_areas is None,
        "it is not subscribed": not one.subscribed,
        "it has blocked this aircraft": one.blocked,
    }
    cause = next((f": {words}" for words, holds in causes.items() if holds), "")
    return f"{one.entity.name} has not been notified{cause}"
