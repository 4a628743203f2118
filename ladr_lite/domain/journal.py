"""What people did about an event. It is kept apart from the reports, with who and when, and never changed."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

from ladr_lite.domain.accounts import Profile
from ladr_lite.domain.events import Validation


class Action(StrEnum):
    SEEN = "seen"
    ACKNOWLEDGED = "acknowledged"
    VALIDATED = "validated"
    ANNOTATED = "annotated"
    INFORMED_ATS = "informed_ats"
    DECLARED_PHASE = "declared_phase"
    CONTACTED_RCC = "contacted_rcc"
    CHECKED_POSITION = "checked_position"
    OFFERED_HANDOVER = "offered_handover"
    ACCEPTED_HANDOVER = "accepted_handover"
    BRIEFED = "briefed"  # a scenario's timed message; the profile is the role it is for


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    deed: Action  # the field keeps the name under which it is stored
    time: datetime
    user_id: str
    user_name: str
    entity_key: str
    entity_name: str
    profile: Profile
    details: dict[str, str] = field(default_factory=dict)


def validation_flag(entries: Iterable[Entry]) -> Validation | None:
    """The operator's latest finding, or without one the latest of all (3.1.6). Entries come oldest first."""
    findings = [entry for entry in entries if entry.deed is Action.VALIDATED]
    deciding = [entry for entry in findings if entry.profile is Profile.OPERATOR] or findings
    return Validation(deciding[-1].details["finding"]) if deciding else None


def annotations(entries: Iterable[Entry]) -> dict[str, Entry]:
    """For each annotated field, the entry that last set it. An empty value clears the field."""
    latest = {name: entry for entry in entries if entry.deed is Action.ANNOTATED for name in entry.details}
    return {name: entry for name, entry in latest.items() if entry.details[name]}
