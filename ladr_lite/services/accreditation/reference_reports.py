"""What the reference contributor reports: the true reports of a run, and what each mode makes of them."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import count, groupby, takewhile
from random import SystemRandom
from typing import Any, NamedTuple
from uuid import uuid4

from ladr_lite.domain.exercises.simulator import ALTITUDE_BANDS_M, in_flight_schedule
from ladr_lite.domain.geodesy import Position, travel
from ladr_lite.domain.reports import hex_id
from ladr_lite.domain.reports.report import METRES_IN, NO_OPERATOR, Measure, Report
from ladr_lite.domain.verification.card import minutes_as_decimals
from ladr_lite.domain.verification.truth import TEST_OPERATOR, BeaconState, spare_address

_DISTRESS, CANCELLATION = "100003", "100004"
_COUNTRY = 316
_GPS_AHEAD_OF_UTC = timedelta(seconds=18)
_STALE = timedelta(seconds=25)


class Burst(NamedTuple):
    due: datetime
    report: Report


def of_quick_run(run: Mapping[str, Any], now: datetime, mode: str | None) -> list[Burst]:
    """A track, a cancellation and a restart, back-dated so that the run need not wait; then the card."""

    def report(position: Position, address: str, age: float = 0) -> Report:
        aircraft = {"address": address, "registration": f"X{address}", "operator": TEST_OPERATOR}
        return _report(run, aircraft, position, now - timedelta(seconds=age), 31_000)

    flown, reports = list(takewhile(lambda seconds: seconds <= 420, _schedule(mode, 20))), []
    for latitude in (-3, -6, -9) if mode == "several-aircraft" else (-3,):
        address, ages = spare_address(SystemRandom()), [40 + flown[-1] - seconds for seconds in flown]
        *track, last, restart = (
            report(travel(Position(latitude, -20), 180, age / 10), address, age) for age in (*ages, 20, 0)
        )
        cancellation = replace(last, activation_code=CANCELLATION)
        reports += [burst.report for burst in _as_track([*track, cancellation, restart], mode)]
    for point in run["position_card"]:
        true = report(Position(point["latitude"], point["longitude"]), spare_address(SystemRandom()))
        misread = _misread(true, mode)
        # Swapped, a point by the antimeridian would be refused, and so fail another check too.
        reports.append(misread if abs(misread.latitude) <= 90 else true)
        if mode == "card-with-copies":
            reports.append(_copy(true, latitude=-true.latitude, longitude=-true.longitude))
    return [Burst(now, copy) for one in reports for copy in _as_sent(one, mode)]


def of_flight_test(run: Mapping[str, Any], mode: str | None) -> list[Burst]:
    """A burst at each change of state, and then on its schedule."""
    reports = []
    for state, grouped in groupby(run["truth"], lambda point: point["state"]):
        points = list(grouped) if state != BeaconState.OFF else []
        offsets = _schedule(mode, 10)
        while (offset := int(next(offsets))) < len(points):
            point = points[offset]
            position, time = (
                Position(point["latitude"], point["longitude"]),
                datetime.fromisoformat(point["time"]),
            )
            reports.append(
                replace(
                    _report(run, run["aircraft"], position, time, point["altitude_ft"]),
                    activation_code=CANCELLATION if state == BeaconState.CANCELLED else _DISTRESS,
                    ground_speed=Measure(point["ground_speed_kt"], "KT"),
                    heading=point["heading"],
                    heading_reference="TRUE_NORTH",
                )
            )
    bursts = _as_track(reports, mode)
    return [Burst(due, copy) for due, report in bursts for copy in _as_sent(_misread(report, mode), mode)]


def _schedule(mode: str | None, usual_seconds: int) -> Iterator[float]:
    return (
        in_flight_schedule()
        if mode == "elt-schedule"
        else count(0, 60 if mode == "once-a-minute" else usual_seconds)
    )


def _report(
    run: Mapping[str, Any], aircraft: Mapping[str, str], position: Position, time: datetime, feet: float
) -> Report:
    return Report(
        message_id=str(uuid4()),
        sent=time,
        contributor_code=run["contributor_code"],
        data_source="ELT_DT",
        activation_code=_DISTRESS,
        operator=aircraft["operator"],
        address=aircraft["address"],
        registrations=(aircraft["registration"],),
        latitude=round(position.latitude, 5),
        longitude=round(position.longitude, 5),
        time=time,
        altitude=Measure(feet, "FT"),
        altitude_source="GNSS",
    )


def _as_track(true: Sequence[Report], mode: str | None) -> list[Burst]:
    """The modes that concern one aircraft's reports as a whole."""
    first = true[0]
    cancelled_at = next(one.time for one in true if one.activation_code == CANCELLATION)
    last = max((one for one in true if one.time < cancelled_at), key=lambda one: one.time)
    stale = max(
        (one for one in true if one.time < last.time and one.time <= cancelled_at - _STALE),
        key=lambda one: one.time,
    )
    restart = next(one for one in true if one.time > cancelled_at and one.activation_code == _DISTRESS)
    bursts = []
    for number, one in enumerate(true):
        seconds, cancels = (one.time - first.time).total_seconds(), one.activation_code == CANCELLATION
        is_restart = one.time > cancelled_at and not cancels
        is_lost = {
            "lost-bursts": number in (2, 3),
            "one-long-gap": 0 < seconds < 61,
            "track-gap": 0 < seconds < 150 and not (cancels or is_restart),
            "no-restart": is_restart,
            **dict.fromkeys(("no-cancellation", "lacks-cancellation", "lacks-activation-code"), cancels),
        }
        of_the_last: dict[str, dict[str, Any]] = {
            "hex-id-only": _hex_id_only(one),
            "changing-identity": {"registrations": ("XLDOTHR",)},
            "reused-identifier": {"message_id": first.message_id},
            "no-altitude-source": {"altitude_source": None},
            "unknown-code": {"activation_code": "999999"},
            "impossible-altitude": {"altitude": Measure(350_000, "FT")},
        }
        changes: dict[str, dict[str, Any]] = {
            "zga-first": {"operator": NO_OPERATOR} if number < 3 else {},
            "old-cancellation": {**last.position._asdict(), "time": last.time} if cancels else {},
            "stale-cancellation": {**stale.position._asdict(), "time": stale.time} if cancels else {},
            "distress-for-cancellation": {"activation_code": _DISTRESS},
            "alternating-identifiers": {"address": None} if number % 2 else {"registrations": ()},
            "other-hex-id": {"hex_ids": (hex_id.encode_first_generation(_COUNTRY, "D12345"),)},
            "teleporting": {"latitude": -33.0, "longitude": 135.0 + number} if number % 2 else {},
            "all-zero": {"latitude": 0, "longitude": 0},
            "frozen-position": first.position._asdict(),
            "old-track": {} if one is true[-1] else {"time": one.time - timedelta(hours=3)},
        } | (of_the_last if one is last else {})
        if not is_lost.get(mode or ""):
            due = restart.time if cancels and mode == "late-cancellation" else one.time
            bursts.append(Burst(due, replace(one, **changes.get(mode or "", {}))))
    return sorted(bursts, key=lambda burst: (burst.due, burst.report.activation_code == CANCELLATION))


