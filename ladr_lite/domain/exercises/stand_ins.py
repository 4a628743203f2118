"""What stand-ins do, and how long they take over it. They play the responsible roles that nobody plays."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from typing import NamedTuple

from ladr_lite.domain.people.accounts import STAND_IN_KEY, Entity
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.response import conversation, phase, procedure
from ladr_lite.domain.response.conversation import EventMessage, MessageKind
from ladr_lite.domain.response.journal import Action, Entry, findings, validation_flag
from ladr_lite.domain.response.responsibility import ROLE_OF, Duty, Period, Role
from ladr_lite.domain.tracking.events import Validation

_NAMES = {
    Role.OPERATOR: Phrase("Stand-in operator"),
    Role.ATS_UNIT: Phrase("Stand-in ATS unit"),
    Role.RCC: Phrase("Stand-in RCC"),
}
STAND_INS = tuple(
    Entity(
        key=STAND_IN_KEY + role,
        name=_NAMES[role],
        profile=profile,
        contact=Phrase("Played by LADR Lite. Send it a message."),
    )
    for profile, role in ROLE_OF.items()
)
_KEEPS_INFORMED = {
    Role.OPERATOR: (Role.ATS_UNIT,),
    Role.ATS_UNIT: (Role.RCC, Role.OPERATOR),
    Role.RCC: (Role.ATS_UNIT,),
}
_PHASES = {Validation.GENUINE: "DETRESFA", Validation.FALSE_ACTIVATION: phase.NO_PHASE}


class Saying(Enum):
    """A message that a stand-in sends."""

    REPORT = auto()
    ALR = auto()
    NO_EMERGENCY = auto()
    QUESTION = auto()
    ANSWER = auto()
    NEWS = auto()


class News(NamedTuple):
    """What the script told a stand-in, or another stand-in passed on to it."""

    id: str
    time: datetime
    text: str
    source: Role | None = None


@dataclass(frozen=True, slots=True)
class Move:
    what: Action | Saying
    after: datetime
    seconds: float  # of the scenario, from then
    to: Entity | None = None
    message: EventMessage | None = None  # that it reads or answers
    phase: str | None = None
    news: News | None = None


@dataclass(frozen=True, slots=True)
class Plan:
    """One stand-in on one event."""

    entity: Entity
    duties: Mapping[Role, Duty]
    periods: Mapping[str, Period]
    journal: Sequence[Entry]
    script: Sequence[News] = ()

    def moves(self) -> Iterator[Move]:
        """Those that it could make next."""
        duty = self.duties[ROLE_OF[self.entity.profile]]
        yield from self._reading_and_answering()
        if duty.offer and duty.offer.details["to"] == self.entity.key:
            yield Move(Action.ACCEPTED_HANDOVER, duty.offer.time, 45)
        if not (duty.is_held_by(self.entity) and self.entity.key in self.periods):
            return
        yield from self._passing_on(duty.role)
        if (acknowledged := self._did(Action.ACKNOWLEDGED)) is None:
            yield Move(Action.ACKNOWLEDGED, self.periods[self.entity.key].start, 25)
        elif duty.role is Role.OPERATOR:
            yield from self._as_operator(acknowledged)
        elif duty.role is Role.ATS_UNIT:
            yield from self._as_ats_unit(acknowledged)
        else:
            yield from self._as_rcc(acknowledged)

    def _reading_and_answering(self) -> Iterator[Move]:
        answered = {one.sent.details.get("answers") for one in self._messages}
        for one in (one for one in self._messages if one.to == self.entity.key):
            if one.read is None:
                yield Move(Action.READ_MESSAGE, one.sent.time, 15, message=one)
            elif one.kind is MessageKind.TEXT and one.id not in answered and not one.sent.by_stand_in:
                yield Move(Saying.ANSWER, one.read, 40, message=one)

    def _passing_on(self, role: Role) -> Iterator[Move]:
        heard = [
            News(
                one.sent.details["news"],
                one.sent.time,
                Phrase("{name} reports: {text}", name=one.sent.author, text=one.text),
                ROLE_OF[one.sent.profile],
            )
            for one in self._messages
            if one.to == self.entity.key and "news" in one.sent.details
        ]
        told = {(entry.details.get("news"), entry.details.get("to")) for entry in self._own}
        for news in (*self.script, *heard):
            others = (other for other in _KEEPS_INFORMED[role] if other is not news.source)
            for unit in (unit for other in others for unit in self.duties[other].holders):
                if (news.id, unit.key) not in told:
                    yield Move(Saying.NEWS, self._once_responsible(unit, news.time), 20, to=unit, news=news)

    def _once_responsible(self, unit: Entity, since: datetime) -> datetime:
        """When both it and this stand-in were."""
        return max(
            [since, *(self.periods[one.key].start for one in (unit, self.entity) if one.key in self.periods)]
        )

    def _as_operator(self, acknowledged: datetime) -> Iterator[Move]:
        if (found := self._did(Action.VALIDATED)) is None:
            yield Move(Action.VALIDATED, acknowledged, 90)
        else:
            yield from self._telling(Role.ATS_UNIT, Saying.REPORT, found, 30)

    def _as_ats_unit(self, acknowledged: datetime) -> Iterator[Move]:
        informed = procedure.latest(self.journal, Action.INFORMED_ATS)
        wanted = _PHASES.get(validation_flag(self.journal) or Validation.UNDETERMINED, "ALERFA")
        others = [entry for entry in self.journal if entry.entity_key != self.entity.key]
        # It does not call off what another unit has declared.
        if wanted == phase.NO_PHASE and (standing := phase.standing(others)):
            wanted = standing.details["phase"]
        declared = procedure.latest(self._own, Action.DECLARED_PHASE)
        if not (declared or informed):
            yield from self._telling(Role.OPERATOR, Saying.QUESTION, acknowledged, 150)
            yield Move(Action.DECLARED_PHASE, acknowledged, 300, phase=wanted)
        elif declared is None or declared.details["phase"] != wanted:
            news = [*findings(self.journal), *filter(None, [informed, declared]), *phase.declarations(others)]
            yield Move(Action.DECLARED_PHASE, max(acknowledged, *(e.time for e in news)), 45, phase=wanted)
        elif wanted == phase.NO_PHASE:
            yield from self._telling(Role.RCC, Saying.NO_EMERGENCY, declared.time, 45)
        elif phase.standing(self.journal):  # the responsible RCC may have closed the event
            yield from self._telling(Role.RCC, Saying.ALR, declared.time, 45)

    def _as_rcc(self, acknowledged: datetime) -> Iterator[Move]:
        tasks = procedure.checklist(self.entity.profile, self.entity.key, self.journal)
        if (checked := self._did(Action.CHECKED_POSITION)) is None:
            yield Move(Action.CHECKED_POSITION, acknowledged, 45)
        elif alr := conversation.latest_to(self._messages, self.entity.key, MessageKind.ALR):
            if self._did(Action.CONTACTED_ATS) is None:
                yield from self._telling(Role.ATS_UNIT, Saying.ANSWER, max(checked, alr.sent.time), 40)
            if any(task.action is Action.PREPARED_SAR and not done for task, done in tasks):
                yield Move(Action.PREPARED_SAR, max(checked, alr.sent.time), 120)
        else:
            yield from self._telling(Role.ATS_UNIT, Saying.QUESTION, checked, 240)
            if any(task.action is Action.PREPARED_SAR and not done for task, done in tasks):
                yield Move(Action.PREPARED_SAR, checked, 600)

    def _telling(self, role: Role, saying: Saying, since: datetime, seconds: float) -> Iterator[Move]:
        """Each responsible unit that it has not yet told so, whenever that became responsible."""
        told = {
            entry.details["to"]
            for entry in self._own
            if entry.details.get("saying") == saying.name and entry.time >= since
        }
        for unit in self.duties[role].holders:
            if unit.key not in told:
                yield Move(saying, self._once_responsible(unit, since), seconds, to=unit)

    def _did(self, action: Action) -> datetime | None:
        return next((entry.time for entry in self._own if entry.deed is action), None)

    @property
    def _own(self) -> list[Entry]:
        return [entry for entry in self.journal if entry.entity_key == self.entity.key]

    @property
    def _messages(self) -> list[EventMessage]:
        return conversation.messages(self.journal)
