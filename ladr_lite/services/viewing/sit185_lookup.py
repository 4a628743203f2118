"""From a pasted SIT 185 to its event: the same aircraft, at about that time and place."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from ladr_lite.domain.geodesy import distance_nm
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.reports.hex_id import beacon_name
from ladr_lite.domain.reports.identity import PLACEHOLDER_ADDRESSES
from ladr_lite.domain.thresholds import LONGEST_FLIGHT
from ladr_lite.domain.tracking.records import Event
from ladr_lite.formats.telegrams.sit185 import Sit185, read_sit185
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.paging import Paging
from ladr_lite.services.viewing import events
from ladr_lite.store.tracking import reports
from ladr_lite.store.tracking.search import Criteria

# Of a message that gives no time, it is assumed that it came within this.
_UNDATED = timedelta(hours=24)
_DOPPLER_ERROR_NM = 30


@dataclass(frozen=True, slots=True)
class Candidate:
    """An event of the message's aircraft."""

    event: Event
    apart: timedelta  # from the message's time
    miles: float | None  # from its position to the track; None if it gives none
    time_fits: bool
    position_fits: bool

    @property
    def matches(self) -> bool:
        return self.time_fits and self.position_fits


def look_up(environment: Environment, user: User, pasted: str) -> tuple[Sit185, Event | None]:
    message, found = candidates(environment, user, pasted)
    return message, next((one.event for one in found if one.matches), None)


def candidates(environment: Environment, user: User, pasted: str) -> tuple[Sit185, list[Candidate]]:
    """The best first. Both the address and the Hex ID are tried, so a slip in one still leads there."""
    message = read_sit185(pasted)
    names = {message.address, beacon_name(message.hex_id or "")} - {None, "", *PLACEHOLDER_ADDRESSES}
    if not names:
        return message, []
    listed = events.find(environment, user, Criteria(aircraft=list(filter(None, names))), Paging()).items
    weighed = (_weighed(environment, message, item.event) for item in listed)
    return message, sorted(weighed, key=lambda one: (not one.matches, one.apart, one.miles or 0))


def _weighed(environment: Environment, message: Sit185, event: Event) -> Candidate:
    earliest, latest = _period(message)

    def apart(first: datetime, last: datetime) -> timedelta:
        return max(first - latest, earliest - last, timedelta())

    # A position that cannot be read may be anywhere.
    miles, position_fits = None, not message.unread_position
    if message.position:
        with environment.database.read() as connection:
            fixes = [point.fix for point in reports.track(connection, event.id, event.source)]
        measured = [
            (distance_nm(given, fix.position), apart(fix.time, fix.time) / timedelta(hours=1))
            for given in (message.position, *message.other_positions)
            for fix in fixes
            if fix.position != (0, 0)
        ]
        miles = min((distance for distance, _ in measured), default=None)
        # Judged by the reports nearest in time: from an older one, the aircraft could have flown anywhere.
        least = min((hours for _, hours in measured), default=0)
        reach = _DOPPLER_ERROR_NM + environment.rules.max_plausible_speed_kt * least
        position_fits = not measured or any(
            distance <= reach for distance, hours in measured if hours <= least + 1 / 60
        )
    gap = apart(event.summary.first.time, event.summary.last.time)
    return Candidate(event, gap, miles, gap <= LONGEST_FLIGHT, position_fits)


def _period(message: Sit185) -> tuple[datetime, datetime]:
    if message.detected is None:
        return now() - _UNDATED, now()
    return message.detected, message.detected + timedelta(days=message.only_the_day, seconds=1)
