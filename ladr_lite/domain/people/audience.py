"""Who is told of a change that not everyone who now sees the event may learn of."""

from dataclasses import dataclass

from ladr_lite.domain.people.access import scope_of
from ladr_lite.domain.people.accounts import Entity


@dataclass(frozen=True, slots=True, kw_only=True)
class Audience:
    """Named entities, or all who saw an event before it was removed or lost a tag. It is stored."""

    entity_keys: tuple[str, ...] = ()
    tags: tuple[str, ...] | None = None
    quarantined: bool = False
    exercise: bool = False
    participants: tuple[str, ...] = ()
    contributor_codes: tuple[str, ...] = ()

    def includes(self, entity: Entity) -> bool:
        if self.tags is None:
            return entity.key in self.entity_keys
        scope = scope_of(entity)
        return scope.sees_whole(
            frozenset(self.tags),
            quarantined=self.quarantined,
            exercise=self.exercise,
            participants=self.participants,
        ) or (
            scope.contributor_code in self.contributor_codes
            and scope.sees_own(exercise=self.exercise, participants=self.participants)
        )
