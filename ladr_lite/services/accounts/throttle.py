"""Failed sign-ins are logged, throttled by source and reported at once (3.2.16-19).

An account is never locked, so an outsider cannot shut a contributor out.
"""

from collections import Counter

from ladr_lite.domain.errors import Throttled
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.people.outgoing_message import Topic
from ladr_lite.domain.phrase import Phrase
from ladr_lite.services import audit
from ladr_lite.services.environment import Environment, around_now
from ladr_lite.services.notifying import outgoing
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.logs import audit as audit_store


def failed(environment: Environment, user: User | None, actor: str, source: str, detail: str) -> None:
    require_clear(environment, actor, source)
    code = user.entity.contributor_code if user else None
    with environment.database.write() as connection:
        was_throttled = _is_throttled(environment, connection, actor, source)
        audit.record(connection, "security", actor, source, audit.SIGN_IN_FAILED, detail, code)
        if not was_throttled and _is_throttled(environment, connection, actor, source):
            _report(environment, connection, user, actor, source)


def require_clear(environment: Environment, actor: str, source: str) -> None:
    with environment.database.connect() as connection:
        throttled = _is_throttled(environment, connection, actor, source)
    if throttled:
        minutes = environment.settings.sign_in_window_minutes
        raise Throttled(
            Phrase("Too many failed sign-ins from your address. Wait {minutes:g} minutes.", minutes=minutes),
            round(minutes * 60),
        )


def _is_throttled(environment: Environment, connection: Connection, actor: str, source: str) -> bool:
    settings = environment.settings
    recent = around_now(settings.sign_in_window_minutes)
    failures = Counter(audit_store.actors(connection, source, audit.SIGN_IN_FAILED, *recent))
    return failures[actor] >= settings.sign_in_failures or failures.total() >= 2 * settings.sign_in_failures


def _report(
    environment: Environment, connection: Connection, user: User | None, actor: str, source: str
) -> None:
    minutes = environment.settings.sign_in_window_minutes
    code = user.entity.contributor_code if user else None
    # A steady attacker is throttled again each time an old failure expires; one report in a window is enough.
    if actor in audit_store.actors(connection, source, audit.SOURCE_THROTTLED, *around_now(minutes)):
        return
    subject = Phrase("Repeated failed sign-ins from {source}", source=source)
    text = Phrase(
        "{subject}, the last as {name}. That address is throttled for up to {minutes:g} minutes. No account "
        "is locked.",
        subject=subject,
        name=actor,
        minutes=minutes,
    )
    audit.record(connection, "security", actor, source, audit.SOURCE_THROTTLED, text, code)
    outgoing.to_administrators(environment, connection, subject, text, "/audit/security")
    if user and code:
        content = outgoing.OutgoingMessage(
            topic=Topic.NOTICE, subject=subject, text=text, link=environment.link(f"/contributors/{code}")
        )
        outgoing.to_super_users(environment, connection, user.entity.key, content)
