"""ALR, the alerting message from an ATS unit to an RCC, as secondary sources give Doc 4444, Appendix 3."""

import re
import textwrap
from dataclasses import dataclass
from datetime import timedelta

from ladr_lite.domain.records import Event
from ladr_lite.domain.scenario import FlightPlan, Scenario
from ladr_lite.formats.operator_report import OperatorReport, as_hhmm
from ladr_lite.formats.positions import as_in_flight_plans
from ladr_lite.formats.text import unaccented

_UNKNOWN = "NOT KNOWN"
_LINE = 69


@dataclass(frozen=True, slots=True, kw_only=True)
class AlrFacts:
    event: Event
    phase: str
    originator: str  # an AFTN address
    nature: str
    noted: dict[str, str]  # the event's annotations
    report: OperatorReport
    scenario: Scenario | None = None


def write_alr(facts: AlrFacts) -> str:
    """What is not known is left for the ATS unit to fill in."""
    event, scenario, report = facts.event, facts.scenario, facts.report
    aircraft, operator = event.summary.aircraft, next(iter(event.summary.operators), None)
    filed = scenario if scenario and scenario.flight_plan else None
    plan = (filed.flight_plan if filed else None) or FlightPlan()
    registration = (
        facts.noted.get("registration") or aircraft.registration or (filed.registration if filed else None)
    )
    call_sign = facts.noted.get("call_sign") or aircraft.call_sign or (filed and filed.call_sign)
    airborne = plan.minutes_airborne
    departed = None if airborne is None else event.summary.first.time - timedelta(minutes=airborne)
    last = event.last_trusted_position or event.last_position
    other = {
        "REG": registration,
        "CODE": aircraft.address,
        "OPR": operator,
        "RMK": "EXERCISE" if event.exercise_id else "TEST",
    }
    persons = plan.persons_on_board if report.persons_on_board is None else report.persons_on_board
    left = plan.endurance_after((last.report.time - event.summary.first.time) / timedelta(minutes=1))
    supplementary = {
        "E": report.endurance or (None if left is None else as_hhmm(left)),
        "P": None if persons is None else f"{persons}",
    }
    goods = report.dangerous_goods or plan.dangerous_goods
    doubt = "" if event.last_trusted_position else " DOUBTFUL"
    search = [
        operator or _UNKNOWN,
        facts.originator,
        _UNKNOWN,  # the time of the last two-way contact
        _text(plan.frequency).replace(",", ".") or _UNKNOWN,
        f"{as_in_flight_plans(last.position)} {last.report.time:%H%M} ADT{doubt}",
        "RCC ALERTED",
        f"DANGEROUS GOODS {_text(goods)}" if goods else "NIL",
    ]
    cruise = f"N{filed.speed_kt:04.0f}F{filed.waypoints[0].altitude_ft / 100:03.0f}" if filed else _UNKNOWN
    aircraft_type = f"{plan.aircraft_type or 'ZZZZ'}/{plan.wake_category or _UNKNOWN}"
    parts = [
        f"ALR-{facts.phase}/{facts.originator}/{_text(facts.nature)}",
        f"{call_sign or registration or 'ZZZZ'}-{'IS' if filed else 'IX'}",
        f"{aircraft_type}-{_text(plan.equipment) or _UNKNOWN}",
        (plan.departure or "ZZZZ") + (f"{departed:%H%M}" if departed else ""),
        f"{cruise} {_text(plan.route) or 'DCT'}" if filed else _UNKNOWN,
        (plan.destination or "ZZZZ") + (as_hhmm(plan.minutes_en_route) if plan.minutes_en_route else ""),
        _indicators(other),
        _indicators(supplementary) or "NIL",
        " ".join(search),
    ]
    lines = ("(" + "\n-".join(parts) + ")").split("\n")
    return "\n".join(piece for line in lines for piece in textwrap.wrap(line, _LINE, break_on_hyphens=False))


def phase_in(alr: str) -> str | None:
    found = re.match(r"\s*\(?\s*ALR\S*\s*-\s*(INCERFA|ALERFA|DETRESFA)\b", unaccented(alr).upper())
    return found[1] if found else None


def _indicators(values: dict[str, str | None]) -> str:
    return " ".join(f"{name}/{value}" for name, value in values.items() if value)


def _text(typed: str | None) -> str:
    """Hyphens part the fields and brackets enclose the message, so free text holds neither."""
    return " ".join(re.sub(r"[^A-Z0-9/.,]", " ", unaccented(typed or "").upper()).split())
