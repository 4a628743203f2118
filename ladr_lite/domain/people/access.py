"""Who sees what (Doc 10150, Table 1-1), decided here and nowhere else.

A summary carries tags, and a user's scope holds the tags that open an event. The store applies the same
two values in SQL, so a page, an export, a count and a notification cannot disagree.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache

from ladr_lite.domain.people.accounts import MACHINES, WATCHERS, Entity, Profile, User
from ladr_lite.domain.tracking.events import Summary
from ladr_lite.domain.tracking.records import Event


def tag(kind: str, value: str) -> str:
    return f"{kind}:{value}"


def tags_of(summary: Summary) -> frozenset[str]:
    values = {
        "operator": summary.operators or [summary.operator],
        "aircraft": summary.identifiers,
        "fir": summary.areas.firs,
        "near": summary.areas.near_firs,
        "srr": summary.areas.srrs,
    }
    return frozenset(tag(kind, value) for kind, held in values.items() for value in held)


@dataclass(frozen=True, slots=True)
class Scope:
    everything: bool = False
    quarantined_too: bool = False
    tags: frozenset[str] = frozenset()
    # Where no tag opens the whole event, the reports sent under this code are still seen.
    contributor_code: str | None = None
    exercises: bool = False  # every exercise's events are open to it
    # An exercise with named participants is open only to those. None: to this scope it is open anyway.
    entity_key: str | None = None
    also_one_of_each: tuple[frozenset[str], ...] = ()  # a partial grant: further tags that an event needs

    def is_among(self, participants: tuple[str, ...]) -> bool:
        return not participants or self.entity_key is None or self.entity_key in participants

    def sees_own(self, *, exercise: bool, participants: tuple[str, ...]) -> bool:
        """Whether it sees the reports under its code. An exercise's are simulated, and nobody's own."""
        return self.contributor_code is not None and not exercise and self.is_among(participants)

    def sees_whole(
        self,
        tags: frozenset[str],
        *,
        quarantined: bool,
        exercise: bool = False,
        participants: tuple[str, ...] = (),
    ) -> bool:
        if quarantined:
            return self.quarantined_too
        if not self.is_among(participants):
            return False
        if exercise and self.exercises:
            return True
        return self.everything or not any(map(tags.isdisjoint, (self.tags, *self.also_one_of_each)))


EVERYTHING = Scope(everything=True, quarantined_too=True)


@lru_cache(maxsize=1024)
def scope_of(entity: Entity) -> Scope:
    if not entity.accredited or entity.profile in MACHINES:
        return Scope()
    if entity.profile in WATCHERS:
        return Scope(exercises=True)
    opening = {
        Profile.OPERATOR: [tag("operator", designator) for designator in entity.designators],
        Profile.STATE: [tag("operator", designator) for designator in entity.designators],
        Profile.ANSP: [tag("near", fir) for fir in entity.firs],
    }
    limits = {"aircraft": entity.limited_to.aircraft, "fir": entity.limited_to.firs}
    return Scope(
        also_one_of_each=tuple(
            frozenset(tag(kind, value) for value in values)
            for kind, values in limits.items()
            if values and entity.profile is Profile.STATE
        ),
        everything=entity.profile in (Profile.RCC, Profile.ADMINISTRATOR),
        quarantined_too=entity.profile is Profile.ADMINISTRATOR,
        tags=frozenset(opening.get(entity.profile, ())),
        contributor_code=entity.contributor_code,
        entity_key=None if entity.profile is Profile.ADMINISTRATOR else entity.key,
    )


def those_who_see(event: Event, entities: Iterable[Entity]) -> list[Entity]:
    """Those to whom all of it is open. `event` must itself be whole."""
    tags = tags_of(event.summary)
    return [
        entity
        for entity in entities
        if scope_of(entity).sees_whole(
            tags,
            quarantined=event.quarantined,
            exercise=event.exercise_id is not None,
            participants=event.participants,
        )
    ]


def sees_facts(entity: Entity, event: Event, has_been_responsible: Callable[[], bool]) -> bool:
    """Those of the flight. `event` is as the entity sees it, so a facilitator's is an exercise's."""
    if entity.profile in (Profile.ANSP, Profile.RCC):
        return event.whole and has_been_responsible()
    return event.whole and entity.profile in (Profile.OPERATOR, Profile.ADMINISTRATOR, Profile.FACILITATOR)


def manages_users_of(user: User, entity: Entity) -> bool:
    if user.entity.profile is Profile.DIRECTORY:
        # It could otherwise make itself an account that runs or feeds the system.
        return entity.profile not in (Profile.ADMINISTRATOR, *MACHINES)
    is_super_user = user.super_user and user.entity.profile not in WATCHERS
    return user.is_administrator or (is_super_user and user.entity.key == entity.key)


def speaks_for_contributor(user: User, contributor_code: str) -> bool:
    return user.is_administrator or user.entity.contributor_code == contributor_code
