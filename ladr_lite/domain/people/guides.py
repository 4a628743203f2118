"""The quick guides, for Help and for the manual."""

# One text stays on one line, so that it can be searched for.
# ruff: noqa: E501

from dataclasses import dataclass

from ladr_lite.domain.people.accounts import Profile
from ladr_lite.domain.phrase import Phrase


@dataclass(frozen=True, slots=True)
class Guide:
    key: str
    title: str
    profiles: tuple[Profile, ...]
    steps: tuple[str, ...]
    tips: tuple[str, ...] = ()


def _on_screen(label: Phrase) -> Phrase:
    """A button or a heading, in Markdown's bold. As a value it keeps the translation that the page has."""
    return Phrase("**{label}**", label=label)


GUIDES = (
    Guide(
        "participant", Phrase("When an event arrives"), (Profile.OPERATOR, Profile.ANSP, Profile.RCC, Profile.STATE),
        steps=(
            Phrase("Sign in and keep the page open. If the top of the page shows {sound}, press it.", sound=_on_screen(Phrase("Turn on the sound"))),
            Phrase("An alarm means that an aircraft is sending distress positions. If its event does not open by itself, press the aircraft's name."),
            Phrase("Read the summary: the aircraft, where it is, how old that position is, the phase, the persons on board and the dangerous goods."),
            Phrase("Do what {next} says, and press its button. The first step is to acknowledge. The others are under {all}.", next=_on_screen(Phrase("Your next step")), all=_on_screen(Phrase("All steps"))),
            Phrase("Watch the {timeline}. It holds all that has happened, with the newest first. Press a long message to read it all.", timeline=_on_screen(Phrase("Timeline"))),
        ),
        tips=(
            Phrase("The line at the top of the page shows the most urgent thing that you have not read. Press it to read it."),
            Phrase("{write} is above the timeline. Only your organisation, the one that you write to and exercise control see the message.", write=_on_screen(Phrase("Write a message"))),
            Phrase("{who} and {details} open under the step. If another unit is responsible, you only need to acknowledge.", who=_on_screen(Phrase("Who is responsible")), details=_on_screen(Phrase("Details"))),
            Phrase("A position that is marked as doubtful may be wrong. The last trusted position is beside it."),
            Phrase("To change the language, press your user name. On a phone, it is under {menu}.", menu=_on_screen(Phrase("Menu"))),
            Phrase("After an exercise, open {debriefs} to see who did what, and when.", debriefs=_on_screen(Phrase("Debriefs"))),
        ),
    ),
    Guide(
        "operator", Phrase("If you are the operator"), (Profile.OPERATOR,),
        steps=(
            Phrase("Try to reach the crew."),
            Phrase("Record your verdict: the activation is genuine, false or undetermined."),
            Phrase("Press {write}. Tell the ATS unit the persons on board, the endurance and the dangerous goods.", write=_on_screen(Phrase("Write the report"))),
        ),
        tips=(Phrase("If you telephone instead of writing, press the step's other button."),),
    ),
    Guide(
        "ats", Phrase("If you are the ATS unit"), (Profile.ANSP,),
        steps=(
            Phrase("Decide the emergency phase, and record it: INCERFA, ALERFA or DETRESFA."),
            Phrase("Press {write}. Check the draft, fill in what is missing, and send the ALR to the RCC.", write=_on_screen(Phrase("Write the ALR"))),
            Phrase("When the aircraft leaves your FIR, choose the next unit and press {hand_over}.", hand_over=_on_screen(Phrase("Hand over"))),
        ),
        tips=(Phrase("If the event has no call sign, look for its 24-bit address in the flight plans."),),
    ),
    Guide(
        "rcc", Phrase("If you are the RCC"), (Profile.RCC,),
        steps=(
            Phrase("Check the last known position, and how old it is."),
            Phrase("Contact the ATS unit or the operator."),
            Phrase("Prepare for a SAR operation."),
            Phrase("When the aircraft leaves your SRR, choose the next RCC and press {hand_over}.", hand_over=_on_screen(Phrase("Hand over"))),
        ),
        tips=(Phrase("A SIT 185 may reach you first. Paste it into the page of that name to find its event."),),
    ),
    Guide(
        "facilitator", Phrase("If you run a workshop"), (Profile.FACILITATOR, Profile.OBSERVER, Profile.ADMINISTRATOR),
        steps=(
            Phrase("Open {exercises}, then {checklist}. It leads you from the list of participants to the report.", exercises=_on_screen(Phrase("Exercises")), checklist=_on_screen(Phrase("Checklist"))),
            Phrase("Show the {board} on the projector. It says who has signed in, and later how far each unit has come.", board=_on_screen(Phrase("Board"))),
            Phrase("Under {control}, choose a scenario for each group and press {start}.", control=_on_screen(Phrase("Exercise control")), start=_on_screen(Phrase("Start"))),
            Phrase("During the flight you can pause it, change its speed or send an inject."),
            Phrase("When the group has done its steps, press {end}. Go through the {debrief} with the group.", end=_on_screen(Phrase("End the exercise")), debrief=_on_screen(Phrase("Debrief"))),
            Phrase("Under {debriefs}, download the after-action report.", debriefs=_on_screen(Phrase("Debriefs"))),
        ),
        tips=(
            Phrase("Stand-ins can play the roles that nobody has taken."),
            Phrase("An observer sees the events and the board. Facilitators and observers write {observations} for the report.", observations=_on_screen(Phrase("Observations"))),
        ),
    ),
    Guide(
        "contributor", Phrase("If you connect an ADT system"), (Profile.CONTRIBUTOR,),
        steps=(
            Phrase("Open {page} and press {make}. Your system sends the token in place of a password.", page=_on_screen(Phrase("Contributor")), make=_on_screen(Phrase("Make a token"))),
            Phrase("Paste one of your FIXM messages into {page}. Each finding stands beside its line, and says what to correct.", page=_on_screen(Phrase("Try a message"))),
            Phrase("Let your system upload a message. It appears under {latest}.", latest=_on_screen(Phrase("Latest messages"))),
            Phrase("Press {start}, and send what each check asks for.", start=_on_screen(Phrase("Start a verification run"))),
            Phrase("When the run has passed, the administrator monitors your uploads and then accredits you."),
        ),
        tips=(Phrase("{faults} makes your next uploads fail, so that you can test your retries.", faults=_on_screen(Phrase("Faults on demand"))),),
    ),
    Guide(
        "administrator", Phrase("If you are the administrator"), (Profile.ADMINISTRATOR,),
        steps=(
            Phrase("Open {page}. Requests for access and users' feedback wait on the {desk}.", page=_on_screen(Phrase("Administration")), desk=_on_screen(Phrase("Desk"))),
            Phrase("Under {areas}, load the FIRs and SRRs. They decide which units see an event.", areas=_on_screen(Phrase("Areas"))),
            Phrase("Under {entities}, add each organisation with one super user. The super user adds its other users.", entities=_on_screen(Phrase("Entities"))),
            Phrase("When a contributor has passed verification, open its page to start monitoring, and later to accredit it."),
        ),
        tips=(Phrase("{levels} shows whether messages go out and backups are made. {logs} shows who did what.", levels=_on_screen(Phrase("Service levels")), logs=_on_screen(Phrase("Audit logs"))),),
    ),
    Guide(
        "demo", Phrase("The demo"), (),
        steps=(
            Phrase("Sign in with a demo account. The first screen offers three ways to begin."),
            Phrase("To learn a role, press {door}. Choose the role and a scenario. The event opens by itself, and the exercise ends at your debrief.", door=_on_screen(Phrase("Train alone"))),
            Phrase("To prepare an exercise for a group, press {door}.", door=_on_screen(Phrase("Run a workshop"))),
            Phrase("To test a program that sends or reads positions, press {door}.", door=_on_screen(Phrase("Connect a system"))),
        ),
    ),
)  # fmt: skip

TITLE = Phrase("Quick guides and glossary")
WARNING = Phrase("This is a test system. Nothing in it is a real alert.")
# Shown only in another language than English.
TRANSLATED = Phrase("Machine-translated, and not reviewed.")
