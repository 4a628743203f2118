"""Messages from one entity to another about an event. They are entries of its journal."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from ladr_lite.domain.people.accounts import Profile
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.response.journal import Action, Entry

ACTIONS = (Action.SENT_MESSAGE, Action.READ_MESSAGE)


class MessageKind(StrEnum):
    TEXT = "text"
    OPERATOR_REPORT = "operator_report"
    ALR = "alr"

    @property
    def in_words(self) -> str:
        return {"text": Phrase("message"), "operator_report": Phrase("report"), "alr": "ALR"}[self]

    def received_from(self, name: str) -> str:
        return {
            "text": Phrase("New message from {name}", name=name),
            "operator_report": Phrase("New report from {name}", name=name),
            "alr": Phrase("New ALR from {name}", name=name),
        }[self]

    def sent_to(self, name: str) -> str:
        return {
            "text": Phrase("Sent a message to {name}", name=name),
            "operator_report": Phrase("Sent its report to {name}", name=name),
            "alr": Phrase("Sent an ALR to {name}", name=name),
        }[self]


class FormRoute(NamedTuple):
    sender: Profile
    recipient: Profile
    completes: Action


FORMS = {
    MessageKind.OPERATOR_REPORT: FormRoute(Profile.OPERATOR, Profile.ANSP, Action.INFORMED_ATS),
    MessageKind.ALR: FormRoute(Profile.ANSP, Profile.RCC, Action.CONTACTED_RCC),
}


@dataclass(frozen=True, slots=True)
class EventMessage:
    id: str
    sent: Entry
    to: str  # an entity's key
    to_name: str
    kind: MessageKind
    text: str
    read: datetime | None  # first, by any user of the recipient

    def is_between(self, entity_key: str) -> bool:
        return entity_key in (self.sent.entity_key, self.to)


def messages(journal: Iterable[Entry]) -> list[EventMessage]:
    """Oldest first."""
    entries = [entry for entry in journal if entry.deed in ACTIONS]
    read = {e.details["id"]: e.time for e in reversed(entries) if e.deed is Action.READ_MESSAGE}
    return [
        EventMessage(
            entry.details["id"],
            entry,
            entry.details["to"],
            entry.addressee,
            MessageKind(entry.details["kind"]),
            entry.said("text"),
            read.get(entry.details["id"]),
        )
        for entry in entries
        if entry.deed is Action.SENT_MESSAGE
    ]


def latest_to(found: Sequence[EventMessage], entity_key: str, kind: MessageKind) -> EventMessage | None:
    return next((one for one in reversed(found) if one.to == entity_key and one.kind is kind), None)


def step_completed(kind: MessageKind, sender: Profile, recipient: Profile) -> Action | None:
    """An RCC has no form, so for it any message counts."""
    if sender is Profile.RCC and recipient in (Profile.ANSP, Profile.OPERATOR):
        return Action.CONTACTED_ATS
    return FORMS[kind].completes if kind in FORMS else None
