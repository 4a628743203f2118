"""What an exercise leaves behind. A debrief needs nothing else, so it outlives the exercise's events."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, StrEnum
from typing import Annotated, NamedTuple

from pydantic import PlainSerializer, PlainValidator

from ladr_lite.domain import phrase
from ladr_lite.domain.exercises.exercise import Exercise
from ladr_lite.domain.labels import for_storage
from ladr_lite.domain.people.accounts import PLAYERS, STAND_IN_KEY, Entity, Profile
from ladr_lite.domain.phrase import Phrase, both, joined
from ladr_lite.domain.response import procedure
from ladr_lite.domain.response.journal import Action
from ladr_lite.domain.response.responsibility import Period

# A phrase stays one in storage, so that each reader gets it in their own language.
Translatable = Annotated[str, PlainSerializer(for_storage), PlainValidator(phrase.from_json)]


@dataclass(frozen=True, slots=True)
class Unit:
    """An entity, as it was then."""

    key: str
    name: Translatable
    profile: Profile

    @classmethod
    def of(cls, entity: Entity) -> "Unit":
        return cls(entity.key, entity.name, entity.profile)

    @property
    def is_stand_in(self) -> bool:
        return self.key.startswith(STAND_IN_KEY)


class Outcome(Enum):
    IN_TIME = Phrase("In time")
    LATE = Phrase("Late")
    MISSED = Phrase("Not done")
    NOT_YET_DUE = Phrase("Not yet due")


@dataclass(frozen=True, slots=True)
class Step:
    """Times are real seconds from when the entity became responsible, less the pauses."""

    action: Action
    is_done: bool
    seconds: float  # that it took, or has been waiting
    expected: float | None  # None for an entity that is informed only
    is_owed: bool  # not done, and it was this entity's to do
    note: Translatable = ""  # of the entry that did it
    contacted: tuple[Translatable, ...] = ()  # the names of those that it wrote to

    @property
    def late_by(self) -> float:
        counts = self.expected is not None and (self.is_done or self.is_owed)
        return max(0, self.seconds - (self.expected or 0)) if counts else 0

    @property
    def outcome(self) -> Outcome | None:
        """None if nothing was expected."""
        if self.is_owed:
            return Outcome.MISSED if self.late_by else Outcome.NOT_YET_DUE
        if self.is_done and self.expected is not None:
            return Outcome.LATE if self.late_by else Outcome.IN_TIME
        return None

    @property
    def text(self) -> str:
        return procedure.task_of(self.action).text

    @property
    def name(self) -> str:
        """Short."""
        if self.action is Action.CONTACTED_ATS and self.contacted:
            return Phrase("Contacted {name}", name=both(self.contacted))
        return procedure.STEP_NAMES[self.action]


@dataclass(frozen=True, slots=True)
class UnitProgress:
    entity: Unit
    notified: datetime | None
    period: Period | None  # None if it was never responsible
    steps: tuple[Step, ...] = ()
    unread: int = 0  # messages to it


@dataclass(frozen=True, slots=True)
class EventProgress:
    """The board shows this part."""

    id: str
    label: str
    phase: str | None
    unplayed: tuple[Translatable, ...]  # the roles that nobody holds
    units: tuple[UnitProgress, ...]


@dataclass(frozen=True, slots=True)
class TimelineEntry:
    time: datetime
    who: Translatable
    what: Translatable
    kind: str  # flight, pause, speed, inject, sit185, notified, responsible, message, read, or a step
    entity: Unit | None  # None for the flight and exercise control
    words: Translatable  # of a message or an inject
    to: tuple[str, ...]  # the keys of those that got it


class ReceivedPosition(NamedTuple):
    seconds: float  # real, from the start and less the pauses
    latitude: float
    longitude: float
    is_doubtful: bool


@dataclass(frozen=True, slots=True)
class Attendee:
    name: str
    username: str
    entity: Unit
    took_part: bool  # had a page open, or recorded something


@dataclass(frozen=True, slots=True)
class Debrief:
    story: tuple[Translatable, ...]
    good_handling: tuple[Translatable, ...]
    group: tuple[Unit, ...]  # if it reached everyone: those that were sent something
    events: tuple[EventProgress, ...]
    tracks: tuple[tuple[ReceivedPosition, ...], ...]  # one for each event
    timeline: tuple[TimelineEntry, ...]
    attendance: tuple[Attendee, ...]

    @property
    def units(self) -> list[Unit]:
        """With those of its group that the flight never reached."""
        found = {one.entity.key: one.entity for event in self.events for one in event.units}
        found |= {one.key: one for one in self.group}
        return sorted(found.values(), key=in_order_of_roles)

    @property
    def involved(self) -> list[Unit]:
        """Those that were told something or did something."""
        keys = {one.entity.key for one in self.timeline if one.entity}
        keys.update(key for one in self.timeline for key in one.to)
        return [one for one in self.units if one.key in keys]

    def progress_of(self, unit: Unit) -> list[UnitProgress]:
        return [one for event in self.events for one in event.units if one.entity.key == unit.key]

    def steps_of_people(self) -> Iterator[tuple[Unit, Step]]:
        """Those that were expected."""
        for one in (one for event in self.events for one in event.units if not one.entity.is_stand_in):
            yield from ((one.entity, step) for step in one.steps if step.outcome)


def in_order_of_roles(unit: Unit | Entity) -> tuple[int, str]:
    return PLAYERS.index(unit.profile) if unit.profile in PLAYERS else len(PLAYERS), unit.name


class ObservationKind(StrEnum):
    STRENGTH = "strength"
    IMPROVEMENT = "improvement"
    ACTION = "action"


@dataclass(frozen=True, slots=True)
class Observation:
    """A facilitator's or an observer's note on an exercise."""

    id: str
    time: datetime
    kind: ObservationKind
    text: str
    entity: Unit | None  # that it is about
    author: str
    author_id: str


@dataclass(frozen=True, slots=True)
class Flown:
    """An exercise, with all that its report needs."""

    exercise: Exercise
    debrief: Debrief
    observations: Sequence[Observation] = ()
    map_png: bytes | None = None

    @property
    def name(self) -> str:
        exercise = self.exercise
        group = exercise.group and Phrase("Group {name}", name=exercise.group)
        aircraft = exercise.scenario.call_sign or exercise.scenario.address
        return joined(", ", (group, Phrase(exercise.scenario.title), aircraft))
