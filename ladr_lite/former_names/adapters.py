"""Released functions that have changed by more than their names, in terms of the present ones."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.findings import Finding
from ladr_lite.domain.people.accounts import Profile
from ladr_lite.domain.response.journal import Action, Entry
from ladr_lite.domain.response.procedure import handover_steps, latest
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking.motion import Motion, motion_of
from ladr_lite.domain.tracking.records import WHOLE, StoredReport
from ladr_lite.domain.tracking.report_checks import neighbour_warnings
from ladr_lite.domain.tracking.track import Fix, TrackReport, bursts_of, judge
from ladr_lite.domain.verification.faults import Attempt
from ladr_lite.domain.verification.run import Fault
from ladr_lite.services.accreditation.faults import take_for_run
from ladr_lite.services.environment import now
from ladr_lite.services.ids import new_id
from ladr_lite.services.notifying.notify import notify_for_report
from ladr_lite.services.uploads.types import IngestContext
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking.events import EventScope, Summaries
from ladr_lite.store.tracking.tracks import neighbours


def notify(
    sitting: IngestContext, realm: EventScope, stored: StoredReport, summaries: Summaries, here: Whereabouts
) -> None:
    environment, connection, directory, stamp, _ = sitting
    notify_for_report(environment, connection, directory, stamp, realm, stored, summaries, here)


def doubts(track: Iterable[Fix], rules: Rules) -> list[str | None]:
    numbered = _numbered(track)
    found = judge(numbered, rules).doubts
    return [found[one.id].reason if one.id in found else None for one in numbered]


def motion(track: Sequence[Fix]) -> Motion | None:
    found = motion_of(bursts_of(_numbered(track)), Rules())
    # It gave no answer for a position that had been still for under 20 s.
    return found if found and (found.moving or found.seconds >= 20) else None


def track_warnings(
    fix: Fix, earlier: Iterable[tuple[Fix, str]], sender: str, rules: Rules
) -> Iterator[Finding]:
    pairs = list(earlier)
    *others, new = numbered = _numbered([*(other for other, _ in pairs), fix])
    own = {place for place, (_, code) in enumerate(pairs) if code == sender}
    return neighbour_warnings(new, judge(numbered, rules).doubts.get(new.id), others, own, rules)


def fixes_up_to(connection: Connection, event_id: str, time: datetime) -> Iterator[tuple[Fix, str]]:
    before, _ = neighbours(connection, event_id, WHOLE, time)
    return ((one.report.fix, one.report.contributor_code) for one in before[:6])


def coordinator(journal: Sequence[Entry]) -> Entry | None:
    steps = handover_steps(journal, Profile.RCC)
    return latest(steps, Action.ACCEPTED_HANDOVER, Action.TOOK_COORDINATION) or latest(
        steps, Action.OFFERED_HANDOVER
    )


def _numbered(track: Iterable[Fix]) -> list[TrackReport]:
    return [TrackReport(place, fix, fix.time) for place, fix in enumerate(track)]


def fault_for_next_message(connection: Connection, code: str) -> Fault | None:
    put_on = take_for_run(connection, code, Attempt(now(), new_id(), is_storable=True), Rules())
    return put_on.fault if put_on else None
