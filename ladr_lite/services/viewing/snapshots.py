"""An event as lists show it."""

from dataclasses import dataclass
from functools import cached_property

from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.domain.response import journal as journal_rules
from ladr_lite.domain.response import notices
from ladr_lite.domain.response.journal import Action, Entry
from ladr_lite.domain.tracking.events import Status
from ladr_lite.domain.tracking.records import Event
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import journal
from ladr_lite.store.tracking.search import Clocks


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One version of an event. Every viewer who may see it shares the one object."""

    event: Event
    label: str
    noted: dict[str, str]
    steps: tuple[Entry, ...] = ()  # those that notices are made from

    @cached_property
    def alarm_label(self) -> str:
        return joined(" ", (self.label, f"({self.event.summary.operator})"))


@dataclass(frozen=True, slots=True)
class Row:
    snapshot: Snapshot
    status: Status
    prominent: bool
    position_age: float  # seconds on the event's own clock
    pace: float
    changes_in: float | None  # real seconds until time alone changes the status or the prominence

    @property
    def event(self) -> Event:
        return self.snapshot.event


def snapshots_of(connection: Connection, found: list[Event]) -> list[Snapshot]:
    entries = journal.of_events(
        connection, [event.id for event in found if event.whole], (Action.ANNOTATED, *notices.ACTIONS)
    )
    return [
        Snapshot(
            event,
            joined(" ", (event.exercise_id and Phrase("EXERCISE"), event.summary.aircraft.label)),
            {
                name: entry.details[name]
                for name, entry in journal_rules.annotations(entries.get(event.id, ())).items()
            },
            tuple(entry for entry in entries.get(event.id, ()) if entry.deed in notices.ACTIONS),
        )
        for event in found
    ]


def row_of(snapshot: Snapshot, clocks: Clocks) -> Row:
    event, rules = snapshot.event, clocks.rules
    status, prominent, pace, clock = (
        clocks.status(event),
        clocks.is_prominent(event),
        clocks.pace(event),
        clocks.at(event),
    )
    lasts = rules.transmitting_minutes * 60 if status is Status.TRANSMITTING else rules.prominent_hours * 3600
    left = lasts - (clock - event.summary.last.time).total_seconds()
    age = (clock - event.last_position.report.time).total_seconds()
    will_change = status is Status.TRANSMITTING or (prominent and event.phase is None)
    return Row(snapshot, status, prominent, age, pace, left / pace if will_change and pace else None)
