"""Refusals that the user can act on. The message is shown as it is, so it names the cause."""

from collections.abc import Mapping
from typing import Self


class Refusal(Exception):
    """The base of every expected failure."""

    fields: Mapping[str, str] = {}  # by a field's name: what a form says beside that field

    def about(self, field: str) -> Self:
        self.fields = {field: self.args[0]}
        return self


class InvalidInput(Refusal):
    """The input is wrong."""


class TooLarge(InvalidInput):
    """The input is over a stated limit."""


class Forbidden(Refusal):
    """The caller may know that the thing exists, but may not do this to it."""


class NotFound(Refusal):
    """The thing does not exist, or the caller may not see it."""


class Conflict(Refusal):
    """The request is well formed but the present state does not allow it."""


class CannotContinue(Refusal):
    """The cursor was good once, or elsewhere. The reader must start again."""


class TryLater(Refusal):
    """Nothing was stored, and the same request may succeed later."""

    def __init__(self, message: str, retry_after_seconds: int = 5) -> None:
        super().__init__(message)
        self.retry_after_seconds = retry_after_seconds


class Unavailable(TryLater):
    """A part that the request needs is down."""


class Throttled(TryLater):
    """The caller has made too many requests or failed too often."""
