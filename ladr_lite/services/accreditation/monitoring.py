"""What the administrator sees of a contributor's uploads before accrediting it (1.4.2.1 d)."""

from typing import NamedTuple

from ladr_lite.domain.accounts import Standing
from ladr_lite.domain.monitoring import Monitoring, delays_of, gap_seconds
from ladr_lite.formats.fixm.retime import peek
from ladr_lite.services import audit
from ladr_lite.services.accreditation import contributors
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.store import monitoring
from ladr_lite.store.uploads import UploadRecord

_MOST_POSITIONS = 50_000
_LATEST = 10
_AIRCRAFT_NAMES = ("aircraftIdentification", "registration", "aircraftAddress", "carriedEltHexIdentifier")


class LatestMessage(NamedTuple):
    """Its values are as they were sent, so a refused message shows them too."""

    upload: UploadRecord
    aircraft: list[str]
    position_time: str | None


def figures(environment: Environment, caller: Caller, code: str) -> Monitoring | None:
    """None unless it is being monitored."""
    contributor = contributors.require_own(caller, environment.directory(), code)
    if contributor.standing is not Standing.MONITORED:
        return None
    since = contributor.since
    with environment.database.read() as connection:
        found = monitoring.arrivals(connection, code, since, _MOST_POSITIONS + 1)
        arrivals = found[:_MOST_POSITIONS]
        gaps = gap_seconds(arrivals, environment.rules)
        return Monitoring(
            since=since,
            uploads=monitoring.outcomes(connection, code, since),
            positions=len(arrivals),
            has_more_positions=len(found) > len(arrivals),
            delays=delays_of(arrivals),
            gaps=len(gaps),
            longest_gap_seconds=max(gaps, default=None),
            heartbeat_outages=monitoring.count_logged(connection, code, since, audit.HEARTBEAT_STOPPED),
        )


def latest_messages(environment: Environment, caller: Caller, code: str) -> list[LatestMessage]:
    latest = []
    for row in audit.search(
        environment, caller, "data", audit.LogQuery(contributor=code, limit=_LATEST)
    ).items:
        record, body, _ = audit.upload(environment, caller, row.id)
        names = [name for element in _AIRCRAFT_NAMES if (name := peek(body, element))]
        latest.append(LatestMessage(record, names, peek(body, "timeAtPosition")))
    return latest
