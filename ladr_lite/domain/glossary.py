"""The words of distress tracking and of exercises, for Help, the pages' terms and the manual."""

# One text stays on one line, so that it can be searched for.
# ruff: noqa: E501

from dataclasses import dataclass

from ladr_lite.domain.phrase import Phrase


@dataclass(frozen=True, slots=True)
class Term:
    name: str
    meaning: str


# A sentence can be searched for these, as they are never ordinary words.
TECHNICAL = (
    Term(Phrase("24-bit address"), Phrase("The number that a State gives to one aircraft, written as six digits and letters, such as D00001. It stays the same from flight to flight.")),
    Term("3LD", Phrase("Three-letter designator. ICAO's code for an operator, such as XLD. It decides which operator and which State see an event.")),
    Term("ACC", Phrase("Area control centre. The ATS unit that controls the flights in an FIR, away from the airports.")),
    Term("ADT", Phrase("Autonomous distress tracking. An aircraft in distress sends its position at least once a minute, even if its own power or radios fail.")),
    Term("AFTN", Phrase("Aeronautical fixed telecommunication network. It carries text messages between aviation units. An address has eight letters.")),
    Term("AIRAC", Phrase("Aeronautical information regulation and control. The calendar on which airspace changes take effect, every 28 days.")),
    Term("ALERFA", Phrase("The alert phase, the second of three emergency phases. There is reason to fear for the aircraft and the people on board.")),
    Term("ALR", Phrase("Alerting message. The ATS unit sends it to the RCC. It gives the emergency phase, the flight and the last known position.")),
    Term("AMQP", Phrase("Advanced message queuing protocol. A way for programs to exchange messages through queues.")),
    Term("ANSP", Phrase("Air navigation services provider. The organisation that runs the ATS units of one or more FIRs.")),
    Term("ATS", Phrase("Air traffic services. An ATS unit, such as an area control centre, decides the emergency phase and alerts the RCC.")),
    Term("DETRESFA", Phrase("The distress phase, the highest of three emergency phases. The aircraft is almost certainly in grave danger and needs help at once.")),
    Term("ELT(DT)", Phrase("Emergency locator transmitter for distress tracking. A beacon that starts in flight, and sends the aircraft's position through the Cospas-Sarsat satellites.")),
    Term("FIR", Phrase("Flight information region. The airspace in which one ATS unit gives flight information and raises the alert. Its code has four letters, such as MUFH.")),
    Term("FIXM", Phrase("Flight Information Exchange Model. The XML format in which a contributor uploads positions.")),
    Term("GNSS", Phrase("Global navigation satellite system, such as GPS or Galileo. A GNSS altitude can differ from the barometric altitude that the crew and the ATS unit use.")),
    Term(Phrase("Hex ID"), Phrase("The identity of a distress beacon, written as 15 or 23 digits and letters. It holds the beacon's country, and often the aircraft's 24-bit address.")),
    Term("INCERFA", Phrase("The uncertainty phase, the first of three emergency phases. It is not certain that the aircraft and the people on board are safe.")),
    Term("LADR", Phrase("Location of an Aircraft in Distress Repository. It stores distress positions, and tells those responsible that they are there. It never declares an emergency.")),
    Term("MCC", Phrase("Mission control centre. The part of the Cospas-Sarsat system that passes a beacon's alert to the RCC.")),
    Term("NM", Phrase("Nautical mile: 1,852 metres. A knot (kt) is one nautical mile per hour.")),
    Term("RCC", Phrase("Rescue coordination centre. The unit that organises search and rescue in its region.")),
    Term("SAR", Phrase("Search and rescue. The work of finding people in distress and bringing them to safety.")),
    Term("SELCAL", Phrase("Selective calling. A code of four characters with which a radio station calls one aircraft.")),
    Term("SIT 185", Phrase("The text message in which Cospas-Sarsat tells an RCC of a beacon's alert. It comes from the mission control centre, not from the LADR.")),
    Term("SRR", Phrase("Search and rescue region. The area for which one RCC is responsible. Its boundary may differ from that of the FIR.")),
    Term("UTC", Phrase("Coordinated Universal Time. Aviation uses it everywhere in place of local time.")),
)  # fmt: skip

# Everyday words that have a narrower meaning here.
EVERYDAY = (
    Term(Phrase("Contributor"), Phrase("An organisation that receives distress positions from aircraft, and uploads them to the LADR.")),
    Term(Phrase("Debrief"), Phrase("The review after an exercise. It shows who did what and when, and which steps were missed.")),
    Term(Phrase("Endurance"), Phrase("How long the aircraft can fly on the fuel that it has left, in hours and minutes.")),
    Term(Phrase("Entity"), Phrase("An organisation that has accounts here. Its profile decides what its users see.")),
    Term(Phrase("Event"), Phrase("The positions of one aircraft from one activation of its distress tracking, and what people did about them.")),
    Term(Phrase("Facilitator"), Phrase("The person who starts and steers an exercise. Messages from the facilitator come from exercise control.")),
    Term(Phrase("Finding"), Phrase("A fault that the LADR found in an upload. An error stops the upload from being stored. A warning does not.")),
    Term(Phrase("Heartbeat"), Phrase("A short request that a contributor's system sends regularly, to show that it is still connected.")),
    Term(Phrase("Inject"), Phrase("A message that exercise control sends to the players to move the story on, such as news from radar.")),
    Term(Phrase("Operator"), Phrase("The airline or other organisation that flies the aircraft. It finds out whether the activation is genuine or false.")),
    Term(Phrase("Phase"), Phrase("How serious the emergency is. The ATS unit or the RCC declares it: INCERFA (uncertainty), ALERFA (alert) or DETRESFA (distress).")),
    Term(Phrase("Silent"), Phrase("Positions have stopped, and no cancellation has come. The aircraft may have crashed, so the event still needs action.")),
    Term(Phrase("Spoofing"), Phrase("False satellite signals that make a receiver give a wrong position.")),
    Term(Phrase("Stand-in"), Phrase("A role that LADR Lite plays in an exercise, because no person has taken it. Pages mark it as automatic.")),
    Term(Phrase("Verdict"), Phrase("A person's judgement of an activation: genuine, false or undetermined. The operator's verdict counts first.")),
)  # fmt: skip

TERMS = TECHNICAL + EVERYDAY
