"""The simulator: a scenario flown along geodesics, on the ELT(DT) burst schedule (C/S T.001)."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import accumulate, count, islice, pairwise, takewhile
from typing import NamedTuple

from ladr_lite.domain.exercises.scenario import Activation, Elements, Ending, Scenario, Waypoint
from ladr_lite.domain.geodesy import Position, bearing_and_distance_nm, distance_nm, travel
from ladr_lite.domain.reports import hex_id
from ladr_lite.domain.reports.report import Measure, Report
from ladr_lite.domain.thresholds import Rules

_CODES = {Activation.MANUAL: "100001", Activation.BEACON: "100002", Activation.AVIONICS: "100003"}
CANCELLATION_CODE = "100004"
_BURSTS_AFTER_IMPACT = 95  # on the schedule of a new activation (T.001, 4.5.10.3)
_DESCENT_FT_A_SECOND = 200
_STRAY_NM = 60
# A spoofed receiver typically circles slowly round a far place.
_SPOOFED_NM, _CIRCLE_NM, _CIRCLE_SECONDS = 70, 1, 400
FASTEST_KT = 950
# A first-generation beacon gives only the band, between these limits in metres.
ALTITUDE_BANDS_M = (400, 800, 1200, 1600, 2200, 2800, 3400, 4000, 4800, 5600, 6600, 7600, 8800, 10000)

TimedEnding = tuple[float, Ending]  # seconds after activation, and what happens then


class Burst(NamedTuple):
    seconds: float
    activation_code: str
    crashed_at: float | None = None
    cancelled_at: float | None = None

    @property
    def cancels(self) -> bool:
        return self.activation_code == CANCELLATION_CODE


@dataclass(frozen=True, slots=True)
class Transmission:
    """One contributor's message about one burst."""

    arrives: float
    burst: Burst
    contributor_code: str
    episode: int  # which of the scenario's events it belongs to
    omits: tuple[str, ...] = ()
    is_stray: bool = False


class State(NamedTuple):
    position: Position
    altitude_ft: float
    speed_kt: float
    heading: float | None


def flight_seconds(scenario: Scenario) -> float:
    if len(scenario.waypoints) == 1:
        return (scenario.minutes or 0) * 60
    return _arrivals(scenario)[-1]


def state_at(scenario: Scenario, seconds: float) -> State:
    """Before a crash it descends as late as it can, to meet the ground at the route's end."""
    planned = _on_route(scenario, seconds)
    ground, length = scenario.ground_ft or 0, flight_seconds(scenario)
    reaches_the_ground = len(scenario.waypoints) == 1 or scenario.waypoints[-1].altitude_ft <= ground
    if scenario.ending is not Ending.CRASH or reaches_the_ground or scenario.is_timed:
        return planned
    rate = max(_DESCENT_FT_A_SECOND, (scenario.waypoints[0].altitude_ft - ground) / length)
    return planned._replace(altitude_ft=min(planned.altitude_ft, ground + rate * max(0, length - seconds)))


def state_of(scenario: Scenario, burst: Burst) -> State:
    if burst.crashed_at is not None:
        wreck = state_at(scenario, burst.crashed_at)
        is_standing = len(scenario.waypoints) == 1
        return State(wreck.position, wreck.altitude_ft if is_standing else scenario.ground_ft or 0, 0, None)
    # The ten bursts of a cancellation are equal.
    return state_at(scenario, burst.seconds if burst.cancelled_at is None else burst.cancelled_at)


def impact_point(scenario: Scenario, seconds: float, ground_ft: float) -> Position:
    """Where a descent that starts at that moment ends."""
    descent = _descent_seconds(state_at(scenario, seconds).altitude_ft - ground_ft)
    return state_at(scenario, seconds + descent).position


def _descent_seconds(feet: float) -> float:
    return max(1, feet / _DESCENT_FT_A_SECOND)


def crashing(scenario: Scenario, seconds: float, impact: Position, ground_ft: float) -> Scenario:
    """The route as flown up to that moment, then down to the ground."""
    if len(scenario.waypoints) == 1:
        return replace(scenario, minutes=seconds / 60, ending=Ending.CRASH)
    here = state_at(scenario, seconds)
    flown = [
        replace(point, seconds=reached)
        for point, reached in zip(scenario.waypoints, _arrivals(scenario), strict=True)
        if reached < seconds
    ]
    ground_ft = min(ground_ft, here.altitude_ft)
    waypoints = (
        *flown,
        Waypoint(*here.position, here.altitude_ft, seconds),
        Waypoint(*impact, ground_ft, seconds + _descent_seconds(here.altitude_ft - ground_ft)),
    )
    return replace(scenario, waypoints=waypoints, ending=Ending.CRASH, ground_ft=ground_ft)


