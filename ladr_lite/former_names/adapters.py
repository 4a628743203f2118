"""Released functions whose arguments changed by more than their names."""

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.records import StoredReport
from ladr_lite.services.notifying.notify import of_report
from ladr_lite.services.uploads.types import IngestContext
from ladr_lite.store.events import EventScope, Summaries


def notify(
    sitting: IngestContext, realm: EventScope, stored: StoredReport, summaries: Summaries, here: Whereabouts
) -> None:
    environment, connection, directory, stamp, _ = sitting
    of_report(environment, connection, directory, stamp, realm, stored, summaries, here)
