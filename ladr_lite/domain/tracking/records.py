"""Reports and events as the repository holds them."""

from dataclasses import dataclass
from datetime import datetime

from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.reports.report import METRES_IN, Measure, Report
from ladr_lite.domain.tracking.events import Summary, Validation
from ladr_lite.domain.tracking.track import Doubt, Fix, TrackReport

# The source of the summary of all an event's reports. Any other source is a contributor's code.
WHOLE = ""


def track_report(
    report_id: int, fix: Fix, sent: datetime, accuracy: Measure | None, contributor_code: str = ""
) -> TrackReport:
    accuracy_nm = accuracy.metres / METRES_IN["NM"] if accuracy else 0
    return TrackReport(report_id, fix, sent, accuracy_nm, contributor_code)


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
    # Its measures that are impossible. They are stored, but a report that is read back lacks them.
    impossible: tuple[str, ...] = ()

    @property
    def position(self) -> Position:
        return self.report.position

    @property
    def fix(self) -> Fix:
        return Fix(self.report.time, self.position, self.cancels, self.flight_seconds)

    @property
    def for_track(self) -> TrackReport:
        report = self.report
        return track_report(self.id, self.fix, report.sent, report.accuracy, report.contributor_code)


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
    phase: str | None = None  # the highest that stands
    doubt: Doubt | None = None  # about the last known position
    last_trusted_position: StoredReport | None = None
    participants: tuple[str, ...] = ()  # of its exercise, if that names any
    rival_position: StoredReport | None = None  # while two tracks disagree, the end of the one not trusted
    rival_doubt: Doubt | None = None

    @property
    def whole(self) -> bool:
        return self.source == WHOLE
