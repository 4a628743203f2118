"""A contributor that passes a verification run, or commits exactly one mistake."""

import secrets
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from typing import Any
from uuid import uuid4

from ladr_lite.domain.errors import Unavailable
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.report import Measure, Report
from ladr_lite.domain.verification.card import minutes_as_decimals
from ladr_lite.formats.fixm.writer import write_upload
from ladr_lite.services.accreditation.client import Client
from ladr_lite.services.environment import now

_TRACK_POSITIONS = 8
_ATTEMPTS = 5


class ReferenceContributor:
    def __init__(self, client: Client, mistake: str | None = None) -> None:
        self._client = client
        self._mistake = mistake
        self._code = client.contributor_code()

    def run(self) -> dict[str, Any]:
        """The finished run, as the API gives it."""
        run = self._client.call("POST", "/verification-runs").json()
        if self._mistake != "no-heartbeat":
            self._client.call("POST", "/heartbeat")
        # The track goes first and meets the two acted failures, where one lost position does no harm.
        for report in self._flight():
            self._send(report)
        for point in run["position_card"]:
            self._send(
                self._report(
                    self._as_sent(Position(point["latitude"], point["longitude"])), _new_address(), 0
                )
            )
        if self._mistake == "missing-element":
            body = write_upload(self._report(Position(1, 1), _new_address(), 0))
            self._client.upload(body[: body.index(b"<fx:operator>")] + body[body.index(b"</ladr:flight>") :])
        finished: dict[str, Any] = self._client.call("POST", f"/verification-runs/{run['id']}/finish").json()
        return finished

    def _flight(self) -> Iterator[Report]:
        """A track, a cancellation and a restart, all within the last minutes, so the run need not wait."""
        address, mistake = _new_address(), self._mistake
        ages = [40 + 20 * step for step in reversed(range(_TRACK_POSITIONS))]
        if mistake == "track-gap":
            ages[0] += 90
        track = [self._report(Position(-3 - age / 1000, -20), address, age) for age in ages]
        changes: dict[str, Any] = {
            "hex-id-only": {
                "address": None,
                "registrations": (),
                "hex_ids": (secrets.token_hex(8)[:15].upper(),),
            },
            "changing-identity": {"registrations": ("XLDOTHR",)},
            "reused-identifier": {"message_id": track[0].message_id},
            "no-altitude-source": {"altitude_source": None},
            "unknown-code": {"activation_code": "999999"},
        }
        track[-1] = replace(track[-1], **changes.get(mistake or "", {}))
        yield from track
        if mistake != "no-cancellation":
            yield replace(self._report(Position(-3.02, -20), address, 20), activation_code="100004")
        if mistake != "no-restart":
            yield self._report(Position(-3, -20), address, 0)

    def _report(self, position: Position, address: str, age_seconds: float) -> Report:
        clock_errors = {"slow-clock": timedelta(seconds=90), "local-time": timedelta(hours=5)}
        clock = now() - clock_errors.get(self._mistake or "", timedelta())
        return Report(
            message_id=str(uuid4()),
            sent=clock,
            contributor_code=self._code,
            data_source="ELT_DT",
            activation_code="100003",
            operator="XLT",
            address=address,
            registrations=(f"X{address}",),
            latitude=round(position.latitude, 5),
            longitude=round(position.longitude, 5),
            time=clock - timedelta(seconds=age_seconds),
            altitude=Measure(31000, "FT"),
            altitude_source="GNSS",
        )

    def _as_sent(self, point: Position) -> Position:
        if self._mistake == "swapped-position" and abs(point.longitude) <= 90:
            return Position(point.longitude, point.latitude)
        if self._mistake == "lost-sign":
            return Position(*map(abs, point))
        return Position(*map(minutes_as_decimals, point)) if self._mistake == "minutes-as-decimals" else point

    def _send(self, report: Report) -> None:
        for _ in range(_ATTEMPTS):
            answer = self._client.post_message(write_upload(report))
            if answer is None and self._mistake == "no-resend":
                return
            if answer is None and self._mistake == "new-identifier-on-resend":
                report = replace(report, message_id=str(uuid4()))
            if answer and not (answer.outcome == "duplicate" and self._mistake == "loop-on-duplicate"):
                return
        if answer is None:
            raise Unavailable(f"The LADR was unavailable {_ATTEMPTS} times in a row.")


def _new_address() -> str:
    """From a block that ICAO has given to no State, and new for each run so that runs do not join."""
    return f"D{secrets.randbelow(16**5):05X}"
