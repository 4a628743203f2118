"""Everything that the event page shows of one event."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from ladr_lite.domain import journal as journal_rules
from ladr_lite.domain import procedure, track
from ladr_lite.domain.access import scope_of
from ladr_lite.domain.accounts import Block, Entity, Profile, User
from ladr_lite.domain.errors import NotFound
from ladr_lite.domain.journal import Entry
from ladr_lite.domain.records import Event, StoredReport
from ladr_lite.formats import fields
from ladr_lite.services.airspace import airports
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.viewing import event_actions, events, live, stakeholders
from ladr_lite.store import directory, journal, notifications, reports, search
from ladr_lite.store.search import Criteria

_OTHER_EVENTS = 10


class FieldChoice(fields.Form):
    shown: Annotated[tuple[fields.Key, ...], fields.Listed] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class EventView:
    row: live.Row
    clock: datetime
    doubt: str | None  # about the last known position
    motion: track.Motion | None
    latest: StoredReport  # which may be a cancellation, and so not the last known position
    profile: list[tuple[datetime, float | None, float | None]]
    nearest: list[airports.Nearby]
    other_events: list[Event]
    stakeholders: list[stakeholders.Stakeholder]
    entries: list[Entry]
    annotations: dict[str, Entry]
    checklist: list[tuple[procedure.Task, Entry | None]]
    unacknowledged: int
    block: Block | None
    other_rccs: list[Entity]


def load(environment: Environment, user: User, event_id: str) -> EventView:
    entity = user.entity
    with environment.database.read() as connection:
        event, clocks = events.visible(connection, user, event_id), events.clocks(environment, connection)
        entries = event_actions.readable(event, user, journal.of_event(connection, event.id))
        points = reports.track(connection, event.id, event.source)
        doubts = track.doubts((point.fix for point in points), environment.rules)
        same_aircraft = Criteria(aircraft=[event.summary.aircraft.strongest_identifier])
        others = search.find(connection, scope_of(entity), same_aircraft, clocks, _OTHER_EVENTS + 1)
        last = event.last_position
        return EventView(
            row=live.row_of(live.snapshots_of(connection, [event])[0], clocks),
            clock=clocks.at(event),
            doubt=next(doubt for point, doubt in zip(points, doubts, strict=True) if point.id == last.id),
            motion=track.motion(
                [point.fix for point, doubt in zip(points, doubts, strict=True) if not doubt]
            ),
            latest=reports.one(connection, event.id, event.source, points[-1].id) or last,
            profile=reports.profile(connection, event.id, event.source),
            nearest=[] if last.report.at_null_island else airports.nearest(last.position),
            other_events=[other for other in others if other.id != event.id],
            stakeholders=stakeholders.listed(environment, connection, user, event, entries),
            entries=entries,
            annotations=journal_rules.annotations(entries),
            checklist=procedure.checklist(entity.profile, entity.key, entries) if event.whole else [],
            unacknowledged=notifications.unacknowledged(connection, user.id, event.id),
            block=user.block_on(event.summary.identifiers, now()),
            other_rccs=[
                other
                for other in environment.directory(connection).entities.values()
                if other.profile is entity.profile is Profile.RCC
                and other.accredited
                and other.key != entity.key
            ],
        )


def report(
    environment: Environment, user: User, event_id: str, report_id: int
) -> tuple[Event, StoredReport, str | None]:
    """One report, with why it is doubtful, if it is."""
    with environment.database.read() as connection:
        event = events.visible(connection, user, event_id)
        stored = reports.one(connection, event.id, event.source, report_id) if report_id < 2**63 else None
    if stored is None:
        raise NotFound("This event has no such report.")
    return event, stored, events.doubts(environment, event).get(stored.id)


def chosen_fields(environment: Environment, user: User) -> tuple[str, ...] | None:
    return environment.directory().report_fields.get(user.id)


def choose_fields(environment: Environment, user: User, choice: FieldChoice) -> None:
    """Which of a report's properties this user sees (3.1.7.4.2)."""
    with environment.database.write() as connection:
        directory.update_user(connection, user.id, report_fields=choice.shown[:50])
