"""Faults on demand, which a developer orders on its own uploads or reads."""

from typing import Literal

from pydantic import Field

from ladr_lite.api.replies import Reply
from ladr_lite.api.routing import route
from ladr_lite.http.context import caller, environment
from ladr_lite.services.accreditation import faults


class FaultsReply(Reply):
    kind: Literal["unavailable", "throttled", "slow", "lost_reply"] | None = None
    count: int = Field(0, description="The requests that will still get it.")
    seconds: float = 0
    on: Literal["uploads", "reads"] = "uploads"


@route("PUT", "/me/faults")
def order_faults(body: faults.FaultOrder) -> FaultsReply:
    """Make the caller's next uploads or reads fail on purpose. Only in integration."""
    return FaultsReply.of(faults.order(environment(), caller(), body))


@route("GET", "/me/faults")
def get_faults() -> FaultsReply:
    """What is left of the caller's order."""
    left = faults.remaining(environment(), caller())
    return FaultsReply.of(left) if left else FaultsReply()


@route("DELETE", "/me/faults", 204)
def end_faults() -> None:
    """End the caller's order."""
    faults.end(environment(), caller())
