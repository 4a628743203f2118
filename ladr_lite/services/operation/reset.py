"""Emptying the integration environment for a fresh start."""

from ladr_lite.domain.errors import Forbidden
from ladr_lite.domain.phrase import Phrase
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.services.operation import backups
from ladr_lite.store import revisions
from ladr_lite.store.accreditation import evidence
from ladr_lite.store.logs import uploads
from ladr_lite.store.people import directory
from ladr_lite.store.tracking import histories
from ladr_lite.store.upkeep import table_copy

# The security and administration logs stay, so a reset hides nothing.
_KEPT = (
    "revisions",
    "memos",
    "entities",
    "users",
    "tokens",
    "publications",
    "contributors",
    "area_sets",
    "areas",
    "audit",
    "scenarios",
    "samples",
    "sent_forms",
)


def reset(environment: Environment, caller: Caller, *, accounts_too: bool) -> None:
    """What it removes is backed up first."""
    caller.require_administrator()
    if environment.is_preprod:
        raise Forbidden(Phrase("Pre-production holds the record of formal tests, and cannot be reset."))
    backup = backups.take(environment, backups.folder(environment) / "before-reset")
    with environment.database.write() as connection:
        known = environment.directory(connection)
        table_copy.empty(connection, _KEPT)
        uploads.clear_index(connection)
        evidence.remove_all(connection)
        if accounts_too:
            staying = [user for user in known.users.values() if user.is_administrator or user.demo]
            directory.keep_only(connection, staying)
        revisions.mark_changed(connection, "directory")
        revisions.mark_changed(connection, "removals")
        histories.forget(connection)
        what = "data and accounts" if accounts_too else "data"
        audit.administration(
            connection, caller, "environment reset", f"Removed {what}; the backup is {backup.name}"
        )
