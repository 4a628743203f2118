"""A message on its way out to a person or a system."""

from dataclasses import dataclass
from enum import StrEnum


class Channel(StrEnum):
    EMAIL = "email"
    SMS = "sms"
    AFTN = "aftn"
    AMQP = "amqp"


@dataclass(frozen=True, slots=True, kw_only=True)
class Message:
    """Exactly what is sent, so the built-in inbox can show it."""

    id: str  # the same on every attempt, so a receiver can drop a repeat
    address: str
    subject: str
    body: str


class DeliveryError(Exception):
    """A send failed. Only a temporary failure is worth another attempt."""

    def __init__(self, reason: str, *, permanent: bool) -> None:
        super().__init__(reason)
        self.permanent = permanent
