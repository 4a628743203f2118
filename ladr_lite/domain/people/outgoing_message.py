"""A message on its way out to a person or a system."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import TYPE_CHECKING

from ladr_lite.domain.phrase import Phrase

if TYPE_CHECKING:
    from ladr_lite.domain.people.accounts import User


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


class Delivery(StrEnum):
    PENDING = "pending"
    DELIVERED = "delivered"
    FAILED = "failed"
    INBOX = "inbox"  # the channel is not set up, or the account is a demo, so it is only shown here
    WITHHELD = "withheld"  # by the time of sending, the user could no longer see its event


class Topic(StrEnum):
    NOTIFICATION = "notification"
    TEST = "test"
    NOTICE = "notice"
    MESSAGE = "message"  # from one entity to another
    ALR = "alr"
    EXERCISE = "exercise"
    SIT_185 = "sit185"
    SECRET = "secret"  # holds a link that sets a password, so no page shows it and it is blanked once sent
    FORWARD = "forward"


@dataclass(frozen=True, slots=True, kw_only=True)
class Envelope:
    """A message in the outbox."""

    message: Message
    channel: str  # a Channel, or a peer's address
    topic: Topic
    status: Delivery
    created: datetime
    user_id: str | None = None
    event_id: str | None = None
    notification_id: str | None = None
    attempts: int = 0
    error: str | None = None
    finished: datetime | None = None
    number: int = 0  # its place in the outbox, once stored
    exercise_id: str | None = None  # of an inject, which may be about no event
    tells_whole: bool = False  # it tells of its event more than the user's own reports would
    is_copy: bool = False  # the same message goes by another channel too, whose envelope comes first
    # For the inbox: the words without a channel's marks, by `phrase.as_json`, so that they can be translated.
    own_subject: str | None = None
    own_text: str | None = None
    exercise_time: datetime | None = None  # what its exercise's clock said

    def error_for(self, reader: "User") -> str | None:
        """What another server or a library said is for the administrator."""
        is_raw = self.error and self.attempts and self.status in (Delivery.PENDING, Delivery.FAILED)
        if reader.is_administrator or not is_raw:
            return self.error
        if self.status is Delivery.PENDING:
            return Phrase("It could not be sent yet, and will be tried again.")
        return Phrase("It could not be delivered. Check the address, or ask the administrator for the cause.")


class DeliveryError(Exception):
    """An exchange with another program failed, for now or for good. Only the first is tried again."""

    def __init__(
        self, reason: str, *, permanent: bool, only_this_message: bool = False, retry_after_seconds: float = 0
    ) -> None:
        super().__init__(reason)
        self.retry_after_seconds = retry_after_seconds  # the other side asked for this pause
        self.permanent = permanent
        # Otherwise the channel itself is down, and the messages behind this one need not be tried.
        self.only_this_message = only_this_message or permanent


class SetUpError(DeliveryError):
    """The fault is ours: a setting, or a right that we lack. The message waits for the administrator."""

    def __init__(self, reason: str, remedy: str, *, only_this_message: bool = False) -> None:
        super().__init__(reason, permanent=False, only_this_message=only_this_message)
        self.remedy = remedy
