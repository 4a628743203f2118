"""Who is responsible for an event, and which of them is missing: unknown, or not yet told."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.people.outgoing_message import Delivery
from ladr_lite.domain.phrase import Phrase, either, labelled
from ladr_lite.domain.response.journal import Action, Entry
from ladr_lite.domain.response.responsibility import ROLE_OF, Duty, Role, duties
from ladr_lite.domain.tracking.records import Event
from ladr_lite.services.environment import Environment
from ladr_lite.services.viewing import areas_flown
from ladr_lite.services.viewing.stakeholders import Stakeholder, units
from ladr_lite.store.engine.database import Connection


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
    entered: Sequence[tuple[datetime, Whereabouts]] | None = None,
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
    entered = entered or areas_flown.entered(environment, connection, event)
    for role, duty in duties(event.summary, entered, entries, seeing).items():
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


def named(roles: dict[Role, Responsible]) -> tuple[dict[Role, str], list[Role]]:
    """The key of each role's first holder, and the roles that are missing."""
    first = {role: one.holders[0].entity.key for role, one in roles.items() if one.holders}
    return first, [role for role, one in roles.items() if one.missing]


def duty_of(user: User, responsible: dict[Role, Responsible]) -> Duty | None:
    """That of the user's profile, whoever holds it."""
    role = ROLE_OF.get(user.entity.profile)
    return responsible[role].duty if role and responsible else None


def _unknown(event: Event, duty: Duty) -> str:
    role = duty.role.in_words
    if duty.basis:
        return Phrase("No {role} for {areas}", role=role, areas=either(duty.basis))
    if duty.role is Role.OPERATOR:
        return Phrase("No operator is known")
    if event.last_trusted_position:
        return Phrase("No {role}: outside every known FIR", role=role)
    return Phrase("No {role}: no trusted position", role=role)


def _not_told(event: Event, one: Stakeholder) -> str:
    if one.notified:
        return Phrase("{name} could not be reached", name=one.entity.name)
    causes = {
        Phrase("the event is historic"): event.summary.live_areas is None,
        Phrase("it is not subscribed"): not one.subscribed,
        Phrase("it has blocked this aircraft"): one.blocked,
    }
    fact = Phrase("{name} has not been notified", name=one.entity.name)
    return next((labelled(fact, cause) for cause, holds in causes.items() if holds), fact)