def _misread(report: Report, mode: str | None) -> Report:
    latitude, longitude = report.position
    mistakes = {
        "swapped-position": Position(longitude, latitude),
        "lost-sign": Position(abs(latitude), abs(longitude)),
        "abs-latitude": Position(abs(latitude), longitude),
        "abs-longitude": Position(latitude, abs(longitude)),
        "minutes-as-decimals": Position(minutes_as_decimals(latitude), minutes_as_decimals(longitude)),
    }
    return replace(report, **mistakes.get(mode or "", report.position)._asdict())


def _as_sent(report: Report, mode: str | None) -> list[Report]:
    """The modes that change every report alike."""
    feet, knots = report.altitude_ft or 0, report.ground_speed_kt or 0
    metres = feet * METRES_IN["FT"]
    changes: dict[str, dict[str, Any]] = {
        "lacks-altitude": {"altitude": None, "altitude_source": None},
        "lacks-activation-code": {"activation_code": None},
        "lacks-address": _hex_id_only(report),
        **{name: {"address": None} for name in ("registration-only", "no-hex-id-for-address")},
        "zero-for-altitude": {"altitude": Measure(0, "FT")},
        "metres-as-miles": {"accuracy": Measure(200, "NM")},
        "whole-minutes": {"time": report.time.replace(second=0, microsecond=0)},
        "altitude-bands": {
            "altitude": Measure((0, *ALTITUDE_BANDS_M)[bisect_left(ALTITUDE_BANDS_M, metres)], "M")
        },
        "old-positions": {"time": report.time - timedelta(minutes=50)},
        "time-offset": {"time": report.time + _GPS_AHEAD_OF_UTC},
        "metres-as-feet": {"altitude": Measure(round(metres), "FT")},
        "kmh-as-knots": {"ground_speed": Measure(round(knots * 1.852), "KT")},
    }
    sent = replace(report, **changes.get(mode or "", {}))
    return [sent, _copy(sent), _copy(sent)] if mode == "relayed" else [sent]


def _hex_id_only(report: Report) -> dict[str, Any]:
    coded = hex_id.encode_first_generation(_COUNTRY, report.address or "D00000")
    return {"address": None, "registrations": (), "hex_ids": (coded,)}


def _copy(report: Report, **changes: Any) -> Report:
    return replace(report, message_id=str(uuid4()), **changes)
