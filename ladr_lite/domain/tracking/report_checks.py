"""What the schema cannot say about a report (Doc 10150, 3.1.3). A doubt is a warning, never a refusal."""

from collections.abc import Container, Iterator, Sequence
from datetime import datetime, timedelta

from ladr_lite.domain import times
from ladr_lite.domain.findings import Code, Finding, error, warning
from ladr_lite.domain.geodesy import Position, distance_nm
from ladr_lite.domain.reports import hex_id
from ladr_lite.domain.reports.identity import PLACEHOLDER_ADDRESSES, identify, names_an_operator
from ladr_lite.domain.reports.report import METRES_IN, NO_OPERATOR, Report
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking.track import (
    Doubt,
    Fix,
    TrackReport,
    implied_speed_kt,
    reaches,
    same_time,
    seconds_between,
)


def position_errors(latitude: float, longitude: float) -> Iterator[Finding]:
    if abs(latitude) > 90:
        advice = (
            f"The two look swapped: pos is latitude first, so send '{longitude:.10g} {latitude:.10g}'."
            if abs(latitude) <= 180 and abs(longitude) <= 90
            else "Send decimal degrees, latitude first: N45°30.1' is 45.50167."
        )
        yield error(
            Code.POSITION_OUT_OF_RANGE, f"Latitude {latitude:.10g} is outside -90 to 90. {advice}", "pos"
        )
    if abs(longitude) > 180:
        advice = (
            f"West is negative: send {longitude - 360:.10g}."
            if 180 < longitude <= 360
            else "Send decimal degrees: W073°33.9' is -73.565."
        )
        yield error(
            Code.POSITION_OUT_OF_RANGE, f"Longitude {longitude:.10g} is outside -180 to 180. {advice}", "pos"
        )


def time_errors(time: datetime, received: datetime, rules: Rules) -> Iterator[Finding]:
    ahead = time - received
    if ahead > timedelta(minutes=rules.future_tolerance_minutes):
        advice = (
            "That looks like local time marked Z: convert it to UTC."
            if timedelta(minutes=50) < ahead < timedelta(hours=14, minutes=10)
            else "Check the date and the sender's clock."
        )
        yield error(
            Code.POSITION_IN_FUTURE,
            f"The position time {times.iso(time)} is in the future, {times.duration(ahead)} after receipt at "
            f"{times.iso(received)}; the limit is {rules.future_tolerance_minutes:g} minutes. {advice} "
            "If the position time is right, the receiver's clock is behind: tell its administrator.",
            "timeAtPosition",
        )


def is_old(time: datetime, received: datetime, rules: Rules) -> bool:
    return received - time > timedelta(hours=rules.historic_after_hours)


def age_warning(time: datetime, received: datetime) -> Finding:
    return warning(
        Code.HISTORIC_POSITION,
        f"The position is {times.duration(received - time)} old, so it is stored as historic and "
        "notifies nobody. "
        "For a live test, send the present time (ladr-lite send --now does).",
        "timeAtPosition",
    )


def no_identity(placeholder: str | None = None) -> Finding:
    cause = f": the address {placeholder} is a placeholder" if placeholder else ""
    return error(
        Code.NO_AIRCRAFT_IDENTITY,
        f"Nothing identifies the aircraft{cause}. Send at least one of fx:aircraftAddress, fx:registration, "
        "fx:selectiveCallingCode and fx:aircraftIdentification (Doc 10150, Appendix A).",
        "flight",
    )


def report_findings(report: Report) -> Iterator[Finding]:
    """Everything that can be said of one report on its own."""
    yield from _identity_findings(report)
    yield from _beacon_warnings(report)
    if report.altitude and not report.altitude_source:
        yield warning(
            Code.ALTITUDE_WITHOUT_SOURCE,
            'The altitude has no source. Add altitudeSource="GNSS" or "BAROMETRIC" (Doc 10150, Appendix B).',
            "altitude",
        )
    if report.at_null_island:
        yield warning(
            Code.NULL_ISLAND,
            "The position is 0,0, which usually means that there was no fix. "
            "It is kept and flagged, and it does "
            "not replace a real last known position. Send the last good fix with its own time.",
            "pos",
        )


