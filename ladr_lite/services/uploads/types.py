"""An upload on its way in: who sent it, what came, and what was answered."""

import time
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple, Self

from ladr_lite.domain.airspace import Airspace, Whereabouts
from ladr_lite.domain.findings import Finding, Verdict
from ladr_lite.domain.people.accounts import Profile
from ladr_lite.domain.reports.activation import ActivationCode
from ladr_lite.domain.reports.identity import identify
from ladr_lite.domain.reports.report import Report
from ladr_lite.domain.tracking.records import StoredReport
from ladr_lite.domain.verification.run import Fault
from ladr_lite.formats.fixm.reader import Reading
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.services.judgement.tracks import Judged
from ladr_lite.services.uploads.assign_event import EventAssignment
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.people.directory import Directory
from ladr_lite.store.revisions import Revision
from ladr_lite.store.tracking.events import Summaries

_NOWHERE = Whereabouts()


class Simulated(NamedTuple):
    exercise_id: str
    episode: int
    flight_seconds: float
    participants: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Sender:
    name: str
    source: str
    contributor_code: str | None
    is_peer: bool = False  # relays under any contributor's code
    simulated: Simulated | None = None

    @classmethod
    def of(cls, caller: Caller) -> Self:
        entity = caller.user.entity
        return cls(
            name=caller.user.name,
            source=caller.source,
            contributor_code=entity.contributor_code,
            is_peer=entity.profile is Profile.PEER,
        )

    @property
    def flight_seconds(self) -> float | None:
        return self.simulated.flight_seconds if self.simulated else None


@dataclass(frozen=True, slots=True, kw_only=True)
class Upload:
    body: bytes  # of an oversized upload, only the start
    length: int
    received: datetime
    received_tick: float = field(default_factory=time.monotonic, compare=False)
    historic: bool = False
    dry_run: bool = False
    wants_json: bool = False
    faults: tuple[Finding, ...] = ()  # what was wrong with the request around it


class ValidatedUpload(NamedTuple):
    """An upload with the findings that need no stored data."""

    sender: Sender
    upload: Upload
    reading: Reading


class IngestContext(NamedTuple):
    """One transaction, with the directory and the airspace as they are in it."""

    environment: Environment
    connection: Connection
    directory: Directory
    directory_stamp: str
    airspace: Airspace

    @classmethod
    def of(cls, environment: Environment, connection: Connection, revision: Revision) -> Self:
        known = environment.directory(connection, revision)
        airspace = environment.airspace(connection, revision)
        return cls(environment, connection, known, revision.directory, airspace)


@dataclass(slots=True)
class PendingUpload:
    """A validated upload, and the results of the steps so far."""

    id: int
    validated: ValidatedUpload
    findings: list[Finding]
    report: Report | None  # None once it is to go no further
    activation: ActivationCode | None = None
    historic: bool = False
    here: Whereabouts = _NOWHERE
    plan: EventAssignment | None = None
    fault: Fault | None = None
    event_id: str | None = None
    summaries: Summaries = field(default_factory=dict)
    stored: StoredReport | None = None
    judged: dict[str, Judged] = field(default_factory=dict)  # by source
    fault_seconds: float = 0

    @property
    def cancels(self) -> bool:
        return self.activation is not None and self.activation.cancels

    @property
    def names(self) -> frozenset[str]:
        """Everything by which its steps have looked anything up, or will."""
        if (report := self.validated.reading.report) is None:
            return frozenset()
        return (self.plan.searched if self.plan else identify(report).identifiers) | {report.message_id}


class UploadResult(NamedTuple):
    id: int  # in the data audit log
    verdict: Verdict
    status: int
    reply: bytes
    stored: StoredReport | None
    fault: Fault | None
    fault_seconds: float = 0

    @property
    def has_verdict(self) -> bool:
        """For its sender."""
        return not (self.fault and self.fault.withholds_verdict)
