"""Telling the administrator of validation failures (3.1.3.5), misused codes and silent contributors."""

from collections import Counter
from datetime import datetime, timedelta

from ladr_lite.domain import times
from ladr_lite.domain.labels import lower_case_word
from ladr_lite.domain.people.accounts import Standing
from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.domain.verification.run import LONGEST_PAUSE
from ladr_lite.services import audit
from ladr_lite.services.accreditation import absences
from ladr_lite.services.environment import Environment, around_now, now
from ladr_lite.services.notifying import outgoing
from ladr_lite.store import revisions
from ladr_lite.store.accreditation import heartbeats
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.logs import audit as audit_store
from ladr_lite.store.logs import uploads

_DIGEST = "last digest"
_CAUSES_LISTED = 15
_MISUSE_REPORTED = "misuse reported"


def digest_failures(environment: Environment) -> None:
    """The first failure is told at once; later ones wait and are told together."""
    with environment.database.read() as connection:
        if (after := _digest_due_after(environment, connection)) is None:
            return
        up_to = revisions.current(connection).cursor
        causes = Counter(
            (record.user_name, record.outcome, record.findings[0].code)
            for record in uploads.refused_after(connection, after)
        )
    lines = [
        Phrase(
            "{count:,} {outcome} from {name}: {code}",
            count=n,
            outcome=lower_case_word(outcome),
            name=name,
            code=code,
        )
        for (name, outcome, code), n in causes.most_common(_CAUSES_LISTED)
    ]
    subject = Phrase("Validation failures: {count:,}", count=causes.total())
    with environment.database.write() as connection:
        if _digest_due_after(environment, connection) == after:
            outgoing.to_administrators(
                environment, connection, subject, joined("\n", lines), "/audit/validation"
            )
            revisions.set_value(connection, _DIGEST, f"{up_to} {times.iso(now())}")


def report_misused_codes(environment: Environment) -> None:
    """At once (3.2.18), but of one sender only once in a digest's interval."""
    recent = around_now(environment.settings.digest_minutes)
    with environment.database.read() as connection:
        senders = audit_store.all_actors(connection, audit.WRONG_CODE_USED, *recent)
        new = senders - audit_store.all_actors(connection, _MISUSE_REPORTED, *recent) if senders else senders
    for name in sorted(new):
        subject = Phrase("{name} has uploaded under a contributor code that is not its own", name=name)
        with environment.database.write() as connection:
            audit.record(connection, "security", name, "", _MISUSE_REPORTED)
            outgoing.to_administrators(
                environment, connection, subject, Phrase("The upload was refused."), "/audit/security"
            )


def watch_heartbeats(environment: Environment) -> None:
    with environment.database.read() as connection:
        if not _changes(environment, connection):
            return
    with environment.database.write() as connection:
        for code, (silent, last_heard) in _changes(environment, connection).items():
            subject = (
                Phrase("The heartbeat of contributor {code} has stopped", code=code)
                if silent
                else Phrase("The heartbeat of contributor {code} has returned", code=code)
            )
            text = Phrase(
                "{subject}. It was last heard at {time}.",
                subject=subject,
                time=last_heard and times.plain(last_heard),
            )
            if last_heard is None:
                subject = Phrase("Contributor {code} has never been heard", code=code)
                text = Phrase("{subject}: it has sent neither a heartbeat nor an upload.", subject=subject)
            heartbeats.mark(connection, code, silent=silent)
            outgoing.to_administrators(environment, connection, subject, text, f"/contributors/{code}")
            audit.administration(
                connection, None, audit.HEARTBEAT_STOPPED if silent else "heartbeat returned", text, code
            )


def _digest_due_after(environment: Environment, connection: Connection) -> int | None:
    after, _, last = (revisions.get_value(connection, _DIGEST) or "0").partition(" ")
    earliest, latest = around_now(environment.settings.digest_minutes)
    if last and earliest < datetime.fromisoformat(last) < latest:
        return None
    return int(after) if any(uploads.refused_after(connection, int(after), 1)) else None


def _changes(environment: Environment, connection: Connection) -> dict[str, tuple[bool, datetime | None]]:
    """A contributor is watched from the first time it is heard, or else from when it is monitored."""
    limit, known, changed = (
        timedelta(minutes=environment.settings.heartbeat_minutes),
        environment.directory(connection),
        {},
    )
    awake_since = absences.awake_since(environment, connection)
    for code, (last_heard, told_silent) in heartbeats.latest(connection, now()).items():
        contributor = known.contributors[code]
        unwatched = (Standing.SUSPENDED,) if last_heard else (Standing.SUSPENDED, Standing.DEVELOPMENTAL)
        if contributor.standing in unwatched:
            continue
        since = last_heard or contributor.since
        if since > now() + LONGEST_PAUSE:
            if told_silent:
                continue
            since = awake_since  # the clock has been put back, so nobody knows how long ago that was
        # Nobody could be heard while this server was stopped or asleep.
        silent = now() - (since if told_silent else max(since, awake_since)) > limit
        silent |= told_silent and last_heard is None
        if silent != told_silent:
            changed[code] = (silent, last_heard)
    return changed