def unknown_activation_code(report: Report) -> Finding:
    return warning(
        Code.UNKNOWN_ACTIVATION_CODE,
        f"Activation code {report.activation_code} is not in contributor "
        f"{report.contributor_code}'s table for "
        f"{report.data_source[:40]}, so it has no meaning here and does not cancel. Add it with "
        f"PUT /contributors/{report.contributor_code}/activation-codes.",
        "adtActivationMethod",
    )


def impossible_measures(report: Report, rules: Rules) -> dict[str, Finding]:
    """By the name of the report's field."""
    found, lowest, highest = {}, rules.lowest_altitude_ft, rules.highest_altitude_ft
    consequence = "It is not shown, and the position is kept. Check the value and its uom."
    if (feet := report.altitude_ft) is not None and not lowest <= feet <= highest:
        message = (
            f"The altitude, {feet:,.9g} ft, is outside {lowest:,.0f} to {highest:,.0f} ft. {consequence}"
        )
        found["altitude"] = warning(Code.IMPOSSIBLE_VALUE, message, "altitude")
    if (knots := report.ground_speed_kt) is not None and knots > (fastest := rules.max_plausible_speed_kt):
        message = f"The ground speed, {knots:,.9g} kt, is over {fastest:,.0f} kt. {consequence}"
        found["ground_speed"] = warning(Code.IMPOSSIBLE_VALUE, message, "groundSpeed")
    return found


def accuracy_warnings(report: Report, rules: Rules) -> Iterator[Finding]:
    stated, limit = report.accuracy, rules.max_plausible_accuracy_nm
    if not stated or stated.metres <= limit * METRES_IN["NM"]:
        return
    advice = (
        f'The unit is probably metres: for {stated.value:,.9g} m, send uom="M".'
        if stated.value <= limit * METRES_IN["NM"]
        else "Check the value and its uom."
    )
    yield warning(
        Code.IMPLAUSIBLE_ACCURACY,
        f"The accuracy, {stated.value:,.9g} {stated.unit}, is worse than {limit:g} NM. It is kept, but such "
        f"positions show no speed or course. {advice}",
        "horizontalAccuracy",
    )


def cancellation_without_effect(*, has_distress: bool) -> Finding:
    """It names no time, which could be that of a report that the sender may not see."""
    cause = (
        "the event has a later distress report. A cancellation counts if its position time is the latest, "
        "or if its timestamp is later than that of your last distress report and than every position time."
        if has_distress
        else "no distress report of this aircraft is stored for that time. Check the aircraft's identity "
        "and the position time."
    )
    return warning(
        Code.CANCELLATION_WITHOUT_EFFECT,
        f"This cancellation is kept, but cancels nothing: {cause}",
        "timeAtPosition",
    )


def neighbour_warnings(
    new: TrackReport,
    doubt: Doubt | None,
    neighbours: Sequence[TrackReport],
    own: Container[int],
    rules: Rules,
) -> Iterator[Finding]:
    """`neighbours` are reports near it in time, and `own` the ids of those that its sender sent."""
    if any(other.fix[:2] == new.fix[:2] for other in neighbours):
        yield warning(
            Code.REPEATED_POSITION,
            "This position and time came before in another message. "
            "That is usual when several centres relay one "
            "burst: it is kept, and the track shows the point once.",
            "pos",
        )
    too_far = [other for other in neighbours if other.fix.usable and not reaches(other, new, rules)]
    if not new.fix.usable:
        return
    if rivals := [other for other in too_far if same_time(other, new)]:
        yield warning(
            Code.CONFLICTING_POSITION,
            "Another message gives a distant position for the same time. Both are kept, and the one that "
            f"does not fit the track is flagged. {_jump_cause(rivals[0].fix, new.fix)}",
            "pos",
        )
    elif doubt is Doubt.CUT_OFF:
        cause = _jump_cause(too_far[0].fix, new.fix) if too_far else "Check the position and its time."
        yield warning(
            Code.IMPLAUSIBLE_SPEED,
            f"A step of more than {rules.max_plausible_speed_kt:,.0f} kt separates this stretch of positions "
            f"from the rest of the track. It is kept and flagged. {cause}",
            "pos",
        )
    elif doubt:
        nearest = min(too_far, key=lambda other: abs(seconds_between(other.fix, new.fix)), default=None)
        # The time and the speed would tell the sender about a report that it may not see.
        step = "this position and the rest of the track takes"
        if nearest and nearest.id in own:
            speed = implied_speed_kt(*sorted((nearest.fix, new.fix)))
            step = f"this position and the one at {times.iso(nearest.fix.time)} takes {speed:,.0f} kt,"
        cause = _jump_cause(nearest.fix, new.fix) if nearest else "Check the position and its time."
        yield warning(
            Code.IMPLAUSIBLE_SPEED,
            f"Flying between {step} more than {rules.max_plausible_speed_kt:,.0f} kt. "
            f"It is kept and flagged. {cause}",
            "pos",
        )


