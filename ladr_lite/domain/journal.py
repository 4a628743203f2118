"""What people did about an event. It is kept apart from the reports, with who and when, and never changed."""

from collections.abc import Iterable, Sequence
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
    TOOK_COORDINATION = "took_coordination"  # with no offer, where no RCC was responsible
    CONTACTED_ATS = "contacted_ats"
    PREPARED_SAR = "prepared_sar"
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

    @property
    def is_remark(self) -> bool:
        """A contributor's finding or annotation sets no flag and replaces nobody's value."""
        return self.profile is Profile.CONTRIBUTOR and self.deed in (Action.VALIDATED, Action.ANNOTATED)


def validation_flag(entries: Iterable[Entry]) -> Validation | None:
    """The operator's latest finding (Appendix B), or else what the ATS units, RCCs and State agree on.

    Entries come oldest first.
    """
    findings = [entry for entry in entries if entry.deed is Action.VALIDATED]
    if operators := [entry for entry in findings if entry.profile is Profile.OPERATOR]:
        return Validation(operators[-1].details["finding"])
    authorities = (Profile.ANSP, Profile.RCC, Profile.STATE)
    latest = {
        entry.entity_key: entry.details["finding"] for entry in findings if entry.profile in authorities
    }
    if len(found := set(latest.values())) > 1:
        return Validation.UNDETERMINED
    return Validation(found.pop()) if found else None


def annotations(entries: Iterable[Entry]) -> dict[str, Entry]:
    """For each annotated field, the entry that last set it. An empty value clears the field."""
    made = [entry for entry in entries if entry.deed is Action.ANNOTATED and not entry.is_remark]
    latest = {name: entry for entry in made for name in entry.details if name != "note"}
    standing = {name: entry for name, entry in latest.items() if entry.details[name]}
    return standing | ({"note": noted[-1]} if (noted := notes(made)) else {})


def operators_word(entries: Sequence[Entry]) -> list[Entry]:
    """The operator's note and its latest finding or step with a note, latest first."""
    own = [entry for entry in entries if entry.profile is Profile.OPERATOR]
    said = [
        e
        for e in own
        if e.deed is Action.VALIDATED or (e.deed is Action.INFORMED_ATS and e.details.get("note"))
    ]
    noted = [entry for entry in notes(entries) if entry.profile is Profile.OPERATOR]
    return sorted(said[-1:] + noted[-1:], key=lambda entry: entry.time, reverse=True)


def notes(entries: Iterable[Entry]) -> list[Entry]:
    """Each entity's latest note, oldest first. Clearing removes the entity's own, or else the latest."""
    standing: dict[str, Entry] = {}
    for entry in entries:
        if entry.deed is Action.ANNOTATED and "note" in entry.details and not entry.is_remark:
            own = standing.pop(entry.entity_key, None)
            if entry.details["note"]:
                standing[entry.entity_key] = entry
            elif standing and not own:
                standing.popitem()
    return list(standing.values())
