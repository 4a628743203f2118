"""What the administrator sees of a contributor's uploads before accrediting it (1.4.2.1 d)."""

from typing import NamedTuple

from ladr_lite.domain.contributors.monitoring import Monitoring
from ladr_lite.domain.people.accounts import Standing
from ladr_lite.formats.fixm.retime import peek
from ladr_lite.services import audit
from ladr_lite.services.accreditation import contributors, monitored_period
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.store.logs.uploads import UploadRecord
from ladr_lite.store.people import directory

_LATEST = 10
_AIRCRAFT_NAMES = ("aircraftIdentification", "registration", "aircraftAddress", "carriedEltHexIdentifier")


class LatestMessage(NamedTuple):
    """Its values are as they were sent, so a refused message shows them too."""

    upload: UploadRecord
    aircraft: list[str]
    position_time: str | None


def figures(environment: Environment, caller: Caller, code: str) -> Monitoring | None:
    """While it is monitored, as they stand. Once it is accredited, as they stood then."""
    contributor = contributors.require_own(caller, environment.directory(), code)
    with environment.database.read() as connection:
        if contributor.standing is Standing.MONITORED:
            return monitored_period.figures(environment, connection, contributor)
        return directory.steps(connection, code)[-1].monitored


def latest_messages(environment: Environment, caller: Caller, code: str) -> list[LatestMessage]:
    latest = []
    for row in audit.search(
        environment, caller, "data", audit.LogQuery(contributor=code, limit=_LATEST)
    ).items:
        record, body, _ = audit.upload(environment, caller, row.id)
        names = [name for element in _AIRCRAFT_NAMES if (name := peek(body, element))]
        latest.append(LatestMessage(record, names, peek(body, "timeAtPosition")))
    return latest
