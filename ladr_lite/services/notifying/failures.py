"""What is said of a neighbour's failure, and telling the administrator when only they can mend it."""

import logging
from datetime import datetime, timedelta

from ladr_lite.domain import times
from ladr_lite.domain.people.outgoing_message import DeliveryError, SetUpError
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading.text import one_line
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.notifying import outgoing
from ladr_lite.settings import Settings
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection

_LONGEST_CAUSE = 350
# A success proves nothing: a mail server that will not relay may still deliver the notice itself.
_TOLD_AGAIN_AFTER = timedelta(hours=24)
_log = logging.getLogger(__name__)


def in_words(settings: Settings, failure: DeliveryError, remedy: str = "") -> str:
    """One line with no secret. `remedy` is for a failure that names none of its own."""
    # Cut only now: half a secret would not be recognised.
    cause = one_line(settings.without_secrets(str(failure)))[:_LONGEST_CAUSE]
    remedy = failure.remedy if isinstance(failure, SetUpError) else remedy
    return f"{cause.rstrip('.')}. {remedy}" if remedy else cause


def report(environment: Environment, connection: Connection, destination: str, failure: SetUpError) -> None:
    key = f"set-up reported {destination}"
    last = revisions.get_value(connection, key)
    if last and abs(now() - datetime.fromisoformat(last)) < _TOLD_AGAIN_AFTER:
        return
    revisions.set_value(connection, key, times.iso(now()))
    cause = in_words(environment.settings, failure)
    _log.error(
        "In %s, messages by %s wait until the set-up is mended: %s", environment.name, destination, cause
    )
    subject = Phrase("Messages by {channel} wait until the set-up is mended", channel=str(destination))
    outgoing.to_administrators(environment, connection, subject, cause, "/admin/service")
