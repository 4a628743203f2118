"""What the worker asks of every channel."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from ladr_lite.domain.people.outgoing_message import Message

Send = Callable[[Message], None]
# Opens one connection for a batch of messages. Opening and sending both raise DeliveryError.
Connect = Callable[[], AbstractContextManager[Send]]
