"""Failing a read on purpose, because its reader has asked for that."""

import math

from flask import g, request

from ladr_lite.domain.errors import Throttled, Unavailable
from ladr_lite.domain.verification.run import Fault
from ladr_lite.http import context
from ladr_lite.http.environ import delay_reply
from ladr_lite.services.accreditation import faults


def inject() -> None:
    # The order itself can always be read.
    if request.method != "GET" or request.path.rstrip("/").endswith("/me/faults"):
        return
    if (due := faults.take_for_read(context.environment(), context.user())) is None:
        return
    if due.fault is Fault.SLOW:
        delay_reply(request.environ, due.seconds)
        return
    g.simulated = True
    failure = Throttled if due.fault is Fault.THROTTLED else Unavailable
    raise failure("This read fails because of PUT /me/faults. Ask again.", math.ceil(due.seconds))
