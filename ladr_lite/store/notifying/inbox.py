"""How far each user has read its inbox."""

from functools import lru_cache

import sqlalchemy as sa

from ladr_lite.domain.people.access import Scope
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.prepared import Prepared
from ladr_lite.store.notifying.outbox import shown_in_inbox
from ladr_lite.store.tables import inbox_marks, outbox

MOST_COUNTED = 100

_MARK = sa.select(inbox_marks.c.read_up_to).where(inbox_marks.c.user_id == sa.bindparam("user"))


def read_up_to(connection: Connection, user_id: str) -> int:
    """The number of the last message that was there when the user last opened it."""
    return connection.scalar(_MARK, {"user": user_id}) or 0


def mark_read(connection: Connection, user_id: str, number: int) -> None:
    revisions.put(connection, inbox_marks, {"user_id": user_id, "read_up_to": number})
    # The user's other pages show the count too.
    revisions.advance(connection)


def unread(connection: Connection, user_id: str, scope: Scope) -> int:
    """Every open page asks this whenever anything has changed."""
    (count,) = next(_unread_query(scope).run(connection, user=user_id))
    return int(count)


@lru_cache(maxsize=1024)
def _unread_query(scope: Scope) -> Prepared:
    found = sa.select(outbox.c.number).where(
        outbox.c.user_id == sa.bindparam("user"),
        outbox.c.number > sa.func.coalesce(_MARK.scalar_subquery(), 0),
        ~outbox.c.is_copy,
        shown_in_inbox(scope),
    )
    return Prepared(sa.select(sa.func.count()).select_from(found.limit(MOST_COUNTED).subquery()))
