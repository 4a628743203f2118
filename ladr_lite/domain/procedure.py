"""Each role's steps after an ADT activation, from steps 4 to 9 of IAMSAR Manual Volume II, Appendix V.

People do these steps and record them. The LADR never declares a phase (Doc 10150, 1.1.3).
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ladr_lite.domain.accounts import Profile
from ladr_lite.domain.events import Validation
from ladr_lite.domain.journal import Action, Entry, validation_flag

PHASES = {
    "INCERFA": "uncertainty phase",
    "ALERFA": "alert phase",
    "DETRESFA": "distress phase",
    "NONE": "no phase",
}


@dataclass(frozen=True, slots=True)
class Task:
    action: Action
    flowchart_step: int
    text: str


_ACKNOWLEDGE = Task(Action.ACKNOWLEDGED, 4, "Acknowledge the notification")
TASKS = {
    Profile.OPERATOR: (
        _ACKNOWLEDGE,
        Task(Action.VALIDATED, 5, "Contact the crew and record your finding"),
        Task(Action.INFORMED_ATS, 6, "Inform the ATS unit"),
    ),
    Profile.ANSP: (
        _ACKNOWLEDGE,
        Task(Action.DECLARED_PHASE, 7, "Determine the emergency phase"),
        Task(Action.CONTACTED_RCC, 8, "Contact the RCC"),
    ),
    Profile.RCC: (_ACKNOWLEDGE, Task(Action.CHECKED_POSITION, 9, "Check the last known position")),
    Profile.STATE: (_ACKNOWLEDGE,),
}
_ACCEPT = Task(Action.ACCEPTED_HANDOVER, 9, "Accept coordination from the other RCC")


def checklist(profile: Profile, entity_key: str, journal: Sequence[Entry]) -> list[tuple[Task, Entry | None]]:
    """The entity's tasks, each with the first entry by which one of its users did it."""
    own = [entry for entry in journal if entry.entity_key == entity_key]
    tasks = [(task, next((e for e in own if e.deed is task.action), None)) for task in TASKS.get(profile, ())]
    phases = [entry.details["phase"] for entry in own if entry.deed is Action.DECLARED_PHASE]
    if phases[-1:] == ["NONE"] and validation_flag(journal) is Validation.FALSE_ACTIVATION:
        tasks = [(task, done) for task, done in tasks if done or task.action is not Action.CONTACTED_RCC]
    offer = open_handover(journal)
    if offer and offer.details["to"] == entity_key:
        tasks.append((_ACCEPT, None))
    elif accepted := next((entry for entry in own if entry.deed is Action.ACCEPTED_HANDOVER), None):
        tasks.append((_ACCEPT, accepted))
    return tasks


def latest(journal: Sequence[Entry], *actions: Action) -> Entry | None:
    return next((entry for entry in reversed(journal) if entry.deed in actions), None)


def open_handover(journal: Sequence[Entry]) -> Entry | None:
    last = latest(journal, Action.OFFERED_HANDOVER, Action.ACCEPTED_HANDOVER)
    return last if last and last.deed is Action.OFFERED_HANDOVER else None


def coordinator(journal: Sequence[Entry]) -> Entry | None:
    """An entry of the RCC that coordinates: the last to accept, or else the one that is handing over."""
    return latest(journal, Action.ACCEPTED_HANDOVER) or latest(journal, Action.OFFERED_HANDOVER)


def describe(entry: Entry) -> str:
    details = entry.details
    note = f": {details['note']}" if details.get("note") else ""
    match entry.deed:
        case Action.VALIDATED:
            return f"Recorded {details['finding'].replace('_', ' ').lower()}{note}"
        case Action.ANNOTATED:
            changes = (f"{name.replace('_', ' ')} {value or 'cleared'}" for name, value in details.items())
            return f"Annotated {', '.join(changes)}"
        case Action.DECLARED_PHASE:
            return f"Declared {'no phase' if details['phase'] == 'NONE' else details['phase']}{note}"
        case Action.CHECKED_POSITION:
            return f"Checked the last known position, {details['position']}{note}"
        case Action.OFFERED_HANDOVER:
            return f"Offered coordination to {details['to_name']}{note}"
        case Action.BRIEFED:
            return f"Exercise message to the {entry.profile.in_words} role{note}"
    plain = {
        Action.SEEN: "Saw the event",
        Action.ACKNOWLEDGED: "Acknowledged",
        Action.INFORMED_ATS: "Informed the ATS unit",
        Action.CONTACTED_RCC: "Contacted the RCC",
        Action.ACCEPTED_HANDOVER: "Accepted coordination",
    }
    return plain[entry.deed] + note
