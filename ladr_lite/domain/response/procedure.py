"""Each role's steps after an ADT activation, from steps 4 to 9 of IAMSAR Manual Volume II, Appendix V.

People do these steps and record them. The LADR never declares a phase (Doc 10150, 1.1.3).
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ladr_lite.domain.labels import lower_case_word
from ladr_lite.domain.people.accounts import Profile
from ladr_lite.domain.phrase import Phrase, joined, labelled
from ladr_lite.domain.response import phase
from ladr_lite.domain.response.journal import Action, Entry, validation_flag
from ladr_lite.domain.tracking.events import Validation

PHASES = {
    "INCERFA": Phrase("uncertainty phase"),
    "ALERFA": Phrase("alert phase"),
    "DETRESFA": Phrase("distress phase"),
    "NONE": Phrase("no phase"),
}


@dataclass(frozen=True, slots=True)
class Task:
    action: Action
    flowchart_step: int
    text: str

    @property
    def advice(self) -> str:
        """Why and how, for someone who does it for the first time."""
        return _ADVICE[self.action]


_ADVICE = {
    Action.ACKNOWLEDGED: Phrase("This tells the other units that you know of this aircraft."),
    Action.VALIDATED: Phrase(
        "Is the distress genuine? In an exercise, wait for news from the crew. It comes in the timeline."
    ),
    Action.INFORMED_ATS: Phrase(
        "Give the persons on board, the endurance and any dangerous goods. They are in the flight plan."
    ),
    Action.DECLARED_PHASE: Phrase(
        "Choose INCERFA if you are unsure that the aircraft is safe, ALERFA if you fear for it, and DETRESFA "
        "if it needs help now. You can change it later."
    ),
    Action.CONTACTED_RCC: Phrase("Send it an ALR. A draft is made for you."),
    Action.CHECKED_POSITION: Phrase("Look at the position and its age, at the map, and at the altitude."),
    Action.CONTACTED_ATS: Phrase(
        "Ask what they know of the flight, and whether the distress is genuine. "
        "A message to them completes this step."
    ),
    Action.PREPARED_SAR: Phrase(
        "Decide which aircraft and ships you would send to the last known position. Then press the button."
    ),
    Action.ACCEPTED_HANDOVER: Phrase(
        "This tells the other unit that you have taken over, so that it may stop."
    ),
    Action.OFFERED_HANDOVER: Phrase(
        "The aircraft has left your area. Make sure that the next unit knows of it."
    ),
}


_ACKNOWLEDGE = Task(Action.ACKNOWLEDGED, 4, Phrase("Acknowledge the notification"))
TASKS = {
    Profile.OPERATOR: (
        _ACKNOWLEDGE,
        Task(Action.VALIDATED, 5, Phrase("Contact the crew and record your verdict")),
        Task(Action.INFORMED_ATS, 6, Phrase("Inform the ATS unit")),
    ),
    Profile.ANSP: (
        _ACKNOWLEDGE,
        Task(Action.DECLARED_PHASE, 7, Phrase("Determine the emergency phase")),
        Task(Action.CONTACTED_RCC, 8, Phrase("Contact the RCC")),
    ),
    # The last two are from Cospas-Sarsat's guidance to RCCs on the ELT(DT).
    Profile.RCC: (
        _ACKNOWLEDGE,
        Task(Action.CHECKED_POSITION, 9, Phrase("Check the last known position")),
        Task(Action.CONTACTED_ATS, 9, Phrase("Contact the ATS unit or the operator")),
        Task(Action.PREPARED_SAR, 9, Phrase("Prepare for a SAR operation")),
    ),
    Profile.STATE: (_ACKNOWLEDGE,),
}
# From when a unit became responsible. No standard gives these, so a scenario may set its own.
EXPECTED_MINUTES: dict[str, float] = {
    Action.ACKNOWLEDGED: 2,
    Action.VALIDATED: 5,
    Action.INFORMED_ATS: 7,
    Action.DECLARED_PHASE: 8,
    Action.CONTACTED_RCC: 10,
    Action.CHECKED_POSITION: 4,
    Action.CONTACTED_ATS: 7,
    Action.PREPARED_SAR: 15,
}
STEP_NAMES: dict[str, str] = {
    Action.ACKNOWLEDGED: Phrase("Acknowledge"),
    Action.VALIDATED: Phrase("Verdict"),
    Action.INFORMED_ATS: Phrase("Inform ATS"),
    Action.DECLARED_PHASE: Phrase("Phase"),
    Action.CONTACTED_RCC: Phrase("Alert RCC"),
    Action.CHECKED_POSITION: Phrase("Check position"),
    Action.CONTACTED_ATS: Phrase("Contact ATS or operator"),
    Action.PREPARED_SAR: Phrase("Prepare SAR"),
}
_ACCEPT = Task(Action.ACCEPTED_HANDOVER, 9, Phrase("Accept the hand-over"))
_HAND_OVER = Task(Action.OFFERED_HANDOVER, 9, Phrase("Hand over to the next unit"))
TAKING_OVER = (Action.ACCEPTED_HANDOVER, Action.TOOK_COORDINATION)
CONTACTS = (Action.INFORMED_ATS, Action.CONTACTED_RCC, Action.CONTACTED_ATS)
# Once the activation is found false and no phase stands, nobody need take these.
_ONLY_IN_DISTRESS = (Action.CONTACTED_RCC, Action.PREPARED_SAR)


def task_of(action: Action) -> Task:
    return next(task for tasks in TASKS.values() for task in tasks if task.action is action)


def checklist(
    profile: Profile,
    entity_key: str,
    journal: Sequence[Entry],
    *,
    responsible: bool = True,
    offer_stands: bool = True,
    must_hand_over: bool = False,
) -> list[tuple[Task, Entry | None]]:
    """The entity's tasks, each with the first entry by which one of its users did it.

    One that is informed only has nothing to do but acknowledge.
    """
    own = [entry for entry in journal if entry.entity_key == entity_key]
    tasks = [(task, next((e for e in own if e.deed is task.action), None)) for task in TASKS.get(profile, ())]
    is_over = validation_flag(journal) is Validation.FALSE_ACTIVATION and not phase.standing(journal)
    tasks = [
        (task, done)
        for task, done in tasks
        if done
        or task is _ACKNOWLEDGE
        or (responsible and not (is_over and task.action in _ONLY_IN_DISTRESS))
    ]
    if must_hand_over and not is_over:
        tasks.append((_HAND_OVER, None))
    offer = open_handover(journal, profile)
    if offer and offer_stands and offer.details["to"] == entity_key:
        tasks.insert(0, (_ACCEPT, None))
    elif accepted := next((entry for entry in own if entry.deed is Action.ACCEPTED_HANDOVER), None):
        tasks.append((_ACCEPT, accepted))
    return tasks


def contacted(entity_key: str, action: Action, journal: Sequence[Entry]) -> list[str]:
    """The names of those to whom the entity wrote in doing this step. A telephone call names nobody."""
    own = (entry for entry in journal if entry.entity_key == entity_key and entry.deed is action)
    return [entry.addressee for entry in own if action in CONTACTS and "to" in entry.details]


def latest(journal: Sequence[Entry], *actions: Action) -> Entry | None:
    return next((entry for entry in reversed(journal) if entry.deed in actions), None)


def handover_steps(journal: Sequence[Entry], profile: Profile) -> list[Entry]:
    """ATS units hand over among themselves, as RCCs do (IMO COMSAR.1/Circ.59, paragraph 12)."""
    steps = (Action.OFFERED_HANDOVER, *TAKING_OVER)
    return [entry for entry in journal if entry.profile is profile and entry.deed in steps]


def acceptances(journal: Sequence[Entry], profile: Profile) -> list[Entry]:
    return [entry for entry in handover_steps(journal, profile) if entry.deed in TAKING_OVER]


def open_handover(journal: Sequence[Entry], profile: Profile = Profile.RCC) -> Entry | None:
    steps = handover_steps(journal, profile)
    return steps[-1] if steps and steps[-1].deed is Action.OFFERED_HANDOVER else None


def phase_in_words(code: str) -> str:
    return PHASES[code] if code == phase.NO_PHASE else code


def describe(entry: Entry) -> str:
    note = entry.details.get("note") if entry.deed is not Action.ANNOTATED else None
    return labelled(_deed(entry), entry.said("note")) if note else _deed(entry)


def _deed(entry: Entry) -> str:
    details = entry.details
    match entry.deed:
        case Action.VALIDATED | Action.ANNOTATED if entry.is_remark:
            return Phrase("Remarked {what}", what=_stated(entry))
        case Action.VALIDATED:
            return Phrase("Recorded {finding}", finding=_stated(entry))
        case Action.ANNOTATED:
            return Phrase("Annotated {changes}", changes=_stated(entry))
        case Action.DECLARED_PHASE if phase.REPLACES_EARLIER in details:
            return Phrase("Declared {phase}, as the responsible RCC", phase=phase_in_words(details["phase"]))
        case Action.DECLARED_PHASE:
            return Phrase("Declared {phase}", phase=phase_in_words(details["phase"]))
        case Action.CHECKED_POSITION:
            return Phrase("Checked the last known position, {position}", position=entry.said("position"))
        case Action.OFFERED_HANDOVER:
            return Phrase("Offered the hand-over to {name}", name=entry.addressee)
        case Action.INFORMED_ATS if "to" in details:
            return Phrase("Informed the ATS unit, {name}", name=entry.addressee)
        case Action.CONTACTED_RCC if "to" in details:
            return Phrase("Contacted the RCC, {name}", name=entry.addressee)
        case Action.CONTACTED_ATS if "to" in details:
            return Phrase("Contacted {name}", name=entry.addressee)
        case Action.BRIEFED if "to" in details:
            return Phrase("Exercise message to {name}", name=entry.addressee)
        case Action.BRIEFED:
            return Phrase("Exercise message to the {role} role", role=entry.profile.in_words)
    return {
        Action.SEEN: Phrase("Saw the event"),
        Action.ACKNOWLEDGED: Phrase("Acknowledged"),
        Action.INFORMED_ATS: Phrase("Informed the ATS unit"),
        Action.CONTACTED_RCC: Phrase("Contacted the RCC"),
        Action.ACCEPTED_HANDOVER: Phrase("Accepted the hand-over"),
        Action.TOOK_COORDINATION: Phrase("Took on the coordination"),
        Action.CONTACTED_ATS: Phrase("Contacted the ATS unit or the operator"),
        Action.PREPARED_SAR: Phrase("Prepared for a SAR operation"),
    }[entry.deed]


def _stated(entry: Entry) -> str:
    if entry.deed is Action.VALIDATED:
        return lower_case_word(entry.details["finding"])
    changes = ((lower_case_word(name), value or Phrase("cleared")) for name, value in entry.details.items())
    return joined(", ", (joined(" ", change) for change in changes))
