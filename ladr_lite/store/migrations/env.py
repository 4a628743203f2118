"""Alembic runs this with the connection that `store.upkeep.upgrade` hands it."""

from typing import Any

import sqlalchemy as sa
from alembic import context
from geoalchemy2 import alembic_helpers

from ladr_lite.store.columns import Number
from ladr_lite.store.tables import metadata
from ladr_lite.store.upkeep.upgrade import is_ours


def render_item(kind: str, item: Any, autogenerate: Any) -> Any:
    """A migration names plain SQL types, so it never depends on today's domain values."""
    if kind == "type" and item is Number:
        return 'sa.BigInteger().with_variant(sa.Integer(), "sqlite")'
    if kind == "type" and isinstance(item, sa.TypeDecorator):
        return f"sa.{item.impl!r}"
    return alembic_helpers.render_item(kind, item, autogenerate)  # type: ignore[no-untyped-call]


context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    include_object=is_ours,
    process_revision_directives=alembic_helpers.writer,
    render_item=render_item,
    render_as_batch=False,
)
context.run_migrations()
