"""What people did about an event. It is kept apart from the reports, with who and when, and never changed."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from operator import attrgetter

from ladr_lite.domain import times
from ladr_lite.domain.people.accounts import STAND_IN_KEY, Profile, shown_name
from ladr_lite.domain.phrase import Phrase, as_json, from_json
from ladr_lite.domain.tracking.events import Validation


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
    BRIEFED = "briefed"  # an inject; the profile is the role it is for
    # These two are between the sender and the recipient: see `conversation`.
    SENT_MESSAGE = "sent_message"
    READ_MESSAGE = "read_message"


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
    # For each merge since it was made, a name for the event that held it until then.
    before_merges: tuple[str, ...] = ()
    # The details that are LADR Lite's own words, by `phrase.as_json`, so that each reader gets a translation.
    phrases: dict[str, str] = field(default_factory=dict)

    def said(self, detail: str) -> str:
        return from_json(self.phrases[detail]) if detail in self.phrases else self.details[detail]

    @property
    def key(self) -> str:
        """Its name in the timeline."""
        if self.deed is Action.SENT_MESSAGE:
            return f"message-{self.details['id']}"
        return f"{self.deed}-{times.iso(self.time)}"

    @property
    def author(self) -> str:
        return shown_name(self.entity_key, self.entity_name)

    @property
    def addressee(self) -> str:
        return shown_name(self.details["to"], self.details["to_name"])

    def knew_of(self, earlier: "Entry") -> bool:
        """Both were on one event when this was made."""
        own = self.before_merges
        return not own or earlier.before_merges[-len(own) :] == own

    @property
    def by_stand_in(self) -> bool:
        return self.entity_key.startswith(STAND_IN_KEY)

    @property
    def is_remark(self) -> bool:
        """A contributor's finding or annotation sets no flag and replaces nobody's value."""
        return self.profile is Profile.CONTRIBUTOR and self.deed in (Action.VALIDATED, Action.ANNOTATED)


def phrases_in(details: dict[str, str]) -> dict[str, str]:
    return {name: as_json(text) for name, text in details.items() if isinstance(text, Phrase)}


def latest_of_each(
    entries: Iterable[Entry], replaces_all: Callable[[Entry], bool] = lambda _: False
) -> list[Entry]:
    """Each entity's last word. What was said of one event replaces nothing that was said of another."""
    standing: list[Entry] = []
    for entry in entries:
        standing = [
            earlier
            for earlier in standing
            if not (
                entry.knew_of(earlier) and (replaces_all(entry) or earlier.entity_key == entry.entity_key)
            )
        ] + [entry]
    return standing


def findings(entries: Iterable[Entry]) -> list[Entry]:
    """Those that stand, of the entities whose word can set the flag. Entries come oldest first."""
    counted = (Profile.OPERATOR, Profile.ANSP, Profile.RCC, Profile.STATE)
    return latest_of_each(e for e in entries if e.deed is Action.VALIDATED and e.profile in counted)


def validation_flag(entries: Iterable[Entry]) -> Validation | None:
    """The operator's latest finding (Appendix B), or else that of the ATS units, RCCs and State.

    Where those that count differ, as two airlines that the reports name may, it is undetermined.
    """
    standing = findings(entries)
    operators = [entry for entry in standing if entry.profile is Profile.OPERATOR]
    if len(found := {entry.details["finding"] for entry in operators or standing}) > 1:
        return Validation.UNDETERMINED
    return Validation(found.pop()) if found else None


def annotations(entries: Iterable[Entry]) -> dict[str, Entry]:
    """For each annotated field, the entry that last set it. An empty value clears the field."""
    made = [entry for entry in entries if entry.deed is Action.ANNOTATED and not entry.is_remark]
    latest = {name: entry for entry in made for name in entry.details if name != "note"}
    standing = {name: entry for name, entry in latest.items() if entry.details[name]}
    return standing | ({"note": noted[-1]} if (noted := notes(made)) else {})


def operators_word(entries: Sequence[Entry]) -> list[Entry]:
    """The operators' findings, and the latest of their notes: latest first."""
    own = [entry for entry in entries if entry.profile is Profile.OPERATOR]
    said = [e for e in own if e.deed is Action.INFORMED_ATS and e.details.get("note")]
    said += [entry for entry in notes(entries) if entry.profile is Profile.OPERATOR]
    by_time = attrgetter("time")
    return sorted(findings(own) + sorted(said, key=by_time)[-1:], key=by_time, reverse=True)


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
