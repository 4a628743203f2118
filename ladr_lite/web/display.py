"""Values in the words and units that pages use."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from ladr_lite.domain import hex_id, procedure, times
from ladr_lite.domain.accounts import Profile
from ladr_lite.domain.geodesy import Position, degrees_and_minutes
from ladr_lite.domain.journal import Action
from ladr_lite.domain.records import StoredReport
from ladr_lite.formats.countries import country_name
from ladr_lite.store.inbox import MOST_COUNTED

_WORDS = {
    "ansp": "ANSP", "rcc": "RCC", "email": "E-mail", "sms": "SMS", "aftn": "AFTN", "amqp": "AMQP",
    "firs": "FIRs", "srrs": "SRRs", "fir": "FIR", "srr": "SRR", "inbox": "Inbox only",
    "admin": "Administration", "adt_system": "ADT system",
}  # fmt: skip
_STEP_NAMES = {
    Action.ACKNOWLEDGED: "Acknowledge",
    Action.VALIDATED: "Finding",
    Action.INFORMED_ATS: "Inform ATS",
    Action.DECLARED_PHASE: "Phase",
    Action.CONTACTED_RCC: "Alert RCC",
    Action.CHECKED_POSITION: "Check position",
    Action.CONTACTED_ATS: "Contact ATS",
    Action.PREPARED_SAR: "Prepare SAR",
}


def word(value: object) -> str:
    return _WORDS.get(str(value)) or str(value).replace("_", " ").capitalize()


def unread_in_words(count: int) -> str:
    return f"{MOST_COUNTED - 1}+" if count >= MOST_COUNTED else str(count)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def decimal(position: Position) -> str:
    return f"{position.latitude:.5f}, {position.longitude:.5f}"


def beacon(carried: str) -> str:
    decoded = hex_id.decode(carried)
    if decoded is None:
        return "Not an ELT(DT)" if hex_id.is_hexadecimal(carried) else "Not hexadecimal"
    # A second-generation ID does not say what kind of beacon it is.
    kind = "First-generation ELT(DT)" if decoded.generation == 1 else "Second-generation beacon"
    parts = [
        f"ELT with the {decoded.other_protocol} protocol, not an ELT(DT)" if decoded.other_protocol else kind,
        f"country {decoded.country} ({country_name(decoded.country) or 'unknown'})",
        decoded.address and f"address {decoded.address}",
        decoded.operator and f"3LD {decoded.operator}",
        decoded.approval is not None and f"type approval {decoded.approval}",
        decoded.serial is not None and f"serial {decoded.serial}",
        decoded.test and "test-coded",
    ]
    return ", ".join(part for part in parts if isinstance(part, str))


def _amount(value: float | None, unit: str, *notes: str | None) -> str | None:
    return None if value is None else " ".join(filter(None, (f"{value:,.0f}{unit}", *notes)))


def _heading(stored: StoredReport) -> str | None:
    report = stored.report
    reference = {"TRUE_NORTH": " true", "MAGNETIC_NORTH": " magnetic"}.get(report.heading_reference or "", "")
    return None if report.heading is None else f"{round(report.heading) % 360:03d}°{reference}"


def _activation(stored: StoredReport) -> str | None:
    code = stored.report.activation_code
    return code and f"{code}: {stored.activation_meaning or 'not in the table of codes'}"


# What a user can choose to see of a report (3.1.7.4.2).
REPORT_FIELDS: dict[str, tuple[str, Callable[[StoredReport], str | None]]] = {
    "time": ("Position time", lambda s: times.plain(s.report.time)),
    "position": ("Position", lambda s: degrees_and_minutes(s.position)),
    "decimal": ("Decimal", lambda s: decimal(s.position)),
    "altitude": ("Altitude", lambda s: _amount(s.report.altitude_ft, " ft", s.report.altitude_source)),
    "speed": ("Ground speed", lambda s: _amount(s.report.ground_speed_kt, " kt")),
    "heading": ("Heading", _heading),
    "accuracy": ("Accuracy", lambda s: _amount(s.report.accuracy_m, " m")),
    "activation": ("Activation", _activation),
    "contributor": ("Contributor", lambda s: s.report.contributor_code),
    "source": (
        "Data source",
        lambda s: " ".join(filter(None, (s.report.data_source, s.report.data_source_version))),
    ),
    "sent": ("Sent", lambda s: times.plain(s.report.sent)),
    "received": ("Received", lambda s: times.plain(s.received)),
    "operator": ("Operator", lambda s: s.report.operator),
    "address": ("24-bit address", lambda s: s.report.address),
    "registration": ("Registration", lambda s: " ".join(s.report.registrations)),
    "call_sign": ("Call sign", lambda s: s.report.call_sign),
    "selcal": ("SELCAL", lambda s: s.report.selcal),
    "hex_ids": ("Hex ID", lambda s: " ".join(s.report.hex_ids)),
    "communication": ("Other communication", lambda s: s.report.other_communication),
    "message": ("Message", lambda s: s.report.message_id),
}
USUAL_FIELDS = tuple(REPORT_FIELDS)[:9]


def field(stored: StoredReport, name: str) -> str | None:
    return REPORT_FIELDS[name][1](stored)


def _span(value: timedelta | float) -> str:
    return times.duration(value if isinstance(value, timedelta) else timedelta(seconds=value))


def _role(profile: Profile) -> str:
    """As a drill's players call it."""
    return "ATS unit" if profile is Profile.ANSP else word(profile)


def _clock(time: datetime) -> str:
    return f"{time:%H:%M:%S} UTC"


FILTERS: dict[str, Callable[..., Any]] = {
    "word": word,
    "counted": counted,
    "unread": unread_in_words,
    "utc": times.plain,
    "iso": times.iso,
    "clock": _clock,
    "span": _span,
    "minutes": degrees_and_minutes,
    "decimal": decimal,
    "beacon": beacon,
    "field": field,
    "action": procedure.describe,
    "step": _STEP_NAMES.get,
    "role": _role,
}
