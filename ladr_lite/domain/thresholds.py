"""The numbers that Doc 10150 leaves open. Each is a setting of the same name."""

from dataclasses import dataclass
from datetime import timedelta

# For which an ELT(DT) is built to send.
LONGEST_FLIGHT = timedelta(minutes=370)


@dataclass(frozen=True, slots=True)
class Rules:
    max_upload_bytes: int = 256 * 1024
    oversize_kept_bytes: int = 4 * 1024
    future_tolerance_minutes: float = 5
    historic_after_hours: float = 24
    max_plausible_speed_kt: float = 1000
    event_gap_minutes: float = 15
    transmitting_minutes: float = 3
    prominent_hours: float = 24
    fir_buffer_nm: float = 80
    max_block_days: float = 30
    # Verification runs
    card_tolerance_nm: float = 0.2
    clock_tolerance_seconds: float = 30
    track_positions: int = 5
    track_gap_seconds: float = 60
    verification_hours: float = 2
    # Measures and motion
    lowest_altitude_ft: float = -2000
    highest_altitude_ft: float = 70_000
    position_repeat_seconds: float = 60
    # Verification runs again: new fields go last, as the order is part of the released interface
    forgiven_gap_seconds: float = 120
    track_age_minutes: float = 15
    flight_tolerance_nm: float = 0.2
    flight_tolerance_seconds: float = 2
    altitude_tolerance_ft: float = 300
    speed_tolerance_kt: float = 10
    heading_tolerance_degrees: float = 5
    latency_seconds: float = 60
    latency_percent: float = 90
    outage_seconds: float = 20
    cancellation_seconds: float = 20
    beacon_off_seconds: float = 10
    # The track again
    rival_minutes: float = 15
    max_plausible_accuracy_nm: float = 20
