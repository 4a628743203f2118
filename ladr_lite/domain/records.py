"""Reports and events as the repository holds them."""

from dataclasses import dataclass
from datetime import datetime

from ladr_lite.domain.events import Summary, Validation
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.report import Report
from ladr_lite.domain.track import Fix

# The source of the summary of all an event's reports. Any other source is a contributor's code.
WHOLE = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class StoredReport:
    id: int  # also its id in the data audit log
    event_id: str
    report: Report
    received: datetime
    cancels: bool
    activation_meaning: str | None
    historic: bool
    flight_seconds: float | None = None

    @property
    def position(self) -> Position:
        return self.report.position

    @property
    def fix(self) -> Fix:
        return Fix(self.report.time, self.position, self.cancels, self.flight_seconds)


@dataclass(frozen=True, slots=True, kw_only=True)
class Event:
    """An event as one user sees it."""

    id: str
    source: str
    summary: Summary
    last_position: StoredReport
    validation: Validation | None
    quarantined: bool
    exercise_id: str | None

    @property
    def whole(self) -> bool:
        return self.source == WHOLE