def _jump_cause(before: Fix, fix: Fix) -> str:
    latitude, longitude = fix.position
    guesses = {
        "Latitude and longitude look swapped.": Position(longitude, latitude),
        "The latitude looks to have the wrong sign.": Position(-latitude, longitude),
        "The longitude looks to have the wrong sign.": Position(latitude, -longitude),
    }
    jump = distance_nm(before.position, fix.position)
    for cause, mended in guesses.items():
        if abs(mended.latitude) <= 90 and distance_nm(before.position, mended) < jump / 10:
            return cause
    return "Check the position and its time."


def _identity_findings(report: Report) -> Iterator[Finding]:
    placeholder = report.address if report.address in PLACEHOLDER_ADDRESSES else None
    if not identify(report).identifiers:
        yield no_identity(placeholder)
        return
    if placeholder:
        yield warning(
            Code.PLACEHOLDER_ADDRESS,
            (
                f"The address {placeholder} is a placeholder and matches no aircraft. "
                "Send the real one or leave it out."
            ),
            "aircraftAddress",
        )
    stated_address = None if placeholder else report.address
    if not (stated_address or report.registrations or report.call_sign or report.selcal):
        yield warning(
            Code.HEX_ID_ONLY,
            "Only a Hex ID identifies the aircraft. Doc 10150, Appendix A also asks for the 24-bit address, "
            "registration, SELCAL or call sign: add one if you have it.",
            "carriedEltHexIdentifier",
        )


def _beacon_warnings(report: Report) -> Iterator[Finding]:
    stated_address = None if report.address in PLACEHOLDER_ADDRESSES else report.address
    for carried in dict.fromkeys(report.hex_ids):
        beacon = hex_id.decode(carried)
        if not hex_id.is_hexadecimal(carried):
            yield warning(
                Code.HEX_ID_NOT_HEXADECIMAL,
                f"Hex ID {carried} has letters beyond F, so no beacon sent it. It is kept as it is. "
                "Check for O in place of 0, or I in place of 1.",
                "carriedEltHexIdentifier",
            )
        if beacon is None:
            continue
        if beacon.test:
            yield warning(
                Code.HEX_ID_TEST_CODED,
                f"Hex ID {carried} is coded for tests. The position is kept, and users are told so. "
                "If this is no test, check how the beacon is coded.",
                "carriedEltHexIdentifier",
            )
        if beacon.address and stated_address and beacon.address != stated_address:
            yield warning(
                Code.HEX_ID_ADDRESS_MISMATCH,
                f"Hex ID {carried} holds the address {beacon.address}, but the message states "
                f"{stated_address}. "
                "The stated one is used. Check how the beacon is coded.",
                "aircraftAddress",
            )
        designators = {beacon.operator or NO_OPERATOR, report.operator}
        if len(designators) > 1 and all(map(names_an_operator, designators)):
            yield warning(
                Code.HEX_ID_OPERATOR_MISMATCH,
                f"Hex ID {carried} holds the 3LD {beacon.operator}, but the message states "
                f"{report.operator}. "
                "The stated one is used. Check how the beacon is coded.",
                "designatorIcao",
            )
