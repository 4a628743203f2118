"""What the schema cannot say about a report (Doc 10150, 3.1.3). A doubt is a warning, never a refusal."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from ladr_lite.domain import hex_id, times
from ladr_lite.domain.findings import Code, Finding, error, warning
from ladr_lite.domain.geodesy import Position, distance_nm
from ladr_lite.domain.identity import PLACEHOLDER_ADDRESSES, identify, names_an_operator
from ladr_lite.domain.report import Report
from ladr_lite.domain.rules import Rules
from ladr_lite.domain.track import Fix, implied_speed_kt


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
            f"{times.iso(received)}; the limit is {rules.future_tolerance_minutes:g} minutes. {advice}",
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


def track_warnings(
    fix: Fix, earlier: Iterable[tuple[Fix, str]], sender: str, rules: Rules
) -> Iterator[Finding]:
    """`earlier` holds the latest fixes up to this one, latest first, each with its contributor."""
    before, source, is_repeat = None, None, False
    for other, code in earlier:
        is_repeat |= other.time == fix.time and other.position == fix.position
        if other.usable and other.time < fix.time:
            before, source = other, code
            break
    if is_repeat:
        yield warning(
            Code.REPEATED_POSITION,
            "This position and time came before in another message. "
            "That is usual when several centres relay one "
            "burst: it is kept, and the track shows the point once.",
            "pos",
        )
    if before and fix.usable and (speed := implied_speed_kt(before, fix)) > rules.max_plausible_speed_kt:
        # The time and the speed would tell the sender about a report that it may not see.
        origin = (
            f"the one at {times.iso(before.time)} takes {speed:,.0f} kt,"
            if source == sender
            else "the one before takes"
        )
        yield warning(
            Code.IMPLAUSIBLE_SPEED,
            f"Reaching this position from {origin} more than {rules.max_plausible_speed_kt:,.0f} kt. "
            f"It is kept and flagged. {_jump_cause(before, fix)}",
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
        if beacon is None:
            continue
        if beacon.address and stated_address and beacon.address != stated_address:
            yield warning(
                Code.HEX_ID_ADDRESS_MISMATCH,
                f"Hex ID {carried} holds the address {beacon.address}, but the message states "
                f"{stated_address}. "
                "The stated one is used. Check how the beacon is coded.",
                "aircraftAddress",
            )
        if beacon.operator and names_an_operator(beacon.operator) and beacon.operator != report.operator:
            yield warning(
                Code.HEX_ID_OPERATOR_MISMATCH,
                f"Hex ID {carried} holds the 3LD {beacon.operator}, but the message states "
                f"{report.operator}. "
                "The stated one is used. Check how the beacon is coded.",
                "designatorIcao",
            )