def altitude_band_m(altitude_ft: float) -> tuple[int, int | None]:
    """All that a first-generation beacon says of its altitude. The highest band has no upper limit."""
    metres = Measure(altitude_ft, "FT").metres
    return next(
        ((low, high) for low, high in pairwise((0, *ALTITUDE_BANDS_M)) if metres <= high),
        (ALTITUDE_BANDS_M[-1], None),
    )


def _arrivals(scenario: Scenario) -> list[float]:
    """The seconds at which each waypoint is reached."""
    if scenario.is_timed:
        return [point.seconds or 0 for point in scenario.waypoints]
    legs = pairwise(Position(point.latitude, point.longitude) for point in scenario.waypoints)
    miles = accumulate((distance_nm(start, end) for start, end in legs), initial=0.0)
    return [flown / scenario.speed_kt * 3600 for flown in miles]


def _on_route(scenario: Scenario, seconds: float) -> State:
    """Past the last waypoint the aircraft holds its course."""
    points, arrivals = scenario.waypoints, _arrivals(scenario)
    if len(points) == 1:
        return State(Position(points[0].latitude, points[0].longitude), points[0].altitude_ft, 0, None)
    leg = min(max(1, bisect_left(arrivals, seconds)), len(points) - 1)
    start, end, duration = points[leg - 1], points[leg], arrivals[leg] - arrivals[leg - 1]
    origin = Position(start.latitude, start.longitude)
    bearing, length = bearing_and_distance_nm(origin, Position(end.latitude, end.longitude))
    speed_kt = length / duration * 3600 if scenario.is_timed else scenario.speed_kt
    into = seconds - arrivals[leg - 1]
    position = travel(origin, bearing, flown := speed_kt * into / 3600)
    heading, _ = bearing_and_distance_nm(position, travel(origin, bearing, flown + 0.1))
    climbed = (end.altitude_ft - start.altitude_ft) * min(1, into / duration if duration else 1)
    # A recording may hold a jump, which no aircraft would report as its speed.
    reported_kt = min(round(speed_kt), FASTEST_KT) if scenario.is_timed else speed_kt
    return State(position, start.altitude_ft + climbed, reported_kt, heading if reported_kt else None)


def _as_the_beacon_has_it(scenario: Scenario, burst: Burst) -> State:
    state = state_of(scenario, burst)
    for start, end in scenario.spoofed_minutes:
        if start <= burst.seconds / 60 < end and not burst.cancels:
            first = state_at(scenario, start * 60)
            centre = travel(first.position, (first.heading or 0) - 90, _SPOOFED_NM)
            turned = 360 * burst.seconds / _CIRCLE_SECONDS
            speed_kt = round(math.tau * _CIRCLE_NM / _CIRCLE_SECONDS * 3600)
            return State(travel(centre, turned, _CIRCLE_NM), state.altitude_ft, speed_kt, turned + 90)
    return state


def turns(scenario: Scenario, forced: Sequence[TimedEnding]) -> list[TimedEnding]:
    """The scenario's own ending applies unless the facilitator forced one before it."""
    natural = (flight_seconds(scenario), scenario.ending)
    return list(forced) if forced and forced[0][0] <= natural[0] else [natural, *forced]


def bursts(scenario: Scenario, forced: Sequence[TimedEnding] = ()) -> Iterator[Burst]:
    endings = turns(scenario, forced)
    flight_ends = endings[0][0]
    spans = scenario.active_minutes or ((0, flight_ends / 60 + 1),)
    for (start, stop), (next_start, _) in pairwise([*spans, (float("inf"), 0)]):
        for offset in _until(in_flight_schedule(), min(stop * 60, flight_ends) - start * 60):
            yield Burst(start * 60 + offset, _CODES[scenario.activation])
        if scenario.cancels_when_off:
            end = min(next_start * 60, flight_ends)
            yield from (burst for burst in _cancellation(stop * 60) if burst.seconds < end)
    crashed_at = None
    for (at, ending), (next_at, _) in pairwise([*endings, (float("inf"), Ending.SILENCE)]):
        if ending is Ending.CRASH:
            crashed_at = at
            for offset in _until(_after_impact(), min(scenario.minutes_after_crash * 60, next_at - at)):
                yield Burst(at + offset, _CODES[Activation.BEACON], crashed_at)
        elif ending is Ending.CANCELLATION:
            yield from _cancellation(at, crashed_at)


