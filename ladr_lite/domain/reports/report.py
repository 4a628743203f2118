"""One position report, as its upload message states it (Doc 10150, Appendices A and B)."""

from dataclasses import dataclass
from datetime import datetime

from ladr_lite.domain.geodesy import Position

METRES_IN = {
    "MM": 0.001, "CM": 0.01, "IN": 0.0254, "FT": 0.3048, "M": 1.0, "KM": 1000.0, "MI": 1609.344, "NM": 1852.0,
}  # fmt: skip
NO_OPERATOR = "ZGA"


@dataclass(frozen=True, slots=True)
class Measure:
    """A number in the unit that the contributor chose, named as in FIXM's `uom`."""

    value: float
    unit: str

    @property
    def metres(self) -> float:
        return round(self.value * METRES_IN[self.unit], 3)

    @property
    def feet(self) -> float:
        return round(self.value * (METRES_IN[self.unit] / METRES_IN["FT"]), 3)

    @property
    def knots(self) -> float:
        return round(self.value / (1.852 if self.unit == "KM_H" else 1), 3)


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    message_id: str  # lower case
    sent: datetime
    contributor_code: str
    data_source: str
    operator: str
    latitude: float
    longitude: float
    time: datetime
    data_source_version: str | None = None
    activation_code: str | None = None
    address: str | None = None
    registrations: tuple[str, ...] = ()
    call_sign: str | None = None
    selcal: str | None = None
    other_communication: str | None = None
    hex_ids: tuple[str, ...] = ()
    altitude: Measure | None = None
    altitude_source: str | None = None
    accuracy: Measure | None = None
    ground_speed: Measure | None = None
    heading: float | None = None
    heading_reference: str | None = None

    @property
    def position(self) -> Position:
        return Position(self.latitude, self.longitude)

    @property
    def at_null_island(self) -> bool:
        """0,0 is what a receiver without a fix often reports."""
        return self.latitude == 0 and self.longitude == 0

    @property
    def altitude_ft(self) -> float | None:
        return self.altitude.feet if self.altitude else None

    @property
    def accuracy_m(self) -> float | None:
        return self.accuracy.metres if self.accuracy else None

    @property
    def ground_speed_kt(self) -> float | None:
        return self.ground_speed.knots if self.ground_speed else None
