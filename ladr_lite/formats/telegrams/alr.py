"""ALR, the alerting message from an ATS unit to an RCC, as secondary sources give Doc 4444, Appendix 3."""

import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

from ladr_lite.domain.exercises.scenario import FlightPlan, Scenario
from ladr_lite.domain.response.facts import Values
from ladr_lite.domain.tracking.records import Event, StoredReport
from ladr_lite.formats.reading.positions import as_in_flight_plans
from ladr_lite.formats.reading.text import unaccented
from ladr_lite.formats.telegrams.operator_report import as_hhmm, says_none

_UNKNOWN = "NOT KNOWN"
_NO_CODE = "ZZZZ"
_LINE = 69
_INDICATORS = {"endurance": "E", "persons_on_board": "P"}
# A telegram cannot carry these signs, and without them a quantity would be another one.
_SIGNS = {
    r"(?<![\w°])[-\u2013\u2212](?=\d[\d.,]* ?(?:[°º℃℉]|(?:deg\w*|C|F)\b))": "MINUS",
    r"[°º](?= ?[CF]\b)|(?<=\d)°": "DEG",
    "%": "PCT",
    "≥|>=": "AT LEAST",
    "≤|<=": "AT MOST",
    r"(?<![-=])>(?= ?\d)": "MORE THAN",
    r"<(?= ?\d)": "LESS THAN",
    r"[~≈](?= ?\d)": "ABOUT",
    r"\u00d7|(?<=\d) ?\*(?= ?\d)": "X",
    r"\+": "PLUS",
    "&": "AND",
    "¼": "1/4",
    "½": "1/2",
    "¾": "3/4",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class AlrContent:
    event: Event
    phase: str
    originator: str  # an AFTN address
    nature: str
    noted: dict[str, str]  # the event's annotations
    facts: Values
    scenario: Scenario | None = None


def planned(event: Event, scenario: Scenario | None) -> Values:
    """What the flight plan gives. Only the operator's own word is ground to say that there are no goods."""
    plan = (scenario and scenario.flight_plan) or FlightPlan()
    last = event.last_trusted_position or event.last_position
    left = plan.endurance_after((last.report.time - event.summary.first.time) / timedelta(minutes=1))
    values = {
        "persons_on_board": plan.persons_on_board,
        "endurance": None if left is None else as_hhmm(left),
        "dangerous_goods": None if says_none(plan.dangerous_goods or "") else plan.dangerous_goods,
    }
    return {name: value for name, value in values.items() if value is not None}


def write_alr(content: AlrContent) -> str:
    """What is not known is left for the ATS unit to fill in."""
    event, scenario, noted = content.event, content.scenario, content.noted
    aircraft, operator = event.summary.aircraft, next(iter(event.summary.operators), None)
    filed = scenario if scenario and scenario.flight_plan else None
    plan = (filed.flight_plan if filed else None) or FlightPlan()
    registration = (
        noted.get("registration") or aircraft.registration or (filed.registration if filed else None)
    )
    call_sign = noted.get("call_sign") or aircraft.call_sign or (filed and filed.call_sign)
    airborne = plan.minutes_airborne
    departed = None if airborne is None else event.summary.first.time - timedelta(minutes=airborne)
    last = event.last_trusted_position or event.last_position
    aircraft_type, departure, destination = (
        code or _NO_CODE for code in (plan.aircraft_type, plan.departure, plan.destination)
    )
    # Field 18, in its prescribed order. It must explain each ZZZZ in fields 9, 13 and 16.
    other = {
        "DEP": _UNKNOWN if departure == _NO_CODE else None,
        "DEST": _UNKNOWN if destination == _NO_CODE else None,
        "REG": _text(registration).replace(" ", ""),
        "TYP": _UNKNOWN if aircraft_type == _NO_CODE else None,
        "CODE": noted.get("address") or aircraft.address,
        "OPR": operator,
        "RMK": "EXERCISE" if event.exercise_id else "TEST",
    }
    said = {name: _fact(name, value) for name, value in content.facts.items()}
    doubt = "" if event.last_trusted_position else " DOUBTFUL"
    rival = event.rival_position
    search = [
        operator or _UNKNOWN,
        content.originator,
        _UNKNOWN,  # the time of the last two-way contact
        _text(plan.frequency).replace(",", ".") or _UNKNOWN,
        f"{_place_and_time(last)} ADT{doubt}",
        *([f"TWO TRACKS DISAGREE OTHER TRACK {_place_and_time(rival)}"] if rival else []),
        "RCC ALERTED",
        said.get("dangerous_goods", f"DANGEROUS GOODS {_UNKNOWN}"),
    ]
    cruise = f"N{filed.speed_kt:04.0f}F{filed.waypoints[0].altitude_ft / 100:03.0f}" if filed else _UNKNOWN
    parts = [
        f"ALR-{content.phase}/{content.originator}/{_text(content.nature)}",
        f"{call_sign or other['REG'] or _NO_CODE}-{'IS' if filed else 'IX'}",
        f"{aircraft_type}/{plan.wake_category or _UNKNOWN}-{_text(plan.equipment) or _UNKNOWN}",
        departure + (f"{departed:%H%M}" if departed else ""),
        f"{cruise} {_text(plan.route) or 'DCT'}" if filed else _UNKNOWN,
        destination + (as_hhmm(plan.minutes_en_route) if plan.minutes_en_route else ""),
        " ".join(f"{name}/{value}" for name, value in other.items() if value),
        " ".join(said[name] for name in ("endurance", "persons_on_board") if name in said) or "NIL",
        " ".join(search),
    ]
    lines = ("(" + "\n-".join(parts) + ")").split("\n")
    return "\n".join(piece for line in lines for piece in textwrap.wrap(line, _LINE, break_on_hyphens=False))


def phase_in(alr: str) -> str | None:
    found = re.match(r"\s*\(?\s*ALR\S*\s*-\s*(INCERFA|ALERFA|DETRESFA)\b", unaccented(alr).upper())
    return found[1] if found else None


def gives(alr: str, name: str, value: int | str, earlier: Iterable[int | str] = ()) -> bool:
    """Whether an ALR, which may have been edited, gives this fact and not one of its earlier values."""
    if name == "dangerous_goods":
        # Remarks may follow the goods, so a list that was since shortened is known only by its old words.
        length = _length_given(alr, _fact(name, value))
        return length > 0 and all(_length_given(alr, _fact(name, old)) <= length for old in earlier)
    given = re.findall(rf"\b{_INDICATORS[name]}/ ?(\d{{1,4}})\b", _text(alr))
    return set(map(int, given)) == {int(value)}


def _length_given(alr: str, words: str) -> int:
    """0 if the ALR lacks them. A line may end inside a long word, and the sender may punctuate otherwise."""
    wanted, text = (re.sub(r"(?<=\d),(?=\d)", ".", one) for one in (words, _text(_signs_in_words(alr))))
    letters = re.sub("[ ,]", "", wanted).rstrip(".")
    found = re.search("[ ,]*".join(map(re.escape, letters)) + r"(?![A-Z0-9]|(?<=\d)\.\d)", text)
    return len(letters) if found else 0


def _signs_in_words(text: str) -> str:
    for sign, word in _SIGNS.items():
        text = re.sub(sign, f" {word} ", text, flags=re.IGNORECASE)
    return text


def _fact(name: str, value: int | str) -> str:
    if name in _INDICATORS:
        return f"{_INDICATORS[name]}/{value}"
    # A telegram cannot carry other scripts, and what is left of such words could mislead.
    is_latin = all(letter.isascii() for letter in unaccented(str(value)) if letter.isalpha())
    # With only a space between them, "(class 9) - 120 kg" would read as 9 120 kg.
    parted = re.sub(r"(?<=\d)\s*[^\w\s.,/][^\w.,/]*(?=\d)", ", ", _signs_in_words(str(value)))
    return f"DANGEROUS GOODS {_text(parted).replace(' ,', ',') if is_latin else 'ASK OPERATOR'}"


def _place_and_time(stored: StoredReport) -> str:
    return f"{as_in_flight_plans(stored.position)} {stored.report.time:%H%M}"


def _text(typed: str | None) -> str:
    """Hyphens part the fields and brackets enclose the message, so free text holds neither."""
    return " ".join(re.sub(r"[^A-Z0-9/.,]", " ", unaccented(typed or "").upper()).split())
