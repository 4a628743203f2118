"""Which areas the aircraft has been in, and from when. That decides who has been responsible."""

from collections.abc import Sequence
from datetime import datetime
from itertools import accumulate, groupby

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.people.accounts import Entity
from ladr_lite.domain.response import responsibility
from ladr_lite.domain.response.journal import Entry
from ladr_lite.domain.response.responsibility import Units
from ladr_lite.domain.tracking.records import Event
from ladr_lite.domain.tracking.track import judge
from ladr_lite.services.environment import Environment
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import reports, tracks


def entered(
    environment: Environment, connection: Connection, event: Event
) -> list[tuple[datetime, Whereabouts]]:
    """When each change of FIR or SRR was received, in the order flown. Only trusted positions count."""
    airspace = environment.airspace(connection)
    doubts = tracks.doubts_of(connection, event.id, event.source)
    trusted = (one for one in reports.receipts(connection, event.id) if one.report_id not in doubts)
    stays = [
        (min(one.received for one in stay), areas)
        for areas, stay in groupby(trusted, key=lambda one: airspace.holding(one.position))
    ]
    # A report that comes late does not take the aircraft back to an area that it has left.
    times = reversed(list(accumulate((time for time, _ in reversed(stays)), min)))
    return [(time, areas) for time, (_, areas) in zip(times, stays, strict=True)]


def held_by_doubtful_positions(
    environment: Environment,
    connection: Connection,
    event: Event,
    entries: Sequence[Entry],
    units: Units,
    entity: Entity,
) -> bool:
    """Whether positions made the unit responsible for a while, and were doubted only afterwards."""
    if not event.summary.judged.doubtful:
        return False
    airspace = environment.airspace(connection)
    doubts = tracks.doubts_of(connection, event.id, event.source)
    in_its_area = [
        one
        for one in reports.receipts(connection, event.id)
        if one.report_id in doubts and entity in units.holding(entity.profile, airspace.holding(one.position))
    ]
    if not in_its_area:
        return False
    last = max(in_its_area, key=lambda one: one.report_id)
    by_then = [
        one for one in tracks.reports_of(connection, event.id, event.source) if one.id <= last.report_id
    ]
    trusted = judge(by_then, environment.rules).trusted
    stays = [(event.summary.first_received, airspace.holding(one.fix.position)) for one in trusted[-1:]]
    earlier = [entry for entry in entries if entry.time <= last.received]
    period = responsibility.periods(entity.profile, stays, earlier, units).get(entity.key)
    return period is not None and period.end is None
