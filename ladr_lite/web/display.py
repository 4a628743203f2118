"""Values in the words and units that pages use."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from ladr_lite.domain import times
from ladr_lite.domain.geodesy import Position, degrees_and_minutes
from ladr_lite.domain.labels import lower_case_word, role_in_words, word
from ladr_lite.domain.phrase import Phrase, both, either, joined, labelled
from ladr_lite.domain.reports import hex_id
from ladr_lite.domain.response import facts, procedure
from ladr_lite.domain.tracking.records import StoredReport
from ladr_lite.formats.countries import country_name
from ladr_lite.store.notifying.inbox import MOST_COUNTED
from ladr_lite.web.exercise_time import happened


def unread_in_words(count: int) -> str:
    return f"{MOST_COUNTED - 1}+" if count >= MOST_COUNTED else str(count)


def decimal(position: Position) -> str:
    return f"{position.latitude:.5f}, {position.longitude:.5f}"


def beacon(carried: str) -> str:
    decoded = hex_id.decode(carried)
    if decoded is None:
        return Phrase("Not an ELT(DT)") if hex_id.is_hexadecimal(carried) else Phrase("Not hexadecimal")
    # A second-generation ID does not say what kind of beacon it is.
    kind = (
        Phrase("First-generation ELT(DT)") if decoded.generation == 1 else Phrase("Second-generation beacon")
    )
    if decoded.other_protocol:
        kind = Phrase("ELT with the {protocol} protocol, not an ELT(DT)", protocol=decoded.other_protocol)
    parts = [
        kind,
        Phrase(
            "country {code} ({name})",
            code=decoded.country,
            name=country_name(decoded.country) or Phrase("unknown"),
        ),
        decoded.address and Phrase("address {address}", address=decoded.address),
        decoded.operator and f"3LD {decoded.operator}",
        decoded.approval is not None and Phrase("type approval {number}", number=decoded.approval),
        decoded.serial is not None and Phrase("serial {number}", number=decoded.serial),
        decoded.test and Phrase("test-coded"),
    ]
    return joined(", ", parts)


def number(value: float) -> str:
    return Phrase("{value:,.0f}", value=value)


def _amount(value: float | None, unit: str, note: str | None = None) -> str | None:
    return None if value is None else joined(" ", (number(value), unit, note))


def _altitude(stored: StoredReport) -> str | None:
    source = stored.report.altitude_source
    return _amount(
        stored.report.altitude_ft, "ft", Phrase("BAROMETRIC") if source == "BAROMETRIC" else source
    )


def _heading(stored: StoredReport) -> str | None:
    if stored.report.heading is None:
        return None
    degrees = f"{round(stored.report.heading) % 360:03d}°"
    return {
        "TRUE_NORTH": Phrase("{degrees} true", degrees=degrees),
        "MAGNETIC_NORTH": Phrase("{degrees} magnetic", degrees=degrees),
    }.get(stored.report.heading_reference or "", degrees)


def _activation(stored: StoredReport) -> str | None:
    code, meaning = stored.report.activation_code, stored.activation_meaning
    return code and labelled(code, Phrase(meaning) if meaning else Phrase("not in the table of codes"))


# What a user can choose to see of a report (3.1.7.4.2).
REPORT_FIELDS: dict[str, tuple[str, Callable[[StoredReport], str | None]]] = {
    "time": (Phrase("Position time"), lambda s: times.plain(s.report.time)),
    "position": (Phrase("Position"), lambda s: degrees_and_minutes(s.position)),
    "decimal": (Phrase("Decimal"), lambda s: decimal(s.position)),
    "altitude": (Phrase("Altitude"), _altitude),
    "speed": (Phrase("Ground speed"), lambda s: _amount(s.report.ground_speed_kt, "kt")),
    "heading": (Phrase("Heading"), _heading),
    "accuracy": (Phrase("Accuracy"), lambda s: _amount(s.report.accuracy_m, "m")),
    "activation": (Phrase("Activation"), _activation),
    "contributor": (Phrase("Contributor"), lambda s: s.report.contributor_code),
    "source": (
        Phrase("Data source"),
        lambda s: " ".join(filter(None, (s.report.data_source, s.report.data_source_version))),
    ),
    "sent": (Phrase("Sent"), lambda s: times.plain(s.report.sent)),
    "received": (Phrase("Received"), lambda s: times.plain(happened(s.received))),
    "operator": (Phrase("Operator"), lambda s: s.report.operator),
    "address": (Phrase("24-bit address"), lambda s: s.report.address),
    "registration": (Phrase("Registration"), lambda s: " ".join(s.report.registrations)),
    "call_sign": (Phrase("Call sign"), lambda s: s.report.call_sign),
    "selcal": ("SELCAL", lambda s: s.report.selcal),
    "hex_ids": (Phrase("Hex ID"), lambda s: " ".join(s.report.hex_ids)),
    "communication": (Phrase("Other communication"), lambda s: s.report.other_communication),
    "message": (Phrase("Message"), lambda s: s.report.message_id),
}
USUAL_FIELDS = tuple(REPORT_FIELDS)[:9]


def field(stored: StoredReport, name: str) -> str | None:
    return REPORT_FIELDS[name][1](stored)


def _span(value: timedelta | float) -> str:
    return times.duration(value if isinstance(value, timedelta) else timedelta(seconds=value))


def _clock(time: datetime) -> str:
    return f"{time:%H:%M:%S} UTC"


def _fact(name: str, value: int | str) -> str:
    """Beside a time of day, an endurance of 02:46 would read as another."""
    if name != "endurance":
        return facts.in_words(name, value)
    hours, minutes = divmod(int(value), 100)
    return f"{hours} h {minutes:02} min"


def _css_name(text: str) -> str:
    """HTMX puts an id in a selector unescaped, and an entity's key may hold a colon or a dot."""
    return re.sub(r"[^\w-]", lambda sign: f"_{ord(sign[0]):x}_", text)


FILTERS: dict[str, Callable[..., Any]] = {
    "word": word,
    "lower_word": lower_case_word,
    "number": number,
    # For text that LADR Lite itself stored, and that the catalogues may therefore have.
    "known": Phrase,
    "listed": partial(joined, ", "),
    "either": either,
    "both": both,
    "phase": procedure.phase_in_words,
    "unread": unread_in_words,
    "utc": times.plain,
    "iso": times.iso,
    "clock": _clock,
    "happened": happened,
    "span": _span,
    "minutes": degrees_and_minutes,
    "decimal": decimal,
    "beacon": beacon,
    "field": field,
    "action": procedure.describe,
    "step": procedure.STEP_NAMES.get,
    "fact": _fact,
    "fact_label": facts.LABELS.get,
    "role": role_in_words,
    "css_name": _css_name,
}
