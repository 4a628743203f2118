"""From a pasted SIT 185 to its event."""

from datetime import timedelta

from ladr_lite.domain.accounts import User
from ladr_lite.domain.hex_id import beacon_name
from ladr_lite.domain.identity import PLACEHOLDER_ADDRESSES
from ladr_lite.domain.records import Event
from ladr_lite.formats.sit185 import Sit185, read_sit185
from ladr_lite.services.environment import Environment
from ladr_lite.services.paging import Paging
from ladr_lite.services.viewing import events
from ladr_lite.store.search import Criteria


def look_up(environment: Environment, user: User, pasted: str) -> tuple[Sit185, Event | None]:
    """The address is tried first, so a mistyped Hex ID still leads there.

    Of several, the nearest in time wins.
    """
    message = read_sit185(pasted)
    for name in (message.address, beacon_name(message.hex_id or "")):
        if name and name not in PLACEHOLDER_ADDRESSES:
            found = [
                item.event
                for item in events.find(environment, user, Criteria(aircraft=[name]), Paging()).items
            ]
            if found:
                return message, min(found, key=lambda event: _apart(message, event))
    return message, None


def _apart(message: Sit185, event: Event) -> timedelta:
    if message.detected is None:
        return timedelta()
    # A SIT 185 gives whole seconds.
    first = event.summary.first.time.replace(microsecond=0)
    return max(first - message.detected, message.detected - event.summary.last.time, timedelta())
