"""A scenario being played, and its clock.

Time stamps keep the real burst schedule, so a fast run starts its clock in the past, just far enough back to
reach the present as it ends. If it is then sped up further, the stamps that remain are squeezed together.
No stamp is in the future, unless the real clock is put back. The exercise then goes on by its own.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum
from hashlib import blake2b
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple
from uuid import UUID

from ladr_lite.domain.exercises import simulator
from ladr_lite.domain.exercises.scenario import Briefing, Ending, Scenario
from ladr_lite.domain.exercises.simulator import Burst, TimedEnding, Transmission
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.phrase import Phrase, labelled
from ladr_lite.domain.reports.report import Report
from ladr_lite.domain.response.notices import Notice, Urgency
from ladr_lite.domain.thresholds import Rules

FASTEST = 600
_SECOND = timedelta(seconds=1)


class ExerciseStatus(StrEnum):
    RUNNING = "running"
    PAUSED = "paused"
    FINISHED = "finished"


class ClockSegment(NamedTuple):
    """From `elapsed` on, each second of the scenario moves the clock by `rate` seconds."""

    elapsed: float
    clock: datetime
    rate: float


class ClockReading(NamedTuple):
    """At this real time the clock showed `clock`, and went on by `pace` seconds in each real second."""

    real: datetime
    clock: datetime
    pace: float

    def at(self, real: datetime) -> datetime:
        return self.clock + (real - self.real) * self.pace


class InjectKind(StrEnum):
    MESSAGE = "message"
    # The three SIT 185s
    INITIAL_ALERT = "initial_alert"
    CRASH_ALERT = "crash_alert"
    CANCELLATION_ALERT = "cancellation_alert"


@dataclass(frozen=True, slots=True, kw_only=True)
class Inject:
    """What exercise control, or the mission control centre that it plays, told some participants."""

    id: str
    kind: InjectKind
    time: datetime
    to: str | None  # a role, in words; None if it was to one entity, or is a SIT 185
    text: str  # of a SIT 185, its aircraft
    event_id: str | None
    is_scripted: bool = False  # so the catalogues may have it
    telegram: str = ""  # the whole text of a SIT 185

    @property
    def words(self) -> str:
        if self.kind is InjectKind.MESSAGE:
            return Phrase(self.text) if self.is_scripted else self.text
        return sit185_subject(self.kind, self.text)

    @property
    def notice(self) -> Notice:
        source = Phrase("Exercise control") if self.kind is InjectKind.MESSAGE else Phrase("EXERCISE")
        return Notice(
            self.id, labelled(source, self.words), self.time, Urgency.INJECT, self.id, addressed=True
        )


def sit185_subject(kind: InjectKind, aircraft: str) -> str:
    return {
        InjectKind.INITIAL_ALERT: Phrase("SIT 185 initial alert for {aircraft}", aircraft=aircraft),
        InjectKind.CRASH_ALERT: Phrase(
            "SIT 185 alert with an independent position for {aircraft}", aircraft=aircraft
        ),
        InjectKind.CANCELLATION_ALERT: Phrase("SIT 185 cancellation for {aircraft}", aircraft=aircraft),
    }[kind]


class Pause(NamedTuple):
    """In real time."""

    start: datetime
    end: datetime | None


class SpeedChange(NamedTuple):
    time: datetime  # real
    before: float
    after: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Exercise:
    id: str
    name: str
    scenario: Scenario
    started: datetime
    started_by: str
    status: ExerciseStatus
    speed: float
    length: float  # seconds of scenario
    elapsed: float  # what was due before this has been sent
    ticked: datetime
    stretches: tuple[ClockSegment, ...]
    forced: tuple[TimedEnding, ...] = ()
    cleared: bool = False
    participants: tuple[str, ...] = ()  # entity keys; with none it reaches everyone
    stand_ins: bool = False
    pauses: tuple[Pause, ...] = ()
    readings: tuple[ClockReading, ...] = ()  # one for each change of pace
    group: str | None = None  # the name of the group that its participants came from
    # Its flight may have finished long before. From this time its debrief never changes.
    ended: datetime | None = None
    speed_changes: tuple[SpeedChange, ...] = ()

    def reaches(self, entity_key: str) -> bool:
        return not self.participants or entity_key in self.participants

    @property
    def stage(self) -> int:
        """For putting first those that need a facilitator most."""
        return len(ExerciseStatus) if self.ended else list(ExerciseStatus).index(self.status)

    @property
    def was_stopped(self) -> bool:
        return self.status is ExerciseStatus.FINISHED and (self.cleared or self.elapsed < self.length)

    def played_between(self, start: datetime, end: datetime) -> float:
        """Real seconds, less the pauses."""
        paused = (min(end, pause.end or end) - max(start, pause.start) for pause in self.pauses)
        return (end - start).total_seconds() - sum(max(0, span.total_seconds()) for span in paused)

    def flown_between(self, start: datetime, end: datetime) -> float:
        """Seconds of the scenario."""
        edges = [start, *(min(max(start, change.time), end) for change in self.speed_changes), end]
        return sum(
            self.played_between(*span) * speed
            for span, speed in zip(pairwise(edges), self.speeds, strict=True)
        )

    @property
    def speeds(self) -> list[float]:
        """In turn."""
        return [*(change.before for change in self.speed_changes), self.speed]

    @property
    def speeds_in_words(self) -> str:
        return ", ".join(f"×{speed:g}" for speed in dict.fromkeys(self.speeds))

    def at_speed(self, speed: float, now: datetime) -> "Exercise":
        changes = [SpeedChange(now, self.speed, speed)] if speed != self.speed else []
        return replace(self, speed=speed, speed_changes=(*self.speed_changes, *changes)).replanned(now)

    def after_playing(self, start: datetime, seconds: float) -> datetime:
        """When that many real seconds will have been played, counting only the pauses that have ended."""
        end = start + timedelta(seconds=seconds)
        for pause in self.pauses:
            if pause.end and start < pause.end and pause.start < end:
                end += pause.end - max(start, pause.start)
        return end

    def with_status(self, status: ExerciseStatus, now: datetime) -> "Exercise":
        pauses = self.pauses
        if status is ExerciseStatus.PAUSED and self.status is not status:
            pauses += (Pause(now, None),)
        elif status is not ExerciseStatus.PAUSED:
            pauses = tuple(pause._replace(end=pause.end or now) for pause in pauses)
        return replace(self, status=status, pauses=pauses).with_reading(now)

    def clock_at(self, real: datetime) -> datetime:
        """What its clock showed at that real time. Once it has finished, it goes by the real clock."""
        readings = self._readings()
        place = max(0, bisect_right(readings, real, key=attrgetter("real")) - 1)
        return min(readings[place].at(real), real, *(one.clock for one in readings[place + 1 : place + 2]))

    def _readings(self) -> tuple[ClockReading, ...]:
        return self.readings or (ClockReading(self.started, self.stretches[0].clock, self.speed),)

    def with_reading(self, now: datetime) -> "Exercise":
        is_over = self.status is ExerciseStatus.FINISHED
        new = ClockReading(now, now, 1) if is_over else ClockReading(now, self.clock, self.pace)
        last = self._readings()[-1]
        # A busy server lets the clock fall behind its pace.
        is_as_expected = last.pace == new.pace and abs(last.at(now) - new.clock) <= _SECOND * max(1, new.pace)
        return self if is_as_expected else replace(self, readings=(*self._readings(), new))

    def stamp(self, seconds: float) -> datetime:
        start = next(stretch for stretch in reversed(self.stretches) if stretch.elapsed <= seconds)
        time = start.clock + timedelta(seconds=(seconds - start.elapsed) * start.rate)
        return time.replace(microsecond=time.microsecond // 1000 * 1000)

    @property
    def clock(self) -> datetime:
        return self.stamp(self.elapsed)

    @property
    def pace(self) -> float:
        """Seconds on its clock for each real second."""
        return self.speed * self.stretches[-1].rate if self.status is ExerciseStatus.RUNNING else 0

    @property
    def can_be_forced(self) -> tuple[Ending, ...]:
        """A beacon that has cancelled or fallen silent does nothing more, and an aircraft crashes once."""
        past = [ending for at, ending in simulator.turns(self.scenario, self.forced) if at <= self.elapsed]
        is_descending = any(at > self.elapsed for at, _ in self.forced)
        if self.status is ExerciseStatus.FINISHED or is_descending or past[-1:] not in ([], [Ending.CRASH]):
            return ()
        return tuple(ending for ending in Ending if ending not in past)

    def reports_until(self, seconds: float, rules: Rules) -> Iterator[tuple[Transmission, Report]]:
        """What arrives from `elapsed` up to that moment.

        A repeat has the identifier of the message it repeats.
        """
        for sent in simulator.transmissions(self.scenario, rules, self.forced):
            if self.elapsed <= sent.arrives < seconds:
                seed = f"{self.id} {sent.contributor_code} {sent.burst.seconds} {sent.arrives}"
                message_id = str(UUID(bytes=blake2b(seed.encode(), digest_size=16).digest(), version=4))
                stamps = (self.stamp(sent.burst.seconds), self.stamp(sent.arrives))
                report = simulator.report_of(self.scenario, sent, message_id, *stamps)
                # The mark travels with the report. The id keeps two runs of one scenario from being
                # duplicates.
                yield sent, replace(report, other_communication=f"EXERCISE {self.id}")

    def briefings_until(self, seconds: float) -> list[Briefing]:
        """After a forced ending the script no longer fits."""
        script = () if self.forced else self.scenario.briefings
        return [one for one in script if self.elapsed <= one.minute * 60 < seconds]

    def bursts_between(self, start: float, end: float) -> list[Burst]:
        return [one for one in simulator.bursts(self.scenario, self.forced) if start <= one.seconds < end]

    def flown(self) -> list[Position]:
        """Where the aircraft has really been, whatever was reported."""
        states = (simulator.state_of(self.scenario, one) for one in self.bursts_between(0, self.elapsed))
        return [position for position, _ in groupby(state.position for state in states)]

    def advanced_to(self, seconds: float, now: datetime) -> "Exercise":
        return replace(
            self,
            elapsed=seconds,
            ticked=now,
            status=ExerciseStatus.FINISHED if seconds >= self.length else self.status,
        ).with_reading(now)

    def replanned(self, now: datetime) -> "Exercise":
        """Call after the speed or the length has changed."""
        remaining = max(self.length - self.elapsed, 1)
        available = max(0, (now - self.clock).total_seconds()) + remaining / self.speed
        stretch = ClockSegment(self.elapsed, self.clock, min(1, available / remaining))
        return replace(self, stretches=(*self.stretches, stretch)).with_reading(now)

    def reach(self, now: datetime, longest_step_seconds: float) -> float:
        """How far the scenario has got by now. Time for which the server was down counts as a pause."""
        waited = min(max(0, (now - self.ticked).total_seconds()), longest_step_seconds)
        present = self.elapsed + max(0, (now - self.clock).total_seconds()) / self.stretches[-1].rate
        is_ahead = self.clock - now > _SECOND
        return min(self.elapsed + waited * self.speed, self.length if is_ahead else present, self.length)


def begin(
    exercise_id: str, name: str, scenario: Scenario, speed: float, by: str, now: datetime, rules: Rules
) -> Exercise:
    length = length_of(scenario, (), rules)
    clock = (now - timedelta(seconds=length - length / speed)).replace(microsecond=0)
    return Exercise(
        id=exercise_id,
        name=name,
        scenario=scenario,
        started=now,
        started_by=by,
        status=ExerciseStatus.RUNNING,
        speed=speed,
        length=length,
        elapsed=0,
        ticked=now,
        stretches=(ClockSegment(0, clock, 1),),
        readings=(ClockReading(now, clock, speed),),
    )


def length_of(scenario: Scenario, forced: Sequence[TimedEnding], rules: Rules) -> float:
    """An ending in silence runs on until the silence shows. A forced ending drops the briefings after it."""
    last_at, last_ending = simulator.turns(scenario, forced)[-1]
    moments = [transmission.arrives for transmission in simulator.transmissions(scenario, rules, forced)[-1:]]
    if not scenario.relays:
        moments += [burst.seconds for burst in simulator.bursts(scenario, forced)]
    moments.append(last_at + (rules.transmitting_minutes * 60 + 5 if last_ending is Ending.SILENCE else 0))
    moments += [briefing.minute * 60 for briefing in scenario.briefings if not forced]
    return max(moments) + 1
