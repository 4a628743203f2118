"""The word by which people know each code and each field of a form."""

from enum import Enum

from ladr_lite.domain.phrase import Phrase, as_json, capitalised, in_lower_case, joined

_CODES = {
    "operator": Phrase("Operator"),
    "ansp": Phrase("ANSP"),
    "rcc": Phrase("RCC"),
    "state": Phrase("State"),
    "contributor": Phrase("Contributor"),
    "administrator": Phrase("Administrator"),
    "directory": Phrase("Directory"),
    "monitor": Phrase("Monitor"),
    "peer": Phrase("Peer"),
    "facilitator": Phrase("Facilitator"),
    "observer": Phrase("Observer"),
    "developmental": Phrase("Developmental"),
    "monitored": Phrase("Monitored"),
    "accredited": Phrase("Accredited"),
    "suspended": Phrase("Suspended"),
    "email": Phrase("E-mail"),
    "inbox": Phrase("Inbox only"),
    "pending": Phrase("Pending"),
    "delivered": Phrase("Delivered"),
    "failed": Phrase("Failed"),
    "withheld": Phrase("Withheld"),
    "transmitting": Phrase("Transmitting"),
    "silent": Phrase("Silent"),
    "cancelled": Phrase("Cancelled"),
    "GENUINE": Phrase("Genuine"),
    "FALSE_ACTIVATION": Phrase("False activation"),
    "UNDETERMINED": Phrase("Undetermined"),
    "running": Phrase("Running"),
    "paused": Phrase("Paused"),
    "finished": Phrase("Finished"),
    "ended": capitalised(Phrase("ended")),  # "Ended" is the label of a time
    "strength": Phrase("Strength"),
    "improvement": Phrase("To improve"),
    "action": Phrase("Action"),
    "passed": Phrase("Passed"),
    "skipped": Phrase("Skipped"),
    "abandoned": Phrase("Abandoned"),
    "void": Phrase("Void"),
    "accepted": Phrase("Accepted"),
    "rejected": Phrase("Rejected"),
    "incomplete": Phrase("Incomplete"),
    "duplicate": Phrase("Duplicate"),
    "unavailable": Phrase("Unavailable"),
    "throttled": Phrase("Throttled"),
    "forbidden": Phrase("Forbidden"),
    "unreadable": Phrase("Unreadable"),
    "slow": Phrase("Slow"),
    "lost_reply": Phrase("Lost reply"),
    "error": Phrase("Error"),
    "warning": Phrase("Warning"),
    "silence": Phrase("Silence"),
    "crash": Phrase("Crash"),
    "cancellation": Phrase("Cancellation"),
    "data": Phrase("Data"),
    "validation": Phrase("Validation"),
    "security": Phrase("Security"),
    "admin": Phrase("Administration"),
    "operators": Phrase("Operators"),
    "firs": Phrase("FIRs"),
    "srrs": Phrase("SRRs"),
    "sectors": Phrase("Sectors"),
    "sector": Phrase("Sector"),
    "sms": Phrase("SMS"),
    "aftn": Phrase("AFTN"),
    "amqp": Phrase("AMQP"),
    "fir": Phrase("FIR"),
    "srr": Phrase("SRR"),
}
_FIELDS = {
    "activation_code": Phrase("Activation code"),
    "address": Phrase("Address"),
    "adt_system": Phrase("ADT system"),
    "aftn_address": Phrase("AFTN address"),
    "aircraft": Phrase("Aircraft"),
    "aircraft_type": Phrase("Aircraft type"),
    "altitude": Phrase("Altitude"),
    "altitude_ft": Phrase("Altitude, ft"),
    "call_sign": Phrase("Call sign"),
    "channels": Phrase("Channels"),
    "contact": Phrase("Contact"),
    "contributor_code": Phrase("Contributor code"),
    "count": Phrase("Count"),
    "current_password": Phrase("Current password"),
    "cut_minutes": Phrase("Minutes to leave out at the end"),
    "dangerous_goods": Phrase("Dangerous goods"),
    "departure": Phrase("Departure"),
    "description": Phrase("Description"),
    "designators": Phrase("Designators"),
    "destination": Phrase("Destination"),
    "endurance": Phrase("Endurance"),
    "entity": Phrase("Entity"),
    "expected_minutes": Phrase("Expected minutes"),
    "filters": Phrase("Filters"),
    "finding": Phrase("Verdict"),
    "flight_number": Phrase("Flight number"),
    "flight_plan": Phrase("Flight plan"),
    "focal_point": Phrase("Focal point"),
    "group": Phrase("Group"),
    "ground_ft": Phrase("Height of the ground, ft"),
    "ground_speed": Phrase("Ground speed"),
    "messages": Phrase("Messages"),
    "minute": Phrase("Minute"),
    "minutes": Phrase("Minutes"),
    "name": Phrase("Name"),
    "note": Phrase("Note"),
    "organisation": Phrase("Organisation"),
    "participants": Phrase("Participants"),
    "password": Phrase("Password"),
    "persons_on_board": Phrase("Persons on board"),
    "phone": Phrase("Telephone"),
    "profile": Phrase("Profile"),
    "reason": Phrase("Reason"),
    "registration": Phrase("Registration"),
    "seconds": Phrase("Seconds"),
    "speed": Phrase("Speed"),
    "speed_kt": Phrase("Speed, kt"),
    "starts_in": Phrase("Starts in"),
    "state_email": Phrase("The State's e-mail address"),
    "system_name": Phrase("System name"),
    "system_version": Phrase("System version"),
    "text": Phrase("Text"),
    "title": Phrase("Title"),
    "to": Phrase("To"),
    "username": Phrase("User name"),
    "wake_category": Phrase("Wake category"),
    "waypoints": Phrase("Waypoints"),
}


def word(code: object) -> str:
    name = str(code)
    return _CODES.get(name) or _FIELDS.get(name) or name.replace("_", " ").capitalize()


def lower_case_word(code: object) -> str:
    """For the middle of a sentence."""
    return in_lower_case(word(code))


def for_storage(text: str) -> str:
    """`phrase.from_json` gives it back, with whatever in it can be translated."""
    return as_json(joined("", [text]), lambda one: lower_case_word(one) if isinstance(one, Enum) else one)


def role_in_words(profile: str) -> str:
    """As a drill's players call it."""
    return Phrase("ATS unit") if profile == "ansp" else word(profile)
