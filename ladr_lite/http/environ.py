"""What the server adds to a request's WSGI environ. Under another WSGI server none of it is there."""

import time
from datetime import datetime
from wsgiref.types import WSGIEnvironment

from ladr_lite.domain.errors import Unavailable
from ladr_lite.services.environment import now

RECEIVED = "ladr.received"
_RECEIVED_TICK = "ladr.received_tick"  # the same moment on the monotonic clock
CERTIFICATE_SUBJECT = "ladr.certificate_subject"
DEADLINE = "ladr.deadline"  # by which work on the request must begin, on the monotonic clock
READ_ERROR = "ladr.read_error"  # the exception for a request that the server could not take in whole
REPLY_DELAY = "ladr.reply_delay"  # a list, for seconds by which the server is to hold the reply back


class Overloaded(Unavailable):
    def __init__(self) -> None:
        super().__init__("The server is busy. Nothing was stored; try again.")


def source_of(environ: WSGIEnvironment) -> str:
    return environ.get("REMOTE_ADDR") or "unknown"


def receipt_time(environ: WSGIEnvironment) -> datetime:
    received: datetime = environ.get(RECEIVED) or environ.setdefault(RECEIVED, now())
    return received


def receipt_tick(environ: WSGIEnvironment) -> float:
    """Durations count from this, as the time of day may jump."""
    tick: float = environ.setdefault(_RECEIVED_TICK, time.monotonic())
    return tick


def note_receipt(environ: WSGIEnvironment) -> None:
    receipt_time(environ)
    receipt_tick(environ)


def seconds_since_receipt(environ: WSGIEnvironment) -> float:
    return max(0, time.monotonic() - receipt_tick(environ))


def delay_reply(environ: WSGIEnvironment, seconds: float) -> None:
    """Our own server waits without holding a thread."""
    if REPLY_DELAY in environ:
        environ[REPLY_DELAY].append(seconds)
    else:
        time.sleep(seconds)


def require_whole_and_in_time(environ: WSGIEnvironment) -> None:
    """The application raises the server's refusals, so that they are worded and counted like any other."""
    if error := environ.get(READ_ERROR):
        raise error
    # Better a prompt "try again" than work for a client that has stopped waiting.
    if DEADLINE in environ and time.monotonic() > environ[DEADLINE]:
        raise Overloaded
