"""The forms that have been sent lately, each with its reply once there is one."""

from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa

from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tables import sent_forms


class SentForm(NamedTuple):
    received: datetime
    reply: bytes | None


def one(connection: Connection, form_id: str) -> SentForm | None:
    query = sa.select(sent_forms.c.received, sent_forms.c.reply).where(sent_forms.c.id == form_id)
    row = connection.execute(query).first()
    return SentForm(*row) if row else None


def add(connection: Connection, form_id: str, received: datetime) -> None:
    connection.execute(sent_forms.insert().values(id=form_id, received=received))


def set_reply(connection: Connection, form_id: str, reply: bytes) -> None:
    connection.execute(sent_forms.update().where(sent_forms.c.id == form_id).values(reply=reply))


def remove(connection: Connection, form_id: str) -> None:
    connection.execute(sent_forms.delete().where(sent_forms.c.id == form_id))


def remove_before(connection: Connection, time: datetime) -> None:
    connection.execute(sent_forms.delete().where(sent_forms.c.received < time))
