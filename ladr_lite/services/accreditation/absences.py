"""Noticing that the server itself was asleep or stopped, so that no contributor is blamed for that time.

The worker notes in the database that it is awake. A long pause between two notes is an absence. It is judged
by the time of day, as the monotonic clock of some systems stands still during sleep. A clock that
is put back makes an absence that ends before it starts.
"""

import logging
from datetime import datetime, timedelta

from ladr_lite.domain import times
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.verification.run import LONGEST_PAUSE, Absence
from ladr_lite.services.environment import Environment, around_now, now
from ladr_lite.services.notifying import outgoing
from ladr_lite.store import revisions
from ladr_lite.store.accreditation import heartbeats, verification
from ladr_lite.store.accreditation.heartbeats import Awake
from ladr_lite.store.engine.database import Connection

NOTE_EVERY_SECONDS = 5
_PUT_BACK = "%s: The clock has been put back by about %s."
_AWAY = "%s: About %s are missing. The server was asleep or could not write, or the clock has jumped ahead."
_TOLD = "last notice of the clock"
_log = logging.getLogger(__name__)


def note_awake(environment: Environment) -> None:
    with environment.database.write() as connection:
        if absence := unnoted(connection):
            for code in environment.directory(connection).verifying:
                if run := verification.running(connection, code):
                    verification.save(connection, run.after(absence, environment.rules))
            if absence.start - absence.end > timedelta(minutes=environment.rules.future_tolerance_minutes):
                _tell_administrators(environment, connection, absence)
        time = now()
        # After the clock has been put back, these two beginnings could lie in the future.
        environment.started = min(environment.started, time)
        heartbeats.save_awake(connection, Awake(min(awake_since(environment, connection), time), time))
    if absence and (absence.is_backwards or absence.start >= environment.started):
        words = _PUT_BACK if absence.is_backwards else _AWAY
        _log.warning(words, environment.name, times.duration(absence.end - absence.start))


def _tell_administrators(environment: Environment, connection: Connection, absence: Absence) -> None:
    """Not each time: two machines whose clocks differ would put it back at every note."""
    told = revisions.get_value(connection, _TOLD)
    earliest, latest = around_now(environment.settings.digest_minutes)
    if told and earliest < datetime.fromisoformat(told) < latest:
        return
    text = Phrase(
        "It went from {before} to {after}. If it is now wrong, live positions are rejected as being in the "
        "future. In that case, correct the clock and ask the contributors to send those positions again.",
        before=times.plain(absence.start),
        after=times.plain(absence.end),
    )
    subject = Phrase("This server's clock has been put back")
    outgoing.to_administrators(environment, connection, subject, text, "/audit/validation")
    revisions.set_value(connection, _TOLD, times.iso(now()))


def unnoted(connection: Connection) -> Absence | None:
    """Just after waking, a request or another job may come before the worker's next note."""
    awake, time = heartbeats.awake(connection), now()
    return Absence(awake.last, time) if awake and abs(time - awake.last) > LONGEST_PAUSE else None


def awake_since(environment: Environment, connection: Connection) -> datetime:
    if absence := unnoted(connection):
        return absence.end
    awake = heartbeats.awake(connection)
    return awake.since if awake else environment.started
