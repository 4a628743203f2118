"""The inbox's page: one entry for each message, however many channels carried it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from ladr_lite.domain.people.outgoing_message import Envelope
from ladr_lite.domain.phrase import from_json


@dataclass(frozen=True, slots=True)
class InboxEntry:
    subject: str
    text: str
    time: datetime  # on its exercise's clock, if it has one
    is_exercise: bool
    envelopes: list[Envelope]


def entries(newest_first: Iterable[Envelope]) -> list[InboxEntry]:
    groups: list[list[Envelope]] = []
    for envelope in newest_first:
        # A copy is stored straight after what it copies.
        if groups and groups[-1][0].is_copy:
            groups[-1].insert(0, envelope)
        else:
            groups.append([envelope])
    return [_entry(group) for group in groups]


def _entry(envelopes: list[Envelope]) -> InboxEntry:
    first = envelopes[0]
    # An earlier release kept only what it sent.
    return InboxEntry(
        subject=from_json(first.own_subject) if first.own_subject else first.message.subject,
        text=from_json(first.own_text) if first.own_text else first.message.body,
        time=first.exercise_time or first.created,
        is_exercise=first.exercise_time is not None,
        envelopes=envelopes,
    )