def _cancellation(at: float, crashed_at: float | None = None) -> list[Burst]:
    return [Burst(at + 10 * number, CANCELLATION_CODE, crashed_at, at) for number in range(10)]


def transmissions(scenario: Scenario, rules: Rules, forced: Sequence[TimedEnding] = ()) -> list[Transmission]:
    """In order of arrival. The same transmission twice is a contributor's repeat."""
    sent: list[Transmission] = []
    episode, before = 0, None
    relayed_until = dict.fromkeys(scenario.relays, -1.0)
    for number, burst in enumerate(bursts(scenario, forced)):
        if before and burst.seconds - before.seconds > rules.event_gap_minutes * 60:
            episode += 1
        before = burst
        for relay in scenario.relays:
            if number % relay.every == 0 and relay.hears(burst.seconds):
                repeated = relay.repeat_every and (number // relay.every + 1) % relay.repeat_every == 0
                arrives = burst.seconds + relay.delay_seconds
                is_stray = any(relayed_until[relay] < at * 60 <= burst.seconds for at in relay.stray_minutes)
                relayed_until[relay] = burst.seconds
                message = Transmission(arrives, burst, relay.code, episode, relay.omits, is_stray)
                sent += [message] * (2 if repeated else 1)
    return sorted(sent, key=lambda transmission: transmission.arrives)


def beacon_id(scenario: Scenario) -> str:
    if scenario.beacon_generation == 1:
        return hex_id.encode_first_generation(scenario.country, scenario.address)
    serial = int(scenario.address, 16) % 2**14
    return hex_id.encode_second_generation(
        scenario.country, 65500, serial, scenario.address, scenario.operator
    )


def report_of(
    scenario: Scenario, transmission: Transmission, message_id: str, time: datetime, sent: datetime
) -> Report:
    burst = transmission.burst
    state = _as_the_beacon_has_it(scenario, burst)
    if transmission.is_stray:
        state = state._replace(position=travel(state.position, (state.heading or 0) + 90, _STRAY_NM))
    report = Report(
        message_id=message_id,
        sent=sent,
        contributor_code=transmission.contributor_code,
        data_source="ELT_DT",
        activation_code=burst.activation_code,
        operator=scenario.operator,
        address=scenario.address,
        registrations=(scenario.registration,) if scenario.registration else (),
        call_sign=scenario.call_sign,
        hex_ids=(beacon_id(scenario),),
        latitude=round(state.position.latitude, 5),
        longitude=round(state.position.longitude, 5),
        time=time,
        altitude=Measure(round(state.altitude_ft), "FT"),
        altitude_source="GNSS",
        accuracy=Measure(200 if scenario.beacon_generation == 1 else 30, "M"),
        ground_speed=Measure(state.speed_kt, "KT"),
        heading=None if state.heading is None else round(state.heading) % 360,
        heading_reference=None if state.heading is None else "TRUE_NORTH",
    )
    if scenario.elements is Elements.REAL:
        report = _as_real_centres_send(report, scenario, state)
    if "altitude" in transmission.omits:
        report = replace(report, altitude=None, altitude_source=None)
    # Without its code a cancellation would be none.
    if "activation_code" in transmission.omits and not burst.cancels:
        report = replace(report, activation_code=None)
    return replace(report, address=None) if "address" in transmission.omits else report


def _as_real_centres_send(report: Report, scenario: Scenario, state: State) -> Report:
    low, high = altitude_band_m(state.altitude_ft)
    return replace(
        report,
        registrations=(),
        call_sign=None,
        ground_speed=None,
        heading=None,
        heading_reference=None,
        altitude=Measure((low + (high or low)) // 2, "M")
        if scenario.beacon_generation == 1
        else report.altitude,
    )


def _until(offsets: Iterator[float], seconds: float) -> Iterator[float]:
    return takewhile(lambda offset: offset < seconds, offsets)


def in_flight_schedule() -> Iterator[float]:
    """The seconds from its activation at which an ELT(DT) sends."""
    offset = 0.0
    while True:
        yield offset
        offset += 5 if offset < 120 else 10 if offset < 300 else 28.5


def _after_impact() -> Iterator[float]:
    first = list(islice(in_flight_schedule(), _BURSTS_AFTER_IMPACT))
    yield from first
    yield from count(first[-1] + 120, 120)
