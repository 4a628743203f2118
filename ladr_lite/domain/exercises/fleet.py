"""Other aircraft like a scenario's own: one for each group, and the rest of the day's flights."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from string import ascii_uppercase

from ladr_lite.domain.exercises.scenario import Scenario
from ladr_lite.domain.reports.flag_state import SMALLEST_BLOCK
from ladr_lite.domain.reports.identity import PLACEHOLDER_ADDRESSES

_OTHER_FLIGHTS = (211, 389, 640, 877)


def under_operator(scenario: Scenario, designator: str) -> Scenario:
    call_sign = scenario.call_sign
    if call_sign and call_sign.startswith(scenario.operator):
        call_sign = designator + call_sign.removeprefix(scenario.operator)
    return replace(
        _renamed(scenario, scenario.address, call_sign, scenario.registration), operator=designator
    )


def first_free(scenario: Scenario, is_in_use: Callable[[Scenario], bool]) -> Scenario | None:
    """The scenario's own aircraft, or else the first of its sisters that is not in use."""
    return next((one for one in _with_sisters(scenario) if not is_in_use(one)), None)


def names_of(scenario: Scenario) -> set[str]:
    return set(filter(None, (scenario.address, scenario.call_sign, scenario.registration)))


def flights_on_file(scenario: Scenario) -> list[Scenario]:
    """Its own among four more of the same operator, by call sign. Half of those fly the other way."""
    sisters = list(islice(_with_sisters(scenario), max(_OTHER_FLIGHTS) + 1))
    flights = [scenario]
    for number in _OTHER_FLIGHTS:
        plan = scenario.flight_plan
        if plan and number % 2:
            plan = replace(plan, departure=plan.destination, destination=plan.departure, route=None)
        if plan and plan.persons_on_board:
            plan = replace(plan, persons_on_board=plan.persons_on_board * (70 + number % 29) // 100 + 1)
        if plan and plan.endurance_minutes:
            plan = replace(plan, endurance_minutes=plan.endurance_minutes + number % 47)
        plan = plan and replace(plan, dangerous_goods=None)
        flights.append(replace(sisters[number], flight_plan=plan))
    return sorted(flights, key=lambda flight: flight.call_sign or flight.address)


def _with_sisters(scenario: Scenario) -> Iterator[Scenario]:
    """Their addresses stay in the block of the same State."""
    yield scenario
    block, place = divmod(int(scenario.address, 16), SMALLEST_BLOCK)
    for number in range(1, SMALLEST_BLOCK):
        address = f"{block * SMALLEST_BLOCK + (place + number) % SMALLEST_BLOCK:06X}"
        if address not in PLACEHOLDER_ADDRESSES:
            names = (
                name and _counted_on(name, number) for name in (scenario.call_sign, scenario.registration)
            )
            yield _renamed(scenario, address, *names)


def _counted_on(name: str, steps: int) -> str:
    """XLD101 becomes XLD102, and XLDCAR becomes XLDCAS."""
    if digits := re.fullmatch(r"(.*?)(\d{2,})", name):
        stem, number = digits.groups()
        return f"{stem}{(int(number) + steps) % 10 ** len(number):0{len(number)}d}"
    value = sum(26**place * ascii_uppercase.find(letter) for place, letter in enumerate(name[:-3:-1])) + steps
    return name[:-2] + ascii_uppercase[value // 26 % 26] + ascii_uppercase[value % 26]


def _renamed(scenario: Scenario, address: str, call_sign: str | None, registration: str | None) -> Scenario:
    """In its messages too."""
    old = (scenario.address, scenario.call_sign, scenario.registration)
    changes = {
        was: now for was, now in zip(old, (address, call_sign, registration), strict=True) if was and now
    }
    briefings = tuple(
        replace(one, text=re.sub(r"\w+", lambda word: changes.get(word[0], word[0]), one.text))
        for one in scenario.briefings
    )
    return replace(
        scenario, address=address, call_sign=call_sign, registration=registration, briefings=briefings
    )
